import { expect, test } from 'vitest'
import { applycal, concat, exportcal, flagdata, readVis, simulate, split, uvcontsub } from '../../../app/library.ts'
import { divided, madeGain, madeTable } from '../../support/made-table.ts'
import { readRows } from '../../support/rows.ts'
import { project, TINY } from '../pipeline/support.ts'

const { compute } = project({ threads: 1 })
const tiny = readVis(TINY)
const disk = split(tiny, { field: 'Disk', spw: '*:0~5', datacolumn: 'data' })
const table = madeTable(disk)

async function rowsOf(wanted) {
  const targets = Object.entries(wanted).map(([name, one]) => [name, readRows(...[one].flat())])
  const { values, warnings } = await compute(Object.fromEntries(targets))
  const rows = Object.fromEntries(Object.entries(values).map(([name, [{ rows }]]) => [name, rows]))
  return { ...rows, warnings: JSON.stringify(warnings) }
}

test('CORRECTED_DATA is DATA over the gains; the columns share flags and weights, and SIGMA stays', async () => {
  const applied = applycal(disk, { gaintable: [table] })
  const { before, corrected, data, raw } = await rowsOf({
    before: disk,
    corrected: [applied, 'corrected'],
    data: applied,
    raw: [applied, 'raw'],
  })
  const times = (window) => [...new Set(before.filter((row) => row.window === window).map(({ time }) => time))].sort()
  const order = [times(0), times(1)]
  let failures = 0
  for (const [at, row] of before.entries()) {
    for (const hand of [0, 1]) {
      const index = order[row.window].indexOf(row.time)
      const pair = [row.antenna1, row.antenna2].map((antenna) => madeGain(index, row.window, antenna, hand))
      const failed = pair.some((gain) => gain.failed)
      failures += failed
      expect(corrected[at].flags[hand]).toBe(row.flags[hand] | failed)
      if (failed) continue
      const { value, power } = divided(row.data[2 * hand], row.data[2 * hand + 1], ...pair)
      expect(corrected[at].data[2 * hand] / Math.hypot(...value)).toBeCloseTo(value[0] / Math.hypot(...value), 5)
      expect(corrected[at].weights[hand] / row.weights[hand] / power).toBeCloseTo(1, 5)
    }
  }
  expect(failures).toBeGreaterThan(0)
  expect(data).toEqual(corrected.map((row, at) => ({ ...row, data: before[at].data })))
  expect(raw).toEqual(before.map((row, at) => ({ ...row, flags: corrected[at].flags })))
})

test('it starts again from DATA, and split and uvcontsub then read the corrected data', async () => {
  const once = applycal(disk, { gaintable: table })
  const fit = { fitspw: '*:0~1;4~5' }
  const { corrected, twice, taken, line, lineOfSplit } = await rowsOf({
    corrected: [once, 'corrected'],
    twice: [applycal(once, { gaintable: [table] }), 'corrected'],
    taken: split(once),
    line: uvcontsub(once, fit),
    lineOfSplit: uvcontsub(split(once), fit),
  })
  expect(twice).toEqual(corrected)
  expect(taken).toEqual(corrected)
  expect(line).toEqual(lineOfSplit)
})

test('rows that are not selected keep the CORRECTED_DATA and weights that they had', async () => {
  const gaintable = [madeTable(tiny)]
  const { before, all, some } = await rowsOf({
    before: [tiny, 'corrected'],
    all: [applycal(tiny, { gaintable }), 'corrected'],
    some: [applycal(tiny, { gaintable, field: 'Disk', spw: '0', antenna: '2' }), 'corrected'],
  })
  const isChosen = ({ field, window, antenna1, antenna2 }) =>
    field === 1 && window === 0 && (antenna1 === 2 || antenna2 === 2)
  expect(before.some(isChosen)).toBe(true)
  expect(some).toEqual(before.map((row, at) => (isChosen(row) ? all[at] : row)))
})

test('applymode chooses between correcting and flagging, and what becomes of a window without solutions', async () => {
  const mode = (applymode) => applycal(disk, { gaintable: [madeTable(disk, { only: [0] })], applymode })
  const { before, usual, calonly, flagonly, strict, trial, warnings } = await rowsOf({
    before: disk,
    usual: split(mode('calflag')),
    calonly: split(mode('calonly')),
    flagonly: split(mode('flagonly')),
    strict: split(mode('calflagstrict')),
    trial: split(mode('trial')),
  })
  const second = (rows) => rows.filter(({ window }) => window === 1)
  expect(second(usual)).toEqual(second(before))
  expect(warnings).toMatch(/no solutions for spw 1 of tiny.ms, whose data pass uncorrected/)
  expect(calonly).toEqual(usual.map((row, at) => ({ ...row, flags: before[at].flags })))
  expect(flagonly).toEqual(before.map((row, at) => ({ ...row, flags: usual[at].flags })))
  expect(strict).toEqual(usual.map((row) => (row.window === 1 ? { ...row, flags: row.flags.map(() => 1) } : row)))
  expect(trial).toEqual(before)
})

