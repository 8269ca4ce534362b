import { GraphError } from '../../graph/core/errors.ts'
import type { Work } from '../../graph/core/stage.ts'
import { type GainRow, type GainSummary, listGains, summariseGains } from '../../src/calibration/listing.ts'
import { handsOf } from '../../src/calibration/table.ts'
import type { CalTable } from './cal.ts'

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
