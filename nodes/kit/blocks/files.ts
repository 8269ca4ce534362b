// The input files that a thread has open, and the check that they have not changed.
import { fullHash } from '../../../graph/core/keys.ts'
import { DataError } from '../../../src/errors.ts'
import type { VisFile } from '../../../src/vis/file.ts'
import { openVis } from '../../../src/vis/open.ts'
import { OpenFiles } from '../../../system/open-files.ts'
import { stampOf } from '../../../system/stamp.ts'
import type { FilePlace } from './vis.ts'

const opened = new OpenFiles<VisFile>()

/** The file, open on this thread. Call `checkUnchanged` before trusting what was read from it. */
export const fileAt = ({ stamp, path }: FilePlace): VisFile => opened.get(stamp, () => openVis(path))

export function checkUnchanged({ path, stamp }: Pick<FilePlace, 'path' | 'stamp'>, files: readonly string[]): void {
  if (fullHash(stampOf(files).text) === stamp) return
  throw new DataError(
    `${path} changed while the run was using it. Let whatever is writing to it finish, and run again.`,
  )
}
