import { readFileSync } from 'node:fs'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { exportjson, flagdata, readVis, split, tclean } from '../../../app/library.ts'
import { byteArray, filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { keepClipped, MEASURES, measureSamples } from '../../../src/vis/flags/clip.ts'
import { tallyFlags } from '../../../src/vis/flags/tally.ts'
import { readRows } from '../../support/rows.ts'
import { CUBE, copyOfTiny, project, TINY } from '../pipeline/support.ts'

const tiny = readVis(TINY)
const { compute } = project()
const computed = async (target) => (await compute([target])).values[0]
const rowsOf = async (vis, column) => (await computed(readRows(vis, column)))[0].rows
const summary = (vis, options = {}) => computed(flagdata(vis, { mode: 'summary', ...options }))

test('manual flags change only the flags of the selection', async () => {
  const before = await rowsOf(tiny)
  const after = await rowsOf(flagdata(tiny, { antenna: '0', spw: '0:3~5;20', correlation: 'YY' }))
  const isMeant = (row, cell) => row.antenna1 === 0 && [7, 9, 11, 41].includes(cell)
  expect(after).toEqual(
    before.map((row) => ({ ...row, flags: row.flags.map((flag, cell) => flag | isMeant(row, cell)) })),
  )
})

// The figures are CASA 6.7.6's: flags set, and rows with FLAG_ROW.
test.each([
  [{ antenna: '0' }, 9877, 66],
  [{ antenna: '0', correlation: 'XX' }, 8603, 0],
  [{ antenna: '0', spw: '*:0~23' }, 9877, 0],
  [{ autocorr: true }, 7291, 0],
  [{ mode: 'unflag' }, 0, 0],
  [{ mode: 'clip', clipminmax: [100, 200] }, 38016, 0],
  [{ mode: 'clip', clipminmax: [-1, 1.5], correlation: 'ARG_ALL' }, 23325, 0],
  [{ mode: 'clip', clipminmax: [0, 1.5], datacolumn: 'CORRECTED' }, 12169, 0],
  [{ mode: 'clip', clipminmax: [0, 1.5], datacolumn: 'weight' }, 38016, 0],
])('%j flags what CASA does, in every column', async (options, flags, rowFlags) => {
  const { values } = await compute(['raw', 'corrected'].map((column) => readRows(flagdata(tiny, options), column)))
  for (const [{ rows }] of values) {
    expect(rows.flatMap((row) => row.flags).filter(Boolean).length).toBe(flags)
    expect(rows.filter(({ flagged }) => flagged).length).toBe(rowFlags)
  }
})

test('only an unflag of whole rows clears FLAG_ROW', async () => {
  const flagged = flagdata(tiny, { scan: 1 })
  const count = async (options) =>
    (await rowsOf(flagdata(flagged, { mode: 'unflag', ...options }))).filter((row) => row.flagged).length
  expect([await count({ spw: '0:0~3' }), await count({ antenna: '0' })]).toEqual([66, 55])
})

test('a long chain of clips on both columns stays small', async () => {
  let vis = tiny
  for (let link = 0; link < 24; link++) {
    vis = flagdata(vis, { mode: 'clip', scan: 2, clipminmax: [0, 100], datacolumn: link % 2 ? 'data' : 'corrected' })
  }
  expect((await summary(vis)).flagged).toBe(7291)
})

test("a summary has CASA's keys and figures, and goes to exportjson", async () => {
  const path = await computed(exportjson(flagdata(tiny, { mode: 'summary', minrel: 0.2 }), { file: 'flags.json' }))
  const scan = (flagged) => ({ flagged, total: 3168 })
  expect(JSON.parse(readFileSync(path, 'utf8'))).toEqual({
    ...{
      name: 'Summary',
      type: 'summary',
      flagged: 7291,
      total: 38016,
      array: {},
      field: {},
      observation: {},
      spw: {},
    },
    antenna: { DA43: { flagged: 1342, total: 6336 }, DA44: { flagged: 1273, total: 6336 } },
    correlation: { YY: { flagged: 3833, total: 19008 } },
    scan: { 4: scan(644), 5: scan(660), 6: scan(660), 11: scan(635) },
  })
  const fine = await summary(tiny, { antenna: '0&1', spw: '0:0~1', spwchan: true, basecnt: true, fieldcnt: true })
  expect(fine.Disk.baseline).toEqual({ 'DA41&&DA42': { flagged: 20, total: 20 } })
  expect(fine.Disk['spw:channel']['0:1']).toEqual({ flagged: 10, total: 10 })
})

test('flags on one scan leave the counts of the others, and an image of them, as they were', async () => {
  const targets = (vis) => [flagdata(vis, { mode: 'summary' }), tclean(vis, { ...CUBE, nchan: 2, field: 'Disk' }).dirty]
  await compute(targets(tiny))
  const { stages } = await compute(targets(flagdata(tiny, { scan: 7, antenna: 'DA44' })))
  expect([stages.flagcount.computed, stages.dirty?.computed ?? 0]).toEqual([1, 0])
})

test('of several files, one that the selection misses keeps its flags', async () => {
  const parts = split(readVis([TINY, copyOfTiny()]), { scan: ['1', '2'] })
  const { values, warnings } = await compute([flagdata(flagdata(parts, { scan: 2 }), { mode: 'summary' })])
  expect(values[0].scan).toEqual({ 1: (await summary(tiny)).scan[1], 2: { flagged: 3168, total: 3168 } })
  expect(JSON.stringify(warnings)).toContain('flags stay as they are')
  await expect(compute([flagdata(parts, { scan: 3 })])).rejects.toThrow("No scan matches '3'")
})

test('of several files, each is flagged by the items of a list that it has', async () => {
  const parts = split(readVis([TINY, copyOfTiny()]), {
    scan: ['1', '2'],
    antenna: ['DA41,DA42,DA43&', 'DA41,DA42,DA44&'],
  })
  const counts = (options) => flagdata(flagdata(parts, options), { mode: 'summary' })
  const shared = [{ scan: '1,2' }, { antenna: 'DA41,DA43' }, { antenna: 'DA41&DA42;DA41&DA44' }]
  const byFile = [{ scan: ['1', '2'] }, { antenna: ['DA41,DA43', 'DA41'] }, { antenna: ['DA41&DA42', 'DA41&*'] }]
  const { values } = await compute([shared.map(counts), byFile.map(counts)])
  expect(values[0]).toEqual(values[1])
  await expect(compute(counts({ antenna: 'DA41&DA42,DA43' }))).rejects.toThrow('flag each file by itself')
  await expect(compute(counts({ antenna: 'DA41,DA99' }))).rejects.toThrow('DA99')
})

test.each([
  [{ clipminmax: [0, 5] }, "does nothing with mode 'manual'"],
  [{ correlation: 'ABS_XX' }, "set mode: 'clip'"],
  [{ mode: 'rflag' }, 'does not have the mode rflag'],
  [{ timecutoff: 3 }, 'belongs to the mode tfcrop'],
  [{ mode: 'clip', clipminmax: [5, 0] }, 'the smaller first'],
  [{ mode: 'clip', datacolumn: 'residual' }, 'has no MODEL_DATA'],
  [{ mode: 'clip', correlation: 'REAL_XX,IMAG_YY' }, 'once for each'],
])('%j is refused', async (options, message) => {
  await expect(compute([flagdata(tiny, options)])).rejects.toThrow(message)
})

test('the clip kernels agree with the obvious test', () => {
  const part = fc
    .constantFrom(0, 1e-8, 2e-7, 0.5, 1, -1, 3, 1e25, Number.NaN, Number.POSITIVE_INFINITY)
    .map(Math.fround)
  const rule = fc.record({
    range: fc.constantFrom(undefined, [0.5, 1], [-2, 0]),
    outside: fc.boolean(),
    zeros: fc.boolean(),
  })
  const samples = fc.array(fc.tuple(part, part, fc.nat(1)), { minLength: 1, maxLength: 40, size: 'max' })
  const agrees = fc.property(
    samples,
    fc.constantFrom(...MEASURES),
    rule,
    (given, measure, { range, outside, zeros }) => {
      const expected = given.map(([x, y, mark]) => {
        const power = x * x + y * y
        const value = Math.fround(
          { REAL: x, IMAG: y, ABS: Math.sqrt(power), NORM: power, ARG: Math.atan2(y, x) }[measure],
        )
        const isOut = range && (value < range[0] || value > range[1]) === outside
        return mark & Boolean(!Number.isFinite(value) || isOut || (zeros && Math.abs(value) <= 2 ** -23))
      })
      scoped(() => {
        const marks = filled(
          byteArray,
          given.map(([, , mark]) => mark),
        )
        const data = filled(
          floats,
          given.flatMap((sample) => sample.slice(0, 2)),
        )
        keepClipped(marks, measureSamples(data, measure), { range, outside, zeros })
        expect([...marks]).toEqual(expected)
      })
    },
  )
  fc.assert(agrees, { seed: 1 })
})

test('an autocorrelation counts once for its antenna, whatever the size of a row', () => {
  const details = { antenna1: [0, 0], antenna2: [0, 1] }
  const { byCell, byPair } = scoped(() => {
    const flags = filled(byteArray, [1, 0, 1, 1, 0, 1, 1, 0, 0, 0, 0, 0, 0, 1])
    return tallyFlags({ rows: 2, channels: 7, correlations: 1, flags, details }, { channels: true, baselines: false })
  })
  expect([...byCell]).toEqual([1, 0, 1, 1, 0, 1, 2])
  expect([...byPair]).toEqual([0, 0, 6, 2, 1, 1, 1, 1])
})

test('a chain of any modes gives the flags of its steps, one after another', async () => {
  const steps = Array.from({ length: 11 }, (_, step) => {
    if (step % 4 === 1) return { mode: 'clip', clipminmax: [0, 0.9 - step / 20], spw: `*:${step}~20` }
    return step % 4 === 2 ? { mode: 'unflag', antenna: `${step % 3}` } : { antenna: `${step % 5}`, correlation: 'XX' }
  })
  const isMeant = ({ mode, antenna, clipminmax, correlation }, step, row, cell) =>
    mode === 'clip'
      ? cell >> 1 >= step && cell >> 1 <= 20 && Math.hypot(row.data[2 * cell], row.data[2 * cell + 1]) > clipminmax[1]
      : [row.antenna1, row.antenna2].includes(Number(antenna)) && !(correlation && cell % 2)
  const few = split(tiny, { field: 'Disk', spw: '0', datacolumn: 'data' })
  const expected = (await rowsOf(few)).map((row) => ({
    ...row,
    flagged: steps.some((one) => one.mode === 'unflag' && isMeant(one, 0, row, 0)) ? 0 : row.flagged,
    flags: row.flags.map((first, cell) =>
      steps.reduce((flag, one, step) => (isMeant(one, step, row, cell) ? Number(one.mode !== 'unflag') : flag), first),
    ),
  }))
  expect(await rowsOf(steps.reduce((vis, step) => flagdata(vis, step), few))).toEqual(expected)
})

test('the description of a set hardly grows along a chain', async () => {
  const chain = [tiny]
  for (let step = 0; step < 32; step++) {
    const options = step % 2 ? { spw: `*:${step % 24}` } : { mode: 'clip', datacolumn: 'weight', clipminmax: [0, step] }
    chain.push(flagdata(chain[step], options))
  }
  const [short, long] = (await compute([chain[4], chain[32]])).values.map(({ sets }) => sets[0].blocks.size)
  expect(long).toBeLessThan(1.1 * short)
})
