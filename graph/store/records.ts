/** What the cache remembers, for the functions that explain it. They reach a store through `withStore` alone. */

export type { Hash } from '../../cache/hash.ts'
export { holdsCache } from '../../cache/local/folder.ts'
export { findRun, shortHash } from '../../cache/local/lookup.ts'
export type { Store } from '../../cache/local/store.ts'
export type { ResultRecord } from '../../cache/records.ts'
export type { Explanation, ExportRecord, RunRecord, StageCount, TaskRecord } from '../../cache/runs.ts'
