// A plane's sampling, kept small: which rows it samples at which frequencies, and its weights only where they differ
// from the rows' own.

import { byteArray, floats, scoped } from '../../kernels/heap.ts'
import { kernel, rawKernels } from '../../kernels/instance.ts'
import { forEachPiece } from '../../sky/spectral/pieces.ts'
import type { Samples, Segment } from '../gridding/samples.ts'
import { forEachTap, type PlaneRule, type Tuning } from './taps.ts'

const compareWeights = kernel('compareWeights')

const [AS_ROWS, SOME_FLAGGED, OWN_WEIGHTS] = [0, 1, 2]
const FIELDS = 5

export interface SampleTable {
  /** For each segment: its first row, count, frequency, channel frequency, and how its weights are kept. */
  readonly segments: Float64Array
  /** For each segment with some rows flagged: a bit for each row, padded to a whole byte. */
  readonly flags: Uint8Array
  /** For each segment with weights of its own: one for each row. */
  readonly weights: Float32Array
  /** Under 'sinc', each segment's share. */
  readonly shares?: Float32Array
}

interface SharedSegment extends Segment {
  /** What its weights are multiplied by: how many channels each sample stands for. */
  readonly share?: number
}

/** The segments that a block, whose rows start at `firstRow`, gives a plane. */
export function segmentsOf({ band, runs }: Tuning, rule: PlaneRule, firstRow: number): SharedSegment[] {
  const segments: SharedSegment[] = []
  for (let run = 0, row = firstRow; run < runs.length; row += runs[run + 1], run += 2) {
    if (rule.take === 'sinc') {
      forEachPiece(band, runs[run], rule, ({ frequency, share }) => {
        segments.push({ firstRow: row, count: runs[run + 1], frequency, channelFrequency: frequency, share })
      })
      continue
    }
    forEachTap(band, runs[run], rule, (near, _far, _fraction, frequency) => {
      segments.push({
        firstRow: row,
        count: runs[run + 1],
        frequency,
        channelFrequency: band.frequencies[near] * runs[run],
      })
    })
  }
  return segments
}

/** In a buffer of their own, which `Buffer.concat` does not promise. */
function joined(pieces: readonly Uint8Array[]): Uint8Array {
  const all = new Uint8Array(pieces.reduce((sum, { length }) => sum + length, 0))
  let end = 0
  for (const piece of pieces) {
    all.set(piece, end)
    end += piece.length
  }
  return all
}

/** Builds a table block by block. */
export class SampleTableBuilder {
  readonly #segments: number[] = []
  readonly #flags: Uint8Array[] = []
  readonly #weights: Uint8Array[] = []
  readonly #shares: number[] = []

  /** `weights` has one for each of the segments' samples, or is absent if they are all the rows' own. */
  add(segments: readonly SharedSegment[], rowWeights?: Float32Array, weights?: Float32Array): void {
    let sample = 0
    for (const segment of segments) {
      const own = weights?.subarray(sample, sample + segment.count)
      this.#append(
        segment,
        own && rowWeights ? this.#keepDifferences(own, rowWeights.subarray(segment.firstRow)) : AS_ROWS,
      )
      sample += segment.count
    }
  }

  #keepDifferences(weights: Float32Array, rowWeights: Float32Array): number {
    return scoped(() => {
      const bits = byteArray((weights.length + 7) >> 3)
      const kind = compareWeights(weights, rowWeights, weights.length, bits)
      if (kind === SOME_FLAGGED) this.#flags.push(bits.slice())
      if (kind === OWN_WEIGHTS) this.#weights.push(new Uint8Array(weights.slice().buffer))
      return kind
    })
  }

  #append({ firstRow, count, frequency, channelFrequency, share }: SharedSegment, kind: number): void {
    const all = this.#segments
    const last = all.length - FIELDS
    const continues =
      last >= 0 && all[last] + all[last + 1] === firstRow && all[last + 4] === kind && kind !== SOME_FLAGGED
    const isAlike = all[last + 2] === frequency && all[last + 3] === channelFrequency && this.#shares.at(-1) === share
    // The gridder closes a batch only between segments, so they stay short.
    if (continues && isAlike && all[last + 1] < 16384) all[last + 1] += count
    else {
      all.push(firstRow, count, frequency, channelFrequency, kind)
      if (share !== undefined) this.#shares.push(share)
    }
  }

  finish(): SampleTable {
    return {
      segments: Float64Array.from(this.#segments),
      flags: joined(this.#flags),
      weights: new Float32Array(joined(this.#weights).buffer),
      ...(this.#shares.length > 0 && { shares: Float32Array.from(this.#shares) }),
    }
  }
}

/** The samples that a table describes, with natural weights in a new array. */
export function expandTable(table: SampleTable, uv: Float64Array, rowWeights: Float32Array, count: number): Samples {
  const weights = floats(count)
  const segments: Segment[] = []
  let [sample, flagByte, ownWeight] = [0, 0, 0]
  for (let at = 0; at < table.segments.length; at += FIELDS) {
    const firstRow = table.segments[at]
    const rows = table.segments[at + 1]
    const kind = table.segments[at + 4]
    segments.push({
      firstRow,
      count: rows,
      frequency: table.segments[at + 2],
      channelFrequency: table.segments[at + 3],
    })
    if (kind === OWN_WEIGHTS) {
      weights.set(table.weights.subarray(ownWeight, ownWeight + rows), sample)
      ownWeight += rows
    } else rawKernels.copyBytes(weights.byteOffset + 4 * sample, rowWeights.byteOffset + 4 * firstRow, 4 * rows)
    for (let row = 0; kind === SOME_FLAGGED && row < rows; row += 8) {
      for (let bits = table.flags[flagByte++]; bits; bits &= bits - 1)
        weights[sample + row + 31 - Math.clz32(bits & -bits)] = 0
    }
    // The kernel runs on into the next segment, which is yet to be filled.
    const share = table.shares?.[at / FIELDS] ?? 1
    if (share !== 1) rawKernels.scaleFloats(weights.byteOffset + 4 * sample, share, rows)
    sample += rows
  }
  return { uv, segments, weights }
}
