import { join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { exportfits, readVis, simulate, split, tclean } from '../../../app/library.ts'
import { Responses } from '../../../src/imaging/clean/multiscale-responses.ts'
import { blobOf, borderOf } from '../../../src/imaging/clean/scales.ts'
import { cleanTerms } from '../../../src/imaging/clean/taylor-cycle.ts'
import { inverseHessian, whitening } from '../../../src/imaging/clean/taylor-hessian.ts'
import { indexMap } from '../../../src/imaging/clean/taylor-index.ts'
import { newSymmetricKernel } from '../../../src/imaging/fourier/convolve.ts'
import { filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { kernel } from '../../../src/kernels/instance.ts'
import { readFits } from '../../support/fits.ts'
import { CUBE, digestOf, project, TINY } from '../pipeline/support.ts'
import { frequencyOf, pointWith } from './point-spectrum.ts'

const range = (count) => [...Array(count).keys()]
const dot = (a, b) => a.reduce((sum, value, index) => sum + value * b[index], 0)

function solve(matrix, right) {
  const rows = matrix.map((row, index) => [...row, right[index]])
  for (const [index, pivot] of rows.entries()) {
    for (const row of rows.filter((other) => other !== pivot)) {
      const factor = row[index] / pivot[index]
      for (const column of row.keys()) row[column] -= factor * pivot[column]
    }
  }
  return rows.map((row, index) => row.at(-1) / row[index])
}

describe('the minor cycle', () => {
  const geometry = { nx: 23, ny: 18, cellX: 1, cellY: 1 }
  const { nx, ny } = geometry
  // Each sample's u and v in radians per pixel, and its offset in frequency.
  const samples = range(150).map((n) => {
    const offset = 0.1 * (n % 7) - 0.27
    const length = 1.3 * Math.sqrt((n + 1) / 150) * (1 + offset)
    return { u: length * Math.cos(2.4 * n), v: length * Math.sin(2.4 * n), offset }
  })
  const mean = (of) => samples.reduce((sum, sample, index) => sum + of(sample, index), 0) / samples.length
  const psfAt = (power, x, y) => mean(({ u, v, offset }) => offset ** power * Math.cos(u * x + v * y))
  function tapersOf(radius) {
    const { half, pixels } = blobOf(radius)
    const side = 2 * half + 1
    const phase = ({ u, v }, at) => u * ((at % side) - half) + v * (Math.floor(at / side) - half)
    return samples.map((sample) => pixels.reduce((sum, level, at) => sum + level * Math.cos(phase(sample, at)), 0))
  }
  function add(data, radius, x, y, fluxes, factor) {
    const tapers = tapersOf(radius)
    for (const [index, { u, v, offset }] of samples.entries()) {
      const flux = factor * tapers[index] * fluxes.reduce((sum, term, power) => sum + term * offset ** power, 0)
      data[index][0] += flux * Math.cos(u * x + v * y)
      data[index][1] += flux * Math.sin(u * x + v * y)
    }
  }
  const imageAt = (data, tapers, power, x, y) =>
    mean(
      ({ u, v, offset }, n) =>
        tapers[n] * offset ** power * (data[n][0] * Math.cos(u * x + v * y) + data[n][1] * Math.sin(u * x + v * y)),
    )
  function sky() {
    const data = samples.map(() => [0, 0])
    add(data, 0, 22, 2, [1, -0.7, 0.6, 0.2], 1)
    add(data, 3, 9, 10, [1.7, 4, 3, 1], 1)
    return data
  }

  /** The same steps, taken on the visibilities themselves. */
  function slowClean(terms, { scales, bias, gain, cap }, allows) {
    const [data, taken] = [sky(), new Map()]
    for (let step = 0; step < cap; step++) {
      let best = { score: 0 }
      for (const [layer, radius] of scales.entries()) {
        const [tapers, border] = [tapersOf(radius), borderOf(radius)]
        const hessian = range(terms).map((t) =>
          range(terms).map((q) => mean(({ offset }, n) => tapers[n] ** 2 * offset ** (t + q))),
        )
        for (const pixel of range(nx * ny).filter(allows)) {
          const [x, y] = [pixel % nx, Math.floor(pixel / nx)]
          if (Math.min(x, y, nx - 1 - x, ny - 1 - y) < border) continue
          const residuals = range(terms).map((power) => imageAt(data, tapers, power, x, y))
          const fluxes = solve(hessian, residuals)
          const score = dot(fluxes, residuals) * (radius > 0 ? 1 - (bias * radius) / scales.at(-1) : 1)
          if (score > best.score) best = { score, fluxes, radius, x, y, place: layer * nx * ny + pixel }
        }
      }
      add(data, best.radius, best.x, best.y, best.fluxes, -gain)
      taken.set(
        best.place,
        best.fluxes.map((flux, term) => gain * flux + (taken.get(best.place)?.[term] ?? 0)),
      )
    }
    return taken
  }

  function fastClean(terms, controls, mask) {
    return scoped(() => {
      const [data, ones] = [sky(), tapersOf(0)]
      const image = (power) => range(nx * ny).map((at) => imageAt(data, ones, power, at % nx, Math.floor(at / nx)))
      const responses = range(2 * terms - 1).map((power) => {
        const psf = newSymmetricKernel(nx - 1, ny - 1)
        const side = 2 * nx - 1
        psf.pixels.set(range(side * ny).map((at) => psfAt(power, (at % side) - nx + 1, Math.floor(at / side))))
        return new Responses(psf, nx, ny)
      })
      const residuals = range(terms).map((power) => filled(floats, image(power)))
      const cycle = cleanTerms(residuals, () => responses, { geometry, epsilon: 1e-5, ...controls }, mask)
      for (const one of responses) one.release()
      return cycle
    })
  }

  it.each([
    { terms: 1, scales: [0, 3], bias: 0.2 },
    { terms: 2, scales: [0, 2, 3], bias: 0 },
    { terms: 3, scales: [0, 3], bias: -0.3 },
    { terms: 4, scales: [0, 3], bias: 0 },
    { terms: 2, scales: [0], bias: 0, mask: Int32Array.of(50, 240) },
  ])('takes the steps of a direct fit to the visibilities: %j', ({ terms, mask, ...method }) => {
    const controls = { ...method, gain: 0.3, threshold: 0, cap: 8 }
    const expected = slowClean(terms, controls, (pixel) => !mask || (pixel >= mask[0] && pixel < mask[1]))
    const { components, iterations, reachedThreshold } = fastClean(terms, controls, mask)
    expect([iterations, reachedThreshold]).toEqual([8, false])
    for (const [term, { pixels, fluxes }] of components.entries()) {
      expect([...pixels]).toEqual([...expected.keys()].sort((a, b) => a - b))
      for (const [index, pixel] of pixels.entries()) expect(fluxes[index]).toBeCloseTo(expected.get(pixel)[term], 2)
    }
  })

  it('finds the spectra of a point and a blob, and stops at its threshold', () => {
    const { components, reachedThreshold } = fastClean(4, { scales: [0, 3], bias: 0, gain: 0.1, threshold: 1e-3 })
    expect(reachedThreshold).toBe(true)
    const spectrumAt = (pixel) => components.map(({ pixels, fluxes }) => fluxes[pixels.indexOf(pixel)])
    const near = (values) => values.map((value) => expect.closeTo(value, 1))
    expect(spectrumAt(2 * nx + 22).slice(0, 2)).toEqual(near([1, -0.7]))
    expect(spectrumAt(nx * ny + 10 * nx + 9).slice(0, 2)).toEqual(near([1.7, 4]))
  })
})

describe('the parts', () => {
  const momentsOf = (offsets, terms) =>
    range(2 * terms - 1).map((power) => offsets.reduce((sum, offset) => sum + offset ** power, 0) / offsets.length)

  it('inverts the Hessian, and finds none for fewer frequencies than terms', () => {
    const moments = momentsOf([-0.04, -0.03, 0.01, 0.035, 0.04], 4)
    for (const [t, row] of inverseHessian(whitening(moments, () => 0)).entries()) {
      expect(dot(row, moments.slice(t))).toBeCloseTo(1, 8)
    }
    const two = momentsOf([-0.03, 0.04], 3)
    expect(whitening(two, (term) => 1e-4 * two[2 * term])).toBeUndefined()
  })

  it('leaves a flagged sample with the weight +0, whatever the sign of its factor', () => {
    scoped(() => {
      const into = floats(5)
      kernel('weighByTerm')(into, filled(floats, [2, 0, 1, 0, 4]), -0.5, 5)
      expect([...into]).toEqual([-1, 0, -0.5, 0, -2])
    })
  })

  it('gives the index and curvature of a power law, and blanks what is faint', () => {
    const terms = [2, 2 * 3, 2 * (3 + 0.5)].map((level) => Float32Array.of(level, 0.01, Number.NaN))
    const residuals = [Float32Array.of(0.2, 0, 9), Float32Array.of(0.8, 0, 9)]
    const blanks = [Number.NaN, Number.NaN]
    expect([...indexMap('alpha', terms, residuals)]).toEqual([3, ...blanks])
    expect([...indexMap('beta', terms, residuals)]).toEqual([0.5, ...blanks])
    expect([...indexMap('alphaError', terms, residuals)]).toEqual([expect.closeTo(0.5, 6), ...blanks])
  })
})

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
