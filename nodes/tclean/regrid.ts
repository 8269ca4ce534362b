// Regridding. Files are ordered by row and planes need them by channel, so one pass over the blocks turns them all
// into a scratch. Each plane's node then keeps its sampling from there, and only the hash of its values.
import { LostArtifact } from '../../graph/core/errors.ts'
import { fullHash } from '../../graph/core/keys.ts'
import { defineStage, type Hash, type Saved, type Work } from '../../graph/core/stage.ts'
import { type Layout, rowWeightsAt, type Span, uvAt, valuesAt, weightsAt } from '../../src/imaging/regrid/layout.ts'
import { type Aim, type ChunkSummary, regridChunk } from '../../src/imaging/regrid/regrid-chunk.ts'
import { SampleTableBuilder, segmentsOf } from '../../src/imaging/regrid/sample-table.ts'
import type { PlaneRule } from '../../src/imaging/regrid/taps.ts'
import { digestOf } from '../../src/kernels/digest.ts'
import { doubles, floats, scoped } from '../../src/kernels/heap.ts'
import { Slot } from '../../src/kernels/slot.ts'
import { readBlock, whileUnchanged } from '../kit/blocks/source.ts'
import type { BlockSource } from '../kit/blocks/vis.ts'
import { readTurned, type TurnScratch, writing } from './pieces.ts'
import { rowsOf } from './resident.ts'
import type { Feed, PartRows, Sampling, SamplingPart } from './types.ts'

export const aimsOf = ({ bands, blocks }: Feed): (Aim & { rows: number })[] =>
  blocks.map((block) => ({ ...block, band: bands[block.band] }))

export interface TurnInput {
  readonly feed: Saved<Feed>
  readonly firstBlock: number
  readonly firstRow: number
  /** Pinned; one for each block from the first. */
  readonly sources: readonly BlockSource[]
  readonly rules: Saved<readonly PlaneRule[]>
  readonly nearestWeights: boolean
  /** For each plane, where in the scratch these blocks' samples start, and then how many there are. */
  readonly places: Float64Array
  readonly scratch: TurnScratch
  readonly layout: Layout
}

/** Turns a few consecutive blocks into the scratch. */
export const turnBlocks = defineStage({
  name: 'turn',
  version: 1,
  remote: true,
  cached: false,
  run: (
    { firstBlock, firstRow, sources, places, scratch, layout, nearestWeights, ...saved }: TurnInput,
    work,
  ): ChunkSummary[] =>
    writing(scratch, firstBlock, (write) =>
      scoped(() => {
        const { bands, blocks } = work.load(saved.feed)
        const rules = work.load(saved.rules)
        const firsts = [0]
        for (let plane = 0; plane < rules.length; plane++) firsts.push(firsts[plane] + places[2 * plane + 1])
        const values = floats(2 * firsts[rules.length])
        const weights = [floats(firsts[rules.length]), floats(firsts[rules.length])] as const
        const cursors = firsts.slice(0, -1)
        let row = firstRow
        const turnOne = (source: BlockSource, index: number): ChunkSummary => {
          const block = blocks[firstBlock + index]
          const before = [...cursors]
          const into = {
            rules,
            nearestWeights,
            cursors,
            values,
            weights,
            uv: doubles(2 * block.rows),
            rowWeights: floats(block.rows),
          }
          const summary = regridChunk(readBlock(work, source), { ...block, band: bands[block.band] }, into)
          write(uvAt(layout, row), into.uv)
          write(rowWeightsAt(layout, row), into.rowWeights)
          row += block.rows
          for (let set = 0; set < summary.weightSets; set++) {
            for (let plane = 0; plane < rules.length; plane++) {
              const sample = places[2 * plane] + before[plane] - firsts[plane]
              write(weightsAt(layout, set, sample), weights[set].subarray(before[plane], cursors[plane]))
            }
          }
          return summary
        }
        const summaries = whileUnchanged(work, sources, () =>
          sources.map((source, index) => scoped(() => turnOne(source, index))),
        )
        for (let plane = 0; plane < rules.length; plane++) {
          write(valuesAt(places[2 * plane]), values.subarray(2 * firsts[plane], 2 * firsts[plane + 1]))
        }
        return summaries
      }),
    ),
})

/** A part's rows, with what was learnt on turning its blocks. */
export interface Part extends PartRows, Span, Omit<ChunkSummary, 'weightSets'> {}

