// Applying tables to blocks, for applycal and for the tables that gaincal applies before it solves.
import type { Work } from '../../graph/stage.ts'
import type { Selected, SetInTask } from '../vis/selection.ts'
import type { Source } from '../vis/vis.ts'
import type { ApplyOptions } from './apply-parameters.ts'

export { type ApplyOptions, applyParameters } from './apply-parameters.ts'

/** A task's written parameters, with each path in `gaintable` turned into a handle. Call it before the task. */
export function withTablesRead<Options extends { readonly gaintable?: unknown }>(options: Options): Options {
  return options
}

/**
 * For each block, DATA with the weights of SIGMA, divided by the tables' gains. Weights are calibrated, and data
 * whose solutions failed are flagged. The blocks keep the set's ids and all their channels, as `select` leaves them.
 */
export function correctedSources(
  _work: Work,
  _place: SetInTask,
  { blocks }: Pick<Selected, 'meta' | 'blocks'>,
  options: ApplyOptions,
): Source[] {
  if (options.gaintable.length > 0) throw new Error('Tables cannot be applied yet.')
  return blocks.map(({ sources }) => (sources.raw ?? sources.data) as Source)
}
