// Files are ordered by row, and planes need them by channel. So one pass over the blocks transposes them into a scratch,
// from which each plane then reads its own samples. `layout.ts` says what lies where.

import type { Span } from '../../../system/spans.ts'
import { doubles, floats, scoped } from '../../kernels/heap.ts'
import { largest, once, sum } from '../../lists.ts'
import type { Chunk } from '../../vis/chunk.ts'
import type { Extent } from '../gridding/samples.ts'
import { blockMappings, type InputMapping } from './input-mapping.ts'
import { rowWeightsAt, type ScratchLayout, sampleStarts, uvAt, valuesAt, wAt, weightsAt } from './layout.ts'
import { type ChunkSummary, type Destination, regridChunk } from './regrid-chunk.ts'
import { type SampleTable, SampleTableBuilder, segmentsOf } from './sample-table.ts'
import type { PlaneRule } from './taps.ts'

/** Fills an array from the scratch, at an offset in bytes. */
export type ScratchReader = <Into extends ArrayBufferView>(offset: number, into: Into) => Into

/** Where every block's rows and samples will lie. */
export interface TransposePlan {
  readonly layout: ScratchLayout
  /** For each block, and then for the end. */
  readonly firstRows: readonly number[]
  /** For each plane, the first sample of each block, and then the end. */
  readonly starts: readonly Float64Array[]
}

export function planTranspose(mapping: InputMapping, rules: readonly PlaneRule[], hasW: boolean): TransposePlan {
  const starts = sampleStarts(blockMappings(mapping), rules)
  const firstRows = [0]
  for (const { rows } of mapping.blocks) firstRows.push(firstRows[firstRows.length - 1] + rows)
  const end = mapping.blocks.length
  return { layout: { samples: starts.at(-1)?.[end] ?? 0, rows: firstRows[end], hasW }, firstRows, starts }
}

/** One writer's consecutive blocks, and where they go. */
export interface TransposeShare {
  readonly blocks: Span
  readonly firstRow: number
  /** For each plane, the index of these blocks' first sample, and then how many samples they give it. */
  readonly places: Float64Array
  readonly layout: ScratchLayout
}

export const shareOf = ({ layout, firstRows, starts }: TransposePlan, { first, end }: Span): TransposeShare => ({
  blocks: { first, end },
  firstRow: firstRows[first],
  places: Float64Array.from(starts.flatMap((plane) => [plane[first], plane[end] - plane[first]])),
  layout,
})

/** Regrids a share's blocks onto the planes, and writes their rows and samples. `read` counts blocks from the share's first. */
export function transposeShare(
  { bands, blocks }: InputMapping,
  { rules, nearestWeights }: Pick<Destination, 'rules' | 'nearestWeights'>,
  { blocks: { first, end }, firstRow, places, layout }: TransposeShare,
  read: (index: number) => Chunk,
  write: (offset: number, array: ArrayBufferView) => void,
): ChunkSummary[] {
  const firsts = [0]
  for (let plane = 0; plane < rules.length; plane++) firsts.push(firsts[plane] + places[2 * plane + 1])
  const values = floats(2 * firsts[rules.length])
  const weights = [floats(firsts[rules.length]), floats(firsts[rules.length])] as const
  const cursors = firsts.slice(0, -1)
  let row = firstRow
  const summaries = blocks.slice(first, end).map((block, index) =>
    scoped(() => {
      const before = [...cursors]
      const [uv, rowWeights] = [doubles(2 * block.rows), floats(block.rows)]
      const w = layout.hasW ? doubles(block.rows) : undefined
      const into = { rules, nearestWeights, cursors, values, weights, uv, w, rowWeights }
      const summary = regridChunk(read(index), { ...block, band: bands[block.band] }, into)
      write(uvAt(layout, row), uv)
      write(rowWeightsAt(layout, row), rowWeights)
      if (w) write(wAt(layout, row), w)
      row += block.rows
      for (let set = 0; set < summary.weightSets; set++) {
        for (let plane = 0; plane < rules.length; plane++) {
          const sample = places[2 * plane] + before[plane] - firsts[plane]
          write(weightsAt(layout, set, sample), weights[set].subarray(before[plane], cursors[plane]))
        }
      }
      return summary
    }),
  )
  for (let plane = 0; plane < rules.length; plane++) {
    write(valuesAt(places[2 * plane]), values.subarray(2 * firsts[plane], 2 * firsts[plane + 1]))
  }
  return summaries
}

