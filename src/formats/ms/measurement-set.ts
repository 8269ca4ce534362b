import { DataError } from '../../errors.ts'
import type { CellShape, DataColumn, RowDetails, RowIds, RowRuns, VisFile } from '../../vis/file.ts'
import type { VisMeta } from '../../vis/meta.ts'
import { damaged } from '../casacore/byte-file.ts'
import type { CasaColumn } from '../casacore/column.ts'
import { fixedFrame, scaleTo } from '../casacore/measures.ts'
import { type CasaTable, requireColumn, UnknownStorageError } from '../casacore/table.ts'
import { type AxisLengths, type Numbers, sameShape, sizeOf, TYPES } from '../casacore/values.ts'
import { utcFromAtomic } from './atomic-time.ts'
import { ephemerisFiles } from './ephemeris.ts'
import { countRows, readRuns } from './row-runs.ts'
import { OPTIONAL_SUBTABLES, REQUIRED_SUBTABLES, readMeta, withSubtable } from './subtables.ts'
import { virtualModelFields } from './virtual-model.ts'

export const DATA_COLUMNS = { data: 'DATA', corrected: 'CORRECTED_DATA', model: 'MODEL_DATA' } as const
const ROW_COLUMNS = { weight: 'WEIGHT', sigma: 'SIGMA' } as const
const SPECTRUM_COLUMNS = { weight: 'WEIGHT_SPECTRUM', sigma: 'SIGMA_SPECTRUM' } as const
/** A table without these is something else, such as an image or a calibration table. */
const DEFINING_COLUMNS = ['UVW', 'DATA_DESC_ID', 'ANTENNA1', 'ANTENNA2', 'TIME', 'FLAG']
const BULK_COLUMNS = ['UVW', 'FLAG', ...[DATA_COLUMNS, ROW_COLUMNS, SPECTRUM_COLUMNS].flatMap(Object.values)]

export class MeasurementSet implements VisFile {
  readonly rowCount: number
  private readonly table: CasaTable
  private knownMeta: VisMeta | undefined
  private knownColumns: DataColumn[] | undefined
  private virtualFields: number[] | undefined
  private antennaCount: number | undefined

  constructor(table: CasaTable) {
    this.table = table
    this.rowCount = table.rowCount
    const lacking = DEFINING_COLUMNS.find((name) => !table.columns.has(name))
    if (lacking) {
      throw new DataError(
        `${table.path} is a CASA table but not a MeasurementSet: it has no ${lacking} column. ` +
          'Give a MeasurementSet or a UVFITS file.',
      )
    }
    for (const name of BULK_COLUMNS) this.checkStorage(name)
  }

  get meta(): VisMeta {
    this.knownMeta ??= readMeta(this.table)
    return this.knownMeta
  }

  get columns(): readonly DataColumn[] {
    this.knownColumns ??= (Object.keys(DATA_COLUMNS) as DataColumn[]).filter((key) => {
      const column = this.table.columns.get(DATA_COLUMNS[key])
      // A column in storage that we cannot read is still listed. Asking for it then fails, rather than using another
      // column.
      return column && (!this.checkStorage(DATA_COLUMNS[key]) || column.hasCells(0, this.rowCount))
    })
    return this.knownColumns
  }

  get files(): readonly string[] {
    const subtableFiles = [...REQUIRED_SUBTABLES, ...OPTIONAL_SUBTABLES].flatMap(
      (name) => withSubtable(this.table, name, (table) => table.files()) ?? [],
    )
    return [...this.table.files(), ...subtableFiles, ...(withSubtable(this.table, 'FIELD', ephemerisFiles) ?? [])]
  }

