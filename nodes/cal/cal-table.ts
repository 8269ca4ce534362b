// The value of a handle to a calibration table.

import { GraphError } from '../../graph/core/errors.ts'
import type { Saved, Work } from '../../graph/core/stage.ts'
import { type GainRow, type GainSummary, listGains, summariseGains } from '../../src/calibration/listing.ts'
import { type GainTable, handsOf } from '../../src/calibration/table.ts'

export interface CalTable {
  /** What messages call it: its file's name, or the call that solved it. */
  readonly $name: string
  readonly gains: Saved<GainTable>
}

export function isCalTable(value: unknown): value is CalTable {
  const { $name, gains } = (value ?? {}) as Partial<CalTable>
  return typeof $name === 'string' && typeof gains?.hash === 'string'
}

/** More would not fit in one string of JSON. */
const MAX_ROWS = 1_000_000

/** What JSON and CSV hold of a table. `task` names the caller in a refusal. */
export function calListing(task: string, work: Work, { $name, gains }: CalTable): GainSummary & { rows: GainRow[] } {
  const table = work.load(gains)
  const count = table.solutions.length * table.antennas.length * handsOf(table.type)
  if (count > MAX_ROWS) {
    throw new GraphError(
      `${task}: ${$name} has ${count} gains, and at most ${MAX_ROWS} are written as text. Write it with exportcal.`,
    )
  }
  return { ...summariseGains(table), rows: listGains(table) }
}
