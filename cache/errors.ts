/** The cache cannot be opened, read or written. */
export class CacheError extends Error {
  readonly _tag = 'RunError'
}

/** The user asked the cache for something that it does not have, or gave a name that cannot be parsed. */
export class UsageError extends Error {
  readonly _tag = 'GraphError'
}
