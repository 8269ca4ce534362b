import { describe, expect, test } from 'vitest'
import { areaCovariances, comparedAreas, sumNoiseOf, totalError } from '../../../../src/image/noise/area-sums.ts'
import { beamGroups, measureCorrelation } from '../../../../src/image/noise/autocorrelation.ts'
import { freePixels } from '../../../../src/image/noise/free-pixels.ts'
import { PixelNoise } from '../../../../src/image/noise/pixel-noise.ts'
import { steadySigmas } from '../../../../src/image/noise/steady.ts'
import { paintRuns, runsOf } from '../../../../src/imaging/clean/mask.ts'
import { newSymmetricKernel } from '../../../../src/imaging/fourier/convolve.ts'
import { filled, floats, scoped } from '../../../../src/kernels/heap.ts'
import { beamOf, planeOf, seeded } from '../../../nodes/image/sky.ts'
import { geometry, noisePlanes, rms, SIDE, withSky } from './support.ts'

const close = (values, digits) => Array.from(values, (value) => expect.closeTo(value, digits))

describe('in a box of 7 by 5 pixels', () => {
  const [box, random] = [{ nx: 7, ny: 5 }, seeded(3)]
  const slanted = (x, y) => Math.exp(-(x * x + x * y + y * y) / 6)
  const sigmas = planeOf(box, () => 1 + random())
  const noiseOf = () => {
    const pattern = newSymmetricKernel(6, 4)
    pattern.pixels.set(planeOf({ nx: 13, ny: 5 }, (x, y) => slanted(x - 6, y)))
    return new PixelNoise(filled(floats, sigmas), box, pattern)
  }
  const direct = (first, second) =>
    first.reduce((total, one, a) => {
      const between = (b) => sigmas[a] * sigmas[b] * slanted((a % 7) - (b % 7), Math.floor(a / 7) - Math.floor(b / 7))
      return second.reduce((all, other, b) => all + one * other * between(b), total)
    }, 0)

  test('the covariance of weighted sums is the direct sum over pairs of pixels', () => {
    const weights = [0, 1, 2].map(() => Array.from({ length: 35 }, () => random() - 0.3))
    const expected = weights.flatMap((row) => weights.map((column) => direct(row, column)))
    expect([...scoped(() => noiseOf().covarianceOfSums(weights))]).toEqual(close(expected, 3))
    expect(scoped(() => noiseOf().correlationAt(2, -1))).toBeCloseTo(slanted(2, -1), 6)
    const corner = weights[0].map((_, at) => Number([15, 16, 22, 23].includes(at)))
    const [ofPart] = scoped(() =>
      noiseOf()
        .within({ left: 1, bottom: 2, nx: 2, ny: 2 })
        .covarianceOfSums([[1, 1, 1, 1]]),
    )
    expect(ofPart).toBeCloseTo(direct(corner, corner), 3)
  })

  test("a total over correlated planes with different areas has the direct sum's error", () => {
    const areas = [0, 1, 2].map(() => Array.from({ length: 35 }, () => Number(random() < 0.4)))
    const masks = areas.map((area) => runsOf(Uint8Array.from(area)))
    const covariances = scoped(() => masks.map((mask) => new Map(areaCovariances(noiseOf(), mask, masks).entries())))
    const correlation = { binSize: 3, far: [[0.1]], near: [[0.9], [0.9, 0.4], [0.9, 0.4]] }
    const between = (a, b) => [1, 0.5, 0.1][Math.abs(a - b)]
    const planes = [0, 1, 2].map((at) => ({ plane: at, sigma: 1 + at, area: at }))
    const weights = [2, -1, 3]
    const terms = planes.flatMap((_, a) =>
      planes.map((_, b) => weights[a] * weights[b] * (1 + a) * (1 + b) * between(a, b) * direct(areas[a], areas[b])),
    )
    const error = totalError(sumNoiseOf(planes, covariances, correlation), weights)
    expect(error).toBeCloseTo(Math.sqrt(terms.reduce((a, b) => a + b)), 3)
  })
})

test('among many areas, a few stand in for those that are far apart', () => {
  const count = 500
  const overlap = (a, b) => Math.exp(-Math.abs(a - b) / 150)
  const planes = Array.from({ length: count }, (_, at) => ({ plane: at, sigma: 1, area: at }))
  const covariances = planes.map((_, a) => new Map(comparedAreas(a, a, count).map((b) => [b, overlap(a, b)])))
  const correlation = { binSize: count, far: [[0.1]], near: planes.map(() => [0.9]) }
  const exact = planes.reduce(
    (all, _, a) => planes.reduce((sum, _, b) => sum + (a === b ? 1 : 0.1 * overlap(a, b)), all),
    0,
  )
  expect(covariances[250].size).toBeLessThan(130)
  expect(
    totalError(sumNoiseOf(planes, covariances, correlation), new Array(count).fill(1)) / Math.sqrt(exact),
  ).toBeCloseTo(1, 2)
})

test('wide emission that is too faint for one beam is left out, and the correlation is that of the noise', () => {
  const planes = withSky(noisePlanes(8, 7), (x, y) => 1.5 * 0.5 ** (((x - 10) ** 2 + y * y) / 80))
  const measured = scoped(() => {
    const found = planes.map((plane) => ({
      ...freePixels(filled(floats, plane), geometry, 6.5),
      read: () => filled(floats, plane),
    }))
    for (const { runs, emission } of found) {
      expect(paintRuns(runs, new Uint8Array(SIDE * SIDE))[48 * SIDE + 58]).toBe(0)
      expect(emission).toBeLessThan(0.3)
    }
    const noise = new PixelNoise(floats(SIDE * SIDE).fill(1), geometry, measureCorrelation(found, geometry))
    const square = planeOf(geometry, (x, y) => Number(x < 12 && y < 12))
    const offsets = [0, 1, 2, 3].map((step) => noise.correlationAt(step, 0))
    return { offsets, variance: noise.covarianceOfSums([square])[0] }
  })
  // The noise was smoothed by 1 2 1, so it is correlated by 1 4 6 4 1.
  expect(measured.offsets).toEqual(close([1, 4 / 6, 1 / 6, 0], 1.5))
  expect(Math.sqrt(measured.variance) / (12 + (2 * 11 * 4) / 6 + (2 * 10) / 6)).toBeCloseTo(1, 0.7)
})

test('a noise spectrum loses the scatter of its measurement, and keeps a step and a noisy channel', () => {
  const random = seeded(9)
  const truth = Array.from({ length: 120 }, (_, at) => (at === 30 ? 1.5 : at < 70 ? 1 : 2))
  const measured = truth.map((sigma) => sigma * (1 + 0.03 * Math.sqrt(12) * (random() - 0.5)))
  const steady = steadySigmas(measured, 1 / (2 * 0.03 ** 2))
  expect(rms(steady.map((sigma, at) => sigma / truth[at] - 1))).toBeLessThan(0.015)
  expect(steady[30]).toBe(measured[30])
  expect(steadySigmas([1, 0, 1], 100)).toEqual([1, 0, 1])
})

test('planes are grouped by their beams', () => {
  const beams = [1, 1.01, 2, 1.03, 0].map((width) => (width ? beamOf(width, 1, 0) : null))
  expect(beamGroups(beams)).toEqual([[0, 1, 3], [2], [4]])
})
