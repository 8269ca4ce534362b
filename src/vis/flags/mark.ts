// Flags and marks are a byte for each sample, of 0 or 1, in the kernels' memory.

import { byteArray, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel, rawKernels } from '../../kernels/instance.ts'
import type { ChannelRange, Chunk } from '../chunk.ts'
import type { CellShape, RowDetails, RowRuns } from '../file.ts'

/** Samples of a chunk: these channels and correlations of these rows. */
export interface SampleRegion {
  readonly runs: RowRuns
  readonly channels: readonly ChannelRange[]
  readonly correlations: readonly number[]
}

/** Sets the bytes of a region to `value`. */
export function setRegion(bytes: Uint8Array, shape: CellShape, region: SampleRegion, value: 0 | 1): void {
  const { runs, channels, correlations } = region
  const cells = shape.channels * shape.correlations
  scoped(() => {
    // A row's last vector runs on into the next row, where the pattern must be clear.
    const pattern = zeroed(byteArray(cells + 16))
    for (const [first, last] of channels) {
      for (let channel = first; channel <= last; channel++) {
        for (const place of correlations) pattern[channel * shape.correlations + place] = 1
      }
    }
    for (let run = 0; run < runs.length; run += 2) {
      rawKernels.setMarked(bytes.byteOffset + runs[run] * cells, pattern.byteOffset, value, cells, runs[run + 1])
    }
  })
}

/** Marks that are 1 inside the region. */
export function markRegion(chunk: Chunk, region: SampleRegion): Uint8Array {
  const marks = zeroed(byteArray(chunk.flags.length))
  setRegion(marks, chunk, region, 1)
  return marks
}

export function flagMarked(flags: Uint8Array, marks: Uint8Array): void {
  kernel('setMarked')(flags, marks, 1, marks.length, 1)
}

/** The rows' details, with FLAG_ROW set to each region's value in turn. */
export function withRowFlags(
  details: RowDetails,
  regions: readonly (SampleRegion & { readonly value: 0 | 1 })[],
): RowDetails {
  if (regions.length === 0) return details
  const flagged = Uint8Array.from(details.flagged)
  for (const { runs, value } of regions) {
    for (let run = 0; run < runs.length; run += 2) flagged.fill(value, runs[run], runs[run] + runs[run + 1])
  }
  return { ...details, flagged }
}
