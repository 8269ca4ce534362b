import { expect, test } from 'vitest'
import { regridRow } from './one-row.ts'

const curve = (x) => (x - 103) ** 3 - 4 * (x - 103) + 50
const RISING = [100, 101, 102, 103, 104, 105, 106, 107]
const at = (points, isCubic = true) => points.map((frequency) => ({ take: 'linear', frequency, width: 1, isCubic }))
const row = (frequencies, rules, more = () => [false, 1]) =>
  regridRow(frequencies, 2, (channel) => [curve(frequencies[channel]), ...more(frequencies[channel])], {}, rules)

test.each([
  ['rising', RISING],
  ['falling', RISING.toReversed()],
  ['broken', [...RISING, 120, 121, 122, 123]],
])('a cubic spectrum comes back exactly from %s channels, out to their ends', (_, frequencies) => {
  const points = [100.25, 101, 102.5, 103.8, 106.6]
  const samples = row(frequencies, at(points), (frequency) => [false, curve(frequency)])
  expect(samples).toHaveLength(points.length)
  for (const [index, { value, weight }] of samples.entries()) {
    expect(value).toBeCloseTo(curve(points[index]), 4)
    expect(weight).toBeCloseTo(curve(points[index]), 4)
  }
})

test('a flagged channel never enters: next to it there is no sample, and one further off it is linear', () => {
  const flagged = (frequency) => [frequency === 104, 1]
  const [cubic, linear] = [true, false].map((isCubic) => row(RISING, at([101.5, 102.5, 103.5], isCubic), flagged))
  expect(cubic.map(({ weight }) => weight)).toEqual([1, 1, 0])
  expect(cubic[0].value).toBeCloseTo(curve(101.5), 4)
  expect(cubic[0].value).not.toBeCloseTo(linear[0].value, 1)
  expect(cubic[1]).toEqual(linear[1])
})

test('three channels are interpolated linearly, and a weight never turns negative', () => {
  expect(row([100, 101, 102], at([100.4]))).toEqual(row([100, 101, 102], at([100.4], false)))
  expect(row(RISING, at([102.5]), (frequency) => [false, frequency === 104 ? 1000 : 1])[0].weight).toBe(1)
})
