// The passes over the input: one to hash and fit it, and one to turn it from rows into planes.
import * as Effect from 'effect/Effect'
import { Executor } from '../../graph/core/services.ts'
import type { Saved } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { type Layout, type Span, sampleStarts, scratchBytes, spansOf } from '../../src/imaging/regrid/layout.ts'
import type { ChunkSummary } from '../../src/imaging/regrid/regrid-chunk.ts'
import type { PlaneRule } from '../../src/imaging/regrid/taps.ts'
import { MIN_BLOCK_SAMPLES, readingMemory } from '../kit/blocks/pass.ts'
import type { BlockSource } from '../kit/blocks/vis.ts'
import type { TurnScratch } from './pieces.ts'
import { aimsOf, type Turned, turnBlocks } from './regrid.ts'
import type { Feed } from './types.ts'

/** A unit of work takes blocks of about this many rows times channels, or makes this many samples. */
const UNIT_SAMPLES = 1 << 20
/** A scratch file is better written in larger pieces. */
const FILE_UNIT_SAMPLES = 1 << 21
/** Every plane is read from every piece of a shared scratch, so there are only enough to keep the workers busy. */
const PIECES_PER_THREAD = 4
const MAX_PIECE_SAMPLES = 1 << 24

const cellsOf = ({ bands, blocks }: Feed): number[] =>
  blocks.map(({ rows, band }) => rows * bands[band].frequencies.length)

/** The samples of some planes, in a scratch that lasts as long as the scope. */
export interface Turn {
  readonly scratch: TurnScratch
  readonly layout: Layout
  /** For each block, and then for the end. */
  readonly firstRows: readonly number[]
  readonly summaries: readonly ChunkSummary[]
  /** One for each rule. */
  readonly planes: readonly Turned[]
  /** For each rule, the first sample of each block. */
  readonly starts: readonly Float64Array[]
}

/** What a turn would be if it had only these of its blocks. */
export function withBlocks(turn: Turn, { first, end }: Span): Turn {
  const weightSets = turn.planes[0].weightSets.slice(first, end)
  return {
    ...turn,
    firstRows: turn.firstRows.slice(first, end + 1),
    summaries: turn.summaries.slice(first, end),
    planes: turn.planes.map((plane, index) => ({ ...plane, weightSets, firstSample: turn.starts[index][first] })),
    starts: turn.starts.map((starts) => starts.subarray(first, end + 1)),
  }
}

export interface TurnRequest {
  readonly feed: Saved<Feed>
  readonly pinned: readonly BlockSource[]
  readonly rules: readonly PlaneRule[]
  readonly nearestWeights: boolean
  /** What each thread will need while the scratch lasts. */
  readonly unitBytes: number
}

export const turnAll = Effect.fnUntraced(function* (context: Context, request: TurnRequest) {
  const { pinned, rules, nearestWeights } = request
  const feed = context.work.load(request.feed)
  const aims = aimsOf(feed)
  const starts = sampleStarts(aims, rules)
  const firstRows = [0]
  for (const { rows } of aims) firstRows.push(firstRows[firstRows.length - 1] + rows)
  const layout = { samples: starts.at(-1)?.[aims.length] ?? 0, rows: firstRows[aims.length] }

  const place = yield* context.scratch(scratchBytes(layout), request.unitBytes)
  const fits = 'memory' in place
  const share = 'path' in place ? layout.samples / (PIECES_PER_THREAD * (yield* Executor).threads()) : 0
  const unitSamples = fits ? UNIT_SAMPLES : Math.min(MAX_PIECE_SAMPLES, Math.max(FILE_UNIT_SAMPLES, share))
  const samplesOf = (block: number): number => starts.reduce((sum, plane) => sum + plane[block + 1] - plane[block], 0)
  const spans = spansOf(
    cellsOf(feed).map((cells, block) => Math.max(cells / 2, samplesOf(block), MIN_BLOCK_SAMPLES / 2)),
    unitSamples,
  )
  const scratch: TurnScratch = 'path' in place ? { ...place, pieces: spans.map(({ first }) => first) } : place
  const common = { feed: request.feed, rules: context.work.save(rules), nearestWeights, scratch, layout }
  const memory = readingMemory(pinned) + ('pieces' in scratch ? 40 : 16) * unitSamples
  const turned = yield* context.forEach(
    spans,
    ({ first, end }) => {
      const places = Float64Array.from(starts.flatMap((plane) => [plane[first], plane[end] - plane[first]]))
      const input = {
        ...common,
        firstBlock: first,
        firstRow: firstRows[first],
        sources: pinned.slice(first, end),
        places,
      }
      return context.call(turnBlocks, input, memory)
    },
    'regrid',
  )
  const summaries = turned.flat()
  const shared = {
    id: crypto.randomUUID(),
    scratch,
    layout,
    weightSets: Uint8Array.from(summaries, ({ weightSets }) => weightSets),
  }
  const turn: Turn = {
    scratch,
    layout,
    firstRows,
    summaries,
    starts,
    planes: starts.map(([firstSample]) => ({ ...shared, firstSample })),
  }
  return turn
})
