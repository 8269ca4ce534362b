import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { listobs, readVis } from '../../../../app/library.ts'
import { openVis } from '../../../../src/vis/open.ts'
import { project } from '../../../nodes/pipeline/support.ts'
import { table } from '../../../support/fits-units.ts'
import { readRows } from '../../../support/rows.ts'
import { antennaTable, sourceTable, writeUvfits } from '../../../support/uvfits-file.ts'

function read(options) {
  const file = openVis(writeUvfits(options))
  const [rows, correlations] = [[0, file.rowCount], file.meta.polarizations[0].length]
  const flags = new Uint8Array(file.rowCount * 3 * correlations)
  file.readFlags(rows, { channels: 3, correlations }, flags)
  const found = { ...file.meta, ...file.readIds(0, file.rowCount), ...file.readDetails(rows), flags: [...flags] }
  file.close()
  return found
}

const EVERYTHING = {
  SOURCE: 0,
  SUBARRAY: 0,
  'FREQ ID': -1,
  ANTS: [0, 0],
  'TIME RANGE': [0, 9999],
  IFS: [1, 0],
  CHANS: [1, 0],
  PFLAGS: [true, true, true, true],
}
const flagTable = (rows, cards = {}) =>
  table(
    'AIPS FG',
    rows.map((row) => ({ ...EVERYTHING, ...row })),
    cards,
  )
const flaggedRows = (options) => [...read(options).flagged].filter((_, row) => row % 2 === 0)

describe("AIPS's flags", () => {
  test('flag the samples that match every column of some row, in any order of time', () => {
    const [id, any] = [fc.integer({ min: 1, max: 2 }), fc.nat(2)]
    const pair = (item) => fc.tuple(item, item)
    const days = fc.integer({ min: 1, max: 6 }).map((tenths) => tenths / 10)
    const group = fc.record({
      antennas: pair(fc.integer({ min: 1, max: 3 })),
      subarray: id,
      days,
      source: id,
      setup: id,
    })
    const flag = fc.record({
      SOURCE: any,
      SUBARRAY: any,
      'FREQ ID': fc.integer({ min: -1, max: 2 }),
      ANTS: pair(fc.nat(3)),
      'TIME RANGE': fc.oneof(pair(days), fc.constant([0, 0])),
      IFS: pair(fc.nat(3)),
      CHANS: pair(fc.nat(4)),
      PFLAGS: fc.array(fc.boolean(), { minLength: 4, maxLength: 4 }),
    })
    const within = (value, [first, last]) => value >= first && (last === 0 || value <= last)
    const covers = (row, { antennas, subarray, days, source, setup }, band, channel, hand) =>
      [0, source].includes(row.SOURCE) &&
      [0, subarray].includes(row.SUBARRAY) &&
      [-1, 0, setup].includes(row['FREQ ID']) &&
      [antennas, antennas.toReversed()].some((ends) => row.ANTS.every((one, at) => one === 0 || one === ends[at])) &&
      within(days, row['TIME RANGE']) &&
      within(band, row.IFS) &&
      within(channel, row.CHANS) &&
      row.PFLAGS[['RR', 'LL', 'RL', 'LR'].indexOf(hand)]
    let flagged = 0
    const lists = [group, flag].map((item) => fc.array(item, { minLength: 12, maxLength: 20 }))
    const property = fc.property(...lists, (groups, rows) => {
      const found = read({ groups, tables: { su: sourceTable({}, {}), fg: flagTable(rows) } })
      const expected = groups.flatMap((one) =>
        [1, 2].map((band) =>
          [1, 2, 3].flatMap((channel) =>
            found.polarizations[0].map((hand) => Number(rows.some((row) => covers(row, one, band, channel, hand)))),
          ),
        ),
      )
      expect(found.flags).toEqual(expected.flat())
      expect([...found.flagged]).toEqual(expected.map((cells) => Math.min(...cells)))
      flagged += found.flags.filter(Boolean).length
    })
    fc.assert(property, { seed: 1, numRuns: 40 })
    expect(flagged).toBeGreaterThan(1000)
  })

  test('name a lone hand by its usual place', () => {
    const tables = { fg: flagTable([{ PFLAGS: [false, true, false, false] }]) }
    expect([-1, -2, -5, -6].flatMap((code) => flaggedRows({ stokes: [code, 1], tables }))).toEqual([0, 1, 0, 1])
  })

  test("are timed on the file's own clock, from its reference day", () => {
    const groups = [1.2498, 1.25, 1.2502].map((days) => ({ days }))
    const fg = flagTable([{ 'TIME RANGE': [1.2499, 1.2501] }])
    for (const cards of [{ TIMSYS: 'IAT' }, { RDATE: '2009-06-' }, { RDATE: '18/06/09' }, { RDATE: '2009-06-19' }]) {
      expect(flaggedRows({ groups, tables: { an: antennaTable([1, 2], cards), fg } })).toEqual([0, 1, 0])
    }
  })

  test('come from the highest version', () => {
    const groups = [{ antennas: [1, 2] }, { antennas: [1, 3] }]
    const tables = { late: flagTable([{ ANTS: [3, 0] }], { EXTVER: 2 }), early: flagTable([{}], { EXTVER: 1 }) }
    expect(flaggedRows({ groups, tables })).toEqual([0, 1])
  })

  test('reach the tasks', async () => {
    const path = writeUvfits({ stokes: [-1, 1], tables: { fg: flagTable([{ IFS: [2, 2], CHANS: [2, 2] }]) } })
    const { values, warnings } = await project().compute(readRows(readVis(path)))
    expect([warnings, values[0].rows.map(({ flags }) => flags.join(''))]).toEqual([[], ['000', '010']])
  })
})

