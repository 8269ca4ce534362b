import { join } from 'node:path'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { openTable } from '../../../src/formats/casacore/open.ts'
import { packBits } from '../../../src/formats/casacore/write/bits.ts'
import { rowsOf } from '../../../src/formats/casacore/write/copy.ts'
import { writeDescription } from '../../../src/formats/casacore/write/description.ts'
import { recordKeyword, textKeyword, textsKeyword } from '../../../src/formats/casacore/write/record.ts'
import { reserveTiled } from '../../../src/formats/casacore/write/reserve.ts'
import { StripWriter, tiledStrip } from '../../../src/formats/casacore/write/strip.ts'
import { writeTable } from '../../../src/formats/casacore/write/table.ts'
import { layOut } from '../../../src/formats/ms/write/layout.ts'
import { scratchFolder } from '../../support/scratch.ts'

const SEEDED = { seed: 6, numRuns: 30 }
const bits = (most) => fc.array(fc.integer({ min: 0, max: 1 }), { maxLength: most, size: 'max' })

function readBack(path) {
  const table = openTable(path)
  const plain = (row) => Object.entries(row).map(([name, { shape, values }]) => [name, { shape, values: [...values] }])
  const rows = [...rowsOf(table)].map((row) => Object.fromEntries(plain(row)))
  table.close()
  return { rows, keywords: table.keywords() }
}

test('bits are packed as one would by hand, at any shift', () => {
  fc.assert(
    fc.property(bits(300), fc.integer({ min: 0, max: 7 }), (values, shift) => {
      const slow = new Uint8Array(Math.ceil((shift + values.length) / 8))
      for (const [at, value] of values.entries()) slow[(at + shift) >> 3] |= value << ((at + shift) % 8)
      expect(packBits(Uint8Array.from(values), shift)).toEqual(slow)
    }),
    SEEDED,
  )
})

test('a table of every kind of cell is read back as it was written', () => {
  const scalar = (value) => value.map((one) => ({ shape: [], values: [one] }))
  const vector = (values, parts = 1) => values.map((all) => ({ shape: [all.length / parts], values: all }))
  const text = fc.oneof(fc.string({ unit: 'grapheme' }), fc.constant('é'.repeat(5000)))
  const pairs = fc.array(fc.tuple(fc.nat(99), fc.nat(99))).map((all) => all.flat())
  const kinds = [
    [{ type: 'bool', axes: 0 }, scalar(fc.nat(1))],
    [{ type: 'short', axes: 0 }, scalar(fc.integer({ min: -999, max: 999 }))],
    [{ type: 'int64', axes: 0 }, scalar(fc.maxSafeInteger())],
    [{ type: 'double', axes: 0 }, scalar(fc.double())],
    [{ type: 'string', axes: 0 }, scalar(text)],
    [{ type: 'bool', axes: 1, shape: [3] }, vector(fc.tuple(fc.nat(1), fc.nat(1), fc.nat(1)))],
    [{ type: 'bool', axes: -1 }, vector(bits(20))],
    [{ type: 'complex', axes: 1 }, fc.option(vector(pairs, 2), { nil: undefined })],
    [{ type: 'string', axes: 1 }, fc.option(vector(fc.array(text, { maxLength: 3 })), { nil: undefined })],
  ]
  const columns = kinds.map(([column], place) => ({ ...column, name: `C${place}` }))
  const row = fc.record(Object.fromEntries(kinds.map(([, cells], place) => [`C${place}`, cells])))
  const keywords = new Map([
    ['ParType', textKeyword('Complex')],
    ['INNER', recordKeyword({ units: textsKeyword(['m', 's']) })],
    ['SCALE', { type: 'double', shape: [2], values: Float64Array.of(1.5, -2) }],
  ])
  const folder = scratchFolder()
  fc.assert(
    fc.property(fc.array(row, { maxLength: 80, size: 'max' }), (rows) => {
      writeTable(folder, { columns, rows, keywords })
      expect(readBack(folder)).toEqual({ rows, keywords })
    }),
    { ...SEEDED, numRuns: 8 },
  )
})

test('a table whose index needs several buckets keeps its rows', () => {
  const path = join(scratchFolder(), 'long')
  const numbers = Array.from({ length: 20_000 }, (_, row) => row)
  writeTable(path, { columns: [{ name: 'N', type: 'int', axes: 0 }], rows: numbers.map((N) => ({ N })) })
  const table = openTable(path)
  expect([...table.columns.get('N').numbers()]).toEqual(numbers)
  table.close()
})

test('writers whose flags share bytes lose none of them', () => {
  const folder = scratchFolder()
  const column = { name: 'FLAG', type: 'bool', axes: 1 }
  const cells = fc.array(fc.tuple(fc.nat(1), fc.nat(1), fc.nat(1)), { minLength: 1, maxLength: 5 })
  fc.assert(
    fc.property(fc.array(cells, { minLength: 1 }), (pieces) => {
      const rows = pieces.flat().length
      writeDescription(folder, {}, rows, [reserveTiled(folder, 0, column, rows, [[3]], [{ shape: 0, rows }])])
      const writers = [new StripWriter(folder), new StripWriter(folder)]
      pieces.forEach((piece, place) => {
        writers[place % 2].write(
          tiledStrip(0, 0),
          3 * pieces.slice(0, place).flat().length,
          Uint8Array.from(piece.flat()),
        )
      })
      writers[0].writeShared(writers.map(({ shared }) => shared))
      for (const writer of writers) writer.close()
      expect(readBack(folder).rows.map(({ FLAG }) => FLAG.values)).toEqual(pieces.flat())
    }),
    SEEDED,
  )
})

test('rows are laid out by time, then by description', () => {
  const wide = { channels: 4, correlations: 2, description: 1 }
  const narrow = { channels: 1, correlations: 2, description: 0 }
  const { rowCount, spans, placements } = layOut([
    { ...wide, times: [10, 3, 20, 3, 30, 2] },
    { ...narrow, times: [10, 5, 20, 1] },
  ])
  expect(rowCount).toBe(14)
  expect(spans.map(({ shape, rows }) => `${rows} of ${shape}`)).toEqual(['5 of 1', '3 of 0', '1 of 1', '5 of 0'])
  expect(placements.map(({ pieces }) => pieces)).toEqual([
    [3, 5, 0, 5, 9, 3],
    [5, 0, 0, 1, 8, 5],
  ])
})
