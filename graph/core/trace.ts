import type { Hash } from '../../cache/hash.ts'
import type { Remark } from '../../cache/records.ts'

/** One look at a stage: `seconds` is its own time if it ran, and absent if its result was reused. */
export interface Visit {
  /** The row of the closing table that counts it, or '' for none. */
  readonly stage: string
  readonly key: Hash
  readonly seconds?: number
  /** True if it ran to write bytes again that the cache once held. */
  readonly isRestoring?: boolean
}

/** What happened while some work was done. It crosses threads beside the work's writes. */
export interface Trace {
  readonly visits: Visit[]
  readonly remarks: Remark[]
  /** Seconds spent outside the counted stages, by the name of the job or stage. */
  readonly overhead: Record<string, number>
  inputBytes: number
  /** Bytes of artifacts read from a shared store. */
  fetchedBytes: number
}

export const emptyTrace = (): Trace => ({ visits: [], remarks: [], overhead: {}, inputBytes: 0, fetchedBytes: 0 })
