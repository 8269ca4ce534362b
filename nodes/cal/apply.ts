// Applying tables to blocks, for applycal and for the tables that gaincal applies before it solves.
import type { Work } from '../../graph/core/stage.ts'
import { DataError } from '../../src/errors.ts'
import type { RowRuns } from '../../src/vis/file.ts'
import type { VisMeta } from '../../src/vis/meta.ts'
import type { Selected, SetInTask } from '../kit/blocks/selection.ts'
import { byNoise, flagView } from '../kit/blocks/views.ts'
import type { Block, BlockSource } from '../kit/blocks/vis.ts'
import type { ApplyOptions } from './apply-parameters.ts'
import { planGains } from './apply-plan.ts'
import { withGains } from './apply-step.ts'
import { readCal } from './read-cal.ts'

export { type ApplyOptions, applyParameters } from './apply-parameters.ts'

/** A task's written parameters, with each path in `gaintable` turned into a handle. Call it before the task. */
export function withTablesRead<Options extends { readonly gaintable?: unknown }>(options: Options): Options {
  const given = options?.gaintable
  if (typeof given !== 'string' && !Array.isArray(given)) return options
  const gaintable = [given].flat().map((table) => (typeof table === 'string' && table !== '' ? readCal(table) : table))
  return { ...options, gaintable }
}

export function needData({ task, set }: SetInTask): void {
  if (set.columns.includes('data')) return
  throw new DataError(`${task} starts from DATA, and ${set.$name} has none. Make its column DATA with split.`)
}

/** DATA with the weights that SIGMA gives. */
export const uncalibrated = ({ sources: { raw, data } }: Block): BlockSource => byNoise((raw ?? data) as BlockSource)

/** A source of this block with these rows flagged. */
export function withRowsFlagged(source: BlockSource, block: Block, meta: VisMeta, runs: RowRuns): BlockSource {
  const channels = [[0, meta.windows[block.window].frequencies.length - 1]] as const
  const correlations = [...meta.polarizations[block.polarization].keys()]
  return flagView(source, { runs, channels, correlations, value: 1, byRow: false })
}

/**
 * For each block, DATA with the weights of SIGMA, divided by the tables' gains. Weights are calibrated, and data
 * that have no good solution are flagged. The blocks keep the set's ids and all their channels, as `select` leaves them.
 */
export function correctedSources(
  work: Work,
  place: SetInTask,
  selected: Pick<Selected, 'meta' | 'blocks'>,
  options: ApplyOptions,
): BlockSource[] {
  needData(place)
  const calwt = options.gaintable.map(() => true)
  const gains = planGains(work, place, selected, options, calwt, { unsolved: 'are left out', failed: 'are left out' })
  return selected.blocks.map((block, index) => {
    const [source, own] = [uncalibrated(block), gains[index]]
    if (own) return withGains(source, own, { data: true, weights: true, flags: true })
    return calwt.length > 0 ? withRowsFlagged(source, block, selected.meta, [0, block.rows]) : source
  })
}
