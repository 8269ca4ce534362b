import { ParameterError } from '../../errors.ts'
import { floats } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { atan2 } from '../../kernels/math.ts'
import { COLUMN_NAMES, type DataColumn } from '../file.ts'

/** The first four are in the order of the kernel's codes. */
export const MEASURES = ['REAL', 'IMAG', 'ABS', 'NORM', 'ARG'] as const

/** What is taken of a complex sample. NORM is the square of ABS, and ARG is in radians. */
export type ClipMeasure = (typeof MEASURES)[number]

export interface ClipRule {
  /** Without a range, only NaN, the infinities and perhaps zeros are clipped. */
  readonly range?: readonly [low: number, high: number]
  /** The ends of the range count as inside it. */
  readonly outside: boolean
  readonly zeros: boolean
}

/** CASA takes as zero whatever is no larger than the precision of a float. */
const ZERO = 1 / (1 << 23)

/** One value for each complex sample. */
export function measureSamples(data: Float32Array, measure: ClipMeasure): Float32Array {
  const values = floats(data.length / 2)
  if (measure !== 'ARG') kernel('measureSamples')(values, data, MEASURES.indexOf(measure), values.length)
  else for (let at = 0; at < values.length; at++) values[at] = atan2(data[2 * at + 1], data[2 * at])
  return values
}

/** Takes the marks off the samples whose values are not to be clipped. */
export function keepClipped(marks: Uint8Array, values: Float32Array, { range, outside, zeros }: ClipRule): void {
  const [low, high] = range ?? [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY]
  kernel('keepClipped')(marks, values, low, high, Number(outside || !range), zeros ? ZERO : -1, marks.length)
}

/** flagdata's `datacolumn`. */
type ClipColumn = DataColumn | 'residual' | 'residual_data' | 'weight' | 'weight_spectrum'

/** The column whose values a clip tests, then any that is subtracted from it. */
export function testedColumns(
  name: string,
  columns: readonly DataColumn[],
  datacolumn: ClipColumn,
): readonly DataColumn[] {
  if (datacolumn === 'weight' || datacolumn === 'weight_spectrum') return [columns[0]]
  const differences = { residual: ['corrected', 'model'], residual_data: ['data', 'model'] } as const
  const wanted = datacolumn === 'residual' || datacolumn === 'residual_data' ? differences[datacolumn] : [datacolumn]
  const missing = wanted.find((column) => !columns.includes(column))
  if (!missing) return wanted
  throw new ParameterError(
    `flagdata: datacolumn = '${datacolumn}', but ${name} has no ${COLUMN_NAMES[missing]}. ` +
      `Choose from: ${columns.map((column) => `'${column}'`).join(', ')}.`,
  )
}

export function parseClipRange(given: readonly number[]): ClipRule['range'] {
  if (given.length === 0) return undefined
  if (given.length === 2 && given[0] <= given[1]) return given as readonly [number, number]
  throw new Error('Give two numbers, the smaller first, as in [0, 50].')
}
