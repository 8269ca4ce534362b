import { expect, test } from 'vitest'
import { applycal, concat, exportcal, readVis, simulate, split, uvcontsub } from '../../../app/library.ts'
import { applyFactors, factorsOf } from '../../../src/calibration/apply.ts'
import { handsOfCorrelations } from '../../../src/calibration/apply-match.ts'
import { isCombined } from '../../../src/calibration/apply-windows.ts'
import { gainsAt, trackOf } from '../../../src/calibration/interpolate.ts'
import { parseInterpolation } from '../../../src/calibration/interpolate-mode.ts'
import { byteArray, filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { blankDetails } from '../../../src/vis/details.ts'
import { madeGain, madeTable } from '../../support/made-table.ts'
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

const polar = (time, ...gains) => ({
  time,
  gains: Float32Array.from(gains.flatMap(([size, phase]) => [size * Math.cos(phase), size * Math.sin(phase)])),
  flags: Uint8Array.from(gains, ([, , failed]) => failed ?? 0),
})

/** (re + i im) / (a conj(b)) */
function divided(re, im, a, b) {
  const [x, y] = [a.real * b.real + a.imaginary * b.imaginary, a.imaginary * b.real - a.real * b.imaginary]
  const power = x * x + y * y
  return { value: [(re * x + im * y) / power, (im * x - re * y) / power], power }
}

test('amplitude and unwrapped phase are interpolated apart, and a failure spoils both sides of it', () => {
  const solutions = [polar(100, [1, 3]), polar(110, [2, -3]), polar(120, [5, 0, 1]), polar(130, [4, 1])]
  const track = trackOf(solutions, [0], [0, 0], 1)
  const at = (time, inTime = 'linear', phaseScale = 1) => {
    const { amplitudes, phases, flags } = gainsAt([{ track, inTime, phaseScale, weighs: true }], time)
    return [amplitudes[0], phases[0], flags[0]]
  }
  const near = (...values) => values.map((value) => expect.closeTo(value, 5))
  expect(at(105)).toEqual(near(1.5, Math.PI, 0))
  expect(at(105, 'linear', 1.1)).toEqual(near(1.5, 1.1 * Math.PI, 0))
  expect(at(0)).toEqual(near(1, 3, 0))
  expect(at(110)).toEqual(near(2, 2 * Math.PI - 3, 0))
  expect([at(111), at(129), at(116, 'nearest')]).toEqual(Array(3).fill([1, 0, 1]))
  expect([at(114, 'nearest')[0], at(999)[0]]).toEqual(near(2, 4))
})

test.each([['YY'], ['RR,LL'], ['XX,XY,YY'], ['XX,XY,YX,YY']])(
  'the kernels divide %s as plain arithmetic does',
  (text) => {
    const names = text.split(',')
    const [rows, channels, correlations] = [5, 3, names.length]
    const details = blankDetails(rows)
    details.antenna1.set([0, 0, 1, 2, 2])
    details.antenna2.set([1, 2, 2, 2, 0])
    const gains = [0, 1, 2].flatMap((antenna) => [0, 1].map((hand) => madeGain(1, 0, antenna, hand)))
    const solution = { time: 0, gains: gains.flatMap((g) => [g.real, g.imaginary]), flags: gains.map((g) => +g.failed) }
    const terms = [{ track: trackOf([solution], [0, 1, 2], [0, 1], 2), inTime: 'linear', phaseScale: 1, weighs: true }]
    const cells = rows * channels * correlations
    const values = Array.from({ length: 2 * cells }, (_, index) => Math.cos(index))
    scoped(() => {
      const chunk = { rows, channels, correlations, details, hasSpectrum: true }
      const arrays = { data: filled(floats, values), weights: floats(cells).fill(3), flags: byteArray(cells).fill(0) }
      const factors = factorsOf(details, terms, handsOfCorrelations(names, []))
      const result = applyFactors({ ...chunk, ...arrays }, factors, { data: true, weights: true, flags: true })
      for (let cell = 0; cell < cells; cell++) {
        const row = Math.floor(cell / channels / correlations)
        const pair = [details.antenna1[row], details.antenna2[row]].map(
          (antenna, end) => gains[2 * antenna + +'YL'.includes(names[cell % correlations][end])],
        )
        const used = pair.map((gain) => (gain.failed ? { real: 1, imaginary: 0 } : gain))
        const { value, power } = divided(values[2 * cell], values[2 * cell + 1], ...used)
        expect([...result.data.subarray(2 * cell, 2 * cell + 2)]).toEqual(value.map((part) => expect.closeTo(part, 4)))
        expect(result.weights[cell] / power).toBeCloseTo(3, 5)
        expect(result.flags[cell]).toBe(+pair.some(({ failed }) => failed))
      }
      expect([...arrays.flags, ...new Set(arrays.weights)]).toEqual([...Array(cells).fill(0), 3])
    })
  },
)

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

test("a table of CASA's shows that it was combined by its window's frequency", () => {
  const window = (frequency) => ({ frequencies: Float64Array.of(frequency), widths: Float64Array.of(2e9) })
  const data = [window(230e9), window(232e9)]
  const solutions = [10, 20].map((time) => ({ window: 0, time }))
  expect(isCombined({ solutions, windows: [window(231e9), data[1]] }, data)).toBe(true)
  expect(isCombined({ solutions, windows: data }, data)).toBe(false)
})

test("interp takes CASA's spellings", () => {
  expect(parseInterpolation('nearestPDperobs,linear')).toEqual({
    inTime: 'nearest',
    isDelay: true,
    perObservation: true,
    perScan: false,
  })
  expect(parseInterpolation(',spline')).toEqual(parseInterpolation('linear'))
})