export interface PartInput extends Span {
  /** The hash of the feed and of its pinned sources. */
  readonly data: Hash
  readonly $turned?: {
    readonly scratch: TurnScratch
    readonly layout: Layout
    readonly rows: Span
    readonly summaries: readonly ChunkSummary[]
  }
}

export const keepPart = defineStage({
  name: 'regrid.rows',
  version: 1,
  remote: true,
  run: ({ first, end, $turned }: PartInput, work): Part =>
    scoped(() => {
      const { scratch, layout, rows, summaries } = $turned as NonNullable<PartInput['$turned']>
      const largest = (axis: number): number => summaries.reduce((most, { extent }) => Math.max(most, extent[axis]), 0)
      return {
        first,
        end,
        uv: work.keep(readTurned(scratch, uvAt(layout, rows.first), doubles(2 * (rows.end - rows.first)))),
        weights: work.keep(readTurned(scratch, rowWeightsAt(layout, rows.first), floats(rows.end - rows.first))),
        extent: [largest(0), largest(1), largest(2)],
        notFinite: summaries.reduce((sum, { notFinite }) => sum + notFinite, 0),
      }
    }),
})

/** Where one plane's samples lie in the scratch. */
export interface Turned {
  /** Names this scratch's content, so that a thread can tell whether it still has some of it at hand. */
  readonly id: string
  readonly scratch: TurnScratch
  readonly layout: Layout
  readonly firstSample: number
  /** For each block, how many sets of weights by sample it wrote. */
  readonly weightSets: Uint8Array
}

export interface RegridInput {
  readonly data: Hash
  readonly feed: Saved<Feed>
  readonly parts: readonly Part[]
  readonly rule: PlaneRule
  readonly nearestWeights: boolean
  readonly $turned?: Turned
}

export interface Regridded {
  readonly sampling: Sampling
  readonly values: Hash
}

const lastValues = new Slot<Float32Array>()

/** `count` values from the scratch, valid until the next call. */
export function readValues({ id, scratch }: Turned, firstSample: number, count: number): Float32Array {
  return lastValues.get(`${id} ${firstSample} ${count}`, () =>
    readTurned(scratch, valuesAt(firstSample), floats(2 * count)),
  )
}

/** One part's sampling of a plane, by one set of weights. */
function tableOf(work: Work, { feed, rule, $turned }: RegridInput, part: Part, firstSample: number, set: number) {
  const { bands, blocks } = work.load(feed)
  const { scratch, layout, weightSets } = $turned as Turned
  const table = new SampleTableBuilder()
  let samples = 0
  let highest = 0
  for (let block = part.first, row = 0; block < part.end; row += blocks[block++].rows) {
    const segments = segmentsOf({ band: bands[blocks[block].band], runs: blocks[block].runs }, rule, row)
    const count = segments.reduce((sum, segment) => sum + segment.count, 0)
    if (weightSets[block] > 0 && count > 0) {
      const { weights } = rowsOf(work, part)
      const offset = weightsAt(layout, Math.min(set, weightSets[block] - 1), firstSample + samples)
      scoped(() => table.add(segments, weights, readTurned(scratch, offset, floats(count))))
    } else table.add(segments)
    for (const { frequency } of segments) highest = Math.max(highest, frequency)
    samples += count
  }
  return { table: samples > 0 ? work.save(table.finish()) : undefined, samples, highest }
}

export const regrid = defineStage({
  name: 'regrid',
  version: 1,
  reportRow: 'regrid',
  run(input: RegridInput, work): Regridded {
    const { data, $turned } = input
    if (!$turned) throw new LostArtifact(data)
    const parts: SamplingPart[] = []
    const hashes: Hash[] = []
    const extent = { u: 0, v: 0, w: 0 }
    let sample = $turned.firstSample
    for (const part of input.parts) {
      const { table, samples, highest } = tableOf(work, input, part, sample, 0)
      if (!table) continue
      const hasNearest = input.nearestWeights && $turned.weightSets.subarray(part.first, part.end).includes(2)
      const nearest = hasNearest ? tableOf(work, input, part, sample, 1).table : undefined
      parts.push({
        uv: part.uv,
        weights: part.weights,
        table,
        nearest: nearest?.hash === table.hash ? undefined : nearest,
        samples,
      })
      hashes.push(fullHash(digestOf(readValues($turned, sample, samples))))
      extent.u = Math.max(extent.u, part.extent[0] * highest)
      extent.v = Math.max(extent.v, part.extent[1] * highest)
      extent.w = Math.max(extent.w, part.extent[2] * highest)
      sample += samples
    }
    return { sampling: { parts, extent }, values: fullHash(hashes) }
  },
})
