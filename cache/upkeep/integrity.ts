// Checks that the database's file is safe to map. Checking every page is slow in a large cache, so that is done only if
// the file has changed since a process last closed it.

import { closeSync, openSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import type { RootDatabase } from 'lmdb'
import { sleepSync } from '../../system/process.ts'
import { fileStamp } from '../../system/stamp.ts'
import { CacheError } from '../errors.ts'
import { headerFault, pageFault } from '../local/pages.ts'

/** Long enough for another process to finish writing a header. */
const RETRY_MS = 50

export const databaseFile = (folder: string): string => join(folder, 'cache.mdb')

export function unreadable(folder: string, fault: string): CacheError {
  return new CacheError(
    `The cache's database cannot be read: ${fault}. To start again, delete ${databaseFile(folder)}, ` +
      'or choose another folder with --cache. Your data and exported files are not affected.',
  )
}

function check(folder: string, faultOf: (file: number) => string | undefined): void {
  const file = openSync(databaseFile(folder), 'r+')
  try {
    if (faultOf(file) === undefined) return
    sleepSync(RETRY_MS)
    const fault = faultOf(file)
    if (fault !== undefined) throw unreadable(folder, fault)
  } finally {
    closeSync(file)
  }
}

export function checkHeader(folder: string): void {
  if (statSync(databaseFile(folder), { throwIfNoEntry: false })) check(folder, headerFault)
}

export function checkPages(folder: string, root: RootDatabase): void {
  const snapshot = root.useReadTransaction()
  try {
    check(folder, pageFault)
  } finally {
    snapshot.done()
  }
}

const stampFile = (folder: string): string => join(folder, 'closed')

/** What that file holds while the database is unchanged. */
const stampOf = (folder: string): string =>
  `${fileStamp(databaseFile(folder), ['ino', 'size', 'mtimeNs', 'ctimeNs'])?.replaceAll(',', ' ')}\n`

export function isUnchangedSinceClose(folder: string): boolean {
  try {
    return readFileSync(stampFile(folder), 'utf8') === stampOf(folder)
  } catch {
    return false
  }
}

/** Records the database's stamp on closing it. If `isSound` is false, the next process checks every page. */
export function leaveStamp(folder: string, isSound: boolean): void {
  try {
    if (!isSound || !isUnchangedSinceClose(folder)) writeFileSync(stampFile(folder), isSound ? stampOf(folder) : '')
  } catch {
    // Without a stamp, the pages are checked again.
  }
}
