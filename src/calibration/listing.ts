// A table's gains in the terms that people read them in.
import { atan2, hypot } from '../kernels/math.ts'
import { isoTime } from '../vis/look/listing.ts'
import { type GainTable, type GainType, handsOf } from './table.ts'

/** One hand of one antenna in one solution. */
export interface GainRow {
  /** UTC. */
  readonly date: string
  /** UTC seconds since MJD 0. */
  readonly time: number
  readonly interval: number
  readonly observation: number
  readonly scan: number
  readonly field: number
  readonly spw: number
  readonly antenna: number
  readonly name: string
  /** 0 for X or R, 1 for Y or L. A T table has only 0. */
  readonly hand: number
  /** The reference antenna's id, or -1. */
  readonly refant: number
  readonly amplitude: number
  /** In degrees. */
  readonly phase: number
  readonly error: number
  readonly snr: number
  readonly flag: boolean
}

export interface GainSummary {
  readonly type: GainType
  readonly antennas: number
  /** The windows and fields that have solutions. */
  readonly spws: number[]
  readonly fields: string[]
  readonly spwmap?: readonly number[]
  /** How many different times there are, and the first and last in UTC. */
  readonly times: number
  readonly start?: string
  readonly end?: string
  readonly refants: string[]
  /** Counts of each antenna's and hand's gains. */
  readonly gains: number
  readonly flagged: number
  /** Over the unflagged gains, if there are any. Phases are in degrees, about zero. */
  readonly unflagged?: {
    readonly amplitude: readonly [min: number, median: number, max: number]
    readonly phaseRms: number
    readonly medianSnr: number
  }
}

const amplitudeAt = (gains: Float32Array, at: number): number => hypot(gains[2 * at], gains[2 * at + 1])
const phaseAt = (gains: Float32Array, at: number): number => (atan2(gains[2 * at + 1], gains[2 * at]) * 180) / Math.PI

export function listGains({ type, antennas, solutions }: GainTable): GainRow[] {
  const hands = handsOf(type)
  return solutions.flatMap(({ time, interval, observation, scan, field, window, reference, ...cells }) => {
    const shared = { date: isoTime(time), time, interval, observation, scan, field, spw: window }
    return Array.from(cells.flags, (flag, at): GainRow => {
      const antenna = Math.floor(at / hands)
      return {
        ...shared,
        antenna,
        name: antennas[antenna].name,
        hand: at % hands,
        refant: reference,
        amplitude: amplitudeAt(cells.gains, at),
        phase: phaseAt(cells.gains, at),
        error: cells.errors[at],
        snr: cells.snr[at],
        flag: flag !== 0,
      }
    })
  })
}

const sorted = (values: Iterable<number>): Float64Array => Float64Array.from(values).sort()
const middleOf = (rising: Float64Array): number => (rising[(rising.length - 1) >> 1] + rising[rising.length >> 1]) / 2

export function summariseGains({ type, antennas, fields, solutions, spwmap }: GainTable): GainSummary {
  const distinct = (key: 'time' | 'window' | 'field' | 'reference'): number[] => [
    ...sorted(new Set(solutions.map((solution) => solution[key]))),
  ]
  const names = (ids: number[], rows: readonly { name: string }[]): string[] =>
    ids.flatMap((id) => (rows[id] ? [rows[id].name || `${id}`] : []))
  const [amplitudes, ratios]: number[][] = [[], []]
  let squares = 0
  for (const { gains, flags, snr } of solutions) {
    for (let at = 0; at < flags.length; at++) {
      if (flags[at]) continue
      const phase = phaseAt(gains, at)
      squares += phase * phase
      amplitudes.push(amplitudeAt(gains, at))
      ratios.push(snr[at])
    }
  }
  const [times, rising] = [distinct('time'), sorted(amplitudes)]
  const [count, good] = [solutions.length * antennas.length * handsOf(type), rising.length]
  return {
    type,
    antennas: antennas.length,
    spws: distinct('window'),
    fields: names(distinct('field'), fields),
    ...(spwmap && { spwmap }),
    times: times.length,
    ...(times.length > 0 && { start: isoTime(times[0]), end: isoTime(times[times.length - 1]) }),
    refants: names(distinct('reference'), antennas),
    gains: count,
    flagged: count - good,
    ...(good > 0 && {
      unflagged: {
        amplitude: [rising[0], middleOf(rising), rising[good - 1]],
        phaseRms: Math.sqrt(squares / good),
        medianSnr: middleOf(sorted(ratios)),
      },
    }),
  }
}
