import { mkdtempSync, rmSync, statfsSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterFile } from './after-file.ts'

const MEMORY_DISK = '/dev/shm'
const NEEDED_BYTES = 4e9

/** A cache waits for the disk after every commit, so the folders are in memory where there is room. */
function parentFolder() {
  try {
    const { bavail, bsize } = statfsSync(MEMORY_DISK)
    return bavail * bsize > NEEDED_BYTES ? MEMORY_DISK : tmpdir()
  } catch {
    return tmpdir()
  }
}

/** An empty folder that is removed after the file's tests. */
export function scratchFolder() {
  const folder = mkdtempSync(join(parentFolder(), 'recube-'))
  afterFile(() => rmSync(folder, { recursive: true, force: true }))
  return folder
}
