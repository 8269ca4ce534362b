/** What the cache remembers, for the functions that explain it. They reach a store through `withStore` alone. */
export { holdsCache } from '../cache/folder.ts'
export type { Hash } from '../cache/hash.ts'
export { findRun, shortHash } from '../cache/lookup.ts'
export type { ResultRecord } from '../cache/records.ts'
export type { Explanation, ExportRecord, RunRecord, StageCount, TaskRecord } from '../cache/runs.ts'
export type { Store } from '../cache/store.ts'
