import { GraphError } from '../../graph/core/errors.ts'
import { isRecord } from '../../graph/core/keys.ts'
import type { Work } from '../../graph/core/stage.ts'
import { calListing, isCalTable } from '../cal/cal-table.ts'
import { exportTask, fileParameters } from '../kit/exports/export-task.ts'
import { TEXT_FILE, textContents } from '../kit/exports/formats.ts'
import { hasImageHeader, hasPvHeader } from '../kit/planes/input.ts'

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

/** Writes a value, which may be or hold handles, as JSON. The handle's value is the file's absolute path. */
export const exportjson = exportTask({
  name: 'exportjson',
  input: 'value',
  format: TEXT_FILE,
  parameters: fileParameters,
  check: (value) => toJson(value),
  contents: (value: unknown, _, { work }) => textContents(toJson(value, work)),
})
