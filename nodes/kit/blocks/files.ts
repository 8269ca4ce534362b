// The input files that a thread has open, and the check that they have not changed.
import { fullHash } from '../../../graph/core/keys.ts'
import { DataError } from '../../../src/errors.ts'
import type { VisFile } from '../../../src/vis/file.ts'
import { openVis } from '../../../src/vis/open.ts'
import { stampOf } from '../../../system/stamp.ts'
import type { FilePlace } from './vis.ts'

/** A thread keeps its few latest files open, and closes them with itself. */
const MAX_OPEN = 4
const open = new Map<string, VisFile>()

/** The file, open on this thread. Call `checkUnchanged` before trusting what was read from it. */
export function fileAt(place: FilePlace): VisFile {
  const file = open.get(place.stamp) ?? openVis(place.path)
  open.delete(place.stamp)
  open.set(place.stamp, file)
  for (const [stamp, oldest] of open) {
    if (open.size <= MAX_OPEN) break
    oldest.close()
    open.delete(stamp)
  }
  return file
}

export function checkUnchanged({ path, stamp }: Pick<FilePlace, 'path' | 'stamp'>, files: readonly string[]): void {
  if (fullHash(stampOf(files).text) === stamp) return
  throw new DataError(
    `${path} changed while the run was using it. Let whatever is writing to it finish, and run again.`,
  )
}
