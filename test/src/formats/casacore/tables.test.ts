import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { unpackBits } from '../../../../src/formats/casacore/bits.ts'
import { openTable } from '../../../../src/formats/casacore/open.ts'
import { numbersOf, recordOf, stringsOf } from '../../../../src/formats/casacore/record.ts'
import { allocate, sizeOf } from '../../../../src/formats/casacore/values.ts'
import { hasPublicData, publicFile } from '../../../support/public-data.ts'
import { digestOfAll, digestTable } from '../digest.ts'
import { answersIn, fixture } from '../fixtures.ts'

const tables = answersIn('answers.json', 'table')

describe('a table', () => {
  test.each(tables)('%s reads as casacore reads it', (name, expected) => {
    expect(digestTable(openTable(fixture(name)))).toEqual(expected)
  })

  test.each(tables)('%s gives the same cells for any range of rows as one by one', (name) => {
    const table = openTable(fixture(name))
    for (const column of table.columns.values()) {
      for (let first = 0; first < table.rowCount; first++) {
        for (const { start, end, shape } of column.shapes(first, Math.min(7, table.rowCount - first))) {
          if (!shape) continue
          const { type } = column.description
          const together = allocate(type, 1 + (end - start) * sizeOf(shape))
          column.read(start, end - start, shape, together, 1)
          const apart = Array.from({ length: end - start }, (_, index) => [...column.cell(start + index).values])
          expect([...together]).toEqual([...allocate(type, 1), ...apart.flat()])
        }
      }
    }
    table.close()
  })

  test.each(['little', 'big'])('keeps nested keywords and cells that are records, %s-endian', (order) => {
    const table = openTable(fixture(`standard-${order}`))
    const nested = recordOf(table.keywords(), 'nested')
    expect(stringsOf(nested, 'name')).toEqual(['é'])
    expect(numbersOf(recordOf(nested, 'inner'), 'flag')).toEqual([1])
    expect(numbersOf(recordOf(nested, 'inner'), 'gains')).toEqual([1, 2, 0, 3])
    expect(table.keywords().get('grid')).toEqual({
      type: 'double',
      shape: [2, 3],
      values: Float64Array.of(0, 3, 1, 4, 2, 5),
    })
    expect(numbersOf(table.columns.get('notes').recordAt(1), 'answer')).toEqual([42.5])
    expect(table.columns.get('notes').recordAt(0).size).toBe(0)
    table.close()
  })

  test('unpacks bits from any offset', () => {
    const bytes = fc.array(fc.oneof(fc.constant(0), fc.nat(255)), { minLength: 30, maxLength: 30 })
    const property = fc.property(bytes, fc.nat(40), fc.nat(200), (source, first, count) => {
      const into = Buffer.alloc(count, 9)
      unpackBits(Uint8Array.from(source), first, into)
      expect([...into]).toEqual(Array.from(into, (_, bit) => (source[(first + bit) >> 3] >> ((first + bit) % 8)) & 1))
    })
    fc.assert(property, { seed: 1 })
  })
})

describe.skipIf(!hasPublicData)('a public table', () => {
  test.each(answersIn('public.json', 'table'))('%s reads as casacore reads it', (name, expected) => {
    expect(digestOfAll(digestTable(openTable(publicFile(name))))).toBe(expected)
  })
})
