// Where the antennas stand: baselines, and the choice of a reference antenna.

import { distinct, grouped, median, sum } from '../../lists.ts'
import type { Vector } from '../../sky/direction.ts'
import type { Antenna } from '../meta.ts'
import type { Observed } from './observed.ts'
import type { SampleTally } from './tally.ts'

const separation = (a: Vector, b: Vector): number => Math.sqrt(sum(a.map((x, axis) => (x - b[axis]) * (x - b[axis]))))

/** The length of a row's (u, v, w), which is that of its baseline wherever the dishes point. */
export function lengthOfRow(uvw: Float64Array, row: number): number {
  const [u, v, w] = [uvw[3 * row], uvw[3 * row + 1], uvw[3 * row + 2]]
  return Math.sqrt(u * u + v * v + w * w)
}

/** In metres from the median position, which a few outlying antennas do not move. */
export function distancesFromCentre(antennas: readonly Antenna[]): number[] {
  const middle = (axis: number): number => median(antennas.map(({ position }) => position[axis]))
  const centre: Vector = [middle(0), middle(1), middle(2)]
  return antennas.map(({ position }) => separation(position, centre))
}

/** An antenna without a name goes by its id, as a selection takes it. */
export const antennaName = (antennas: readonly Antenna[], id: number): string => antennas[id].name || String(id)

export interface Baseline {
  readonly antenna1: string
  readonly antenna2: string
  /** In metres, not projected. */
  readonly length: number
}

function baselinesIn({ meta: { antennas }, portions }: Observed): Baseline[] {
  const found = new Map<number, Baseline>()
  for (const portion of portions) {
    const { antenna1, antenna2, uvw } = portion.details()
    for (let row = 0; row < portion.rows; row++) {
      const first = Math.min(antenna1[row], antenna2[row])
      const second = Math.max(antenna1[row], antenna2[row])
      const pair = first * antennas.length + second
      if (first === second || found.get(pair)?.length) continue
      // Some files hold zeros for positions.
      const length = separation(antennas[first].position, antennas[second].position) || lengthOfRow(uvw, row) || 0
      found.set(pair, { antenna1: antennaName(antennas, first), antenna2: antennaName(antennas, second), length })
    }
  }
  return [...found.values()]
}

/** The pairs of antennas that have rows, shortest first. A pair that has moved between files is there twice. */
export function baselinesOf(sets: readonly Observed[]): Baseline[] {
  const samePair = ({ antenna1, antenna2, length }: Baseline): string =>
    JSON.stringify([[antenna1, antenna2].sort(), length.toFixed(1)])
  return grouped(sets.flatMap(baselinesIn), samePair)
    .map(([baseline]) => baseline)
    .sort((a, b) => a.length - b.length)
}

/** The antennas of one execution, and how many unflagged samples each has. */
export interface Execution {
  readonly antennas: readonly Antenna[]
  readonly samples: readonly number[]
}

function scoresIn({ antennas, samples }: Execution): Map<string, number> {
  const working = samples.flatMap((count, id) => (count > 0 ? [id] : []))
  const distances = distancesFromCentre(working.map((id) => antennas[id]))
  const [farthest, max] = [Math.max(...distances) || 1, Math.max(...samples)]
  return new Map(working.map((id, at) => [antennaName(antennas, id), 1 - distances[at] / farthest + samples[id] / max]))
}

/**
 * The antennas that have data in every execution, the best reference first. In each execution an antenna scores up to
 * 1 for being near the centre, and up to 1 for its unflagged data.
 */
export function rankAntennas(executions: readonly Execution[]): string[] {
  const scores = executions.map(scoresIn).filter(({ size }) => size > 0)
  const total = (name: string): number => sum(scores.map((score) => score.get(name) as number))
  return [...(scores[0]?.keys() ?? [])]
    .filter((name) => scores.every((score) => score.has(name)))
    .sort((a, b) => total(b) - total(a))
}

/** The unflagged samples of each antenna in each of a set's executions. `tallies` has one for each of its portions. */
export function executionsOf({ meta: { antennas }, portions }: Observed, tallies: readonly SampleTally[]): Execution[] {
  return distinct(portions.map(({ observation }) => observation)).map((id) => {
    const own = tallies.filter((_, at) => portions[at].observation === id)
    return { antennas, samples: antennas.map((_, antenna) => sum(own.map(({ samples }) => samples[antenna] ?? 0))) }
  })
}
