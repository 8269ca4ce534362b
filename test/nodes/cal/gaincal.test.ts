import { describe, expect, test } from 'vitest'
import { applycal, flagdata, gaincal, readVis } from '../../../app/library.ts'
import { readRows } from '../../support/rows.ts'
import { project, TINY } from '../pipeline/support.ts'
import { ANTENNAS, CHANNELS, FLUX, observed, SCANS, STAMPS, START, tableOf, trueGain } from './known-gains.ts'

const { compute } = project({ threads: 1 })
const POINT = { model: { flux: FLUX }, refant: 'A2' }

async function solve(sky, options = {}) {
  const table = gaincal(observed(sky), { ...POINT, ...options })
  const { values, ...result } = await compute([tableOf(table), table.summary])
  return { ...result, ...values[0], summary: values[1] }
}

/** Each good gain less the true one, whose phase is taken from the reference antenna's. */
function misses(sky, { solutions, type }, withPhases = true) {
  const hands = type === 'G' ? 2 : 1
  return solutions.flatMap(({ gains, flags, scan, time, reference }) =>
    [...flags.keys()]
      .filter((at) => !flags[at])
      .map((at) => {
        const gainOf = (antenna) => trueGain(sky, antenna, at % hands, scan, (time - START - 100 * scan) / 6)
        const [amplitude, own] = gainOf(Math.floor(at / hands))
        const phase = withPhases ? own - gainOf(reference)[1] : 0
        return Math.hypot(gains[2 * at] - amplitude * Math.cos(phase), gains[2 * at + 1] - amplitude * Math.sin(phase))
      }),
  )
}

const phaseOf = ({ gains }, at) => Math.atan2(gains[2 * at + 1], gains[2 * at])
const rms = (values) => Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length)

describe('known gains come back', () => {
  test.each([
    ['G', { byHand: true, byStamp: true, spoilt: true }, { solint: 'int' }, 2 * SCANS * STAMPS * 2],
    ['G of four correlations', { byHand: true, hands: ['XX', 'XY', 'YX', 'YY'] }, { spw: '1:0;2~3' }, SCANS * 2],
    ['G of the second hand alone', { byHand: true, hands: ['YY'] }, {}, 2 * SCANS],
    ['T', {}, { gaintype: 'T', combine: 'spw', solint: '12s' }, 2 * SCANS],
    ['phases, whatever the flux', { amplitudes: false }, { calmode: 'p', model: { flux: 9 } }, 2 * SCANS * 2],
    ['amplitudes', { byHand: true }, { calmode: 'a' }, 2 * SCANS * 2],
  ])('%s', async (_, sky, options, each) => {
    const table = await solve(sky, options)
    const found = misses(sky, table, options.calmode !== 'a')
    expect(found.length).toBe(each * ANTENNAS)
    expect(Math.max(...found)).toBeLessThan(2e-6)
    expect(table.summary).toMatchObject({ attempted: found.length, succeeded: found.length, flagged: 0 })
  })

  test('with an SNR that follows the noise, and not the scale of the weights', async () => {
    const sky = { sigma: 0.2, amplitudes: false }
    const [table, scaled] = [await solve(sky), await solve({ ...sky, weight: 64 })]
    const error = 0.2 / FLUX / Math.sqrt(CHANNELS * STAMPS * (ANTENNAS - 1))
    // CASA's errors are those of a complex number.
    expect(table.summary.medianSnr * error * Math.SQRT2).toBeCloseTo(1, 1)
    expect(scaled.summary.medianSnr).toBeCloseTo(table.summary.medianSnr, 3)
    expect(rms(misses(sky, table))).toBeLessThan(2 * error)
  })

  test('after an earlier table, which leaves only what it did not take', async () => {
    const sky = { byStamp: true }
    const first = gaincal(observed(sky), { ...POINT, solint: 'int', gaintype: 'T', combine: 'spw' })
    const { solutions } = await solve(sky, { gaintable: [first], spwmap: [0, 0], model: { flux: 4 * FLUX } })
    const gains = solutions.flatMap(({ gains }) => [...gains])
    expect(Math.max(...gains.map((value, at) => Math.abs(value - (at % 2 ? 0 : 0.5))))).toBeLessThan(1e-5)
  })
})

test('intervals end with scans and windows unless they are combined, and lie at the middle of their data', async () => {
  const timesOf = ({ solutions }) => solutions.map(({ time, window }) => [Math.round(time - START), window].join('@'))
  expect(timesOf(await solve({}, { scan: '1', solint: '18s' }))).toEqual(['106@0', '106@1', '118@0', '118@1'])
  const joined = await solve({}, { combine: 'scan,spw', solint: '2min' })
  expect(timesOf(joined)).toEqual(['159@0', '309@0'])
  expect([joined.spwmap, joined.windows[0].frequencies[0]]).toEqual([[0, 0], 102.15e9])
  expect((await solve({}, { combine: 'spw', spw: '1' })).summary.spwmap).toEqual([1, 1])
})

