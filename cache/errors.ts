/** The cache cannot be opened, read or written. */
export class CacheError extends Error {
  readonly _tag = 'RunError'
}

/** The cache was asked for something that it does not have, or in a way that it cannot read. */
export class UsageError extends Error {
  readonly _tag = 'GraphError'
}
