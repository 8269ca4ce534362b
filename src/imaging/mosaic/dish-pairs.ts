// Which kinds of dish are at the two ends of each row.

import { dishOf } from '../../image/primary-beam.ts'
import type { Dish } from '../../image/primary-beam-model.ts'
import type { RowDetails } from '../../vis/file.ts'
import type { Antenna } from '../../vis/meta.ts'
import { addRow } from '../../vis/take-rows.ts'

/** The kind of an antenna whose size the file does not give. */
export const UNKNOWN_DISH = -1

export interface DishKinds {
  readonly dishes: readonly Dish[]
  /** For each antenna, an index into `dishes`, or UNKNOWN_DISH. */
  readonly kinds: readonly number[]
  /** Whether all the antennas are of one kind, so that no row need be read. */
  readonly isUniform: boolean
}

/** `frequency`, in Hz, chooses among a telescope's patterns. */
export function dishKinds(antennas: readonly Antenna[], telescope: string, frequency: number): DishKinds {
  const all = antennas.map(({ diameter }) => dishOf(telescope, diameter, frequency))
  const names = all.map((dish) => JSON.stringify(dish))
  const distinct = [...new Set(names)].filter((name) => name !== undefined).sort()
  const kinds = names.map((name) => distinct.indexOf(name))
  return {
    dishes: distinct.map((name) => all[names.indexOf(name)] as Dish),
    kinds,
    isUniform: kinds.every((kind) => kind === kinds[0]),
  }
}

/** The rows between two kinds of dish. */
export interface PairRows {
  /** The lower kind comes first, so UNKNOWN_DISH does. */
  readonly pair: readonly [number, number]
  /** An antenna of the first kind, for messages. */
  readonly antenna: number
  /** First row, count, first row, count, and so on. Absent if they are all the rows, which were then not read. */
  readonly runs?: number[]
  /** False if all are known to be flagged or autocorrelations. */
  isImaged: boolean
}

/** A block's rows by their kinds of dish, in the order of their first rows. An array of one known kind needs no reading. */
export function rowsByPair(readDetails: () => RowDetails, { dishes, kinds, isUniform }: DishKinds): PairRows[] {
  if (isUniform && dishes.length === 1) return [{ pair: [0, 0], antenna: 0, isImaged: true }]
  const { antenna1, antenna2, flagged } = readDetails()
  const groups = new Map<number, Required<PairRows>>()
  for (let row = 0; row < antenna1.length; row++) {
    const first = kinds[antenna1[row]] ?? UNKNOWN_DISH
    const second = kinds[antenna2[row]] ?? UNKNOWN_DISH
    const key = Math.min(first, second) * (dishes.length + 1) + Math.max(first, second)
    let group = groups.get(key)
    if (!group) {
      const pair = [Math.min(first, second), Math.max(first, second)] as const
      group = { pair, antenna: first <= second ? antenna1[row] : antenna2[row], runs: [], isImaged: false }
      groups.set(key, group)
    }
    addRow(group.runs, row)
    group.isImaged ||= !flagged[row] && antenna1[row] !== antenna2[row]
  }
  return [...groups.values()]
}
