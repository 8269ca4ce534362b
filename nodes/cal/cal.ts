import type { Saved } from '../../graph/core/stage.ts'
import type { GainTable } from '../../src/calibration/table.ts'

/** The value of a handle to a calibration table. */
export interface CalTable {
  /** What messages call it: its file's name, or the call that solved it. */
  readonly $name: string
  readonly gains: Saved<GainTable>
}
