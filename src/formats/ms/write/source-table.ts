import { directionAt, hasDirectionAt } from '../../../vis/field-direction.ts'
import { columnsOf } from '../../casacore/write/copy.ts'
import type { NewRow } from '../../casacore/write/row.ts'
import type { NewTable } from '../../casacore/write/table.ts'
import { numbersIn } from './ancestor.ts'
import { type Family, lastingKeywords, mergeColumns, startOf, tablesNamed } from './family.ts'
import { renumberRow } from './ids.ts'
import { sourceColumns } from './schema.ts'

/** An INTERVAL that covers any observation, in seconds. */
export const ALWAYS = 1e30

const keyOf = (source: unknown, window: unknown): string => `${source} ${window}`

const withLines = (lines: readonly number[]): NewRow => ({
  NUM_LINES: lines.length,
  REST_FREQUENCY: lines,
  SYSVEL: lines.map(() => 0),
  TRANSITION: lines.map(() => ''),
})

/** The inputs' rows, with rows made for the sources and lines that those lack. Nothing, if there would be no rows. */
export function sourceTable(family: Family): NewTable | undefined {
  const { meta, ancestors, maps } = family
  const lines = new Map<string, Set<number>>()
  for (const { source, window, frequency } of meta.restFrequencies) {
    lines.set(keyOf(source, window), (lines.get(keyOf(source, window)) ?? new Set<number>()).add(frequency))
  }
  const rows: NewRow[] = []
  /** For each source and window, the first file that describes it. Other files' rows for it are left out. */
  const firstFiles = new Map<string, number>()
  ancestors.forEach((ancestor, file) => {
    for (const old of ancestor.rows('SOURCE')) {
      for (const row of renumberRow(old, maps[file])) {
        const key = keyOf(row.SOURCE_ID, row.SPECTRAL_WINDOW_ID)
        if ((firstFiles.get(key) ?? file) !== file) continue
        firstFiles.set(key, file)
        const wanted = [...(lines.get(key) ?? [])]
        const stated = numbersIn(old, 'REST_FREQUENCY').filter((line) => line > 0)
        const isRight = `${[...new Set(stated)]}` === `${wanted}`
        rows.push(isRight ? row : { ...row, ...withLines(wanted) })
      }
    }
  })

  function add(source: number, window: number): void {
    const key = keyOf(source, window)
    if (firstFiles.has(key)) return
    firstFiles.set(key, -1)
    const field = meta.fields.find((one) => one.source === source)
    const place = field && hasDirectionAt(field, startOf(family)) ? directionAt(field, startOf(family)) : undefined
    rows.push({
      SOURCE_ID: source,
      SPECTRAL_WINDOW_ID: window,
      NAME: field?.name,
      DIRECTION: place && [place.ra, place.dec],
      TIME: startOf(family),
      INTERVAL: ALWAYS,
      ...withLines([...(lines.get(key) ?? [])]),
    })
  }
  for (const { source, window } of meta.restFrequencies) add(source, window)
  const described = new Set(rows.map((row) => row.SOURCE_ID))
  for (const { source } of meta.fields) if (source >= 0 && !described.has(source)) add(source, -1)
  if (rows.length === 0) return undefined

  const tables = tablesNamed(family, 'SOURCE')
  const own = sourceColumns(meta.fields[0].direction.frame)
  // SOURCE_MODEL holds a model that CASA computes on reading, for the input's fields and windows.
  const columns = mergeColumns([...tables.map(columnsOf), own]).filter(({ name }) => name !== 'SOURCE_MODEL')
  return { columns, keywords: lastingKeywords(tables[0]), rows }
}
