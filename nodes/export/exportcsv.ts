import { GraphError } from '../../graph/core/errors.ts'
import { isRecord } from '../../graph/core/keys.ts'
import { rowsAsCsv, toCsv } from '../../graph/inspect/csv.ts'
import { columnTitle } from '../../src/image/table.ts'
import { isCalTable } from '../cal/cal-table.ts'
import { exportTask, fileParameters } from '../kit/exports/export-task.ts'
import { TEXT_FILE, textContents } from '../kit/exports/formats.ts'
import { hasImageHeader, hasPvHeader } from '../kit/planes/input.ts'
import { presentationOf, type ResultTable } from '../kit/presentation.ts'
import { isPlot } from '../plot/plot-task.ts'

function requirePlainData(value: unknown): void {
  const refuse = (what: string, task: string): never => {
    throw new GraphError(`exportcsv was given ${what}. Write that with ${task}.`)
  }
  if (hasImageHeader(value) || hasPvHeader(value)) refuse('an image', 'exportfits')
  if (isPlot(value)) refuse('a plot', 'exportpng')
  if (isCalTable(value)) refuse('a calibration table', 'exportcal or exportjson')
  if (isRecord(value) && Array.isArray(value.sets)) refuse('visibilities', 'exportms')
  const parts = isRecord(value) || Array.isArray(value) ? Object.values(value) : []
  for (const part of parts) requirePlainData(part)
}

function csvOf(value: unknown): Promise<string> {
  if (value === undefined) throw new GraphError('exportcsv was given undefined. Check the spelling of its name.')
  const { tableColumns: columns } = Object(value) as Partial<ResultTable>
  if (!columns) {
    requirePlainData(value)
    return toCsv(value)
  }
  const rows = columns[0].values.map((_, row) => columns.map(({ values }) => values[row]))
  return rowsAsCsv(columns.map(columnTitle), rows)
}

/** Writes a measurement's table, or any plain data, as CSV. The handle's value is the file's absolute path. */
export const exportcsv = exportTask({
  name: 'exportcsv',
  input: 'table',
  format: TEXT_FILE,
  parameters: fileParameters,
  declare: (given) => presentationOf(given).table ?? given,
  check: requirePlainData,
  contents: async (value: unknown) => textContents(await csvOf(value)),
})
