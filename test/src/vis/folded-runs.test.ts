import fc from 'fast-check'
import { expect, test } from 'vitest'
import { countRows } from '../../../src/formats/ms/row-runs.ts'
import { countFolded, foldRuns, unfoldRuns } from '../../../src/vis/folded-runs.ts'
import { groupRows } from '../../../src/vis/row-groups.ts'

test('any runs unfold as they were, also when they are folded a part at a time', () => {
  const gapsAndCounts = fc.array(fc.tuple(fc.nat(2), fc.integer({ min: 1, max: 2 })), { maxLength: 60, size: 'max' })
  const property = fc.property(gapsAndCounts, fc.nat(60), (pairs, cut) => {
    let row = 0
    const runs = pairs.flatMap(([gap, count]) => {
      row += gap + count
      return [row - count, count]
    })
    const folded = foldRuns([...foldRuns(runs.slice(0, 2 * cut)), ...runs.slice(2 * cut)])
    expect(unfoldRuns(folded)).toEqual(runs)
    expect([countFolded(folded), folded[0]]).toEqual([countRows(runs), runs[0]])
  })
  fc.assert(property, { seed: 1, numRuns: 500 })
})

test('windows that take turns row by row give groups of a few numbers, which hold exactly their rows', () => {
  const window = { frequencies: new Float64Array(2) }
  const descriptions = [0, 1, 2].map((id) => ({ window: id, polarization: 0 }))
  const readIds = (first, count) => ({
    ...Object.fromEntries(['field', 'scan', 'state', 'observation', 'array'].map((id) => [id, new Int32Array(count)])),
    time: new Float64Array(count),
    description: Int32Array.from({ length: count }, (_, at) => (first + at) % 3),
  })
  const meta = { descriptions, windows: [window, window, window], polarizations: [['XX']] }
  const groups = groupRows({ rowCount: 150_000, meta, readIds })
  expect(Math.max(...groups.map(({ runs }) => runs.length))).toBe(4)
  const second = groups.filter(({ description }) => description === 1).flatMap(({ runs }) => unfoldRuns(runs))
  expect(second).toEqual(Array.from({ length: 50_000 }, (_, at) => [3 * at + 1, 1]).flat())
})
