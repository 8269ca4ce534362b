import { closeSync, fsyncSync, openSync, renameSync } from 'node:fs'
import { discardDraft, newDraft, removeAbandonedDrafts } from '../../system/draft.ts'
import { CacheError } from '../errors.ts'
import { openTables } from '../local/database.ts'
import { prepareFolder } from '../local/folder.ts'
import { Lease } from '../local/lease.ts'
import { databaseFile } from './integrity.ts'
import { fileBytes } from './usage.ts'

/** LMDB's file never shrinks, so this copies what is in use to a new one. Runs that start meanwhile wait for it. */
export async function compact(folder: string): Promise<{ bytesBefore: number; bytesAfter: number }> {
  prepareFolder(folder)
  const lease = new Lease(folder, true)
  const draft = newDraft(folder)
  try {
    const others = lease.others().map(({ pid }) => pid)
    if (others.length > 0) {
      throw new CacheError(
        `The cache ${folder} is in use by process ${others.join(', ')}. Compact it when that has finished.`,
      )
    }
    const { root } = openTables(folder, false)
    const bytesBefore = fileBytes(folder)
    try {
      removeAbandonedDrafts(folder)
      await root.backup(draft, true)
      const file = openSync(draft, 'r+')
      fsyncSync(file)
      closeSync(file)
    } catch (cause) {
      throw new CacheError(
        `The cache ${folder} could not be copied (${(cause as Error).message}), and is as it was. ` +
          'Compacting needs free disk for all that the cache keeps: run recube cache gc first.',
        { cause },
      )
    } finally {
      await root.close()
    }
    renameSync(draft, databaseFile(folder))
    return { bytesBefore, bytesAfter: fileBytes(folder) }
  } finally {
    discardDraft(draft)
    lease.release()
  }
}
