import { describe, expect, test } from 'vitest'
import { exportfits, param, tclean } from '../../../app/library.ts'
import { readFits } from '../../support/fits.ts'
import { digestOf, project } from '../pipeline/support.ts'
import { directSums, FREQUENCIES, mosaicOf } from './mosaic-sky.ts'

const [NX, NY, CELL] = [190, 151, 0.4]
const IMAGE = { gridder: 'mosaic', imsize: [NX, NY], cell: `${CELL}arcsec`, specmode: 'cube', interpolation: 'nearest' }
const CLEAN = { ...IMAGE, niter: 100_000, threshold: '2mJy' }
const PLAN = {
  pointings: [
    [0, 0],
    [13.1, 2.3],
    [-9.7, -11.2],
  ],
  sources: [
    [4, -2, 1],
    [-14, -12, 0.5],
  ],
}

const pixelOf = ([east, north]) => ((NY >> 1) + Math.round(north / CELL)) * NX + (NX >> 1) - Math.round(east / CELL)
const offsetOf = (pixel) => [((NX >> 1) - (pixel % NX)) * CELL, (Math.floor(pixel / NX) - (NY >> 1)) * CELL]
const firstPlane = (file) => readFits(file).pixels.subarray(0, NX * NY)
const largest = (pixels) => pixels.reduce((most, value) => Math.max(most, Math.abs(value) || 0), 0)

/** The first plane of each product, with the run's result. */
async function image(vis, options, products, place = project(), more = {}) {
  const cube = tclean(vis, options)
  const files = products.map((name) => exportfits(cube[name], { fitsimage: `${name}.fits` }))
  const result = await place.compute({ files, summary: cube.summary }, more)
  const planes = Object.fromEntries(products.map((name, at) => [name, firstPlane(result.values.files[at])]))
  return { ...planes, result, summary: result.values.summary, bits: result.values.files.map(digestOf) }
}

describe('a dirty mosaic', () => {
  test.each([
    ['12 m dishes', 0],
    ['12 m and 7 m dishes, and the baselines between them', 4],
  ])('of %s is the direct sum on the sphere', async (_, small) => {
    const plan = { ...PLAN, small }
    const { dirty, pb, weight, psf, summary } = await image(mosaicOf(plan), IMAGE, ['dirty', 'pb', 'weight', 'psf'])
    const deepest = directSums(plan, offsetOf(pb.indexOf(1)), FREQUENCIES[0])
    const places = [...plan.sources.map(pixelOf), ...Array.from({ length: 60 }, (_, index) => 7 + 477 * index)]
    let compared = 0
    for (const pixel of places) {
      const { sky, squares } = directSums(plan, offsetOf(pixel), FREQUENCIES[0])
      const level = Math.sqrt(squares / deepest.squares)
      expect(Math.abs(weight[pixel] - squares / deepest.weight)).toBeLessThan(5e-4)
      if (level < 0.199) expect([dirty[pixel], pb[pixel]]).toEqual([Number.NaN, Number.NaN])
      if (level < 0.201) continue
      expect(Math.abs(pb[pixel] - level)).toBeLessThan(5e-4)
      // The w term within a patch is ignored.
      expect(Math.abs(dirty[pixel] - sky / (level * deepest.squares))).toBeLessThan(1e-3)
      compared++
    }
    expect(compared).toBeGreaterThan(15)
    expect([psf[pixelOf([0, 0])], largest(psf)]).toEqual([1, 1])
    expect(summary.planes[0].sumwt / (2 * deepest.weight)).toBeCloseTo(1, 5)
  })

  test('with mosweight, the sum of weights is that of the fields alone, and without it, uniform weights are shared', async () => {
    const [vis, place] = [mosaicOf(PLAN), project()]
    const sumwt = (options) => tclean(vis, { ...IMAGE, phasecenter: 0, weighting: 'uniform', ...options }).summary
    const { values } = await place.compute(
      [{}, { mosweight: false }, ...['0', '1', '2'].map((field) => ({ field }))].map(sumwt),
    )
    const [own, shared, ...alone] = values.map(({ planes }) => planes[0].sumwt)
    expect(own / (alone[0] + alone[1] + alone[2])).toBeCloseTo(1, 5)
    expect(shared).toBeLessThan(0.99 * own)
  })

  test('leaves out a field that points outside the image, and says so', async () => {
    const place = project()
    const near = await image(mosaicOf(PLAN), IMAGE, ['dirty'], place)
    const far = await image(mosaicOf({ ...PLAN, pointings: [...PLAN.pointings, [45, 0]] }), IMAGE, ['dirty'], place)
    expect(far.dirty).toEqual(near.dirty)
    expect(JSON.stringify(far.result.warnings)).toMatch(/left out of the mosaic, as in CASA: 3\./)
  })
})

