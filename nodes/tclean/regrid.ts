// From blocks of rows to each plane's samples. The blocks are transposed into a scratch, which lasts for one run. From
// there, the cache keeps the rows that all planes share, each plane's sampling, and only the hash of its values.

import * as Effect from 'effect/Effect'
import { LostArtifact } from '../../graph/core/errors.ts'
import { fullHash } from '../../graph/core/keys.ts'
import { defineStage, type Hash, type Saved } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { type DividedScratch, divideScratch, readScratch, writeScratch } from '../../graph/scratch/scratch.ts'
import { widestExtent } from '../../src/imaging/gridding/samples.ts'
import { samplesMemory } from '../../src/imaging/planes/memory.ts'
import { blockSizes, type InputMapping, partsByWidth } from '../../src/imaging/regrid/input-mapping.ts'
import { rowWeightsAt, scratchBytes, uvAt, wAt } from '../../src/imaging/regrid/layout.ts'
import type { ChunkSummary } from '../../src/imaging/regrid/regrid-chunk.ts'
import type { PlaneRule } from '../../src/imaging/regrid/taps.ts'
import type { ScratchIndex, ScratchReader, TransposedRows, TransposeShare } from '../../src/imaging/regrid/transpose.ts'
import {
  extentAt,
  indexScratch,
  joinSummaries,
  planTranspose,
  shareOf,
  tabulateSamples,
  transposeShare,
} from '../../src/imaging/regrid/transpose.ts'
import { digestOf } from '../../src/kernels/digest.ts'
import { doubles, floats, scoped } from '../../src/kernels/heap.ts'
import type { Chunk } from '../../src/vis/chunk.ts'
import type { Span } from '../../system/spans.ts'
import { MIN_BLOCK_SAMPLES, readingMemory } from '../kit/blocks/pass.ts'
import { prepareSource } from '../kit/blocks/prepare.ts'
import { readBlock, whileUnchanged } from '../kit/blocks/source.ts'
import type { BlockSource } from '../kit/blocks/vis.ts'
import { maxRowsOf, readPartRows, readValues, type ScratchPlace, type ScratchSamples } from './samples.ts'
import type { PartRows, Sampling } from './types.ts'

/** What the scratch takes for each sample: a complex value and two weights. */
const BYTES_PER_SAMPLE = 16
/** A row's u, v and weight, as they are read and as they wait to be committed. Its w takes half as much again. */
const BYTES_PER_ROW = 30

interface TransposeInput {
  readonly mapping: Saved<InputMapping>
  readonly rules: Saved<readonly PlaneRule[]>
  readonly nearestWeights: boolean
  readonly share: TransposeShare
  /** One for each of the share's blocks. */
  readonly sources: readonly BlockSource[]
  readonly scratch: DividedScratch
}

const transposeBlocks = defineStage({
  name: 'transpose',
  version: 1,
  remote: true,
  cached: false,
  memory: ({ sources, scratch }: TransposeInput) => readingMemory(sources) + scratch.writerBytes,
  run({ mapping, rules, nearestWeights, share, sources, scratch }: TransposeInput, work) {
    const planes = { rules: work.load(rules), nearestWeights }
    const prepared: BlockSource[] = []
    const read = (index: number): Chunk => {
      prepared[index] = prepareSource(work, sources[index])
      return readBlock(work, prepared[index])
    }
    const summaries = writeScratch(scratch, share.blocks.first, (write) =>
      whileUnchanged(work, sources, () => scoped(() => transposeShare(work.load(mapping), planes, share, read, write))),
    )
    return { summaries, prepared }
  },
})

const digestValues = (samples: ScratchSamples, firstSample: number, count: number): Hash =>
  samples.digests?.[`${firstSample} ${count}`] ?? fullHash(digestOf(readValues(samples, firstSample, count)))

const digestPart = defineStage({
  name: 'regrid.digest',
  version: 1,
  remote: true,
  cached: false,
  memory: ({ count }: ScratchSamples) => samplesMemory({ samples: count, partRows: 0 }),
  run: (part: ScratchSamples): Hash => digestValues(part, part.firstSample, part.count),
})

/** A plane of all the channels is one stage for one thread, so its parts are first hashed by all the threads. */
const withDigests = Effect.fnUntraced(function* (context: Context, index: Transposed, rule: PlaneRule, parts: Span[]) {
  const inputs = parts.map((blocks) => index.samples(rule, blocks))
  const hashes = yield* context.map(digestPart, inputs)
  const digests = Object.fromEntries(
    inputs.map(({ firstSample, count }, at) => [`${firstSample} ${count}`, hashes[at]]),
  )
  const samples: Transposed['samples'] = (other, blocks) => ({
    ...index.samples(other, blocks),
    ...(other === rule && { digests }),
  })
  return { ...index, samples }
})

/** Blocks are counted across all the baseline groups. */
export type Transposed = ScratchIndex<ScratchPlace>

export interface TransposeRequest {
  readonly mapping: Saved<InputMapping>
  /** One for each block. Those that are not yet prepared are prepared as they are read. */
  readonly sources: readonly BlockSource[]
  /** Whether the blocks are of one baseline group. */
  readonly isOneGroup: boolean
  readonly nearestWeights: boolean
  readonly hasW: boolean
  /** What each thread will need while the scratch lasts. */
  readonly unitBytes: number
}

