import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { chauvenetLimit, noiseOf } from '../../../../src/image/noise.ts'
import { medianOf } from '../../../../src/image/select.ts'
import { grow, prune, runsBeyond } from '../../../../src/imaging/automask/regions.ts'
import { presetFor } from '../../../../src/imaging/automask/settings.ts'
import { stampOf, widen } from '../../../../src/imaging/automask/widen.ts'
import { paintRuns, runsOf } from '../../../../src/imaging/clean/mask.ts'
import { filled, floats, scoped } from '../../../../src/kernels/heap.ts'

const RUNS = { seed: 7, numRuns: 60 }

function randomValues(count, seed) {
  let state = seed + 1
  const next = () => {
    state = (state * 48271) % 2147483647
    return state / 2147483647
  }
  return Float32Array.from({ length: count }, () => Math.sqrt(-2 * Math.log(next())) * Math.cos(2 * Math.PI * next()))
}

function sortedMedian(values) {
  const sorted = Float32Array.from(values).sort()
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2
}

describe('the noise', () => {
  test('the median is that of a sort, with ties and with values in order', () => {
    const shapes = [(v) => v, (v) => v.map(Math.round), (v) => v.sort(), (v) => v.fill(2), (v) => v.map(Math.sign)]
    const property = fc.property(
      fc.integer({ min: 1, max: 20_000 }),
      fc.nat(1e6),
      fc.constantFrom(...shapes),
      (count, seed, shape) => {
        const values = shape(randomValues(count, seed))
        expect(scoped(() => medianOf(filled(floats, values))) + 0).toBe(sortedMedian(values) + 0)
      },
    )
    fc.assert(property, RUNS)
  })

  test('only the finite pixels of the area count', () => {
    const pixels = randomValues(5000, 3).fill(NaN, 20, 50).fill(Infinity, 60, 63)
    const counted = [...pixels.subarray(3, 1001), ...pixels.subarray(2000, 4002)].filter(Number.isFinite)
    const median = sortedMedian(counted)
    const noise = scoped(() => noiseOf(filled(floats, pixels), Int32Array.of(3, 1001, 2000, 4002)))
    expect(noise.median).toBe(median)
    expect(noise.sigma).toBeCloseTo(1.4826 * sortedMedian(counted.map((value) => Math.abs(value - median))), 6)
    expect(scoped(() => noiseOf(filled(floats, pixels), Int32Array.of(20, 50)))).toBeUndefined()
  })

  test("Chauvenet's criterion leaves a bright source out", () => {
    expect([10, 100, 1000].map((count) => chauvenetLimit(count).toFixed(2))).toEqual(['1.96', '2.81', '3.48'])
    const pixels = randomValues(20_000, 5)
    for (let at = 0; at < 1000; at++) pixels[at] = 50 + at
    const [clipped, whole] = [true, false].map((is) => scoped(() => noiseOf(filled(floats, pixels), undefined, is)))
    expect(clipped.median).toBeCloseTo(sortedMedian(pixels.subarray(1000)), 2)
    expect(whole.median - clipped.median).toBeGreaterThan(0.05)
  })
})

describe('the steps, against slow versions', () => {
  const side = fc.integer({ min: 1, max: 21 })
  const planes = fc.tuple(side, side, fc.nat(1e6), fc.constantFrom(-3, -0.3, 0.3, 1.5)).map(([nx, ny, seed, level]) => {
    const pixels = randomValues(nx * ny, seed)
    const above = Uint8Array.from(pixels, (value) => value > level)
    const other = Uint8Array.from(randomValues(nx * ny, seed + 1), (value) => value > -1.2)
    return { geometry: { nx, ny, cellX: 1, cellY: 1.25 }, pixels, level, above, other }
  })
  const neighbours = (at, { nx, ny }) =>
    [at % nx > 0 && at - 1, at % nx < nx - 1 && at + 1, at >= nx && at - nx, at < nx * (ny - 1) && at + nx].filter(
      (other) => other !== false,
    )

  test('thresholding', () => {
    const property = fc.property(planes, fc.constantFrom(1, -1), ({ pixels, level, other }, sign) => {
      const expected = other.map((allowed, at) => allowed && sign * pixels[at] > sign * level)
      expect(scoped(() => runsBeyond(filled(floats, pixels), runsOf(other), level, sign))).toEqual(runsOf(expected))
    })
    fc.assert(property, RUNS)
  })

  test('pruning', () => {
    const property = fc.property(planes, fc.nat(12), ({ geometry, above }, least) => {
      const expected = above.map((isIn, start) => {
        const region = new Set(isIn ? [start] : [])
        for (const at of region) {
          if (region.size < least) for (const next of neighbours(at, geometry)) if (above[next]) region.add(next)
        }
        return isIn && region.size >= least
      })
      expect(prune(runsOf(above), geometry, least)).toEqual(runsOf(expected))
    })
    fc.assert(property, RUNS)
  })

  test('growing', () => {
    const property = fc.property(planes, fc.nat(9), ({ geometry, pixels, level, above, other }, steps) => {
      const seeds = above.map((_, at) => at % 37 < 2)
      const open = above.map((isAbove, at) => isAbove & other[at])
      let expected = seeds.map((seed, at) => seed & open[at])
      for (let step = 0; step < steps; step++) {
        expected = expected.map((isIn, at, all) => isIn || (open[at] && neighbours(at, geometry).some((n) => all[n])))
      }
      const grown = scoped(() => grow(runsOf(seeds), filled(floats, pixels), geometry, runsOf(other), level, steps))
      expect(grown).toEqual(runsOf(expected))
    })
    fc.assert(property, RUNS)
  })

  test('smoothing and cutting', () => {
    const widths = fc.constantFrom(0.5, 2, 5, 40)
    const property = fc.property(planes, widths, fc.constantFrom(0.01, 0.3, 0.9), ({ geometry, above }, major, cut) => {
      const { nx, cellY } = geometry
      const beam = { major, minor: 0.6 * major, angle: 0.7 }
      const [sine, cosine] = [Math.sin(beam.angle), Math.cos(beam.angle)]
      const smoothed = Array.from(above, (_, at) =>
        above.reduce((sum, isIn, from) => {
          const [east, north] = [(from % nx) - (at % nx), cellY * (Math.floor(at / nx) - Math.floor(from / nx))]
          const [along, across] = [east * sine + north * cosine, east * cosine - north * sine]
          return isIn ? sum + 16 ** -((along / beam.major) ** 2 + (across / beam.minor) ** 2) : sum
        }, 0),
      )
      const level = cut * Math.max(...smoothed)
      const runs = scoped(() => widen(runsOf(above), geometry, stampOf(beam, geometry), cut))
      const found = paintRuns(runs, new Uint8Array(above.length))
      expect(runs).toEqual(runsOf(found))
      const wrong = smoothed.filter((value, at) => value > level !== found[at] > 0)
      expect(wrong.filter((value) => !(Math.abs(value / level - 1) < 1e-4))).toEqual([])
    })
    fc.assert(property, { ...RUNS, numRuns: 30 })
  })
})

test("the pipeline's preset follows the dishes and the baselines", () => {
  const arrays = [
    [[12], 299],
    [[12], 300],
    [[12], 401],
    [[7], 30],
    [[7, 12], 200],
    [[25], 200],
    [[], 0],
  ]
  expect(arrays.map(([diameters, baseline]) => presetFor({ diameters, baseline }))).toEqual([
    ...['12m-short', '12m-medium', '12m-long', '7m', '12m+7m'],
    ...[undefined, undefined],
  ])
})
