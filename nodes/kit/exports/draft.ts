import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { hostname } from 'node:os'
import { dirname, join } from 'node:path'
import { threadId } from 'node:worker_threads'
import * as Effect from 'effect/Effect'
import type * as Scope from 'effect/Scope'

/** A draft is named after its machine and process, so that a later run can tell when it was abandoned. */
const PREFIX = `.recube-draft-${hostname().replace(/\W/g, '_')}-`
const drafts = new Set<string>()
let count = 0

function removeDrafts(): void {
  for (const draft of drafts) rmSync(draft, { force: true, recursive: true })
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0)
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH'
  }
}

function removeAbandoned(folder: string): void {
  for (const name of readdirSync(folder)) {
    if (name.startsWith(PREFIX) && !isRunning(Number.parseInt(name.slice(PREFIX.length), 10))) {
      rmSync(join(folder, name), { force: true, recursive: true })
    }
  }
}

/** An empty file or folder beside `path`, whose folder is made if need be. Unless renamed, it goes with the scope. */
export function draftBeside(path: string, isFolder = false): Effect.Effect<string, never, Scope.Scope> {
  const create = (): string => {
    const folder = dirname(path)
    mkdirSync(folder, { recursive: true })
    removeAbandoned(folder)
    const draft = join(folder, `${PREFIX}${process.pid}-${threadId}-${count++}`)
    if (isFolder) mkdirSync(draft)
    else writeFileSync(draft, '')
    if (drafts.size === 0) process.on('exit', removeDrafts)
    drafts.add(draft)
    return draft
  }
  const remove = (draft: string): void => {
    drafts.delete(draft)
    if (drafts.size === 0) process.off('exit', removeDrafts)
    rmSync(draft, { force: true, recursive: true })
  }
  return Effect.acquireRelease(Effect.sync(create), (draft) => Effect.sync(() => remove(draft)))
}

/** The file system's own words for a failure, such as "no space left on device", here or in a worker. */
export function reasonOf(error: unknown): string | undefined {
  return /(?:^|failed: )E[A-Z]+: ([^,]+),/.exec((error as Error | undefined)?.message ?? '')?.[1]
}
