import fc from 'fast-check'
import { expect, test } from 'vitest'
import { medianWithin } from '../../../src/image/select.ts'
import { filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { randomOf } from '../imaging/support.ts'

const KINDS = [
  (random) => random.normal(),
  (random) => Math.round(random.normal()),
  (random) => [Number.NaN, Infinity, -Infinity, random.normal(), random.normal()][Math.floor(5 * random.uniform())],
  (_, at) => at,
  // Nearly all blank, so that a sample says little.
  (random, at) => (at % 997 === 0 ? random.normal() : Number.NaN),
  () => Number.NaN,
]

test('the median within an area, and that of distances, are those of a sort', () => {
  const edges = fc.uniqueArray(fc.nat(40_000), { minLength: 2, maxLength: 40 })
  const centre = fc.constantFrom(undefined, 0.25)
  const property = fc.property(fc.nat(), fc.constantFrom(...KINDS), edges, centre, (seed, kind, unsorted, from) => {
    const random = randomOf(seed)
    const pixels = Float32Array.from({ length: 40_000 }, (_, at) => kind(random, at))
    const area = Int32Array.from(unsorted.slice(unsorted.length % 2)).sort()
    const inside = [...area].flatMap((edge, at) => (at % 2 ? [...pixels.subarray(area[at - 1], edge)] : []))
    const sorted = Float32Array.from(inside.filter(Number.isFinite), (value) =>
      from ? Math.abs(value - from) : value,
    ).sort()
    const median =
      sorted.length > 0 ? (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2 + 0 : undefined
    const found = scoped(() => medianWithin(filled(floats, pixels), area, from))
    expect(found === undefined ? found : found + 0).toBe(median)
  })
  fc.assert(property, { seed: 1, numRuns: 40 })
})
