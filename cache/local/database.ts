// Opening the LMDB file, and writing to it.
import { accessSync, constants, existsSync, linkSync, rmSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { type Database, open, type RootDatabase } from 'lmdb'
import { discardDraft, newDraft } from '../../system/draft.ts'
import { CacheError } from '../errors.ts'
import { checkHeader, checkPages, databaseFile, isUnchangedSinceClose } from '../upkeep/integrity.ts'
import { freeDisk } from './folder.ts'

export type LmdbTable = Database<Uint8Array, string>

const TABLES = ['chunks', 'artifacts', 'results', 'catalogue', 'memos', 'runs', 'remote'] as const

export interface Tables extends Readonly<Record<(typeof TABLES)[number], LmdbTable>> {
  readonly root: RootDatabase
}

/**
 * This reserves address space, not disk. It is large because growing the map would move it under the reading threads.
 */
const MAP_BYTES = 64 * 1024 * 1024 * 1024

const NO_MEMO = 'no such memo'

const MAX_READERS = 1024
/** The size of LMDB's lock file: 64 bytes for each reader, and a page for the header. */
const LOCK_BYTES = 64 * MAX_READERS + 4096
/** More than the pages that LMDB writes on making a database and its tables. */
const NEW_DATABASE_BYTES = 256 * 1024

/**
 * Creates the lock file, and checks that a new database would fit. LMDB would map the lock file without allocating it,
 * which kills the process if the disk is full.
 */
function reserveRoom(path: string): void {
  const [lock, draft] = [`${path}-lock`, newDraft(dirname(path))]
  try {
    if (!existsSync(lock)) {
      writeFileSync(draft, new Uint8Array(LOCK_BYTES))
      try {
        linkSync(draft, lock)
      } catch {
        // Another process was first, or this disk has no links and LMDB makes the file.
      }
      rmSync(draft)
    }
    if (!existsSync(path)) writeFileSync(draft, new Uint8Array(NEW_DATABASE_BYTES))
  } finally {
    discardDraft(draft)
  }
  if (existsSync(lock)) accessSync(lock, constants.R_OK | constants.W_OK)
}

/**
 * A compacted database has no list of free pages, and LMDB aborts if the commit that starts one frees hundreds. So a
 * small commit, which changes nothing, goes first.
 */
function startFreeList({ root, memos }: Tables): void {
  if ((root.getStats() as { free: { entryCount: number } }).free.entryCount > 0) return
  root.transactionSync(() => {
    memos.putSync(NO_MEMO, new Uint8Array(0))
    memos.removeSync(NO_MEMO)
  })
}

/** @param readOnly For a worker thread, whose process has already checked the file. */
export function openTables(folder: string, readOnly: boolean): Tables {
  const path = databaseFile(folder)
  const isTrusted = readOnly || isUnchangedSinceClose(folder)
  if (!readOnly) {
    checkHeader(folder)
    reserveRoom(path)
  }
  // With `eventTurnBatching`, LMDB makes a promise that nobody awaits, so a failed commit would end the process.
  const root = open({
    path,
    readOnly,
    noSubdir: true,
    mapSize: MAP_BYTES,
    maxReaders: MAX_READERS,
    eventTurnBatching: false,
  })
  try {
    if (!isTrusted) checkPages(folder, root)
    const named = Object.fromEntries(TABLES.map((name) => [name, root.openDB({ name, encoding: 'binary' })]))
    const tables = { root, ...named } as Tables
    if (!readOnly) startFreeList(tables)
    return tables
  } catch (error) {
    void root.close()
    throw error
  }
}

const REMEDIES: readonly [problem: RegExp, remedy: string][] = [
  [/ENOSPC|EDQUOT|No space|quota/, 'Free some disk, or choose another folder with --cache.'],
  [/EROFS|EACCES|EPERM/, 'It is read-only, and even reading it takes a lock. Copy it, or choose another with --cache.'],
  [/./, 'Choose a folder that you can write to with --cache, or delete this one to start again.'],
]

export function cannotOpen(folder: string, cause: unknown): CacheError {
  if (cause instanceof CacheError) return cause
  const { message } = cause as Error
  const remedy = REMEDIES.find(([problem]) => problem.test(message))?.[1]
  return new CacheError(`The cache ${folder} cannot be opened (${message}). ${remedy}`, { cause })
}

/** With less free space than this, a failed write is blamed on a full disk. LMDB only reports an input/output error. */
const FULL_BYTES = 1024 * 1024
/**
 * How long to wait for the reason that a commit failed. LMDB gives it as a promise, which in some races never settles.
 */
const REASON_MILLISECONDS = 200

const failed = new WeakSet<RootDatabase>()

/** Makes `writes` in one transaction. */
export async function write(folder: string, { root }: Tables, writes: () => void): Promise<void> {
  try {
    await root.batch(writes)
  } catch (error) {
    failed.add(root)
    const reason = (error as { commitError?: Promise<never> }).commitError ?? error
    const cause = await Promise.race([reason, sleep(REASON_MILLISECONDS, error)]).catch((inner: unknown) => inner)
    const [problem, detail = ''] = (cause as Error).message.split(': Attempting to ')
    // LMDB has printed a message about this, with no newline at its end.
    if (detail.startsWith('write page')) process.stderr.write('\n')
    throw new CacheError(
      `The cache ${folder} cannot be written (${freeDisk(folder) < FULL_BYTES ? 'the disk is full' : problem}). ` +
        'Free some disk, or choose another folder with --cache. Finished work is kept.',
      { cause },
    )
  }
}

/**
 * LMDB waits to close until its last commit is flushed, which never happens if that commit failed. So after a failure
 * this makes an empty commit. If that fails too, the file stays open until the process ends.
 */
export async function closeTables(folder: string, tables: Tables): Promise<void> {
  if (failed.has(tables.root)) {
    try {
      await write(folder, tables, () => tables.memos.remove(NO_MEMO))
    } catch {
      return
    }
  }
  await tables.root.close()
}