describe('a cleaned mosaic', () => {
  test.each([
    ['hogbom', { weighting: 'briggs' }],
    ['multiscale', { scales: [0, 4], weighting: 'briggs', perchanweightdensity: false, uvtaper: '0.3arcsec' }],
    ['clark', { specmode: 'mfs', weighting: 'uniform' }],
  ])('by %s has the true fluxes once it is corrected', async (deconvolver, options) => {
    const products = ['pbcor', 'residual']
    // With so few baselines, an unmasked clean would take some of the flux from the sidelobes.
    const mask = PLAN.sources.map(pixelOf).map((at) => `circle[[${at % NX}pix, ${Math.floor(at / NX)}pix], 1.5pix]`)
    const made = await image(mosaicOf({ ...PLAN, small: 3 }), { ...CLEAN, deconvolver, mask, ...options }, products)
    expect(made.summary.stopDescription).toBe('threshold')
    for (const source of PLAN.sources) expect(made.pbcor[pixelOf(source)] / source[2]).toBeCloseTo(1, 1.7)
    expect(largest(made.residual)).toBeLessThanOrEqual(0.002)
  })

  test('has for its residual the direct sum of the data less the model, which may have scales', async () => {
    const plan = { ...PLAN, small: 3 }
    const options = { ...CLEAN, deconvolver: 'multiscale', scales: [2], niter: 12, cycleniter: 5 }
    const { model, residual, pb } = await image(mosaicOf(plan), options, ['model', 'residual', 'pb'])
    const taken = [...model.keys()].filter((pixel) => model[pixel] !== 0)
    expect(taken.length).toBeGreaterThan(8)
    const left = { ...plan, sources: [...plan.sources, ...taken.map((at) => [...offsetOf(at), -model[at] / pb[at]])] }
    const deepest = directSums(plan, offsetOf(pb.indexOf(1)), FREQUENCIES[0])
    for (const place of [...PLAN.sources, [0, 0], [18, 6], [-20, -4], [2, 12]]) {
      const pixel = pixelOf(place)
      const { sky } = directSums(left, offsetOf(pixel), FREQUENCIES[0])
      expect(Math.abs(residual[pixel] - sky / (pb[pixel] * deepest.squares))).toBeLessThan(1e-3)
    }
  })

  test('takes no component where the beam is at or below pblimit, even if it is negative', async () => {
    const options = { ...CLEAN, pblimit: -0.9, niter: 500 }
    const { model, residual, pb } = await image(mosaicOf(PLAN), options, ['model', 'residual', 'pb'])
    const outside = [...pb.keys()].filter((pixel) => Number.isNaN(pb[pixel]))
    expect(outside).toContain(pixelOf(PLAN.sources[1]))
    expect(largest(model)).toBeGreaterThan(0)
    expect(outside.filter((pixel) => model[pixel] !== 0 || residual[pixel] !== 0)).toEqual([])
  })

  test('reuses its gridding for a new threshold, and its old pointings for a new one, with the bits of a cold run', async () => {
    const [place, options, products] = [project(), { ...CLEAN, weighting: 'briggs' }, ['image', 'residual']]
    const vis = mosaicOf(PLAN)
    await image(vis, { ...options, field: '0,1', threshold: '20mJy' }, products, place)
    const wider = await image(vis, { ...options, threshold: '20mJy' }, products, place)
    expect(wider.result.stages.regrid).toMatchObject({ computed: 2, reused: 4 })
    const deeper = await image(vis, options, products, place)
    for (const stage of ['regrid', 'psf', 'dirty', 'widepsf'])
      expect(deeper.result.stages[stage]?.computed ?? 0).toBe(0)
    expect(deeper.result.stages.minor.reused).toBeGreaterThan(0)
    const cold = await image(vis, { ...options, gridder: param('gridder', 'mosaic') }, products, project(), {
      threads: 1,
    })
    expect(deeper.bits).toEqual(cold.bits)
  })
})

test.each([
  ['image', PLAN, { normtype: 'flatsky' }, /normtype.*flat noise/s],
  ['image', PLAN, { specmode: 'mfs', deconvolver: 'mtmfs', nterms: 2 }, /nterms = 2 with gridder 'mosaic'/],
  ['image', PLAN, { field: '1', phasecenter: 2, imsize: 32 }, /fields \(1\) point outside the image/],
  ['image', { ...PLAN, diameter: 0 }, {}, /does not give the size of antenna 0/],
  ['weight', PLAN, { gridder: 'standard' }, /only gridder 'mosaic' makes \.weight/],
])('a mosaic that cannot be made is refused (%#)', async (product, plan, options, message) => {
  await expect(image(mosaicOf(plan), { ...IMAGE, ...options }, [product])).rejects.toThrow(message)
})