test('a table from averaged data applies to all the channels, by path too, and follows renumbered antennas', async () => {
  const averaged = madeTable(split(disk, { width: 6 }))
  await compute([exportcal(averaged, { caltable: 'made.cal' })])
  const some = { antenna: '2,5,7&' }
  const { own, other, first, last } = await rowsOf({
    own: split(applycal(disk, { gaintable: [table] })),
    other: split(applycal(disk, { gaintable: 'made.cal' })),
    first: split(applycal(split(disk, some), { gaintable: [averaged] })),
    last: split(applycal(disk, { gaintable: [averaged] }), some),
  })
  expect(other).toEqual(own)
  expect(first).toEqual(last)
})

const elsewhere = simulate({ antennas: 4, scans: 2, nchan: 2 })
const combined = madeTable(disk, { only: [0], changes: { spwmap: [0, 0] } })

test.each([
  [disk, { gaintable: [combined] }, /combine = 'spw'.*Without spwmap, spw 1 .*give spwmap = \[0, 0\]/],
  [disk, { gaintable: [table, combined], spwmap: [0, 0] }, /number 2 of 2.*give spwmap = \[0, 0\]/],
  [disk, { gaintable: [combined], spwmap: [1, 1] }, /With spwmap = \[1, 1\].*give spwmap = \[0, 0\]/],
  [split(disk, { spw: '1' }), { gaintable: [table], spwmap: [0, 1] }, /has 2 items.*has 1 window\..*spwmap = \[1\]/],
  [disk, { gaintable: [madeTable(split(disk, { antenna: '0~3&' }))] }, /has data from .*which the table made lacks/],
  [elsewhere, { gaintable: [table] }, /which the table made lacks/],
  [disk, { gaintable: [madeTable(disk, { delay: 864_000 })] }, /is of another observation than tiny.ms/],
  [disk, { gaintable: [madeTable(disk, { only: [0] })] }, /no solutions for spw 1 .*would pass for calibrated/],
  [disk, { gaintable: [madeTable(disk, { only: [0] })], spwmap: [0] }, /observation 1 .*would get those of another/],
  [disk, { gaintable: [table], gainfield: 'Vega' }, /gainfield = 'Vega' does not fit the table made.*'Disk'/],
  [tiny, { gaintable: [madeTable(split(tiny, { scan: '1' }))], gainfield: 'Disk' }, /solutions only for field 0/],
  [disk, { gaintable: [table], interp: 'cubic' }, /interp = 'cubic' is not valid/],
  [disk, { gaintable: [table], calwt: [true, false] }, /calwt has 2 items, but gaintable has 1/],
  [disk, { gaintable: [disk] }, /a table from gaincal or readCal/],
  [disk, {}, /needs the parameter gaintable/],
  [disk, { gaintable: [table], parang: true }, /parallactic/],
])('what does not fit is refused: %#', async (vis, options, message) => {
  await expect(compute([readRows(applycal(vis, options))])).rejects.toThrow(message)
})

test('a spwmap of one item is for every window', async () => {
  const rowsWith = async (spwmap) => (await compute([readRows(applycal(disk, { gaintable: [table], spwmap }))])).values
  expect(await rowsWith([0])).toEqual(await rowsWith([0, 0]))
  expect(await rowsWith([0])).not.toEqual(await rowsWith([0, 1]))
})

test('renumbered windows and observations are noticed', async () => {
  const later = split(disk, { observation: '1', spw: '1' })
  const refusal = (options) => expect(compute([readRows(applycal(later, { gaintable: [table], ...options }))])).rejects
  await refusal({}).toThrow(/Without spwmap, spw 0 .*give spwmap = \[1\]/)
  await refusal({ interp: 'linearperobs', spwmap: [1] }).toThrow(/observation 0 of tiny.ms .* is observation 1 in the/)
  const halves = concat([split(disk, { spw: '0:0~1' }), split(disk, { spw: '0:4~5' })])
  const upper = applycal(split(halves, { spw: '1' }), { gaintable: [madeTable(halves)] })
  await expect(rowsOf({ upper })).rejects.toThrow(/spw 0 of .* would get the solutions of the same id.*spwmap = \[1\]/)
})

test('rounds of applycal and a clip of its result flag what one does, and each adds little', async () => {
  const clip = { mode: 'clip', datacolumn: 'corrected', clipminmax: [0, 0.6] }
  const rounds = [disk]
  for (let round = 0; round < 6; round++) rounds.push(flagdata(applycal(rounds[round], { gaintable: [table] }), clip))
  const { once, often } = await rowsOf({ once: [rounds[1], 'corrected'], often: [rounds[6], 'corrected'] })
  expect(often).toEqual(once)
  const [half, whole] = (await compute([rounds[3], rounds[6]])).values.map(({ sets }) => sets[0].blocks.size)
  expect(whole).toBeLessThan(4 * half)
})
