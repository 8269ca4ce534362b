import type { VisMeta } from './meta.ts'

/** DATA, CORRECTED_DATA and MODEL_DATA, as `datacolumn` names them. */
export type DataColumn = 'data' | 'corrected' | 'model'

export const COLUMN_NAMES: Readonly<Record<DataColumn, string>> = {
  data: 'DATA',
  corrected: 'CORRECTED_DATA',
  model: 'MODEL_DATA',
}

/** Runs of consecutive rows, in rising order: first row, count, first row, count, and so on. */
export type RowRuns = readonly number[]

export interface CellShape {
  readonly channels: number
  readonly correlations: number
}

/** The columns that say which rows belong together. Ids lie within their subtables, but `state` may be -1. */
export interface RowIds {
  /** The middle of the integration, in UTC seconds since MJD 0. */
  readonly time: Float64Array
  readonly description: Int32Array
  readonly field: Int32Array
  readonly scan: Int32Array
  readonly state: Int32Array
  readonly observation: Int32Array
  readonly array: Int32Array
}

/** The other small columns. */
export interface RowDetails {
  readonly time: Float64Array
  /** TIME_CENTROID, on the same scale. */
  readonly centroid: Float64Array
  /** INTERVAL and EXPOSURE, in seconds. They are 0 if the file does not say. */
  readonly interval: Float64Array
  readonly exposure: Float64Array
  readonly antenna1: Int32Array
  readonly antenna2: Int32Array
  /** u, v and w for each row, in metres, with a MeasurementSet's sign. */
  readonly uvw: Float64Array
  /** FLAG_ROW, as 0 or 1. */
  readonly flagged: Uint8Array
}

/**
 * An open file of visibilities, with a MeasurementSet's conventions whatever its format. It only ever reads.
 * The bulk methods fill `into` row by row, then channel by channel, with correlation varying fastest. All the rows
 * must have the shape given. Anything amiss in the file is a DataError that names it.
 */
export interface VisFile {
  readonly meta: VisMeta
  readonly rowCount: number
  /** The data columns that exist and hold data. */
  readonly columns: readonly DataColumn[]
  /** Every file on disk that its data and subtables are read from, apart from lock files. */
  readonly files: readonly string[]
  readIds(firstRow: number, count: number): RowIds
  readDetails(rows: RowRuns): RowDetails
  /** Real and imaginary parts in turn. */
  readData(column: DataColumn, rows: RowRuns, shape: CellShape, into: Float32Array): void
  /** FLAG, as 0 or 1. */
  readFlags(rows: RowRuns, shape: CellShape, into: Uint8Array): void
  /** WEIGHT or SIGMA: one value for each row and correlation. */
  readWeights(column: 'weight' | 'sigma', rows: RowRuns, shape: CellShape, into: Float32Array): void
  /** Whether WEIGHT_SPECTRUM or SIGMA_SPECTRUM has a cell in any of these rows. */
  hasSpectrum(column: 'weight' | 'sigma', rows: RowRuns): boolean
  /** WEIGHT_SPECTRUM or SIGMA_SPECTRUM. A row without a cell repeats its WEIGHT or SIGMA in every channel. */
  readSpectrum(column: 'weight' | 'sigma', rows: RowRuns, shape: CellShape, into: Float32Array): void
  close(): void
}
