import { expect, test } from 'vitest'
import * as recube from '../../../app/library.ts'
import { readRows } from '../../support/rows.ts'
import { CUBE, project, TINY } from '../pipeline/support.ts'
import { mosaicOf } from '../tclean/mosaic-sky.ts'
import { madeSpectra, ORIGIN, WIDTH } from '../vis/made-spectra.ts'

const { defineNode, exportfits, flagdata, phaseshift, planePixels, predict, readVis, split, tclean, uvsub } = recube
const { compute } = project({ threads: 1 })
const disk = split(readVis(TINY), { field: 'Disk', datacolumn: 'data' })
const GRID = { imsize: 48, cell: '0.35arcsec', pblimit: -0.01 }

const pixels = defineNode({
  name: 'pixels',
  run: (image, _, context) => image.planes.flatMap((_, plane) => [...planePixels(context, image, plane)]),
})
const valuesOf = ([{ rows }]) => rows.flatMap(({ data }) => data)
const peak = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0)
const gap = (ours, theirs) => peak(ours.map((value, at) => value - theirs[at]))

/** Imaging what is left after the model is taken away must give the clean's own residual, which is made by convolution. */
async function residualError(vis, imaging, modelOf = (clean) => clean, term = 'tt0') {
  const clean = tclean(vis, { niter: 200, ...imaging })
  const again = tclean(uvsub(vis, { model: modelOf(clean) }), imaging)
  const { values } = await compute(
    [again.dirty[term], clean.residual[term], clean.dirty[term]].map((one) => pixels(one)),
  )
  expect(gap(values[1], values[2])).toBeGreaterThan(0.2 * peak(values[2]))
  return gap(values[0], values[1]) / peak(values[2])
}

test('a continuum model leaves the residual of its clean, about any centre', async () => {
  expect(await residualError(disk, GRID, (clean) => clean.model)).toBeLessThan(3e-4)
  const elsewhere = { ...GRID, imsize: [50, 45], phasecenter: 'ICRS 07:03:43.25 -11.33.06' }
  expect(await residualError(disk, elsewhere)).toBeLessThan(3e-4)
})

test('Taylor terms come with the model, or in a list', async () => {
  const wide = { ...GRID, deconvolver: 'mtmfs' }
  expect(await residualError(disk, wide, (clean) => clean.model, 'tt1')).toBeLessThan(1e-3)
  expect(await residualError(disk, wide, ({ model }) => [model.tt0, model.tt1], 'tt1')).toBeLessThan(1e-3)
  expect(await residualError(disk, wide, ({ model }) => [model.tt0], 'tt1')).toBeGreaterThan(0.05)
})

test('a cube leaves the residual of its clean', async () => {
  const cube = { ...CUBE, ...GRID, spw: '0', interpolation: 'nearest', niter: 2000 }
  const model = (clean) => ({ image: clean, interpolation: 'nearest' })
  expect(await residualError(split(disk, { spw: '0' }), cube, model)).toBeLessThan(3e-4)
})

test.each([1, 0.6, 1.3])(
  "a cube of a resolved line, in planes %f channels wide, gives back the data's line",
  async (width) => {
    const line = { centre: 23.3, sigma: 1.5 }
    const vis = madeSpectra({ line, windows: [{}], isNoisy: false })
    const planes = { start: `${ORIGIN + 12.5 * WIDTH}Hz`, width: `${width * WIDTH}Hz`, nchan: Math.ceil(22 / width) }
    const point = { imsize: 32, cell: '0.1arcsec', mask: 'box[[16pix,16pix],[16pix,16pix]]', gain: 1, niter: 100 }
    const clean = tclean(vis, { specmode: 'cube', restfreq: '230GHz', ...planes, ...point })
    const { values } = await compute({ sky: readRows(vis), ours: readRows(predict(vis, clean), 'model') })
    expect(peak(valuesOf(values.sky))).toBeGreaterThan(0.9)
    expect(gap(valuesOf(values.ours), valuesOf(values.sky))).toBeLessThan(0.01)
  },
)

