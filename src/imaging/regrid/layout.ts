// Where regridded samples go. A plane's samples lie together, in the order of the blocks, so that it is read in one go.

import { type Span, spansOf } from '../../../system/spans.ts'
import { type PlaneRule, sampleCount, type Tuning } from './taps.ts'

/** A part is gridded at once, and takes 32 bytes for each sample and 20 for each row. */
export const PART_SAMPLES = 1 << 21

type Sized = Tuning & { readonly rows: number }

/** What each block gives a plane of this one's width, if the plane lies within its band. */
export function maxSamplesByBlock(blocks: readonly Sized[], rule: PlaneRule): number[] {
  return blocks.map(({ band: { frequencies, widths }, rows }) => {
    const spanned = rule.take === 'all' ? Infinity : Math.round(Math.abs(rule.width / widths[0]))
    return rows * Math.max(1, Math.min(frequencies.length, spanned || 1))
  })
}

/** Divides blocks into parts. It follows from the data and from one plane's width, never from the other planes. */
export const partsFor = (blocks: readonly Sized[], rule: PlaneRule): Span[] =>
  spansOf(maxSamplesByBlock(blocks, rule), PART_SAMPLES)

/** Places in a scratch, which holds all the values, then two sets of weights, then u and v, weights and w by row. */
export interface ScratchLayout {
  readonly samples: number
  readonly rows: number
  /** Whether it holds w at all. */
  readonly hasW?: boolean
}

export const valuesAt = (sample: number): number => 8 * sample
export const weightsAt = ({ samples }: ScratchLayout, set: number, sample: number): number =>
  (8 + 4 * set) * samples + 4 * sample
export const uvAt = ({ samples }: ScratchLayout, row: number): number => 16 * (samples + row)
export const rowWeightsAt = (layout: ScratchLayout, row: number): number => uvAt(layout, layout.rows) + 4 * row
export const wAt = (layout: ScratchLayout, row: number): number => rowWeightsAt(layout, layout.rows) + 8 * row
export const scratchBytes = (layout: ScratchLayout): number => wAt(layout, layout.hasW ? layout.rows : 0)

/** For each plane, the index of the first sample from each block, and then of the next plane's first. */
export function sampleStarts(blocks: readonly Tuning[], rules: readonly PlaneRule[]): Float64Array[] {
  let next = 0
  return rules.map((rule) => {
    const starts = new Float64Array(blocks.length + 1)
    for (let block = 0; block < blocks.length; block++) {
      starts[block] = next
      next += sampleCount(blocks[block], rule)
    }
    starts[blocks.length] = next
    return starts
  })
}