  readIds(firstRow: number, count: number): RowIds {
    const { descriptions, fields, states, observations } = this.meta
    const rows = [firstRow, count]
    const state = this.readIntegers('STATE_ID', rows)
    const listed = this.readIntegers('OBSERVATION_ID', rows)
    // Where there is only one observation, an id that was left at -1 can mean no other.
    const observation =
      observations.length === 1 && listed.includes(-1) ? listed.map((id) => (id === -1 ? 0 : id)) : listed
    return {
      time: this.readTimes(rows),
      description: this.readIdColumn('DATA_DESC_ID', rows, descriptions.length),
      field: this.readIdColumn('FIELD_ID', rows, fields.length),
      scan: this.readIntegers('SCAN_NUMBER', rows),
      // Many writers leave STATE empty and its ids at 0.
      state: states.length === 0 ? state.fill(-1) : this.checkIds('STATE_ID', state, -1, states.length),
      observation: this.checkIds('OBSERVATION_ID', observation, 0, observations.length),
      array: this.readIntegers('ARRAY_ID', rows),
    }
  }

  readDetails(rows: RowRuns): RowDetails {
    this.antennaCount ??= withSubtable(this.table, 'ANTENNA', (table) => table.rowCount) ?? 0
    const count = countRows(rows)
    const has = (name: string): boolean => this.table.columns.has(name)
    const seconds = (name: string): Float64Array =>
      has(name) ? this.readScaled(name, 's', rows, []) : new Float64Array(count)
    return {
      time: this.readTimes(rows),
      centroid: this.readTimes(rows, has('TIME_CENTROID') ? 'TIME_CENTROID' : 'TIME'),
      interval: seconds('INTERVAL'),
      exposure: seconds('EXPOSURE'),
      antenna1: this.readIdColumn('ANTENNA1', rows, this.antennaCount),
      antenna2: this.readIdColumn('ANTENNA2', rows, this.antennaCount),
      uvw: this.readScaled('UVW', 'm', rows, [3]),
      flagged: this.read('FLAG_ROW', rows, [], new Uint8Array(count)),
    }
  }

  readData(column: DataColumn, rows: RowRuns, { correlations, channels }: CellShape, into: Float32Array): void {
    if (column === 'model') this.refuseStaleModel(rows)
    this.read(DATA_COLUMNS[column], rows, [correlations, channels], into, 2)
  }

  readFlags(rows: RowRuns, { correlations, channels }: CellShape, into: Uint8Array): void {
    this.read('FLAG', rows, [correlations, channels], into)
  }

  readWeights(column: 'weight' | 'sigma', rows: RowRuns, { correlations }: CellShape, into: Float32Array): void {
    this.read(ROW_COLUMNS[column], rows, [correlations], into)
  }

  hasSpectrum(column: 'weight' | 'sigma', rows: RowRuns): boolean {
    const spectrum = this.table.columns.get(SPECTRUM_COLUMNS[column])
    for (let run = 0; spectrum && run < rows.length; run += 2) {
      if (spectrum.hasCells(rows[run], rows[run + 1])) return true
    }
    return false
  }

  readSpectrum(column: 'weight' | 'sigma', rows: RowRuns, shape: CellShape, into: Float32Array): void {
    const spectrum = this.table.columns.get(SPECTRUM_COLUMNS[column])
    const size = shape.channels * shape.correlations
    const cell = [shape.correlations, shape.channels]
    const first = rows[0]
    const span = rows[rows.length - 2] + rows[rows.length - 1] - first
    // Nearly always every row has its cell, and the runs need not be looked at one by one.
    const whole = spectrum?.shapes(first, span).next().value
    if (whole && whole.end === first + span && sameShape(whole.shape, cell)) {
      this.read(SPECTRUM_COLUMNS[column], rows, cell, into)
      return
    }
    for (let run = 0, at = 0; run < rows.length; run += 2) {
      const [first, count] = [rows[run], rows[run + 1]]
      for (const part of spectrum?.shapes(first, count) ?? [{ start: first, end: first + count, shape: undefined }]) {
        const partRows = [part.start, part.end - part.start]
        const target = into.subarray(at)
        if (!part.shape || sizeOf(part.shape) === 0) this.repeatWeights(column, partRows, shape, target)
        else this.read(SPECTRUM_COLUMNS[column], partRows, cell, target)
        at += partRows[1] * size
      }
    }
  }

