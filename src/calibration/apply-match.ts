// Which of a table's antennas, hands and fields stand for the data's.
import { ParameterError } from '../errors.ts'
import { convertDirection } from '../sky/frames.ts'
import { dot, unitVector } from '../sky/vectors.ts'
import { directionAt } from '../vis/field-direction.ts'
import type { Antenna, Field } from '../vis/meta.ts'
import type { GainTable } from './table.ts'

/** For each antenna of the data, the table's with that name on that pad, or -1. A split may have renumbered them. */
export function matchAntennas(data: readonly Antenna[], table: readonly Antenna[]): number[] {
  return data.map(({ name, station }, id) => {
    const isSame = (other: Antenna | undefined): boolean =>
      other?.name === name && (other.station === station || other.station === '' || station === '')
    return isSame(table[id]) ? id : table.findIndex(isSame)
  })
}

const HAND_OF: Readonly<Record<string, number>> = { X: 0, R: 0, Y: 1, L: 1 }

const hasSecondHand = ({ type, solutions }: GainTable): boolean =>
  type === 'G' && solutions.some(({ flags }) => flags.some((flag, at) => at % 2 === 1 && flag === 0))

/** The table's hand for each of the data's two. Gains solved from one correlation are stored in the first hand. */
export const matchHands = (table: GainTable, correlations: readonly string[]): number[] =>
  table.type === 'T' || (correlations.length === 1 && !hasSecondHand(table)) ? [0, 0] : [0, 1]

/** For each correlation in turn, the first antenna's hand and the second's. */
export function handsOfCorrelations(correlations: readonly string[], tables: readonly GainTable[]): number[] {
  return correlations.flatMap((name) => {
    if (/^[XYRL]{2}$/.test(name)) return [HAND_OF[name[0]], HAND_OF[name[1]]]
    if (tables.every((table) => matchHands(table, correlations)[1] === 0)) return [0, 0]
    throw new ParameterError(
      `A G table has a gain for each hand, and ${name} is of neither. Solve with gaintype = 'T'.`,
    )
  })
}

/** Of these fields of the table, the nearest on the sky at a time. */
export function nearestField(field: Field, time: number, { fields }: GainTable, ids: readonly number[]): number {
  if (ids.length === 1) return ids[0]
  const direction = directionAt(field, time)
  const closeness = ids.map((id) =>
    dot(unitVector(direction), unitVector(convertDirection(directionAt(fields[id], time), direction.frame))),
  )
  return ids[closeness.indexOf(Math.max(...closeness))]
}