test('an interval that cannot be solved is left out, and costs its neighbours nothing', async () => {
  const away = [3, 4, 5, 6, 7].map((antenna) => [antenna, 2])
  const { solutions, summary } = await solve({ away }, { spw: '0', gaintype: 'T' })
  expect(solutions.map(({ scan }) => scan)).toEqual([1, 3])
  expect(summary).toMatchObject({ flagged: 0, unsolved: 3 / 19, intervals: { attempted: 3, succeeded: 2 } })
  const mostlyAway = [...away, ...away.map(([antenna]) => [antenna, 3])]
  expect(JSON.stringify((await solve({ away: mostlyAway })).warnings)).toMatch(/42\.9 % .* could not be solved/)
})

test('solnorm makes the mean power 1 and keeps the phases', async () => {
  const [plain, normed] = [await solve({}, { spw: '0' }), await solve({}, { spw: '0', solnorm: true })]
  expect(rms(normed.solutions.flatMap(({ gains }) => [...gains])) * Math.SQRT2).toBeCloseTo(1, 6)
  expect(phaseOf(normed.solutions[1], 9)).toBeCloseTo(phaseOf(plain.solutions[1], 9), 6)
})

describe('when the reference antenna drops out', () => {
  const sky = { away: [[2, 2]] }
  const T = { gaintype: 'T', spw: '0' }

  test('the next on the list, or else the nearest, stands in at the phase that it had', async () => {
    const { solutions } = await solve(sky, { ...T, refant: ['A2', 'A6'] })
    expect(solutions.map(({ reference }) => reference)).toEqual([2, 6, 6])
    expect(phaseOf(solutions[0], 2)).toBe(0)
    for (const solution of solutions) expect(phaseOf(solution, 6)).toBeCloseTo(phaseOf(solutions[0], 6), 6)
    expect((await solve(sky, T)).solutions.map(({ reference }) => reference)).toEqual([2, 1, 1])
  })

  test("'strict' flags the interval", async () => {
    const { summary } = await solve(sky, { ...T, refantmode: 'strict' })
    expect(summary).toMatchObject({ expected: 24, attempted: 23, succeeded: 16, failed: { refant: 7 } })
    expect(summary.intervals).toEqual({ expected: 3, attempted: 3, succeeded: 2 })
  })
})

test('the share that it says would be flagged is what applycal flags', async () => {
  const vis = observed({ sigma: 2, away: [[5, 2]] })
  const table = gaincal(vis, { ...POINT, solint: '12s', minsnr: 5 })
  const applied = ['linear', 'nearest'].map((interp) => applycal(vis, { gaintable: [table], interp }))
  const { values } = await compute([table.summary, readRows(vis), ...applied.map((own) => readRows(own, 'corrected'))])
  const [summary, ...sets] = values
  const [before, linear, nearest] = sets.map(([{ rows }]) =>
    rows
      .filter((row) => !row.flagged && row.antenna1 !== row.antenna2)
      .flatMap(({ flags }) => flags.filter((flag) => !flag)),
  )
  expect(summary.failed.minsnr).toBeGreaterThan(5)
  expect(summary.flagged).toBeCloseTo(1 - linear.length / before.length, 9)
  expect(summary.flaggedNearest).toBeCloseTo(1 - nearest.length / before.length, 9)
})

test('a table with no good solution comes with a warning that says why', async () => {
  const { summary, warnings } = await solve({}, { minblperant: ANTENNAS })
  expect(summary).toMatchObject({ succeeded: 0, flagged: 1, failed: { minblperant: 2 * SCANS * 2 * ANTENNAS } })
  expect(JSON.stringify(warnings)).toMatch(/no solution succeeded.*minblperant/)
  expect(JSON.stringify((await solve({}, { model: { flux: 0 } })).warnings)).toMatch(/model is zero/)
})

test('another interval or mode reads no data, and another threshold or reference solves nothing', async () => {
  const own = project({ threads: 1 })
  async function ran(options, vis = readVis(TINY)) {
    const { stages } = await own.compute(gaincal(vis, { model: { flux: 1 }, ...options }).summary)
    return ['gainsums', 'gaincal'].filter((stage) => stages[stage]?.computed > 0)
  }
  expect(await ran({})).toEqual(['gainsums', 'gaincal'])
  expect(await ran({ solint: 'int', calmode: 'p', gaintype: 'T', combine: 'spw' })).toEqual(['gaincal'])
  expect(await ran({ minsnr: 5, refant: '3', solnorm: true })).toEqual([])
  expect(await ran({ model: { flux: 2 } })).toEqual(['gainsums', 'gaincal'])
  expect(await ran({}, flagdata(readVis(TINY), { antenna: '1' }))).toEqual(['gainsums', 'gaincal'])
})

test.each([
  [{ model: undefined }, /needs a model/],
  [{ refant: 'B7' }, /refant = 'B7' does not fit.*A0/],
  [{ refant: 'A1&A2' }, /not baselines/],
  [{ refant: '', refantmode: 'strict' }, /Give refant/],
  [{ solint: 'scan' }, /'inf', 'int' or a time/],
  [{ solint: 'inf,4ch' }, /all the selected channels/],
  [{ combine: 'corr' }, /cannot combine 'corr'/],
  [{ gaintype: 'K' }, /constant across a window/],
  [{ solmode: 'L1' }, /plain least squares/],
  [{ caltable: 'pcal1' }, /exportcal/],
])('refuses %j', async (options, message) => {
  await expect(solve({}, options)).rejects.toThrow(message)
})