/** The summary of several blocks together. */
export function joinSummaries(
  summaries: readonly Omit<ChunkSummary, 'weightSets'>[],
): Omit<ChunkSummary, 'weightSets'> {
  const widest = (axis: number): number => largest(summaries.map(({ extent }) => extent[axis]))
  return { extent: [widest(0), widest(1), widest(2)], notFinite: sum(summaries.map(({ notFinite }) => notFinite)) }
}

/** Turns the extent of rows, in seconds, into wavelengths. */
export const extentAt = ([u, v, w]: ChunkSummary['extent'], frequency: number): Extent => ({
  u: u * frequency,
  v: v * frequency,
  w: w * frequency,
})

/** Where one plane's samples from some blocks lie in the scratch. */
export interface TransposedSamples {
  readonly layout: ScratchLayout
  readonly firstSample: number
  /** For each block of the mapping, how many sets of weights by sample it wrote. */
  readonly weightSets: Uint8Array
}

/**
 * The sampling that a run of blocks gives a plane, with its count of samples and its highest frequency.
 * @param set 0 for the interpolated weights, or 1 for the nearer channels'.
 * @param rowWeights Is called only if some sample's weight may differ from its row's.
 */
export function tabulateSamples(
  { bands, blocks }: InputMapping,
  rule: PlaneRule,
  { first, end }: Span,
  { layout, firstSample, weightSets }: TransposedSamples,
  set: number,
  read: ScratchReader,
  rowWeights: () => Float32Array,
): { table: SampleTable; samples: number; highest: number } {
  const table = new SampleTableBuilder()
  let samples = 0
  let highest = 0
  for (let block = first, row = 0; block < end; row += blocks[block++].rows) {
    const segments = segmentsOf({ band: bands[blocks[block].band], runs: blocks[block].runs }, rule, row)
    const count = segments.reduce((total, segment) => total + segment.count, 0)
    if (weightSets[block] > 0 && count > 0) {
      const weights = rowWeights()
      const offset = weightsAt(layout, Math.min(set, weightSets[block] - 1), firstSample + samples)
      scoped(() => table.add(segments, weights, read(offset, floats(count))))
    } else table.add(segments)
    for (const { frequency } of segments) highest = Math.max(highest, frequency)
    samples += count
  }
  return { table: table.finish(), samples, highest }
}

/** Where some blocks' rows lie in the scratch, and what was learnt of the blocks. */
export interface TransposedRows extends Span {
  readonly layout: ScratchLayout
  readonly summaries: readonly ChunkSummary[]
}

/** Finds things in a scratch that has been written. Each answer also has `Place`, which says where the scratch is. */
export interface ScratchIndex<Place> {
  rows(blocks: Span): TransposedRows & Place
  samples(rule: PlaneRule, blocks: Span): TransposedSamples & { readonly count: number } & Place
}

/** `summaries` has one for each block. */
export function indexScratch<Place>(
  { layout, firstRows, starts }: TransposePlan,
  rules: readonly PlaneRule[],
  summaries: readonly ChunkSummary[],
  place: Place,
): ScratchIndex<Place> {
  const startsOf = new Map(rules.map((rule, index) => [rule, starts[index]]))
  const [allSets, setsOf] = [Uint8Array.from(summaries, ({ weightSets }) => weightSets), new Map<string, Uint8Array>()]
  return {
    rows: ({ first, end }) => ({
      ...place,
      layout,
      first: firstRows[first],
      end: firstRows[end],
      summaries: summaries.slice(first, end),
    }),
    samples(rule, { first, end }) {
      const own = startsOf.get(rule) as Float64Array
      const weightSets = once(setsOf, `${first} ${end}`, () => allSets.slice(first, end))
      return { ...place, layout, weightSets, firstSample: own[first], count: own[end] - own[first] }
    },
  }
}
