import { expect, test } from 'vitest'
import { intervalsOf } from '../../../src/calibration/intervals.ts'
import { addDatum, constrained, emptyBaselineSums } from '../../../src/calibration/solver.ts'

const START = 5.2e9

// The sizes are those of CASA 6.7.6's intervals, for scans of 40 integrations of 6.048 s, an hour apart.
test.each([
  ['are counted off from the start of a scan', [[1, 0]], 110, [], [19, 18, 3]],
  [
    'run on through the gap between scans',
    [
      [1, 0],
      [2, 0],
    ],
    110,
    ['scan'],
    [19, 18, 3, 5, 19, 16],
  ],
  [
    'start again after a skipped scan number',
    [
      [1, 0],
      [3, 0],
    ],
    110,
    ['scan'],
    [19, 18, 3, 19, 18, 3],
  ],
  [
    'end where the field changes',
    [
      [1, 0],
      [2, 1],
      [3, 0],
    ],
    Infinity,
    ['scan'],
    [40, 40, 40],
  ],
  [
    'span fields that are combined',
    [
      [1, 0],
      [2, 1],
      [3, 0],
    ],
    Infinity,
    ['scan', 'field'],
    [120],
  ],
])('intervals %s', (_, scans, solint, combine, sizes) => {
  const blocks = scans.map(([scan, field], at) => {
    const times = Float64Array.from({ length: 80 }, (_, word) => (word % 2 ? 1 : START + 3600 * at + 3.024 * word))
    return { window: 0, observation: 0, array: 0, scan, field, times }
  })
  expect(intervalsOf(blocks, solint, combine).map(({ length }) => length)).toEqual(sizes)
})

test('minblperant removes antennas until none is short', () => {
  const data = emptyBaselineSums(5)
  for (const pair of ['01', '02', '12', '23', '34']) addDatum(data, +pair[0], +pair[1], 1, 0, 1)
  expect(constrained(data, 2)).toEqual([0, 1, 2])
  expect(constrained(data, 3)).toEqual([])
})
