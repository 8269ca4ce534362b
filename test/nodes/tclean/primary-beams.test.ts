// Which primary beam an image gets, against a known sky. Offsets are east and north, in arcsec.
import { describe, expect, test } from 'vitest'
import { defineNode, exportms, param, phaseshift, planePixels, predict, readVis, tclean } from '../../../app/library.ts'
import { readRows } from '../../support/rows.ts'
import { project } from '../pipeline/support.ts'
import { ARCSEC, directionOf, FREQUENCIES, mosaicOf, pattern } from './mosaic-sky.ts'

const [SIZE, CELL] = [100, 0.4]
const IMAGE = { imsize: SIZE, cell: `${CELL}arcsec`, spw: '0:0' }
const CENTRE = [0, 0]
const THREE = { pointings: [CENTRE, [13.1, 2.3], [-9.7, -11.2]], sources: [[12, -2, 1]] }
const ONE = { ...THREE, pointings: [CENTRE] }
const { compute } = project({ threads: 1 })

const pixels = defineNode({ name: 'pixels', run: (image, _, context) => [...planePixels(context, image, 0)] })
const at = (plane: number[], [east, north]: number[], size = SIZE): number =>
  plane[(size / 2 + Math.round(north / CELL)) * size + size / 2 - Math.round(east / CELL)]
const levelAt = (sizes: number[], arcsec: number): number => pattern(sizes, [arcsec * ARCSEC, 0], FREQUENCIES[0])

function spell(offset: number[]): string {
  const { ra, dec } = directionOf(offset)
  return `ICRS ${ra}rad ${dec}rad`
}

async function imageOf(vis, options = {}) {
  const { pb, pbcor } = tclean(vis, { ...IMAGE, ...options })
  const { values, ...result } = await compute({ pb: pixels(pb), pbcor: pixels(pbcor) })
  return { ...values, ...result }
}

describe('the primary beam is that of the selected dishes', () => {
  test.each([
    ['CM*&', [7, 7]],
    ['DA*&', [12, 12]],
    ['CM*&DA*', [7, 12]],
  ])('with antenna %s', async (antenna, sizes) => {
    const { pb, pbcor } = await imageOf(mosaicOf({ ...ONE, small: 5 }), { antenna })
    expect(at(pb, [0, 14])).toBeCloseTo(levelAt(sizes, 14), 3)
    expect(at(pbcor, ONE.sources[0])).toBeCloseTo(1, 2.7)
  })

  test('with 12 m and 7 m dishes in separate files', async () => {
    const { pbcor } = await imageOf([mosaicOf(ONE), mosaicOf({ ...ONE, small: 12 })])
    expect(at(pbcor, ONE.sources[0])).toBeCloseTo(1, 2.7)
  })

  test('in a small image that no dish points at', async () => {
    const { pbcor } = await imageOf(mosaicOf({ ...ONE, small: 5 }), { imsize: 20, phasecenter: spell([12, -2]) })
    expect(at(pbcor, CENTRE, 20)).toBeCloseTo(1, 2.7)
  })
})

describe('after phaseshift', () => {
  const back = { phasecenter: spell(CENTRE) }

  test('the beam stays where the dishes pointed, also in an exported set', async () => {
    const shifted = phaseshift(mosaicOf(ONE), { phasecenter: spell([0, 8]) })
    const { values: file } = await compute(exportms(shifted, { outputvis: 'shifted.ms' }))
    for (const vis of [shifted, readVis(file)]) {
      const { pb, pbcor } = await imageOf(vis)
      expect(at(pb, [0, -8])).toBeCloseTo(1, 4)
      expect(at(pb, CENTRE)).toBeCloseTo(levelAt([12, 12], 8), 3)
      expect(at(pbcor, [12, -10])).toBeCloseTo(1, 2.3)
    }
  })

  test('fields that share a phase centre are still a mosaic, whose model gives back their data', async () => {
    const vis = phaseshift(mosaicOf(THREE), back)
    const mask = 'box[[20pix,45pix],[20pix,45pix]]'
    const clean = tclean(vis, { ...IMAGE, mask, niter: 100, gain: 0.5, threshold: '0.01mJy' })
    const { values } = await compute([readRows(vis), readRows(predict(vis, clean), 'model')])
    const [sky, model] = values.map(([{ rows }]) => rows.flatMap(({ data }) => data))
    expect(Math.max(...sky.map((value, index) => Math.abs(value - model[index])))).toBeLessThan(2e-3)
    expect(at((await imageOf(vis)).pbcor, THREE.sources[0])).toBeCloseTo(1, 2.7)
  })
})

