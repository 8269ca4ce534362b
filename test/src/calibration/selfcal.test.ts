import { expect, test } from 'vitest'
import { shorteningIntervals } from '../../../src/calibration/selfcal-intervals.ts'
import { scheduleRounds } from '../../../src/calibration/selfcal-rounds.ts'
import { objectionToAmplitudes, objectionToImage } from '../../../src/calibration/selfcal-verdict.ts'

test('intervals shorten from a scan to an integration', () => {
  const solints = (count) =>
    shorteningIntervals([0, 1000].map((start) => Array.from({ length: count }, (_, at) => start + 6.048 * at))).map(
      ({ solint }) => solint,
    )
  expect(solints(1)).toEqual(['inf'])
  expect(solints(3)).toEqual(['inf', 'int'])
  expect(solints(50)).toEqual(['inf', '102.8s', '36.29s', '12.1s', 'int'])
})

test('a rise that fitting noise would give does not count', () => {
  const best = { dynamicrange: 50, beam: { major: 1, minor: 1 } }
  const limits = { maxbeamchange: 0.05, minrise: 0.01 }
  const judge = (snr, antennas, newlySolved) =>
    objectionToImage({ ...best, dynamicrange: 53 }, { first: best, best }, { snr, antennas }, newlySolved, limits)
  expect(judge(4, 40, 1)).toMatch(/must rise/)
  expect(judge(40, 8, 1)).toMatch(/must rise/)
  expect([judge(40, 40, 1), judge(40, 8, 0)]).toEqual([undefined, undefined])
})

test('time stamps a few milliseconds apart are one integration', () => {
  const scan = Array.from({ length: 9 }, (_, at) => [40 * at, 40 * at + 0.005]).flat()
  expect(shorteningIntervals([scan]).map(({ solint }) => solint)).toEqual(['inf', '120s', '28.28s'])
})

test('amplitudes that drain the flux are turned down', () => {
  const judge = (modelflux) => objectionToAmplitudes({ modelflux }, { modelflux: 4 }, { maxfluxchange: 0.03 })
  expect(judge(3.9)).toBeUndefined()
  expect(judge(3.8)).toMatch(/flux by 5 %/)
})

test('a round is repeated while it pays, and intervals shorten until their solutions would be too noisy', () => {
  const intervals = [27, 9, 3, 1].map((integrations) => ({ solint: `${integrations}s`, integrations }))
  const choices = { solints: 'auto', apsolints: 'auto', combine: 'spw', minsnr: 3, maxflagged: 0.1, minapsnr: 10 }
  const outcomes = [
    { verdict: 'kept', rise: 1.5, snr: 10 },
    { verdict: 'kept', rise: 1.01, snr: 10 },
    { verdict: 'kept', rise: 1.02, snr: 5 },
    { verdict: 'rejected', rise: 1, snr: 8 },
  ]
  const schedule = scheduleRounds(intervals, choices)
  const tried = []
  for (let next = schedule.next(); !next.done; ) {
    tried.push(`${next.value.calmode} ${next.value.solint}`)
    next = schedule.next({ ...next.value, flagged: 0, ...outcomes[tried.length - 1] })
  }
  expect(tried).toEqual(['p 27s', 'p 27s', 'p 9s', 'ap inf'])
})
