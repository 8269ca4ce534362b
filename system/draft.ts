// A file that others may read is written under another name in the same folder, as a draft, and then renamed. So a
// reader, or a run that follows a crash, finds either the whole file or none of it.
import { existsSync, linkSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { hostname } from 'node:os'
import { basename, dirname, join } from 'node:path'
import { isRunning } from './process.ts'

/** A draft is named after its machine and process, so that a later run can tell when it was abandoned. */
const PREFIX = `.recube-draft-${hostname().replace(/\W/g, '_')}-`
const drafts = new Set<string>()

/** Whether `newDraft` could have given this path, on any machine. */
export const isDraft = (path: string): boolean => /^\.recube-draft-\w*-\d+-[0-9a-f-]{36}$/.test(basename(path))

export const isDraftOfThisMachine = (path: string): boolean => basename(path).startsWith(PREFIX)

/** Removes the draft, which may be a folder, unless it has been renamed. */
export function discardDraft(draft: string): void {
  drafts.delete(draft)
  if (drafts.size === 0) process.off('exit', discardAll)
  rmSync(draft, { force: true, recursive: true })
}

function discardAll(): void {
  for (const draft of drafts) discardDraft(draft)
}

/** An unused path in `folder`. What is written there lasts until `discardDraft`, or until the process ends. */
export function newDraft(folder: string): string {
  const draft = join(folder, `${PREFIX}${process.pid}-${crypto.randomUUID()}`)
  if (drafts.size === 0) process.on('exit', discardAll)
  drafts.add(draft)
  return draft
}

/** Removes the drafts of this machine's processes that were killed. */
export function removeAbandonedDrafts(folder: string): void {
  for (const name of readdirSync(folder)) {
    if (isDraftOfThisMachine(name) && !isRunning(Number.parseInt(name.slice(PREFIX.length), 10))) {
      rmSync(join(folder, name), { force: true, recursive: true })
    }
  }
}

function renameUnlessTaken(draft: string, path: string): void {
  try {
    // Unlike a rename, a link fails if another writer was first. Some file systems have no links.
    linkSync(draft, path)
  } catch {
    if (!existsSync(path)) renameSync(draft, path)
  }
}

/**
 * Writes a file by way of a draft.
 * @param contents The file's contents, or a function that writes them to the path that it is given.
 */
export function writeWhole(
  path: string,
  contents: string | Uint8Array | ((draft: string) => void),
  { mode, keepExisting }: { readonly mode?: number; readonly keepExisting?: boolean } = {},
): void {
  const draft = newDraft(dirname(path))
  try {
    if (typeof contents === 'function') contents(draft)
    else writeFileSync(draft, contents, { mode })
    if (keepExisting) renameUnlessTaken(draft, path)
    else renameSync(draft, path)
  } finally {
    discardDraft(draft)
  }
}
