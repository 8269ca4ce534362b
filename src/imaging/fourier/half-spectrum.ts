import { floats, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { offsetsOf, type Plan, type Terms } from './plan.ts'

const halfSpectrumToRows = kernel('halfSpectrumToRows')
const rowsToHalfSpectrum = kernel('rowsToHalfSpectrum')
const finishRows = kernel('finishRows')

/** Rows are transformed eight at a time: two real rows in each of four lanes. */
const BATCH = 8

/** An image transformed along x alone, for u from `firstU` up. `assembly/plane-transform.ts` gives the layout. */
export interface HalfSpectrum {
  readonly height: number
  /** Groups of four cells in each row. */
  readonly groups: number
  readonly firstU: number
  readonly cells: Float32Array
}

export function newHalfSpectrum(height: number, groups: number, firstU: number): HalfSpectrum {
  const cells = floats(Math.ceil(height / BATCH) * BATCH * groups * 8)
  zeroed(cells.subarray(height * groups * 8))
  return { height, groups, firstU, cells }
}

export const newBuffer = (plan: Plan): Float32Array => floats(plan.length * 8)

/** Changes `count` rows in place, of which the first is the image's row `firstRow`. Each is padded to `rowBytes`. */
export type RowFilter = (rows: Float32Array, rowBytes: number, firstRow: number, count: number) => void

/** Where and how image rows are written. The scales are in the kernels' memory. */
export interface RowTarget {
  readonly pixels: Float32Array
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
  scoped(() => {
    const { pixels, columns, scalesX, scalesY, scale, adds } = target
    const xs = offsetsOf(plan, 'output', columns)
    const us = offsetsOf(plan, 'input', { first: firstU, step: 1, count: 4 * groups, mirrored: true })
    const buffer = newBuffer(plan)
    const rows = floats(BATCH * xs.length)
    const rowBytes = 4 * xs.length
    const width = columns.count
    for (let first = 0; first < height; first += BATCH) {
      const from = cells.byteOffset + 32 * first * groups
      halfSpectrumToRows(plan.words, buffer, from, groups, us, rows, rowBytes, width, xs, scalesX)
      target.filter?.(rows, rowBytes, first, Math.min(BATCH, height - first))
      const into = pixels.byteOffset + 4 * first * width
      finishRows(
        into,
        rows,
        rowBytes,
        width,
        Math.min(BATCH, height - first),
        scalesY.byteOffset + 4 * first,
        scale,
        Number(adds),
      )
    }
  })
}

/** Fills one row of `width` pixels, which starts as zeros. It says whether the row holds anything. */
export type RowSource = (row: number, into: Float32Array) => boolean

/**
 * Twice the transform along x of an image whose first column is at `firstX`. By default it is for u from 0 to half the
 * plan's length.
 */
export function fromImage(
  source: RowSource,
  width: number,
  height: number,
  firstX: number,
  plan: Plan,
  { firstU, groups } = { firstU: 0, groups: Math.ceil((plan.length / 2 + 1) / 4) },
): HalfSpectrum {
  const half = newHalfSpectrum(height, groups, firstU)
  scoped(() => {
    const xs = offsetsOf(plan, 'input', { first: firstX, step: 1, count: width })
    const us = offsetsOf(plan, 'output', { first: firstU, step: 1, count: 4 * groups, mirrored: true })
    const buffer = newBuffer(plan)
    const rows = floats(BATCH * xs.length)
    const lines = Array.from({ length: BATCH }, (_, line) => rows.subarray(line * xs.length, line * xs.length + width))
    for (let first = 0; first < height; first += BATCH) {
      zeroed(rows)
      let holdsAny = false
      for (let row = first; row < Math.min(first + BATCH, height); row++)
        holdsAny = source(row, lines[row - first]) || holdsAny
      const into = half.cells.subarray(first * groups * 8, (first + BATCH) * groups * 8)
      if (holdsAny) rowsToHalfSpectrum(plan.words, buffer, rows, 4 * xs.length, width, xs, into, groups, us)
      else zeroed(into)
    }
  })
  return half
}
