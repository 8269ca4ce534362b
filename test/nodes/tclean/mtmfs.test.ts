import { join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { exportfits, readVis, simulate, split, tclean } from '../../../app/library.ts'
import { dot, range } from '../../src/imaging/support.ts'
import { readFits } from '../../support/fits.ts'
import { CUBE, digestOf, project, TINY } from '../pipeline/support.ts'
import { frequencyOf, pointWith } from './point-spectrum.ts'

describe('tclean', () => {
  // A fifth of the frequency wide. No channel is near the line, and the dust is unresolved.
  const wide = simulate({ antennas: 12, scans: 6, nchan: 8, width: '8000km/s', noise: '1mJy', radius: '0.001arcsec' })
  const [FLUX, INDEX] = [0.3, 2.5]
  const WIDE = { deconvolver: 'mtmfs', imsize: [45, 40], cell: '0.15arcsec', niter: 10_000, threshold: '1mJy' }
  const disk = split(readVis(TINY), { field: 'Disk' })

  async function images({ compute, folder }, wanted, more) {
    const names = Object.keys(wanted)
    const result = await compute(
      names.map((name) => exportfits(wanted[name], { fitsimage: `${name}.fits` })),
      more,
    )
    const paths = names.map((name) => join(folder, `${name}.fits`))
    return {
      ...result,
      ...Object.fromEntries(names.map((name, index) => [name, readFits(paths[index])])),
      bits: paths.map(digestOf),
    }
  }
  const centre = ({ pixels }) => pixels[20 * 45 + 22]

  it('cleans deeper without the visibilities, to the bits of a cold run', async () => {
    const products = (threshold) => {
      const { image, alpha, residual } = tclean(wide, { ...WIDE, scales: [0, 4], threshold })
      return { first: image.tt0, second: image.tt1, alpha, left: residual.tt1 }
    }
    const warm = project()
    await images(warm, products('20mJy'))
    const deeper = await images(warm, products('1mJy'))
    for (const stage of ['regrid', 'psf', 'dirty', 'widepsf']) expect(deeper.stages[stage]?.computed ?? 0).toBe(0)
    expect(deeper.stages.minor.reused).toBeGreaterThan(0)
    expect(deeper.stages.minor.computed).toBeGreaterThan(0)
    expect(deeper.bits).toEqual((await images(project(), products('1mJy'), { threads: 1 })).bits)
  })

  it('gives the flux and index of the sky at reffreq, cleaned or not, and in another beam', async () => {
    const options = { ...WIDE, nterms: 3, reffreq: '230.538GHz' }
    const [clean, dirty] = [tclean(wide, options), tclean(wide, { ...options, niter: 0 })]
    const smooth = tclean(wide, { ...options, restoringbeam: '2arcsec' })
    const made = await images(project(), {
      first: clean.image,
      model: clean.model.tt1,
      corrected: clean.pbcor.tt1,
      alpha: clean.alpha,
      beta: clean.beta,
      dirtyAlpha: dirty.alpha,
      smoothAlpha: smooth.alpha,
    })
    expect(centre(made.first)).toBeCloseTo(FLUX, 2)
    for (const name of ['model', 'corrected']) expect(centre(made[name])).toBeCloseTo(FLUX * INDEX, 1)
    for (const name of ['alpha', 'dirtyAlpha', 'smoothAlpha']) expect(centre(made[name])).toBeCloseTo(INDEX, 1)
    expect(centre(made.beta)).toBeCloseTo(0, 0)
    expect(made.smoothAlpha.beams[0].major).toBeCloseTo(2, 5)
  })

  /** A point near the half power of ALMA's beam, in nine channels from 230 to 262 GHz. */
  function offCentre(index) {
    const [north, step] = [(12 * Math.PI) / 648_000, 4e9]
    const jinc = (x) =>
      2 *
      dot(
        range(99).map((n) => Math.cos(x * Math.cos((n * Math.PI) / 99))),
        SINES,
      )
    const SINES = range(99).map((n) => Math.sin((n * Math.PI) / 99) ** 2 / 99)
    // ALMA's pattern, of 10.7 m with a blockage of 0.75 m.
    const beamAt = (hertz) => {
      const [x, k] = [(Math.PI * 10.7 * north * hertz) / 299_792_458, 0.75 / 10.7]
      return ((jinc(x) - k * k * jinc(x / k)) / (1 - k * k)) ** 2
    }
    const frequencies = range(9).map((channel) => frequencyOf(channel, step))
    const spectrum = frequencies.map((hertz) => FLUX * (hertz / 246e9) ** index * beamAt(hertz))
    const phasecenter = `ICRS 1rad ${north - 0.5}rad`
    return (options) =>
      tclean(pointWith({ spectrum, step, north }), { ...WIDE, cell: '0.1arcsec', phasecenter, ...options })
  }

  it("corrects one term by the beam at the data's mean frequency, whatever it is labelled with", async () => {
    const plain = { deconvolver: 'hogbom', niter: 0 }
    const made = await images(project(), {
      labelled: offCentre(0)({ ...plain, reffreq: '220GHz' }).pbcor,
      lopsided: offCentre(0)({ ...plain, spw: '0:0~3;8' }).pbcor,
    })
    for (const name of ['labelled', 'lopsided']) expect(centre(made[name]) / FLUX).toBeCloseTo(1, 2)
  })

  it("takes the primary beam's own spectrum out of the index and of the corrected terms", async () => {
    const clean = offCentre(INDEX)({ nterms: 3, threshold: '0.05mJy' })
    const { alpha, beta, image, pbcor } = clean
    const made = await images(project(), { alpha, beta, t0: image, t1: image.tt1, s0: pbcor, s1: pbcor.tt1 })
    expect(centre(made.t1) / centre(made.t0)).toBeLessThan(INDEX - 1.3)
    expect(centre(made.alpha)).toBeCloseTo(INDEX, 1)
    expect(Math.abs(centre(made.beta))).toBeLessThan(0.1)
    expect(centre(made.s0) / FLUX).toBeCloseTo(1, 2)
    expect(centre(made.s1) / FLUX).toBeCloseTo(INDEX, 1)
  })

  it("cleans a cube in one term, which with points alone is Högbom's clean", async () => {
    const options = { ...CUBE, start: '3km/s', nchan: 2, niter: 10_000, threshold: '60mJy' }
    const one = { ...options, deconvolver: 'mtmfs', nterms: 1 }
    const scales = tclean(disk, { ...one, scales: [0, 4] })
    const made = await images(project(), {
      hogbom: tclean(disk, options).image,
      points: tclean(disk, one).image.tt0,
      left: scales.residual,
    })
    expect(made.points.pixels).toEqual(made.hogbom.pixels)
    expect(made.left.pixels.reduce((most, pixel) => Math.max(most, Math.abs(pixel) || 0), 0)).toBeLessThanOrEqual(0.06)
  })

  const NARROW = { imsize: 48, cell: '0.35arcsec', deconvolver: 'mtmfs' }
  it.each([
    [(cube) => cube.alpha, { deconvolver: 'hogbom' }, /\.alpha needs deconvolver: 'mtmfs'/],
    [(cube) => cube.beta, {}, /\.beta needs .* 3 or more, but nterms is 2/],
    [(cube) => cube.pbcor.tt1, { nterms: 1 }, /\.tt1 needs .* 2 or more, but nterms is 1/],
    [(cube) => cube.psf.tt3, {}, /\.psf\.tt3 needs .* 3 or more/],
    [(cube) => cube.image, CUBE, /nterms = 2 .* specmode 'cube'/],
    [(cube) => cube.image, { gridder: 'mosaic' }, /nterms = 2 with gridder 'mosaic'/],
    [(cube) => cube.image, { spw: '0:3' }, /needs at least 2 frequencies, and the selected data have 1/],
    [(cube) => cube.image, { reffreq: '100GHz' }, /too narrow a band .* set reffreq near their middle, 230/],
  ])('refuses what its parameters cannot give: %#', async (product, options, message) => {
    await expect(project().compute(product(tclean(disk, { ...NARROW, ...options })))).rejects.toThrow(message)
  })

  it('warns that a narrow band leaves the last term noisy', async () => {
    const { warnings } = await project().compute(tclean(disk, NARROW).image)
    expect(JSON.stringify(warnings)).toMatch(/the band is narrow for nterms = 2, so tt1 has \d+ times/)
  })
})
