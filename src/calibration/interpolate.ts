// Gains between the times of their solutions: amplitude and unwrapped phase, each by itself.
import { atan2, hypot } from '../kernels/math.ts'
import type { GainInterpolation } from './interpolate-mode.ts'
import type { Solution } from './table.ts'

/** The gains against time that some data draw on. The arrays are ordered by time, then the data's antenna, then hand. */
export interface GainHistory {
  readonly antennas: number
  /** UTC seconds since MJD 0, rising. There is at least one. */
  readonly times: Float64Array
  readonly amplitudes: Float32Array
  /** In radians, with no step of more than half a turn. */
  readonly phases: Float64Array
  readonly flags: Uint8Array
}

/** Every history has two hands, which for a T table are the same. */
export const HANDS = 2

/**
 * @param antennas For each antenna of the data, the table's, or -1.
 * @param hands For each hand of the data, the table's.
 */
export function historyOf(
  solutions: readonly Solution[],
  antennas: readonly number[],
  hands: readonly number[],
  tableHands: number,
): GainHistory {
  const size = antennas.length * HANDS
  const amplitudes = new Float32Array(solutions.length * size).fill(1)
  const phases = new Float64Array(amplitudes.length)
  const flags = new Uint8Array(amplitudes.length).fill(1)
  for (const [index, solution] of solutions.entries()) {
    for (let cell = 0, at = index * size; cell < size; cell++, at++) {
      const antenna = antennas[cell >> 1]
      if (antenna < 0) continue
      const from = antenna * tableHands + hands[cell & 1]
      const [real, imaginary] = [solution.gains[2 * from], solution.gains[2 * from + 1]]
      const amplitude = hypot(real, imaginary)
      const before = index > 0 ? phases[at - size] : 0
      phases[at] = before
      if (!(amplitude > 0 && Number.isFinite(amplitude))) continue
      const phase = atan2(imaginary, real)
      phases[at] = index > 0 ? phase + 2 * Math.PI * Math.round((before - phase) / (2 * Math.PI)) : phase
      amplitudes[at] = amplitude
      flags[at] = solution.flags[from]
    }
  }
  return {
    antennas: antennas.length,
    times: Float64Array.from(solutions, ({ time }) => time),
    amplitudes,
    phases,
    flags,
  }
}

/** Seconds beyond which single precision is coarser than a quarter of a second. */
const LONGEST_ROUNDED = 1 << 22

/** CASA counts time from the first solution in single precision, which shows in a phase that changes quickly. */
function elapsed(times: Float64Array, time: number): number {
  const seconds = time - times[0]
  return Math.abs(seconds) < LONGEST_ROUNDED ? Math.fround(seconds) : seconds
}

/** The solutions on either side of a time, and the later one's share. They are the same if it takes only one. */
export function bracket(
  times: Float64Array,
  time: number,
  inTime: GainInterpolation['inTime'],
): [earlier: number, later: number, share: number] {
  const now = elapsed(times, time)
  let [earlier, later] = [0, times.length - 1]
  if (now <= 0) return [0, 0, 0]
  if (now >= elapsed(times, times[later])) return [later, later, 0]
  while (later - earlier > 1) {
    const middle = (earlier + later) >> 1
    if (elapsed(times, times[middle]) <= now) earlier = middle
    else later = middle
  }
  const [start, end] = [elapsed(times, times[earlier]), elapsed(times, times[later])]
  const share = (now - start) / (end - start)
  if (inTime === 'linear' && share > 0) return [earlier, later, share]
  return share > 0.5 ? [later, later, 0] : [earlier, earlier, 0]
}

/** One table's gains, and how to interpolate them. */
export interface GainTerm<Solutions = GainHistory> {
  readonly track: Solutions
  readonly inTime: GainInterpolation['inTime']
  /** What the phases are multiplied by: 1, or for 'PD' the data's frequency over the solutions'. */
  readonly phaseScale: number
  /** Whether its amplitudes calibrate the weights. */
  readonly weighs: boolean
}

/** The product of several tables' gains at one time, by antenna and then hand. A gain that failed counts as 1. */
export interface Gains {
  readonly amplitudes: Float64Array
  readonly phases: Float64Array
  /** What the weights are multiplied by. */
  readonly powers: Float64Array
  readonly flags: Uint8Array
}

export function gainsAt(terms: readonly GainTerm[], time: number): Gains {
  const size = terms[0].track.antennas * HANDS
  const gains = {
    amplitudes: new Float64Array(size).fill(1),
    phases: new Float64Array(size),
    powers: new Float64Array(size).fill(1),
    flags: new Uint8Array(size),
  }
  for (const { track, inTime, phaseScale, weighs } of terms) {
    const { amplitudes, phases, flags } = track
    const [earlier, later, share] = bracket(track.times, time, inTime)
    for (let cell = 0, from = earlier * size, to = later * size; cell < size; cell++, from++, to++) {
      if (flags[from] || flags[to]) {
        gains.flags[cell] = 1
        continue
      }
      const amplitude = amplitudes[from] + share * (amplitudes[to] - amplitudes[from])
      gains.amplitudes[cell] *= amplitude
      gains.phases[cell] += phaseScale * (phases[from] + share * (phases[to] - phases[from]))
      if (weighs) gains.powers[cell] *= amplitude * amplitude
    }
  }
  return gains
}
