import { GraphError } from '../../graph/core/errors.ts'
import type { Handle } from '../../graph/core/handle.ts'
import { isRecord } from '../../graph/core/keys.ts'
import type { Work } from '../../graph/core/stage.ts'
import { parameter, type Written } from '../../graph/parameters/parameters.ts'
import { calListing, isCalTable } from '../cal/cal-table.ts'
import { exportTask } from '../kit/exports/export-task.ts'
import { hasImageHeader, hasPvHeader } from '../kit/planes/input.ts'
import { FilePath, Flag } from '../kit/schemas.ts'
import { textContents, textFormat } from './text-file.ts'

const parameters = {
  /** The file to write, from the graph file's folder. Required. */
  file: parameter(FilePath),
  /** Whether to replace a file that recube did not write, or that has been edited. Default: false. */
  overwrite: parameter(Flag, false),
}

/**
 * Names are sorted, since equal values must give equal bytes. NaN and the infinities become null.
 * Without `work` it only checks the value, and lists no gains.
 */
function toJson(value: unknown, work?: Work): string {
  if (value === undefined) throw new GraphError('exportjson was given undefined. Check the spelling of its name.')
  const plain = (_: string, given: unknown): unknown => {
    const item = work && isCalTable(given) ? calListing('exportjson', work, given) : given
    if (typeof item === 'bigint') return Number.isSafeInteger(Number(item)) ? Number(item) : String(item)
    if (ArrayBuffer.isView(item)) return Array.from(item as Uint8Array)
    if (hasImageHeader(item)) {
      throw new GraphError('exportjson was given an image. Write that with exportfits; of a clean, give its .summary.')
    }
    if (hasPvHeader(item)) {
      throw new GraphError('exportjson was given a position-velocity diagram. Write that with exportfits.')
    }
    if (!isRecord(item)) return item
    return Object.fromEntries(Object.entries(item).sort(([first], [second]) => (first < second ? -1 : 1)))
  }
  return `${JSON.stringify(value, plain, 2)}\n`
}

const write = exportTask<unknown, typeof parameters>({
  format: textFormat('exportjson', 'file'),
  input: 'value',
  parameters,
  check: (value) => toJson(value),
  contents: (value, _, { work }) => textContents(toJson(value, work)),
})

/** Writes a value, which may be or hold handles, as JSON. The handle's value is the file's absolute path. */
export function exportjson(value: unknown, settings: Written<typeof parameters>): Handle<string> {
  return write(value, settings)
}
