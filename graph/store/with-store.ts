import { holdsCache } from '../../cache/local/folder.ts'
import { Store } from '../../cache/local/store.ts'
import { GraphError, toFailure } from '../core/errors.ts'
import { cacheFolder } from './cache.ts'

/** Says which cache to open. */
export interface CacheOptions {
  /** The cache's folder. By default `RECUBE_CACHE`, or else `.recube` in `folder`. */
  readonly cache?: string
  /** By default, the current folder. */
  readonly folder?: string
}

/** Opens a cache, which must exist unless `create`, for the length of `use`. Failures come out as a GraphError or a RunError. */
export async function withStore<Value>(
  options: CacheOptions,
  use: (store: Store) => Value | Promise<Value>,
  { create = false } = {},
): Promise<Value> {
  const folder = cacheFolder(options.cache, options.folder)
  if (!create && !holdsCache(folder)) {
    throw new GraphError(`There is no cache in ${folder}. Run a graph first, or name its cache with --cache.`)
  }
  let store: Store | undefined
  try {
    store = new Store(folder)
    return await use(store)
  } catch (error) {
    throw toFailure(error, 'The cache')
  } finally {
    await store?.close()
  }
}
