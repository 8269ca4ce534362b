// A pass over blocks, on the worker threads.
import * as Effect from 'effect/Effect'
import type { Context } from '../../../graph/core/task.ts'
import { type Span, spansOf } from '../../../src/imaging/regrid/layout.ts'
import { countFolded } from '../../../src/vis/folded-runs.ts'
import { fingerprintColumns } from './fingerprints.ts'
import { prepareSources } from './prepare.ts'
import { blockViewOf, MAX_SAMPLES, reportViews } from './view.ts'
import type { BlockSource } from './vis.ts'

/** A unit of work takes blocks of about this many samples. */
const UNIT_SAMPLES = 1 << 21
/** However small a block is, its description and the results of its stages cost as much as this many samples. */
export const MIN_BLOCK_SAMPLES = 1 << 13
/** A block is held as read, and again after each of a few steps. */
export const BYTES_PER_SAMPLE = 50

/** The sizes of the blocks that a source is read from. */
function samplesOf(source: BlockSource): number[] {
  if (source.kind === 'file') return [countFolded(source.$rows) * source.shape.channels * source.shape.correlations]
  return source.kind === 'stored' ? [source.flags.size] : source.of.flatMap(samplesOf)
}

const grows = (source: BlockSource): boolean =>
  'of' in source && ((source.kind === 'step' && blockViewOf(source).grows) || source.of.some(grows))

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

/** The sources, with the hashes of their content and with whatever their steps prepare. */
export const prepareAll = Effect.fnUntraced(function* (context: Context, sources: readonly BlockSource[]) {
  const units = unitsOf(sources).map(({ first, end }) => sources.slice(first, end))
  const pinned = (yield* context.map(prepareSources, units, { label: 'read', memory: readingMemory(sources) })).flat()
  fingerprintColumns(context, pinned)
  reportViews(context.work, pinned)
  return pinned
})
