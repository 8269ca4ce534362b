import { expect, test } from 'vitest'
import { imregrid } from '../../../app/library.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { pixelMapping } from '../../../src/sky/projection.ts'
import { ARCSEC } from './sky.ts'
import { cubeOf, headerOf, pixelsOf, project, radioChannels } from './support.ts'

const templateOf = defineTask({ name: 'template', describe: (header) => ({ header }), run: () => expect.unreachable() })
const planeOf = ({ nx, ny }, value) => Float32Array.from({ length: nx * ny }, (_, at) => value(at % nx, (at / nx) | 0))
const blanksOf = (planes) => planes.map((plane) => Array.from(plane, Number.isNaN))

/** The planes under the default interpolation, and under 'linear'. */
async function regridded(header, sky, onto, beams) {
  const planes = header.spectral.channels.map((_, at) => planeOf(header.geometry, (x, y) => sky(x, y, at)))
  const cube = cubeOf({ header, planes, ...(beams && { beams }) })
  const both = [{}, { interpolation: 'linear' }].map((named) =>
    imregrid(cube, { template: templateOf(onto), ...named }),
  )
  return (await project().run(both.map((image) => pixelsOf(image)))).values
}

const SKY = headerOf(24, 22, radioChannels(1))
const shifted = (header, x, y) => ({
  ...header,
  referencePixel: [header.referencePixel[0] - x, header.referencePixel[1] - y],
})
const source = (width) => (x, y) => 2 ** ((-4 * ((x - 11.5) ** 2 + (y - 10.5) ** 2)) / width ** 2)

test.each([
  [3, shifted(SKY, 0.5, 0.5), 0.011],
  [4, shifted(SKY, 0.5, 0.5), 0.002],
  [4, shifted(SKY, 0, 0.3), 0.002],
  [4, shifted(SKY, 0.8, 0), 0.002],
  [5, { ...shifted(SKY, 0.2, 0.6), rotation: [0.8, 0.6, -0.6, 0.8] }, 0.0005],
])('a source %s pixels across keeps its shape on another grid (%#)', async (width, onto, tolerance) => {
  const [[plane]] = await regridded(SKY, source(width), onto)
  const truth = planeOf(onto.geometry, (x, y) => source(width)(...pixelMapping(onto, SKY)(x, y)))
  const errors = plane.map((value, at) => Math.abs(value - truth[at])).filter((error) => !Number.isNaN(error))
  expect(errors.length).toBeGreaterThan(400)
  expect(Math.max(...errors)).toBeLessThan(tolerance)
})

const CUBE = headerOf(8, 1, radioChannels(48))
/** Channels `ratio` times as wide, of which the first lies at the old channel `first`. */
const channelsFrom = (first, ratio, count) => radioChannels(count, -2 + 0.5 * first, 0.5 * ratio)
const line = (centre) => (at) => Math.exp(-((at - centre) ** 2) / 2)

test.each([
  [0.5, 1, 46],
  [0.2, 1, 46],
  [46.7, -1, 46],
  [0.1, 0.4, 115],
])('a line of sigma 1 channel keeps its peak, from channel %s in steps of %s', async (first, ratio, count) => {
  const sky = (x, _, at) => line(23 + x / 8)(at)
  const [planes] = await regridded(CUBE, sky, headerOf(8, 1, channelsFrom(first, ratio, count)))
  const errors = planes.flatMap((plane, at) => Array.from(plane, (value, x) => value - sky(x, 0, first + at * ratio)))
  expect(Math.max(...errors.map(Math.abs))).toBeLessThan(0.01)
})

test.each([0.5, 1, 1.3, -1.7, 2.5])(
  'channels %s times as wide keep the flux and centroid of a line, also near a blank',
  async (ratio) => {
    const first = ratio > 0 ? 2.4 : 44.4
    const sky = (x, _, at) => (x > 0 && at === 30 + x ? Number.NaN : line(23.3)(at))
    const onto = headerOf(8, 1, channelsFrom(first, ratio, Math.floor(42 / Math.abs(ratio))))
    const [planes] = await regridded(CUBE, sky, onto)
    for (let x = 0; x < 8; x++) {
      const sum = (weight) => planes.reduce((all, plane, at) => all + (plane[x] || 0) * weight(first + at * ratio), 0)
      expect(sum(() => Math.abs(ratio))).toBeCloseTo(Math.sqrt(2 * Math.PI), 3)
      // A line that is narrower than the new channels has its centroid drawn towards the middle of one.
      expect(sum((place) => place) / sum(() => 1)).toBeCloseTo(23.3, ratio > 2 ? 1 : 2)
    }
  },
)

const SMALL = headerOf(24, 22, radioChannels(20))
const BETWEEN = shifted(headerOf(24, 22, channelsFrom(0.3, 1, 19)), 0.4, 0.7)

test("beside blanks and edges a slope stays a slope, and the blanks are those of 'linear'", async () => {
  const slope = (x, y, at) => 2 + 0.05 * x - 0.03 * y + 0.1 * at
  const sky = (x, y, at) => (at === 13 || (x * 7 + y * 31 + at * 17) % 97 === 0 ? Number.NaN : slope(x, y, at))
  const [planes, linear] = await regridded(SMALL, sky, BETWEEN)
  expect(blanksOf(planes)).toEqual(blanksOf(linear))
  const errors = planes.flatMap((plane, at) => {
    const truth = planeOf(SMALL.geometry, (x, y) => slope(x + 0.4, y + 0.7, at + 0.3))
    return Array.from(plane, (value, index) => Math.abs(value - truth[index])).filter((error) => !Number.isNaN(error))
  })
  expect(errors.length).toBeGreaterThan(7000)
  // 3 % of the step from one channel to the next.
  expect(Math.max(...errors)).toBeLessThan(0.003)
})

test('neither a mask nor a model rings', async () => {
  const box = (x, y, at) => Number(x > 8 && x < 14 && y > 9 && y < 12 && at > 7 && at < 11)
  const [mask, linear] = await regridded(SMALL, box, BETWEEN)
  expect(mask).toEqual(linear)
  const [model] = await regridded({ ...SMALL, unit: 'Jy/pixel' }, (...place) => 3 * box(...place), BETWEEN)
  const fluxes = model.flatMap((plane) => [...plane]).filter(Boolean)
  expect(Math.min(...fluxes)).toBeGreaterThan(0)
  expect(fluxes.reduce((sum, flux) => sum + flux)).toBeCloseTo(3 * 5 * 2 * 3, 3)
})

test('a plane with another beam has no part in a new one', async () => {
  const beams = CUBE.spectral.channels.map((_, at) => ({ major: (at ? 1 : 2) * ARCSEC, minor: ARCSEC, angle: 0 }))
  const [planes] = await regridded(CUBE, (_x, _y, at) => (at ? 2 : 100), headerOf(8, 1, channelsFrom(1.5, 1, 9)), beams)
  expect(planes.map((plane) => plane[0])).toEqual(planes.map(() => expect.closeTo(2, 5)))
})
