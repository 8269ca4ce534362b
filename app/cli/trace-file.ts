// The file of `recube run --trace`.
import { existsSync, readSync, statSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { GraphError, RunError } from '../../graph/core/errors.ts'
import { realPath } from '../../graph/files/real-path.ts'
import type { ChromeTrace } from '../../graph/report/timeline.ts'
import { writeWhole } from '../../system/draft.ts'
import { withFile } from '../../system/file.ts'

const OPENING = '{"traceEvents":['

function isTrace(path: string): boolean {
  if (!statSync(path).isFile()) return false
  const opening = Buffer.alloc(OPENING.length)
  withFile(path, 'r', (file) => readSync(file, opening))
  return opening.toString() === OPENING
}

/** Gives the file's path, if nothing but an earlier trace would be replaced. */
export function checkTraceFile(given: string): string {
  const path = realPath(resolve(given))
  const refuse = (why: string): GraphError => new GraphError(`--trace '${given}' ${why}. Choose another file.`)
  if (existsSync(path) && !isTrace(path)) throw refuse('exists, and is not a trace')
  if (!existsSync(dirname(path))) throw refuse('is in a folder that does not exist')
  if (existsSync(join(dirname(path), 'table.dat'))) throw refuse('is in a MeasurementSet or another table')
  return path
}

export function writeTraceFile(given: string, trace: ChromeTrace): void {
  // The run may have exported a file of that name.
  const path = checkTraceFile(given)
  try {
    writeWhole(path, JSON.stringify(trace))
  } catch (cause) {
    throw new RunError(`--trace cannot write ${path} (${(cause as NodeJS.ErrnoException).code}).`, { cause })
  }
}
