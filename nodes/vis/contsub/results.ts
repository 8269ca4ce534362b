// What uvcontsub gives, once it is settled how each block is fitted.
import * as Effect from 'effect/Effect'
import type { Work } from '../../../graph/core/stage.ts'
import type { Context } from '../../../graph/core/task.ts'
import { distinct } from '../../../src/lists.ts'
import type { VisMeta } from '../../../src/vis/meta.ts'
import { renumber } from '../../../src/vis/renumber.ts'
import { narrowWindow } from '../../../src/vis/take-channels.ts'
import { prepareAll } from '../../kit/blocks/pass.ts'
import { renumberBlocks } from '../../kit/blocks/renumber.ts'
import type { Block, BlockSource, ViewSource, VisSet } from '../../kit/blocks/vis.ts'
import { addCounts, continuumView, type FitCounts, type Fitted, noContinuumView } from '../views/continuum.ts'
import type { Options } from './parameters.ts'
import { isFitted, type Part, type Plan } from './plan.ts'

export type Side = 'line' | 'continuum'

/** Counts of spectra, each of one baseline, integration and correlation. */
export interface ContsubSummary extends FitCounts {
  /** The same for each field and window, by their ids in the input. `file` is a place in the list of files. */
  readonly windows: readonly (FitCounts & { file: number; field: number; spw: number; fitorder: number })[]
}

const hasFit = (part: Part): boolean => isFitted(part) || part.fit.pooled !== undefined

function sideOf(part: Part, side: Side): BlockSource {
  if (hasFit(part)) return continuumView(part.source, { part: side, fit: part.fit })
  return side === 'line' ? part.source : noContinuumView(part.source, null)
}

/** The older task keeps only the states that have rows, and numbers them from 0. */
function withUsedStates(meta: VisMeta, blocks: readonly Block[]): [VisMeta, Block[]] {
  const used = distinct(blocks.map(({ state }) => state)).filter((state) => state in meta.states)
  const take = <Row>(rows: readonly Row[]): Row[] => used.map((state) => rows[state])
  return [
    { ...meta, states: take(meta.states), ...(meta.statesFrom && { statesFrom: take(meta.statesFrom) }) },
    blocks.map((block) => ({ ...block, state: used.indexOf(block.state) })),
  ]
}

export function subtractedSet(work: Work, { place, selected, parts }: Plan, side: Side, options: Options): VisSet {
  const hasModel = options.writemodel && side === 'line'
  const partOf = new Map(parts.map((part) => [part.block, part]))
  const renumbered = renumberBlocks(selected, (block) => {
    const part = partOf.get(block) as Part
    return { data: sideOf(part, side), ...(hasModel && { model: sideOf(part, 'continuum') }) }
  })
  const make = (meta: VisMeta, blocks: readonly Block[]): VisSet => ({
    ...place.set,
    meta: work.save(meta),
    blocks: work.save(blocks),
    columns: hasModel ? ['data', 'model'] : ['data'],
    isSplit: true,
  })
  if (options.fitspec === null) {
    return make(...withUsedStates(renumber(selected.meta, selected.fields, selected.windows), renumbered))
  }
  const windows = [...selected.meta.windows]
  for (const { window, channels } of selected.windows) windows[window] = narrowWindow(windows[window], channels)
  const blocks = selected.blocks.map((block, index) => ({ ...block, sources: renumbered[index].sources }))
  return make({ ...selected.meta, windows }, blocks)
}

export const summarise = Effect.fnUntraced(function* (context: Context, plans: readonly Plan[]) {
  const all = plans.flatMap(({ parts }, file) => parts.filter(hasFit).map((part) => ({ file, part })))
  const pinned = yield* prepareAll(
    context,
    all.map(({ part }) => sideOf(part, 'line')),
  )
  const rows = new Map<string, ContsubSummary['windows'][number]>()
  for (const [index, { file, part }] of all.entries()) {
    const { field, window: spw } = part.block
    const { counts } = (pinned[index] as ViewSource).made as Fitted
    const key = `${file} ${field} ${spw}`
    const earlier = rows.get(key)
    rows.set(key, { file, field, spw, fitorder: part.fit.order, ...addCounts(earlier ? [earlier, counts] : [counts]) })
  }
  const windows = [...rows.values()].sort((a, b) => a.file - b.file || a.field - b.field || a.spw - b.spw)
  return { ...addCounts(windows), windows } satisfies ContsubSummary
})
