import { join } from 'node:path'
import { expect, test } from 'vitest'
import { openTable } from '../../../../src/formats/casacore/open.ts'
import { batchesOf, rowsOf } from '../../../../src/formats/casacore/write/copy.ts'
import { writeTable } from '../../../../src/formats/casacore/write/table.ts'
import { renumberBatch } from '../../../../src/formats/ms/write/ids.ts'
import { scratchFolder } from '../../../support/scratch.ts'

test('a long table keeps its cells when rows are left out, repeated and renumbered a batch at a time', () => {
  const columns = [
    { name: 'ID', type: 'int', axes: 0 },
    { name: 'NAME', type: 'string', axes: 0 },
    { name: 'TRACKING', type: 'bool', axes: 0 },
    { name: 'BITS', type: 'bool', axes: 1 },
    { name: 'PAIR', type: 'complex', axes: 1, shape: [1] },
    { name: 'DIRECTION', type: 'double', axes: 1 },
  ]
  const rows = Array.from({ length: 900 }, (_, row) => ({
    ID: [(row % 5) - 1],
    NAME: ['', 'short', `longer than a slot ${row >> 4}`].slice((row >> 3) % 3).slice(0, 1),
    TRACKING: [row % 3 ? 1 : 0],
    BITS: [1, row % 2, 0],
    PAIR: [row, -1],
    ...(row % 50 !== 7 && { DIRECTION: [row, 0.5, 2].slice(0, 1 + ((row >> 5) % 3)) }),
  }))
  const [folder, map] = [scratchFolder(), [[2], [], [0, 1]]]
  writeTable(join(folder, 'old'), { columns, rows })
  const old = openTable(join(folder, 'old'))
  const batches = Array.from(batchesOf(old), (batch) => renumberBatch(batch, { ID: map }))
  writeTable(join(folder, 'new'), { columns, batches, rows: [rows[1]] })
  const made = openTable(join(folder, 'new'))
  const plain = (row) => Object.fromEntries(Object.entries(row).map(([name, { values }]) => [name, [...values]]))
  const expected = rows.flatMap(({ ID: [id], ...rest }) =>
    (id < 0 ? [id] : (map[id] ?? [])).map((to) => ({ ...rest, ID: [to] })),
  )
  expect(batches.length).toBeGreaterThan(2)
  expect([...rowsOf(made)].map(plain)).toEqual([...expected, rows[1]])
  for (const table of [old, made]) table.close()
})
