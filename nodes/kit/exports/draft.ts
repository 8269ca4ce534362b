import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import * as Effect from 'effect/Effect'
import type * as Scope from 'effect/Scope'
import { discardDraft, newDraft, removeAbandonedDrafts } from '../../../system/draft.ts'

/** An empty file or folder beside `path`, whose folder is made if need be. Unless renamed, it goes with the scope. */
export function draftBeside(path: string, isFolder = false): Effect.Effect<string, never, Scope.Scope> {
  const create = (): string => {
    const folder = dirname(path)
    mkdirSync(folder, { recursive: true })
    removeAbandonedDrafts(folder)
    return newDraft(folder)
  }
  return Effect.acquireRelease(Effect.sync(create), (draft) => Effect.sync(() => discardDraft(draft))).pipe(
    Effect.tap((draft) => Effect.sync(() => (isFolder ? mkdirSync(draft) : writeFileSync(draft, '')))),
  )
}

/** The file system's own words for a failure, such as "no space left on device", here or in a worker. */
export function reasonOf(error: unknown): string | undefined {
  return /(?:^|failed: )E[A-Z]+: ([^,]+),/.exec((error as Error | undefined)?.message ?? '')?.[1]
}
