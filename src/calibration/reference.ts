// What is done to a table once it is solved: phases are referred to an antenna, and amplitudes to their mean.
import { hypot, square } from '../kernels/math.ts'
import { median } from '../lists.ts'
import type { Antenna } from '../vis/meta.ts'
import type { Solution } from './table.ts'

/** The wanted antennas, then all the others by their distance from the last of those. */
export function referenceOrder(wanted: readonly number[], antennas: readonly Antenna[]): number[] {
  const origin = antennas[wanted[wanted.length - 1]].position
  const distances = antennas.map(({ position }) => position.reduce((sum, x, axis) => sum + square(x - origin[axis]), 0))
  return [...new Set([...wanted, ...[...antennas.keys()].sort((a, b) => distances[a] - distances[b])])]
}

/** The antenna with the most solutions, and of those the one with the greatest summed SNR. */
export function steadiestAntenna(solutions: readonly Solution[], antennas: number, hands: number): number {
  const [counts, strengths] = [new Float64Array(antennas), new Float64Array(antennas)]
  for (const { flags, snr } of solutions) {
    for (let at = 0; at < flags.length; at++) {
      if (flags[at]) continue
      counts[Math.floor(at / hands)]++
      strengths[Math.floor(at / hands)] += snr[at]
    }
  }
  return [...counts.keys()].sort((a, b) => counts[b] - counts[a] || strengths[b] - strengths[a])[0]
}

/** Rotates each hand's phases, so that the reference antenna has the phase that it had `before`, or else zero. */
function turned(solution: Solution, antenna: number, hands: number, before?: Solution): Solution {
  const gains = solution.gains.slice()
  for (let hand = 0; hand < hands; hand++) {
    const own = antenna * hands + hand
    if (solution.flags[own]) continue
    const [x, y] = solution.gains.subarray(2 * own)
    const [toX, toY] = before && !before.flags[own] ? before.gains.subarray(2 * own) : [1, 0]
    const size = hypot(x, y) * hypot(toX, toY)
    const [cos, sin] = [(toX * x + toY * y) / size, (toY * x - toX * y) / size]
    for (let at = hand; at < solution.flags.length; at += hands) {
      if (solution.snr[at] === 0) continue
      gains[2 * at] = solution.gains[2 * at] * cos - solution.gains[2 * at + 1] * sin
      gains[2 * at + 1] = solution.gains[2 * at] * sin + solution.gains[2 * at + 1] * cos
    }
    if (toY === 0) gains[2 * own + 1] = 0
  }
  return { ...solution, gains, reference: antenna }
}

/** The hands in which any antenna has a solution. */
const liveHands = ({ flags }: Solution, hands: number): number[] =>
  [0, 1].slice(0, hands).filter((hand) => flags.some((flag, at) => !flag && at % hands === hand))

const holds = (solution: Solution, antenna: number, live: readonly number[], hands: number): boolean =>
  live.length > 0 && live.every((hand) => !solution.flags[antenna * hands + hand])

/**
 * CASA's 'flex', for one window's solutions in order of time. The reference is the first antenna of `order` that has
 * solutions both now and in the interval before, with the last reference as second choice. It keeps its phase.
 */
export function referFlexibly(solutions: readonly Solution[], order: readonly number[], hands: number): Solution[] {
  let before: Solution | undefined
  return solutions.map((solution) => {
    const live = liveHands(solution, hands)
    const choices = [order[0], before?.reference ?? order[0], ...order].filter((antenna) =>
      holds(solution, antenna, live, hands),
    )
    if (choices.length === 0) return solution
    const link = choices.find((antenna) => before && holds(before, antenna, live, hands))
    before = turned(solution, link ?? choices[0], hands, link === undefined ? undefined : before)
    return before
  })
}

/** CASA's 'strict': the antenna's phase is always zero, and a hand in which it has no solution is flagged. */
export function referStrictly(solution: Solution, antenna: number, hands: number): Solution {
  const flags = solution.flags.map((flag, at) => flag | solution.flags[antenna * hands + (at % hands)])
  return { ...turned(solution, antenna, hands), flags }
}

/** Scales one window's solutions so that the mean, or the median, of the good ones' |g|^2 is 1. */
export function normalised(solutions: readonly Solution[], normtype: 'mean' | 'median'): readonly Solution[] {
  const powers: number[] = []
  for (const { flags, gains } of solutions) {
    for (let at = 0; at < flags.length; at++) {
      if (!flags[at]) powers.push(square(gains[2 * at]) + square(gains[2 * at + 1]))
    }
  }
  if (powers.length === 0) return solutions
  const norm = Math.sqrt(normtype === 'median' ? median(powers) : powers.reduce((a, b) => a + b) / powers.length)
  return solutions.map((solution) => ({
    ...solution,
    gains: solution.gains.map((value, index) => (solution.snr[index >> 1] > 0 ? value / norm : value)),
  }))
}
