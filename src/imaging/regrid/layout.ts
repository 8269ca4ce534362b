// Where regridded samples go. A plane's samples lie together, in the order of the blocks, so that it is read in one go.
import { type PlaneRule, sampleCount, type Tuning } from './taps.ts'

/** A part is gridded at once, and takes 32 bytes for each sample and 20 for each row. */
export const PART_SAMPLES = 1 << 21

export interface Span {
  readonly first: number
  /** One past the last. */
  readonly end: number
}

/** Cuts items into runs, each as long as it can be without its cost passing `most`, and of at least one item. */
export function spansOf(costs: readonly number[], most: number): Span[] {
  const spans: Span[] = []
  for (let first = 0, end = 0; first < costs.length; first = end) {
    let total = costs[end++]
    for (; end < costs.length && total + costs[end] <= most; end++) total += costs[end]
    spans.push({ first, end })
  }
  return spans
}

type Sized = Tuning & { readonly rows: number }

/** What each block gives a plane of this one's width, if the plane lies within its band. */
export function samplesAtMost(blocks: readonly Sized[], rule: PlaneRule): number[] {
  return blocks.map(({ band: { frequencies, widths }, rows }) => {
    const spanned = rule.take === 'all' ? Infinity : Math.round(Math.abs(rule.width / widths[0]))
    return rows * Math.max(1, Math.min(frequencies.length, spanned || 1))
  })
}

/** Divides blocks into parts. It follows from the data and from one plane's width, never from the other planes. */
export const partsFor = (blocks: readonly Sized[], rule: PlaneRule): Span[] =>
  spansOf(samplesAtMost(blocks, rule), PART_SAMPLES)

/** Places in a scratch, which holds all the values, then two sets of weights, then u and v by row, then weights by row. */
export interface Layout {
  readonly samples: number
  readonly rows: number
}

export const valuesAt = (sample: number): number => 8 * sample
export const weightsAt = ({ samples }: Layout, set: number, sample: number): number =>
  (8 + 4 * set) * samples + 4 * sample
export const uvAt = ({ samples }: Layout, row: number): number => 16 * (samples + row)
export const rowWeightsAt = (layout: Layout, row: number): number => uvAt(layout, layout.rows) + 4 * row
export const scratchBytes = (layout: Layout): number => rowWeightsAt(layout, layout.rows)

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
