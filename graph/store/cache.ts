import { join, resolve } from 'node:path'
import * as Context from 'effect/Context'
import * as Effect from 'effect/Effect'
import * as Layer from 'effect/Layer'
import { defaultCache } from '../../cache/local/location.ts'
import { Store } from '../../cache/local/store.ts'
import { type RunError, toFailure } from '../core/errors.ts'

/** The cache, as an Effect service. */
export class Cache extends Context.Service<Cache, Store>()('recube/Cache') {
  /** Opens the cache in this folder, making it if need be, and closes it with the layer. */
  static layer(folder: string): Layer.Layer<Cache, RunError> {
    const open = Effect.try({
      try: () => new Store(resolve(folder)),
      catch: (error) => toFailure(error, 'The cache') as RunError,
    })
    return Layer.effect(
      Cache,
      Effect.acquireRelease(open, (store) => Effect.promise(() => store.close())),
    )
  }
}

/** The cache folder: the one given, else `RECUBE_CACHE`, else `.recube` in `folder` or a local stand-in for it. */
export function cacheFolder(given: string | undefined, folder: string = process.cwd()): string {
  try {
    return resolve(given || process.env.RECUBE_CACHE || defaultCache(folder))
  } catch (error) {
    throw toFailure(error, 'The cache')
  }
}

/** Where a run's temporary files go. */
export const scratchFolderOf = ({ folder }: Store): string => join(folder, 'scratch')
