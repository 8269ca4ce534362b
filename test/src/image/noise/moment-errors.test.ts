import { expect, test } from 'vitest'
import { immoments } from '../../../../app/library.ts'
import { range } from '../../../../src/image/noise/correlation.ts'
import { pixelsOf, project } from '../../../nodes/image/support.ts'
import {
  corrected,
  disk,
  hanning,
  imageOf,
  interpolated,
  MOSAIC,
  mixed,
  noisePlanes,
  POINTING,
  rms,
  subtracted,
  withSky,
} from './support.ts'

const white = noisePlanes(42, 7)
const ends = [...range(0, 7), ...range(33, 40)]
const chans = '11~29'

/** What the noise does to a moment map, in units of its `.error`. */
async function departures(noise, sky, options = {}) {
  const moment = options.moments ?? 0
  const mapOf = (planes) => immoments(imageOf(withSky(planes, sky)), { chans, ...options })[moment]
  const [noisy, exact] = [mapOf(noise), mapOf(noise.map((plane) => plane.map(() => 0)))]
  const { values } = await project().run([noisy, exact, noisy.error].map((map) => pixelsOf(map)))
  const [[measured], [truth], [errors]] = values
  return measured.map((value, at) => (value - truth[at]) / errors[at])
}

const expectUnitScatter = (values, within = 0.05) => expect(Math.abs(rms(values) - 1)).toBeLessThan(within)

test.each([
  ['planes 0.7 channel wide', () => interpolated(white.slice(0, 29), 0.7)],
  ['Hanning smoothing', () => hanning(white)],
  ['a negative correlation', () => mixed(white, 40, (to, from) => [-0.1, 1, -0.1][from - to] ?? 0)],
  ['a continuum fit', () => subtracted(white, ends)],
  ['a continuum fit to one side', () => subtracted(white, range(0, 10))],
])("moment 0's error is its scatter after %s, beside a bright disk", async (_, noise) => {
  expectUnitScatter(await departures(noise(), disk(50, 6, 20)))
})

test.each([
  ['Hanning smoothing', () => hanning(white)],
  ['a continuum fit', () => subtracted(white, ends)],
  ['both', () => subtracted(hanning(white), ends)],
  ['a continuum fit to one side', () => subtracted(white, range(0, 10))],
])("moment 0's error is its scatter after %s, where emission fills the planes", async (_, noise) => {
  expectUnitScatter(await departures(noise(), disk(30, 50, 20)), 0.1)
})

test.each([1, 2])('the error of moment %i is its scatter after smoothing and a continuum fit', async (moments) => {
  const line = (x, y, channel) => (x < -24 || y < -24 ? 200 * Math.exp(-((channel - 20) ** 2) / 18) : 0)
  const all = await departures(subtracted(hanning(white), ends), line, { moments })
  expectUnitScatter(all, 0.1)
})

test('a noise that is given is correlated as the cube shows', async () => {
  expectUnitScatter(await departures(hanning(white), () => 0, { noise: Math.sqrt(3 / 8) }))
})

test.each([
  ['one pointing', POINTING],
  ['a mosaic', MOSAIC],
])('the error follows the noise outwards in %s whose primary beam is not known', async (_, levels) => {
  const all = await departures(corrected(subtracted(white, ends), levels), disk(50, 6, 20))
  for (const [low, high] of [
    [0.2, 0.3],
    [0.3, 0.7],
    [0.7, 2],
  ]) {
    expectUnitScatter(
      all.filter((_, at) => levels[at] > low && levels[at] <= high),
      0.1,
    )
  }
})

test('a cube that shows no noise has no error, unless the noise is given', async () => {
  const model = imageOf(
    withSky(
      white.map((plane) => plane.map(() => 0)),
      (x, y) => 2 + Math.sin(x / 9) * Math.cos(y / 7),
    ),
  )
  const { run } = project()
  await expect(run(immoments(model)[0].error)).rejects.toThrow(/emission fills every plane.*noise:/)
  const { values } = await run(pixelsOf(immoments(model, { noise: 0.1, chans: '0~3' })[0].error))
  expect(values[0][0]).toBeCloseTo(0.1, 5)
})
