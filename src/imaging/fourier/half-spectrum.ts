import { divided, type Workload } from '../../kernels/divide.ts'
import { floats, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { ELEMENT_BYTES, offsetsOf, type Plan, type Terms } from './plan.ts'

const [batchesToRows, batchToRows] = [divided('halfSpectrumToRows'), kernel('halfSpectrumToRows')]
const [rowsToBatches, rowsToBatch] = [divided('rowsToHalfSpectrum'), kernel('rowsToHalfSpectrum')]
const finishRow = kernel('finishRow')

/** Rows are transformed eight at a time: two real rows in each of four lanes. */
const BATCH = 8
/** Measured, for one element of one transform, with its loading and storing. */
const ELEMENT_NANOSECONDS = 14

/** An image transformed along x alone, for u from `firstU` up. `assembly/plane-transform.ts` gives the layout. */
export interface HalfSpectrum {
  readonly height: number
  /** Groups of four cells in each row. */
  readonly groups: number
  readonly firstU: number
  readonly cells: Float32Array
}

export const halfSpectrumLength = (height: number, groups: number): number =>
  Math.ceil(height / BATCH) * BATCH * groups * 8

/** The work of so many transforms of each group's column, with a buffer for each. */
export const columnLoad = ({ length }: Plan, groups: number, transforms = 1): Workload => ({
  items: groups,
  nanoseconds: transforms * length * ELEMENT_NANOSECONDS,
  workspaceBytes: transforms * length * ELEMENT_BYTES,
})

/** A workspace has room for a transpose, a buffer, and last of all eight rows of `rowLength`. */
const rowLoad = ({ length }: Plan, batches: number, rowLength: number): Required<Workload> => ({
  items: batches,
  nanoseconds: length * ELEMENT_NANOSECONDS,
  workspaceBytes: 256 + length * ELEMENT_BYTES + 4 * BATCH * rowLength,
})

/** A workspace for a pass that JavaScript takes part in, with its rows. */
function ownWorkspace(plan: Plan, rowLength: number): { workspace: Float32Array; rows: Float32Array } {
  const workspace = floats(rowLoad(plan, 1, rowLength).workspaceBytes / 4)
  return { workspace, rows: workspace.subarray(-BATCH * rowLength) }
}

/** Changes `count` rows in place, of which the first is the image's row `firstRow`. Each is padded to `rowBytes`. */
export type RowFilter = (rows: Float32Array, rowBytes: number, firstRow: number, count: number) => void

/** Where and how image rows are written. The scales are in the kernels' memory. */
export interface RowTarget {
  readonly pixels: Float32Array
  /** The pixels from one row to the next, if they are more than the columns. */
  readonly stride?: number
  /** Which term of the transform each column takes. */
  readonly columns: Terms
  readonly scalesX: Float32Array
  readonly scalesY: Float32Array
  readonly scale: number
  /** Whether to add to the pixels, rather than replace them. */
  readonly adds: boolean
  /** Is applied to the new rows before they are written or added. */
  readonly filter?: RowFilter
}

/** Writes twice the real part of each row's transform. */
export function toImage({ groups, cells, height, firstU }: HalfSpectrum, plan: Plan, target: RowTarget): void {
  const { pixels, columns, stride = columns.count, scalesX, scalesY, scale, filter } = target
  const xs = offsetsOf(plan, 'output', columns)
  const us = offsetsOf(plan, 'input', { first: firstU, step: 1, count: 4 * groups, mirrored: true })
  const [batches, adds] = [Math.ceil(height / BATCH), Number(target.adds)]
  const source = [plan.words, cells, groups, us, xs, columns.count, height, scalesX, scalesY, scale] as const
  if (!filter) {
    batchesToRows(rowLoad(plan, batches, xs.length), ...source, pixels, stride, adds)
    return
  }
  scoped(() => {
    const { workspace, rows } = ownWorkspace(plan, xs.length)
    for (let batch = 0; batch < batches; batch++) {
      const [first, count] = [BATCH * batch, Math.min(BATCH, height - BATCH * batch)]
      batchToRows(batch, batch + 1, workspace, ...source, 0, 0, 0)
      filter(rows, 4 * xs.length, first, count)
      for (let row = 0; row < count; row++) {
        const [into, from] = [pixels.byteOffset + 4 * (first + row) * stride, rows.byteOffset + 4 * row * xs.length]
        finishRow(into, from, Math.fround(scale) * scalesY[first + row], columns.count, adds)
      }
    }
  })
}

/** Rows that lie in the kernels' memory. */
export interface StoredRows {
  readonly pixels: Float32Array
  /** The pixels from one row to the next, if they are more than the width. */
  readonly stride?: number
  /** What the first row is multiplied by. */
  readonly firstFactor?: number
}

/** Rows that are made as they are asked for, in order. Only those from `first` to before `end` hold anything. */
export interface MadeRows {
  readonly first: number
  readonly end: number
  /** Fills a row, which starts as zeros. */
  fill(row: number, into: Float32Array): void
}

export type RowSource = StoredRows | MadeRows

/**
 * Twice the transform along x of an image whose first column is at `firstX`. By default it is for u from 0 to half the
 * plan's length. Only the rows from `firstY` to before `endY` are written: the rest stand for zeros.
 */
export function fromImage(
  source: RowSource,
  width: number,
  height: number,
  firstX: number,
  plan: Plan,
  { firstU, groups } = { firstU: 0, groups: Math.ceil((plan.length / 2 + 1) / 4) },
): HalfSpectrum & { readonly firstY: number; readonly endY: number } {
  const half = { height, groups, firstU, cells: floats(halfSpectrumLength(height, groups)) }
  const xs = offsetsOf(plan, 'input', { first: firstX, step: 1, count: width })
  const us = offsetsOf(plan, 'output', { first: firstU, step: 1, count: 4 * groups, mirrored: true })
  const target = [plan.words, half.cells, groups, us, xs, width, height] as const
  if ('pixels' in source) {
    const { pixels, stride = width, firstFactor = 1 } = source
    rowsToBatches(rowLoad(plan, Math.ceil(height / BATCH), xs.length), ...target, pixels, stride, firstFactor)
    return { ...half, firstY: 0, endY: height }
  }
  const [firstBatch, endBatch] = [Math.floor(source.first / BATCH), Math.ceil(source.end / BATCH)]
  scoped(() => {
    const { workspace, rows } = ownWorkspace(plan, xs.length)
    const lines = Array.from({ length: BATCH }, (_, line) => rows.subarray(line * xs.length, line * xs.length + width))
    for (let batch = firstBatch; batch < endBatch; batch++) {
      zeroed(rows)
      const end = Math.min(BATCH * (batch + 1), source.end)
      for (let row = Math.max(BATCH * batch, source.first); row < end; row++) source.fill(row, lines[row % BATCH])
      rowsToBatch(batch, batch + 1, workspace, ...target, 0, 0, 1)
    }
  })
  return { ...half, firstY: BATCH * firstBatch, endY: Math.min(BATCH * endBatch, height) }
}