/** Reads the input, and writes the samples of these planes into a scratch that lasts as long as the scope. */
export const transpose = Effect.fnUntraced(function* (
  context: Context,
  { mapping, sources, isOneGroup, nearestWeights, hasW, unitBytes }: TransposeRequest,
  rules: readonly PlaneRule[],
) {
  const plan = planTranspose(context.work.load(mapping), rules, hasW)
  const { layout, starts } = plan
  const costs = blockSizes(context.work.load(mapping)).map((cells, block) => {
    const samples = starts.reduce((total, plane) => total + plane[block + 1] - plane[block], 0)
    return BYTES_PER_SAMPLE * Math.max(cells / 2, samples, MIN_BLOCK_SAMPLES / 2)
  })
  const whole = yield* context.scratch(scratchBytes(layout), unitBytes)
  const { scratch, writers } = divideScratch(whole, 'regridded visibilities', costs)
  const common = { mapping, rules: context.work.save(rules), nearestWeights, scratch }
  const write = (blocks: Span) =>
    context.call(transposeBlocks, {
      ...common,
      share: shareOf(plan, blocks),
      sources: sources.slice(blocks.first, blocks.end),
    })
  const written = yield* context.forEach(writers, write, 'regrid')
  const summaries = written.flatMap(({ summaries }) => summaries)
  let index: Transposed = indexScratch(plan, rules, summaries, { id: crypto.randomUUID(), scratch })
  const wide = isOneGroup && rules.find(({ take }) => take === 'all')
  const parts = wide ? partsByWidth(context.work.load(mapping))(wide) : []
  if (wide && parts.length > 1) index = yield* withDigests(context, index, wide, parts)
  return { index, prepared: written.flatMap(({ prepared }) => prepared) }
})

/** The rows of a run of blocks, with what was learnt on transposing them. */
export interface RowPart extends PartRows, Span, Omit<ChunkSummary, 'weightSets'> {}

export interface PartInput extends Span {
  /** The hash of a baseline group's mapping and of its data. */
  readonly data: Hash
  readonly withW?: true
  readonly $rows?: TransposedRows & ScratchPlace
}

export const keepRows = defineStage({
  name: 'regrid.rows',
  version: 1,
  remote: true,
  memory: ({ $rows, withW }: PartInput) => ($rows ? (withW ? 1.5 : 1) * BYTES_PER_ROW * ($rows.end - $rows.first) : 0),
  run: ({ first, end, withW, $rows }: PartInput, work): RowPart =>
    scoped(() => {
      const { scratch, layout, summaries, ...rows } = $rows as TransposedRows & ScratchPlace
      const count = rows.end - rows.first
      return {
        first,
        end,
        uv: work.keep(readScratch(scratch, uvAt(layout, rows.first), doubles(2 * count))),
        weights: work.keep(readScratch(scratch, rowWeightsAt(layout, rows.first), floats(count))),
        ...(withW && { w: work.keep(readScratch(scratch, wAt(layout, rows.first), doubles(count))) }),
        ...joinSummaries(summaries),
      }
    }),
})

export interface RegridInput {
  readonly data: Hash
  readonly feed: Saved<InputMapping>
  readonly parts: readonly RowPart[]
  readonly rule: PlaneRule
  readonly nearestWeights: boolean
  readonly $samples?: ScratchSamples
}

export interface Regridded {
  readonly sampling: Sampling
  readonly values: Hash
}

/** One baseline group's samples of one plane. */
export const regrid = defineStage({
  name: 'regrid',
  version: 1,
  reportRow: 'regrid',
  memory: ({ parts, $samples }: RegridInput) =>
    samplesMemory({ samples: $samples?.count ?? 0, partRows: maxRowsOf(parts) }),
  run({ data, feed, parts, rule, nearestWeights, $samples }: RegridInput, work): Regridded {
    if (!$samples) throw new LostArtifact(data)
    const read: ScratchReader = (offset, into) => readScratch($samples.scratch, offset, into)
    let { firstSample } = $samples
    const sampled = parts.flatMap((rows) => {
      const [place, rowWeights] = [{ ...$samples, firstSample }, () => readPartRows(work, rows).weights]
      const tabulate = (set: number) => tabulateSamples(work.load(feed), rule, rows, place, set, read, rowWeights)
      const { samples, highest, ...made } = tabulate(0)
      if (samples === 0) return []
      const table = work.save(made.table)
      const hasNearest = nearestWeights && $samples.weightSets.subarray(rows.first, rows.end).includes(2)
      const other = hasNearest ? work.save(tabulate(1).table) : undefined
      const { uv, weights, w } = rows
      const part = {
        uv,
        weights,
        ...(w && { w }),
        table,
        nearest: other?.hash === table.hash ? undefined : other,
        samples,
      }
      const values = digestValues($samples, firstSample, samples)
      firstSample += samples
      return [{ part, values, extent: extentAt(rows.extent, highest) }]
    })
    const sampling = { parts: sampled.map(({ part }) => part), extent: widestExtent(sampled) }
    return { sampling, values: fullHash(sampled.map(({ values }) => values)) }
  },
})
