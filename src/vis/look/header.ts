// The keywords of CASA's vishead. Several are columns that imaging never reads, so they are fetched from the files.

import { statSync } from 'node:fs'
import { ParameterError } from '../../errors.ts'
import { openTable } from '../../formats/casacore/open.ts'
import type { CasaTable } from '../../formats/casacore/table.ts'
import { withSubtable } from '../../formats/ms/subtables.ts'
import { directionAt, hasDirectionAt } from '../field-direction.ts'
import type { Descended } from '../meta.ts'
import type { Observed } from './observed.ts'

type Subtables = Pick<Observed, 'paths' | 'meta' | 'portions'>
type HeaderValue = readonly (string | number)[]

/** Each row's values. A UVFITS file, like a missing table or column, has no rows. */
function readCells(path: string, subtable: string, name: string): HeaderValue[] {
  if (!statSync(path).isDirectory()) return []
  const read = ({ columns, rowCount }: CasaTable): HeaderValue[] => {
    const column = columns.get(name)
    const cells: HeaderValue[] = []
    for (let row = 0; column && row < rowCount; row++) cells.push([...(column.cell(row)?.values ?? [])])
    return cells
  }
  const main = openTable(path)
  try {
    return withSubtable(main, subtable, read) ?? []
  } finally {
    main.close()
  }
}

/** For each row, the cell of the file's row that it came from. */
export function inherited(
  { paths }: Subtables,
  rows: readonly Descended[],
  subtable: string,
  name: string,
): HeaderValue[] {
  const files = paths.map((path) => readCells(path, subtable, name))
  return rows.map(({ from }, place) => {
    const [file, id] = from?.[0] ?? [0, place]
    return files[file]?.[id] ?? []
  })
}

export const texts = (cells: readonly HeaderValue[]): string[] => cells.map(([value = '']) => String(value))
const numbers = (cells: readonly HeaderValue[]): number[] => cells.map(([value = 0]) => Number(value))

/** SOURCE has a row for each source and window. Those of windows that were split away go with them. */
function sourceCells({ paths, meta }: Subtables, name: string): HeaderValue[] {
  const kept = new Set(meta.windows.flatMap(({ from }, id) => (from ?? [[0, id]]).map(String)))
  return paths.flatMap((path, file) => {
    const windows = numbers(readCells(path, 'SOURCE', 'SPECTRAL_WINDOW_ID'))
    const count = readCells(path, 'SPECTRAL_WINDOW', 'NUM_CHAN').length
    const isGone = (window: number): boolean => window >= 0 && window < count && !kept.has(`${file},${window}`)
    return readCells(path, 'SOURCE', name).filter((_, row) => !isGone(windows[row]))
  })
}

const ofObservations = (set: Subtables, name: string): HeaderValue[] =>
  inherited(set, set.meta.observations, 'OBSERVATION', name)

/** In radians. That of a moving field is for its first row, and is empty if it has none or the file does not say. */
function centreOf({ meta, portions }: Subtables, id: number): number[] {
  const field = meta.fields[id]
  const first = field.moves ? portions.find((portion) => portion.field === id) : undefined
  const time = first?.details().time[0] ?? Number.NaN
  if (field.moves && !(first && hasDirectionAt(field, time))) return []
  const { ra, dec } = directionAt(field, time)
  return [ra, dec]
}

const READERS = {
  cal_grp: (set) => numbers(sourceCells(set, 'CALIBRATION_GROUP')),
  field: ({ meta }) => meta.fields.map(({ name }) => name),
  fld_code: (set) => texts(inherited(set, set.meta.fields, 'FIELD', 'CODE')),
  freq_group_name: (set) => texts(inherited(set, set.meta.windows, 'SPECTRAL_WINDOW', 'FREQ_GROUP_NAME')),
  log: (set) => ofObservations(set, 'LOG'),
  observer: ({ meta }) => meta.observations.map(({ observer }) => observer),
  project: ({ meta }) => meta.observations.map(({ project }) => project),
  ptcs: (set) => set.meta.fields.map((_, id) => centreOf(set, id)),
  release_date: (set) => numbers(ofObservations(set, 'RELEASE_DATE')),
  schedule: (set) => ofObservations(set, 'SCHEDULE'),
  schedule_type: (set) => texts(ofObservations(set, 'SCHEDULE_TYPE')),
  source_name: (set) => texts(sourceCells(set, 'NAME')),
  spw_name: ({ meta }) => meta.windows.map(({ name }) => name),
  telescope: ({ meta }) => meta.observations.map(({ telescope }) => telescope),
} satisfies Record<string, (set: Subtables) => unknown[]>

export type Keyword = keyof typeof READERS
export const KEYWORDS = Object.keys(READERS) as Keyword[]

/** The keywords that CASA lists unless it is asked for others. */
export const USUAL_KEYWORDS: readonly Keyword[] = [
  'telescope',
  'observer',
  'project',
  'field',
  'freq_group_name',
  'spw_name',
  'schedule',
  'schedule_type',
  'release_date',
]

/** For each keyword, a value for each row of its subtable. */
export type Header = Partial<Record<Keyword, unknown[]>>

export const headerOf = (set: Subtables, keywords: readonly Keyword[]): Header =>
  Object.fromEntries(keywords.map((keyword) => [keyword, READERS[keyword](set)]))

/** One of a keyword's values, or without `hdindex` the list of them all. */
export function keywordValue(set: Observed, hdkey: (typeof KEYWORDS)[number], hdindex?: number): unknown {
  const values = headerOf(set, [hdkey])[hdkey] as unknown[]
  if (hdindex === undefined) return values
  if (hdindex < values.length) return values[hdindex]
  throw new ParameterError(
    `vishead: hdindex = ${hdindex}, but ${hdkey} of ${set.name} has ${values.length} values. They count from 0.`,
  )
}
