// Flagging goes in two passes: mark the samples that are meant, then set or clear the flags of those.
import { byteArray, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import type { ChannelRange, Chunk } from '../chunk.ts'
import type { RowDetails, RowRuns } from '../file.ts'

/** Samples of a chunk: these channels and correlations of these rows. */
export interface SampleRegion {
  readonly runs: RowRuns
  readonly channels: readonly ChannelRange[]
  readonly correlations: readonly number[]
}

/** A byte for each sample of the chunk, which is 1 inside the region. */
export function markRegion(chunk: Chunk, { runs, channels, correlations }: SampleRegion): Uint8Array {
  const cells = chunk.channels * chunk.correlations
  const pattern = new Uint8Array(cells)
  for (const [first, last] of channels) {
    for (let channel = first; channel <= last; channel++) {
      for (const place of correlations) pattern[channel * chunk.correlations + place] = 1
    }
  }
  const marks = zeroed(byteArray(chunk.flags.length))
  for (let run = 0; run < runs.length; run += 2) {
    for (let row = runs[run]; row < runs[run] + runs[run + 1]; row++) marks.set(pattern, row * cells)
  }
  return marks
}

/** The chunk with its marked flags set to `value`. `marks` become its flags. */
export function applyMarks(chunk: Chunk, marks: Uint8Array, value: 0 | 1): Chunk {
  kernel('applyMarks')(marks, chunk.flags, value, marks.length)
  return { ...chunk, flags: marks }
}

/** The details with FLAG_ROW set to `value` in these rows. */
export function withRowFlags(details: RowDetails, runs: RowRuns, value: 0 | 1): RowDetails {
  const flagged = Uint8Array.from(details.flagged)
  for (let run = 0; run < runs.length; run += 2) flagged.fill(value, runs[run], runs[run] + runs[run + 1])
  return { ...details, flagged }
}
