// Regridding. Files are ordered by row and planes need them by channel, so one pass over the blocks turns them all
// into a scratch. Each plane's node then keeps its sampling from there, and only the hash of its values.
import { LostArtifact } from '../../graph/errors.ts'
import { fullHash } from '../../graph/keys.ts'
import { defineStage, type Hash, type Saved } from '../../graph/stage.ts'
import { doubles, floats, scoped } from '../../src/kernels/heap.ts'
import { Slot } from '../../src/kernels/slot.ts'
import { type Layout, rowWeightsAt, type Span, uvAt, valuesAt, weightsAt } from '../../src/regrid/layout.ts'
import { type Aim, type ChunkSummary, regridChunk } from '../../src/regrid/regrid-chunk.ts'
import { SampleTableBuilder, segmentsOf } from '../../src/regrid/sample-table.ts'
import { readScratch, type Scratch, writeScratch } from '../../src/regrid/scratch.ts'
import type { PlaneRule } from '../../src/regrid/taps.ts'
import { readSource, whileUnchanged } from '../vis/source.ts'
import type { Source } from '../vis/vis.ts'
import { rowsOf } from './resident.ts'
import type { Feed, PartRows, Sampling } from './types.ts'

export const aimsOf = ({ bands, blocks }: Feed): (Aim & { rows: number })[] =>
  blocks.map((block) => ({ ...block, band: bands[block.band] }))

export interface TurnInput {
  readonly feed: Saved<Feed>
  readonly firstBlock: number
  readonly firstRow: number
  /** Pinned; one for each block from the first. */
  readonly sources: readonly Source[]
  readonly rules: Saved<readonly PlaneRule[]>
  readonly nearestWeights: boolean
  /** For each plane, where in the scratch these blocks' samples start, and then how many there are. */
  readonly places: Float64Array
  readonly scratch: Scratch
  readonly layout: Layout
}

/** Turns a few consecutive blocks into the scratch. */
export const turnBlocks = defineStage({
  name: 'turn',
  version: 1,
  cached: false,
  run: (
    { firstBlock, firstRow, sources, places, scratch, layout, nearestWeights, ...saved }: TurnInput,
    work,
  ): ChunkSummary[] =>
    scoped(() => {
      const { bands, blocks } = work.load(saved.feed)
      const rules = work.load(saved.rules)
      const firsts = [0]
      for (let plane = 0; plane < rules.length; plane++) firsts.push(firsts[plane] + places[2 * plane + 1])
      const values = floats(2 * firsts[rules.length])
      const weights = floats(firsts[rules.length])
      const cursors = firsts.slice(0, -1)
      let row = firstRow
      const turnOne = (source: Source, index: number): ChunkSummary => {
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
        const summary = regridChunk(readSource(work, source), { ...block, band: bands[block.band] }, into)
        writeScratch(scratch, uvAt(layout, row), into.uv)
        writeScratch(scratch, rowWeightsAt(layout, row), into.rowWeights)
        row += block.rows
        for (let plane = 0; summary.isRagged && plane < rules.length; plane++) {
          const sample = places[2 * plane] + before[plane] - firsts[plane]
          writeScratch(scratch, weightsAt(layout, sample), weights.subarray(before[plane], cursors[plane]))
        }
        return summary
      }
      const summaries = whileUnchanged(sources, () =>
        sources.map((source, index) => scoped(() => turnOne(source, index))),
      )
      for (let plane = 0; plane < rules.length; plane++) {
        writeScratch(scratch, valuesAt(places[2 * plane]), values.subarray(2 * firsts[plane], 2 * firsts[plane + 1]))
      }
      return summaries
    }),
})

/** A part's rows, with what was learnt on turning its blocks. */
export interface Part extends PartRows, Span, Omit<ChunkSummary, 'isRagged'> {}

export interface PartInput extends Span {
  /** The hash of the feed and of its pinned sources. */
  readonly data: Hash
  readonly $turned?: {
    readonly scratch: Scratch
    readonly layout: Layout
    readonly rows: Span
    readonly summaries: readonly ChunkSummary[]
  }
}

export const keepPart = defineStage({
  name: 'regrid.rows',
  version: 1,
  run: ({ first, end, $turned }: PartInput, work): Part =>
    scoped(() => {
      const { scratch, layout, rows, summaries } = $turned as NonNullable<PartInput['$turned']>
      const largest = (axis: number): number => summaries.reduce((most, { extent }) => Math.max(most, extent[axis]), 0)
      return {
        first,
        end,
        uv: work.keep(readScratch(scratch, uvAt(layout, rows.first), doubles(2 * (rows.end - rows.first)))),
        weights: work.keep(readScratch(scratch, rowWeightsAt(layout, rows.first), floats(rows.end - rows.first))),
        extent: [largest(0), largest(1), largest(2)],
        notFinite: summaries.reduce((sum, { notFinite }) => sum + notFinite, 0),
      }
    }),
})

/** Where one plane's samples lie in the scratch. */
export interface Turned {
  /** Names this scratch's content, so that a thread can tell whether it still has some of it at hand. */
  readonly id: string
  readonly scratch: Scratch
  readonly layout: Layout
  readonly firstSample: number
  /** For each block, 1 if it wrote weights by sample. */
  readonly ragged: Uint8Array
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
    readScratch(scratch, valuesAt(firstSample), floats(2 * count)),
  )
}

export const regrid = defineStage({
  name: 'regrid',
  version: 1,
  counted: 'regrid',
  run({ data, feed, parts, rule, $turned }: RegridInput, work): Regridded {
    if (!$turned) throw new LostArtifact(data)
    const { bands, blocks } = work.load(feed)
    const sampled: Sampling['parts'][number][] = []
    const hashes: Hash[] = []
    const extent = { u: 0, v: 0, w: 0 }
    let sample = $turned.firstSample
    for (const part of parts) {
      const table = new SampleTableBuilder()
      const firstSample = sample
      let highest = 0
      for (let block = part.first, row = 0; block < part.end; row += blocks[block++].rows) {
        const segments = segmentsOf({ band: bands[blocks[block].band], runs: blocks[block].runs }, rule, row)
        const count = segments.reduce((sum, segment) => sum + segment.count, 0)
        if ($turned.ragged[block] && count > 0) {
          const { weights } = rowsOf(work, part)
          scoped(() =>
            table.add(
              segments,
              weights,
              readScratch($turned.scratch, weightsAt($turned.layout, sample), floats(count)),
            ),
          )
        } else table.add(segments)
        for (const { frequency } of segments) highest = Math.max(highest, frequency)
        sample += count
      }
      if (sample === firstSample) continue
      sampled.push({
        uv: part.uv,
        weights: part.weights,
        table: work.save(table.finish()),
        samples: sample - firstSample,
      })
      hashes.push(fullHash(readValues($turned, firstSample, sample - firstSample)))
      extent.u = Math.max(extent.u, part.extent[0] * highest)
      extent.v = Math.max(extent.v, part.extent[1] * highest)
      extent.w = Math.max(extent.w, part.extent[2] * highest)
    }
    return { sampling: { parts: sampled, extent }, values: fullHash(hashes) }
  },
})