describe('with no gridder named', () => {
  test('several pointings are the mosaic, and have the true flux', async () => {
    const [unnamed, named] = [await imageOf(mosaicOf(THREE)), await imageOf(mosaicOf(THREE), { gridder: 'mosaic' })]
    expect(at(unnamed.pbcor, THREE.sources[0])).toBeCloseTo(1, 2.7)
    expect(unnamed.pbcor).toEqual(named.pbcor)
  })

  test("a mosaic's .pb follows the weights, even if nothing else is asked for", async () => {
    const pbWith = async (robust: number): Promise<number[]> => {
      const { pb } = tclean(mosaicOf(THREE), { ...IMAGE, weighting: 'briggs', robust: param('robust', 0) })
      return (await compute(pixels(pb), { set: { robust } })).values
    }
    const [sharp, natural] = [await pbWith(-2), await pbWith(2)]
    expect(at(natural, [-10, -12])).toBeCloseTo(at((await imageOf(mosaicOf(THREE))).pb, [-10, -12]), 2)
    expect(sharp).not.toEqual(natural)
  })

  // The steepest slope of the beam is 5.4 % an arcsecond.
  test.each([
    [0.08, false],
    [0.11, true],
  ])('pointings %d arcsec apart are a mosaic: %s', async (north, isMosaic) => {
    const { weight } = tclean(mosaicOf({ ...ONE, pointings: [CENTRE, [0, north]] }), IMAGE)
    const made = compute(pixels(weight))
    await (isMosaic ? expect(made).resolves.toBeDefined() : expect(made).rejects.toThrow(/makes \.weight/))
  })

  test("a single pointing's .pb needs no gridding", async () => {
    const { stages } = await project().compute(pixels(tclean(mosaicOf(ONE), IMAGE).pb))
    expect(stages.psf).toBeUndefined()
  })

  test('Taylor terms of pointings that nearly coincide have the true flux', async () => {
    const vis = mosaicOf({ ...ONE, pointings: [CENTRE, [0.6, 0]] })
    const { pb, dirty } = tclean(vis, { ...IMAGE, spw: '', deconvolver: 'mtmfs' })
    const { values } = await compute([pixels(dirty.tt0), pixels(pb)])
    expect(at(values[0], ONE.sources[0]) / at(values[1], ONE.sources[0])).toBeCloseTo(1, 2.7)
  })

  const far = { names: ['Calibrator', 'Sky', 'Sky'], pointings: [[4000, 0], CENTRE, [13, 0]] }
  test.each([
    [far, {}, /do not overlap.*Calibrator \(0\); Sky \(1~2\)\. Choose one group with field/],
    [{}, { spw: '', deconvolver: 'mtmfs' }, /need a mosaic, which cannot have nterms = 2/],
    [{ diameter: 0 }, {}, /point at different places.*needs the size of the dishes/],
  ])('what cannot be one image is refused (%#)', async (plan, options, message) => {
    await expect(compute(tclean(mosaicOf({ ...THREE, ...plan }), { ...IMAGE, ...options }).dirty)).rejects.toThrow(
      message,
    )
  })
})

test.each([
  ['overlap', THREE.pointings],
  ['lie far apart', [CENTRE, [4000, 0]]],
])("gridder 'standard' divides by the mean of beams that %s, which gives the true flux", async (_, pointings) => {
  const { pbcor, warnings } = await imageOf(mosaicOf({ ...THREE, pointings, small: 4 }), { gridder: 'standard' })
  expect(at(pbcor, THREE.sources[0])).toBeCloseTo(1, 2.7)
  expect(warnings.join()).toMatch(/adds their data up with one PSF/)
})

test('a source at the edge of a 12 m + 7 m mosaic that is smaller than the 7 m beam has its true flux', async () => {
  const plan = { ...THREE, small: 5, sources: [[17.2, 2, 1]] }
  const { pbcor } = await imageOf(mosaicOf(plan), { gridder: 'mosaic', imsize: 90 })
  expect(at(pbcor, plan.sources[0], 90)).toBeCloseTo(1, 2.7)
})

// Between these frequencies the pointings' beams, which meet at the image's centre, fall there by a third or more.
test.each([19.5, 23.5, 26.5])(
  "a mosaic's beam shrinks as the frequency rises, %d arcsec from its pointings",
  async (north) => {
    const frequencies = [222e9, 227e9, 232e9, 237e9]
    const pointings = [north, -north].map((offset) => [0, offset])
    const vis = mosaicOf({ pointings, frequencies, sources: [] })
    const imaging = { specmode: 'cubedata', interpolation: 'nearest', phasecenter: spell(CENTRE), imsize: [60, 160] }
    const { values } = await compute(tclean(vis, { ...imaging, cell: IMAGE.cell, gridder: 'mosaic' }).summary)
    const scaled = values.planes.map(({ beam }, plane) => beam.major * frequencies[plane])
    expect(Math.max(...scaled) / Math.min(...scaled)).toBeLessThan(1.02)
  },
)
