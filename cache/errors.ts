/** The cache cannot be opened, read or written. */
export class CacheError extends Error {
  readonly _tag = 'RunError'
}
