import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { exportcsv, exportpng, impeak } from '../../../app/library.ts'
import { forEachPart } from '../../../src/image/spectra/band-spectra.ts'
import { filled, floats } from '../../../src/kernels/heap.ts'
import { pixelsOf, project } from '../image/support.ts'
import { errorOverScatter, gaussian, lineCube, warningsOf } from './line-cubes.ts'

const { run, computed, folder } = project()

async function mapsOf({ value, velocity }) {
  const outcome = await run([value, value.error, velocity, velocity.error].map((map) => pixelsOf(map)))
  return Object.assign(outcome.values.flat(), { warnings: warningsOf(outcome) })
}

test.each([0.5, -0.5])(
  "a parabola's top is found exactly, with the errors of its slopes, in channels of %d km/s",
  async (step) => {
    const cube = lineCube((v, x) => 100 - 4 * (v - 0.1 * x) ** 2, { start: -20 * step, step })
    const [values, valueErrors, velocities, velocityErrors] = await mapsOf(impeak(cube, { noise: 0.005 }))
    for (const x of [0, 1, 2]) {
      const offset = 0.2 * x
      expect([values[x], velocities[x]]).toEqual([expect.closeTo(100, 4), expect.closeTo(0.1 * x, 4)])
      // The three channels' weights in the value, and in the place, for a2 = -1.
      const inValue = Math.hypot((offset * (offset - 1)) / 2, 1 - offset ** 2, (offset * (offset + 1)) / 2)
      const inPlace = Math.hypot(offset / 2 - 0.25, offset, offset / 2 + 0.25)
      expect(valueErrors[x] / (0.005 * inValue)).toBeCloseTo(1, 2)
      expect(velocityErrors[x] / (0.005 * inPlace * 0.5)).toBeCloseTo(1, 2)
    }
  },
)

test.each([
  ['bright and narrow', 50, 1.5, false],
  ['bright and broad', 30, 6, false],
  ['faint', 5.5, 3, false],
  ['faint, in smoothed channels', 6, 3, true],
])('the errors of a line that is %s match the scatter', async (_, peak, fwhm, hanning) => {
  const sky = (v, _x, y) => (y < 16 ? peak * gaussian(v - 0.1, fwhm) : 0)
  const maps = await mapsOf(impeak(lineCube(sky, { nx: 48, ny: 64, noise: 1, hanning })))
  const [values, valueErrors, velocities, velocityErrors] = maps.map((map) => map.subarray(0, 48 * 16))
  expect(Math.abs(errorOverScatter(values, valueErrors) - 1)).toBeLessThan(0.15)
  expect(Math.abs(errorOverScatter(velocities, velocityErrors) - 1)).toBeLessThan(0.15)
  expect(maps[2].subarray(48 * 16).filter(Number.isFinite).length).toBeLessThan(0.005 * 48 * 48)
})

test('two peaks of one height make the velocity as uncertain as they are apart', async () => {
  const cube = lineCube((v) => 20 * (gaussian(v - 4, 2) + gaussian(v + 4, 2)))
  const [, , , errors] = await mapsOf(impeak(cube, { noise: 1 }))
  expect(errors[0]).toBeCloseTo(4, 0)
})

test('a peak beside a blank or at an end is blank, and a blank elsewhere does no harm', async () => {
  const cube = lineCube((v, x, _, channel) =>
    channel === [21, 5, -1, -1][x] ? Number.NaN : gaussian(v - [0, 0, 11, 0][x], 3),
  )
  const [values] = await mapsOf(impeak(cube, { noise: 0.01 }))
  expect([...values.subarray(0, 4)]).toEqual([Number.NaN, 1, Number.NaN, 1])
})

test('noise alone gives blank maps and says so, unless nsigma is 0', async () => {
  const cube = lineCube(() => 0, { nx: 8, ny: 8, noise: 1 })
  const found = await mapsOf(impeak(cube, { noise: 1 }))
  expect([found[2].every(Number.isNaN), found.warnings]).toEqual([
    true,
    expect.stringContaining('no peak above 4.1 sigma'),
  ])
  const [, , velocities, errors] = await mapsOf(impeak(cube, { noise: 1, nsigma: 0 }))
  expect(Math.abs(errorOverScatter(velocities, errors) - 1)).toBeLessThan(0.25)
})

test("a noise cube sets each pixel's threshold and errors", async () => {
  const noise = lineCube((_, x) => [0.001, 0.002, 0.001, 1][x])
  const [values, errors] = await mapsOf(
    impeak(
      lineCube((v) => gaussian(v, 1.5)),
      { noise },
    ),
  )
  expect([errors[0], errors[1], values[3]]).toEqual([expect.closeTo(0.001, 5), expect.closeTo(0.002, 5), Number.NaN])
})

test('all its maps, its table and its picture come from one reading of the cube', async () => {
  const peaks = impeak(
    lineCube((v, x) => gaussian(v - x, 2)),
    { noise: 0.01, box: '1,1,2,1' },
  )
  await run([exportcsv(peaks, { file: 'a.csv' }), exportpng(peaks, { file: 'a.svg' }), pixelsOf(peaks.value.error)])
  expect(computed.filter((stage) => stage === 'impeak')).toHaveLength(1)
  const [titles, ...rows] = readFileSync(join(folder, 'a.csv'), 'utf8').trim().split('\n')
  expect(titles).toBe(
    'x,y,ra_(deg),dec_(deg),value_(Jy/beam),valueError_(Jy/beam),velocity_(km/s),velocityError_(km/s)',
  )
  expect(rows.map((row) => Number(row.split(',')[6]))).toEqual([expect.closeTo(1, 5), expect.closeTo(2, 5)])
  expect(readFileSync(join(folder, 'a.svg'), 'utf8')).toContain('>km/s<')
})

test('its whole result is no image, and the message says which to choose', async () => {
  await expect(run(impeak(impeak(lineCube(() => 0))).value)).rejects.toThrow('Choose .value or .velocity')
})

test('a band too large to hold is read in parts that cover it once', () => {
  const [size, sigmas] = [30_001, Array(500).fill(2)]
  const ramp = Float32Array.from({ length: size }, (_, at) => at)
  const seen = []
  forEachPart({ size, read: () => filled(floats, ramp) }, { sigmas, levels: sigmas.map(() => -1) }, (part) =>
    seen.push([part.start, part.value(0, 499), part.value(part.size - 1, 0)]),
  )
  expect(seen).toEqual([
    [0, 0, 15_000],
    [15_001, 15_001, 30_000],
  ])
})
