import type { CellShape, RowDetails } from './file.ts'

/**
 * Rows of one window and field, in memory. `data`, `flags` and `weights` lie in the kernels' memory and are ordered
 * by row, then channel, then correlation.
 */
export interface Chunk extends CellShape {
  readonly rows: number
  readonly details: RowDetails
  /** Real and imaginary parts in turn. */
  readonly data: Float32Array
  /** 0 or 1. FLAG_ROW is in `details`. */
  readonly flags: Uint8Array
  /** By row and correlation alone, unless `hasSpectrum`. */
  readonly weights: Float32Array
  readonly hasSpectrum: boolean
}

/** Channels from `first` to `last`, both included. */
export type ChannelRange = readonly [first: number, last: number]
