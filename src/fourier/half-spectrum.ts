import { floats, scoped, zeroed } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { inputOffsets, outputOffsets, type Plan, plusAndMinus } from './plan.ts'

const halfSpectrumToRows = kernel('halfSpectrumToRows')
const rowsToHalfSpectrum = kernel('rowsToHalfSpectrum')
const finishRow = kernel('finishRow')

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

/** Where and how image rows are written. */
export interface RowTarget {
  readonly pixels: Float32Array
  readonly width: number
  /** Which term of the transform each column takes. */
  xOf(column: number): number
  scaleX(column: number): number
  scaleY(row: number): number
  /** Whether to add to the pixels, rather than replace them. */
  readonly adds: boolean
}

/** Writes twice the real part of each row's transform. */
export function toImage(half: HalfSpectrum, plan: Plan, target: RowTarget): void {
  scoped(() => {
    const { width, pixels } = target
    const { groups, cells } = half
    const xs = outputOffsets(plan, width, target.xOf)
    const us = inputOffsets(plan, 8 * groups, plusAndMinus(half.firstU))
    const scalesX = zeroed(floats(xs.length))
    for (let column = 0; column < width; column++) scalesX[column] = target.scaleX(column)
    const buffer = newBuffer(plan)
    const rows = floats(BATCH * xs.length)
    const rowBytes = 4 * xs.length
    for (let first = 0; first < half.height; first += BATCH) {
      halfSpectrumToRows(
        plan.words,
        buffer,
        cells.subarray(first * groups * 8),
        groups,
        us,
        rows,
        rowBytes,
        width,
        xs,
        scalesX,
      )
      for (let row = first; row < Math.min(first + BATCH, half.height); row++) {
        const from = rows.byteOffset + (row - first) * rowBytes
        finishRow(pixels.byteOffset + 4 * row * width, from, target.scaleY(row), width, Number(target.adds))
      }
    }
  })
}

/** Fills one row of `width` pixels, which starts as zeros. It says whether the row holds anything. */
export type RowSource = (row: number, into: Float32Array) => boolean

/** Twice the transform along x, for u from 0 to half the plan's length, of an image whose first column is at `firstX`. */
export function fromImage(source: RowSource, width: number, height: number, firstX: number, plan: Plan): HalfSpectrum {
  const groups = Math.ceil((plan.length / 2 + 1) / 4)
  const half = newHalfSpectrum(height, groups, 0)
  scoped(() => {
    const xs = inputOffsets(plan, width, (column) => firstX + column)
    const us = outputOffsets(plan, 8 * groups, plusAndMinus(0))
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
