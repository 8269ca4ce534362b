import { join } from 'node:path'
import { expect, test } from 'vitest'
import { exportfits, imhead, immath, param, readVis, split, tclean } from '../../../app/library.ts'
import { readFits } from '../../support/fits.ts'
import { writeImage } from '../../support/image-file.ts'
import { CUBE, project, TINY } from '../pipeline/support.ts'

const { folder, compute } = project()
const DISK = split(readVis(TINY), { field: 'Disk' })
const PLANES = { ...CUBE, start: '2km/s', nchan: 2, pblimit: -0.1 }
const FIRST = tclean(DISK, { ...PLANES, niter: 150 })

async function pixelsOf(images) {
  const result = await compute(images.map((image, index) => exportfits(image, { fitsimage: `${index}.fits` })))
  return { ...result, pixels: result.values.map((path) => readFits(path).pixels) }
}
const sum = (pixels) => pixels.reduce((total, value) => total + value, 0)
const peak = (pixels) => pixels.reduce((most, value) => Math.max(most, Math.abs(value)), 0)
const difference = (a, b) => peak(a.map((value, at) => value - b[at])) / peak(b)

test("with niter 0, a clean's model gives that clean's residual and image, from a handle or from a file", async () => {
  await compute(exportfits(FIRST.model, { fitsimage: 'model.fits' }))
  const products = (cube) => [cube.model, cube.residual, cube.image]
  const again = [FIRST.model, 'model.fits', param('start', 'model.fits')].map((startmodel) =>
    tclean(DISK, { ...PLANES, startmodel }),
  )
  const { pixels, stages } = await pixelsOf([FIRST, ...again].flatMap(products))
  expect(sum(pixels[0])).toBeGreaterThan(1)
  for (const [index, found] of pixels.entries()) expect(difference(found, pixels[index % 3])).toBeLessThan(1e-4)
  expect(stages.minor?.computed ?? 0).toBe(0)
})

test('a clean goes on from it', async () => {
  const { pixels } = await pixelsOf([
    FIRST.residual,
    tclean(DISK, { ...PLANES, niter: 150, startmodel: FIRST.model }).residual,
  ])
  expect(peak(pixels[1])).toBeLessThan(0.9 * peak(pixels[0]))
})

test('its flux is kept on other pixels, and what is cut off is told', async () => {
  const others = [{ cell: '0.22arcsec', imsize: 80 }, { imsize: 8 }].map(
    (grid) => tclean(DISK, { ...PLANES, ...grid, startmodel: FIRST.model }).model,
  )
  const { pixels, warnings } = await pixelsOf([FIRST.model, ...others])
  expect(sum(pixels[1]) / sum(pixels[0])).toBeCloseTo(1, 5)
  expect(JSON.stringify(warnings).match(/of startmodel lies outside the image/g)).toHaveLength(1)
})

test.each([
  { deconvolver: 'multiscale', scales: [0, 3] },
  { gridder: 'mosaic', pblimit: 0.2 },
])('it serves a clean with %o', async (changes) => {
  const first = tclean(DISK, { ...PLANES, ...changes, nchan: 1, niter: 30 })
  const again = tclean(DISK, { ...PLANES, ...changes, nchan: 1, startmodel: first.model })
  const { pixels } = await pixelsOf([first.residual, again.residual])
  const [before, after] = pixels.map((plane) => plane.filter((value) => !Number.isNaN(value)))
  expect(difference(after, before)).toBeLessThan(1e-4)
})

test('a list starts each Taylor term', async () => {
  const terms = { imsize: 48, cell: '0.35arcsec', deconvolver: 'mtmfs', nterms: 2, pblimit: -0.1 }
  const first = tclean(DISK, { ...terms, niter: 20 })
  const again = tclean(DISK, { ...terms, startmodel: [first.model.tt0, first.model.tt1] })
  const { pixels } = await pixelsOf(
    [first, again].flatMap((cube) => [cube.model.tt1, cube.residual.tt0, cube.residual.tt1]),
  )
  for (const index of [0, 1, 2]) expect(difference(pixels[index + 3], pixels[index])).toBeLessThan(1e-4)
})

test('a model in mJy/pixel is turned into janskys', async () => {
  const milli = imhead(immath(FIRST.model, { expr: '1000 * IM0' }), {
    mode: 'put',
    hdkey: 'bunit',
    hdvalue: 'mJy/pixel',
  })
  const { pixels } = await pixelsOf([FIRST.model, tclean(DISK, { ...PLANES, startmodel: milli }).model])
  expect(difference(pixels[1], pixels[0])).toBeLessThan(1e-6)
})

test.each([
  [FIRST.image, /is in Jy\/beam, and must be in Jy\/pixel/],
  [FIRST.mask, /has no unit/],
  [[FIRST.model, FIRST.model], /lists 2 images, one for each Taylor term, but the clean has 1/],
  [
    writeImage(join(folder, 'v.fits'), { shape: { x: 5, y: 4, stokes: 1 }, cards: { BUNIT: 'JY/PIXEL', CRVAL3: 4 } }),
    /is of Stokes V/,
  ],
  ['absent.fits', /absent.fits is missing/],
  [3, /startmodel = 3 is not valid/],
  [FIRST, /whole result of a tclean. Give its .model/],
])('what is no model is refused (%#)', async (startmodel, message) => {
  await expect(compute(tclean(DISK, { ...PLANES, startmodel }).image)).rejects.toThrow(message)
})
