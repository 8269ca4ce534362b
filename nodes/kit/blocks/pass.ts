// A pass over blocks, on the worker threads.

import * as Effect from 'effect/Effect'
import type { Failure } from '../../../graph/core/errors.ts'
import { defineStage, type Stage, type Work } from '../../../graph/core/stage.ts'
import type { Context } from '../../../graph/core/task.ts'
import type { Chunk } from '../../../src/vis/chunk.ts'
import { countFolded } from '../../../src/vis/folded-runs.ts'
import { type Span, spansOf } from '../../../system/spans.ts'
import { fingerprintColumns } from './fingerprints.ts'
import { prepareSource } from './prepare.ts'
import { readBlock, readingBlocks, whileUnchanged } from './source.ts'
import { blockViewOf, isView, MAX_SAMPLES, reportViews } from './view.ts'
import type { BlockSource } from './vis.ts'

/** A unit of work takes blocks of about this many samples. */
const UNIT_SAMPLES = 1 << 21
/** However small a block is, its description and the results of its stages cost as much as this many samples. */
export const MIN_BLOCK_SAMPLES = 1 << 13
/** A block is held as read, and again after each of a few views. */
export const BYTES_PER_SAMPLE = 50

/** The sizes of the blocks that a source is read from. */
function samplesOf(source: BlockSource): number[] {
  if (source.kind === 'file') return [countFolded(source.$rows) * source.shape.channels * source.shape.correlations]
  return source.kind === 'stored' ? [source.flags.size] : source.of.flatMap(samplesOf)
}

const grows = (source: BlockSource): boolean =>
  'of' in source && ((isView(source) && blockViewOf(source).grows) || source.of.some(grows))

/** In samples. */
export const largestBlock = (sources: readonly BlockSource[]): number =>
  sources.flatMap(samplesOf).reduce((a, b) => Math.max(a, b), sources.some(grows) ? MAX_SAMPLES : 0)

/** What a thread needs in order to read any one of these. */
export const readingMemory = (sources: readonly BlockSource[]): number => BYTES_PER_SAMPLE * largestBlock(sources)

/** Divides sources into consecutive units that are each worth a trip to a worker. */
export const unitsOf = (sources: readonly BlockSource[]): Span[] =>
  spansOf(
    sources.map((source) => samplesOf(source).reduce((a, b) => a + Math.max(b, MIN_BLOCK_SAMPLES), 0)),
    UNIT_SAMPLES,
  )

/** A job that prepares a unit of sources. */
const prepareUnit = defineStage({
  name: 'pin',
  version: 1,
  remote: true,
  cached: false,
  memory: readingMemory,
  run: (sources: readonly BlockSource[], work): BlockSource[] =>
    whileUnchanged(work, sources, () => sources.map((source) => prepareSource(work, source))),
})

/** Runs a job on each unit of the sources, and gives its output for each source. */
export function mapUnits<Output>(
  context: Context,
  job: Stage<readonly BlockSource[], Output[]>,
  sources: readonly BlockSource[],
): Effect.Effect<Output[], Failure> {
  const units = unitsOf(sources).map(({ first, end }) => sources.slice(first, end))
  return Effect.map(context.map(job, units, { label: 'read' }), (outputs) => outputs.flat())
}

/** The sources, with the hashes of their content and with whatever their views prepare. */
export const prepareAll = Effect.fnUntraced(function* (context: Context, sources: readonly BlockSource[]) {
  return reportPrepared(context, yield* mapUnits(context, prepareUnit, sources))
})

/** For a pass that has prepared its sources itself, with `prepareSource`. */
export function reportPrepared(context: Context, prepared: BlockSource[]): BlockSource[] {
  fingerprintColumns(context, prepared)
  reportViews(context.work, prepared)
  return prepared
}

/** Leaves a result under the key of its input, and so tells later runs that they have met it before. */
const meet = defineStage({ name: 'met', version: 1, run: (_: unknown): true => true })

/**
 * Whether no run has yet put these data to this use, judging by the first and last blocks. If so, nothing that is made
 * of them all can be in the cache, and the pass that reads them may as well prepare them. False is always safe.
 */
export const areNew = Effect.fnUntraced(function* (context: Context, use: unknown, sources: readonly BlockSource[]) {
  if (unitsOf(sources).length < 2) return false
  let wereRead = false
  const ends = yield* context.map(prepareUnit, [sources.slice(0, 1), sources.slice(-1)], {
    prepare: (missing) => {
      wereRead = true
      return Effect.succeed(missing)
    },
  })
  const wereMet = context.work.peek(meet, [use, ends])
  context.work.call(meet, [use, ends])
  return wereRead && !wereMet
})

/** The input of a stage that reads one block. */
export interface BlockInput {
  /** It must be prepared. */
  readonly source: BlockSource
}

/**
 * `defineStage` for a result of one block. It reads the block, states the memory for that, and fails if the file
 * changes meanwhile. `run` must neither change the chunk's arrays nor return them.
 */
export function blockStage<Output, Input extends BlockInput = BlockInput>(stage: {
  readonly name: string
  readonly version: number
  readonly reportRow?: string
  readonly cached?: false
  run(chunk: Chunk, input: Input, work: Work): Output
}): Stage<Input, Output> {
  return defineStage({
    ...stage,
    memory: ({ source }) => readingMemory([source]),
    run: (input: Input, work) =>
      readingBlocks(work, [input.source], () => stage.run(readBlock(work, input.source), input, work)),
  })
}

/** Prepares the sources, and gives a stage's output for each. `label` names the progress bar. */
export function measureBlocks<Input, Output>(
  context: Context,
  stage: Stage<Input, Output>,
  sources: readonly BlockSource[],
  inputOf: (source: BlockSource, index: number) => Input,
  label: string = stage.name,
): Effect.Effect<Output[], Failure> {
  return Effect.flatMap(prepareAll(context, sources), (prepared) =>
    context.map(stage, prepared.map(inputOf), { label }),
  )
}
