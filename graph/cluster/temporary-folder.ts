import { mkdir, rm, utimes } from 'node:fs/promises'
import { join } from 'node:path'
import * as Effect from 'effect/Effect'
import type * as Scope from 'effect/Scope'
import { ABANDONED_MS } from '../../cache/remote/collect.ts'
import { type RemoteInfo, scratchFolder } from '../../cache/remote/folder.ts'
import { type Failure, toFailure } from '../core/errors.ts'

/**
 * A folder in the shared store that lasts as long as the scope. It is touched now and then, so that collection leaves it.
 * @param removals Is given its removal, for which the next stage need not wait.
 */
export function temporaryFolder(
  place: RemoteInfo,
  removals: Promise<void>[],
): Effect.Effect<string, Failure, Scope.Scope> {
  const path = join(scratchFolder(place), crypto.randomUUID())
  const touch = (): void => void utimes(path, new Date(), new Date()).catch(() => {})
  const make = Effect.tryPromise({
    try: () => mkdir(path, { recursive: true }).then(() => setInterval(touch, ABANDONED_MS / 24).unref()),
    catch: (error) => toFailure(error, 'The shared store'),
  })
  const remove = (timer: NodeJS.Timeout): void => {
    clearInterval(timer)
    removals.push(rm(path, { recursive: true, force: true }).catch(() => {}))
  }
  return Effect.as(
    Effect.acquireRelease(make, (timer) => Effect.sync(() => remove(timer))),
    path,
  )
}