  close(): void {
    this.table.close()
  }

  /** Fails on a damaged or truncated column. False for one whose storage manager we lack, which may never be needed. */
  private checkStorage(name: string): boolean {
    try {
      this.table.columns.get(name)?.cells()
      return true
    } catch (error) {
      if (error instanceof UnknownStorageError) return false
      throw error
    }
  }

  private refuseStaleModel(rows: RowRuns): void {
    this.virtualFields ??= virtualModelFields(this.table)
    const virtual = this.virtualFields
    const field =
      virtual.length > 0 ? this.readIntegers('FIELD_ID', rows).find((id) => virtual.includes(id)) : undefined
    if (field === undefined) return
    throw new DataError(
      `${this.table.path} has a virtual model for field ${field} (${this.meta.fields[field].name}), which recube cannot compute, ` +
        'and which makes its MODEL_DATA out of date. Give the task a model, or leave the column behind with split. ' +
        "Or in CASA, write the model with usescratch=True or savemodel='modelcolumn', or remove it with delmod.",
    )
  }

  private column(name: string, parts: number): CasaColumn {
    const column = requireColumn(this.table, name)
    const { type } = column.description
    if (TYPES[type].parts !== parts) throw damaged(this.table.path, `its column ${name} is of type ${type}`)
    return column
  }

  private read<T extends Numbers>(name: string, rows: RowRuns, shape: AxisLengths, into: T, parts = 1): T {
    readRuns(this.column(name, parts), rows, shape, into)
    return into
  }

  private readIntegers(name: string, rows: RowRuns): Int32Array {
    return this.read(name, rows, [], new Int32Array(countRows(rows)))
  }

  private readIdColumn(name: string, rows: RowRuns, count: number): Int32Array {
    return this.checkIds(name, this.readIntegers(name, rows), 0, count)
  }

  private checkIds(name: string, ids: Int32Array, lowest: number, count: number): Int32Array {
    for (let row = 0; row < ids.length; row++) {
      if (ids[row] >= lowest && ids[row] < count) continue
      throw damaged(this.table.path, `a row has ${name} ${ids[row]}, but the table of those has ${count} rows`)
    }
    return ids
  }

  private readScaled(name: string, unit: 'm' | 's', rows: RowRuns, shape: AxisLengths): Float64Array {
    const values = this.read(name, rows, shape, new Float64Array(countRows(rows) * sizeOf(shape)))
    const scale = scaleTo(unit, this.table, name)
    return scale === 1 ? values : values.map((value) => value * scale)
  }

  private readTimes(rows: RowRuns, name = 'TIME'): Float64Array {
    const times = this.readScaled(name, 's', rows, [])
    const scale = fixedFrame(this.table, name) ?? 'UTC'
    if (scale === 'TAI' || scale === 'IAT') return times.map(utcFromAtomic)
    // UT1 stays within a second of UTC, which moves no velocity by more than 0.04 m/s.
    if (scale === 'UTC' || scale === 'UT1' || scale === 'UT') return times
    throw new DataError(`${this.table.path} keeps ${name} in ${scale}. Convert it to UTC or TAI.`)
  }

  private repeatWeights(column: 'weight' | 'sigma', rows: RowRuns, shape: CellShape, into: Float32Array): void {
    const { channels, correlations } = shape
    const weights = new Float32Array(countRows(rows) * correlations)
    this.readWeights(column, rows, shape, weights)
    for (let first = 0, at = 0; first < weights.length; first += correlations) {
      for (let channel = 0; channel < channels; channel++) {
        for (let correlation = 0; correlation < correlations; correlation++) into[at++] = weights[first + correlation]
      }
    }
  }
}