test.each([0, 5])("a mosaic's model gives each pointing its own beam, with %i small dishes", async (small) => {
  const pointings = [
    [0, 0],
    [11, 3],
    [-4, -12],
  ]
  const vis = mosaicOf({ pointings, small, sources: [[6, -4, 1]] })
  const imaging = { gridder: 'mosaic', imsize: 160, cell: '0.4arcsec', mask: 'box[[65pix,70pix],[65pix,70pix]]' }
  const clean = tclean(vis, { ...imaging, niter: 100, gain: 0.5, threshold: '0.01mJy' })
  const [image, pb] = ['model', 'pb'].map((name) => exportfits(clean[name], { fitsimage: `${name}${small}.fits` }))
  const { values } = await compute({ image, pb, sky: readRows(vis), ours: readRows(predict(vis, clean), 'model') })
  expect(gap(valuesOf(values.ours), valuesOf(values.sky))).toBeLessThan(2e-3)
  const filed = await compute(readRows(predict(vis, { image: values.image, pb: values.pb }), 'model'))
  expect(gap(valuesOf(filed.values), valuesOf(values.ours))).toBeLessThan(1e-5)
  await expect(compute(predict(vis, values.image))).rejects.toThrow(/the beams of the selected data .* differ/)
})

test('a point source is constant once the phase centre is moved onto it, however far', async () => {
  const position = 'ICRS 07h20m00s -09d10m00s'
  const moved = phaseshift(predict(disk, { flux: '250mJy', position }), { phasecenter: position })
  const values = valuesOf((await compute(readRows(moved, 'model'))).values)
  const constant = values.map((_, at) => (at % 2 ? 0 : 0.25))
  expect(gap(values, constant)).toBeLessThan(1e-5)
})

test('uvsub takes MODEL_DATA from the data, keeps flags and weights, and can be reversed', async () => {
  const vis = flagdata(disk, { antenna: '1' })
  const modelled = predict(predict(vis, [2, 0.5, 0, 0], { spw: '1' }), 1, { incremental: true, spw: '1' })
  const { values } = await compute({
    before: readRows(vis),
    after: readRows(uvsub(modelled), 'corrected'),
    back: readRows(uvsub(uvsub(modelled), { reverse: true }), 'corrected'),
  })
  const expected = values.before[0].rows.flatMap(({ data, window }) =>
    data.map((value, at) => value - window * [3.5, 0, 2.5, 0][at % 4]),
  )
  const inFloats = (list) => list.map(Math.fround)
  expect(gap(valuesOf(values.after), inFloats(expected))).toBe(0)
  expect(gap(valuesOf(values.back), valuesOf(values.before)) / peak(expected)).toBeLessThan(2e-7)
  const rest = ([{ rows }]) => rows.map(({ data: _, ...row }) => row)
  expect(rest(values.after)).toEqual(rest(values.before))
})

test("a model is transformed once, and its visibilities' keys do not hold the data", async () => {
  const { model } = tclean(disk, { ...GRID, niter: 150 })
  const first = await compute(readRows(predict(disk, model), 'model'))
  const second = await compute(readRows(predict(uvsub(flagdata(disk, { antenna: '2' }), { model: 1 }), model), 'model'))
  const models = ({ values: [{ sources }] }) => sources.map(({ of }) => of[1])
  expect(models(first).length).toBeGreaterThan(1)
  expect([first.stages.predict.computed, second.stages.predict.computed]).toEqual([1, 0])
  expect(models(second)).toEqual(models(first))
})

test('an empty model is zero, with a warning', async () => {
  const { values, warnings } = await compute(readRows(predict(disk, tclean(disk, GRID)), 'model'))
  expect([peak(valuesOf(values)), warnings.join()]).toEqual([0, expect.stringMatching(/the model is empty/)])
})

test.each([
  [predict(disk, tclean(disk, GRID).image), /is in Jy\/beam, and must be in Jy\/pixel/],
  [predict(disk), /predict needs a model/],
  [predict(disk, disk), /model is not valid/],
  [predict(disk, [1, 2]), /one finite flux, or four/],
  [predict(disk, { flux: '1km/s' }), /model\.flux/],
  [predict(disk, { flux: 1, postion: 'x' }), /no parameter postion/],
  [predict(disk, 1, { spw: '0:2~4' }), /whole windows/],
  [predict(disk, [tclean(disk, GRID).model, tclean(disk, { ...GRID, imsize: 32 }).model]), /differs from model\[0\]/],
  [predict(disk, tclean(disk, { ...CUBE, start: '5km/s', nchan: 1, niter: 9 })), /one plane of .* all 24 channels/],
  [uvsub(disk), /has no MODEL_DATA/],
])('mistake %# is refused', async (target, message) => {
  await expect(compute(target)).rejects.toThrow(message)
})