describe("AIPS's calibration", () => {
  const gains = (name, change) => table(name, [{ 'REAL 1': [1, 1], 'IMAG 1': [0, 0], 'DELAY 1': [0, 0], ...change }])

  test('is refused on every run, unless each table is passed over', async () => {
    const path = writeUvfits({
      tables: { cl: gains('AIPS CL', { 'DELAY 1': [0, 1e-9] }), bp: gains('AIPS BP', { 'REAL 1': [1, 2] }) },
    })
    const { compute } = project()
    const list = (ignoretables) => compute(listobs(readVis(path, { ignoretables })))
    await expect(list([])).rejects.toThrow(/change its data \(CL, BP\).*ignoretables: \['CL', 'BP'\]/)
    expect((await list(['bp', 'CL'])).warnings).toEqual([])
    await expect(list('CL')).rejects.toThrow(/change its data \(BP\)/)
    await expect(list(['XY'])).rejects.toThrow(/ignoretables/)
  })

  test('is no hindrance if it would change nothing', async () => {
    const path = writeUvfits({ tables: { cl: gains('AIPS CL'), nx: table('AIPS NX', [{ TIME: 0.25 }]) } })
    expect((await project().compute(listobs(readVis(path)))).warnings).toEqual([])
  })
})

test('each source has the frequencies that it was tuned to', () => {
  const su = sourceTable({ FREQOFF: [0, 0] }, { FREQOFF: [3e6, -5e6] }, { FREQOFF: [0, 0] })
  const groups = [{ source: 1 }, { source: 2 }, { source: 2, setup: 2 }, { source: 3 }]
  const { description, windows } = read({
    groups,
    tables: { su },
    cards: { VELREF: 257, ALTRVAL: 0, RESTFREQ: 230.1e9 },
  })
  const megahertz = [...description].map((window) => (windows[window].frequencies[0] - 230e9) / 1e6)
  expect(megahertz).toEqual([0, 100, 3, 95, 1003, 1095, 0, 100])
  expect([description[6], windows[0].frame]).toEqual([0, 'TOPO'])
})

test('each subarray has its own antennas', () => {
  const tables = { same: antennaTable([2, 1, 3], { EXTVER: 2 }), other: antennaTable([7, 8], { EXTVER: 3 }, 7) }
  const groups = [1, 2, 3].map((subarray) => ({ subarray }))
  const { antennas, antenna1, antenna2 } = read({ groups, tables })
  const pads = [0, 2, 4].map((row) => [antenna1[row], antenna2[row]].map((id) => antennas[id].station).join())
  expect(pads).toEqual(['W1,W2', 'W2,W1', 'W7,W8'])
  expect(antennas.map(({ name, diameter }) => `${name}:${diameter}`)).toEqual(['1:25', '2:25', '3:25', '4:7', '5:7'])
})

test('a field keeps where the dishes pointed', () => {
  const decOf = (options) => read(options).fields.map(({ pointing }) => pointing && (pointing.dec * 180) / Math.PI)
  const cards = { OBSRA: 150, OBSDEC: -30.01 }
  expect(decOf({ cards })).toEqual([expect.closeTo(-30.01, 9)])
  expect(decOf({ cards: { ...cards, ORIGIN: 'Miriad' } })).toEqual([undefined])
  const su = sourceTable({ RAOBS: 0, DECOBS: 0 }, { RAOBS: 150, DECOBS: -30 }, { RAOBS: 150, DECOBS: -29 })
  expect(decOf({ tables: { su } })).toEqual([undefined, undefined, expect.closeTo(-29, 9)])
})
