import * as Effect from 'effect/Effect'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Written } from '../../graph/parameters/parameters.ts'
import { DataError } from '../../src/errors.ts'
import { distinct } from '../../src/lists.ts'
import { type Baseline, baselinesOf, type Execution, rankAntennas } from '../../src/vis/look/antennas.ts'
import { selectedSets } from '../kit/blocks/observed.ts'
import { chooseColumn, refusedVisParameters, selectionParameters } from '../kit/blocks/selection.ts'
import type { Vis } from '../kit/blocks/vis.ts'
import { talliesOf } from './tallies.ts'

type Options = Written<typeof selectionParameters>

const baselinesTask = defineTask({
  name: 'baselineLengths',
  parameters: selectionParameters,
  refused: refusedVisParameters,
  describe: (vis: Vis, texts, context) => baselinesOf(selectedSets(vis, 'baselineLengths', texts, context)),
})

/** Every pair of antennas that has rows, with its length in metres, shortest first. */
export function baselineLengths(vis: Lazy<Vis>, options: Options = {}): Handle<Baseline[]> {
  return baselinesTask(vis, options)
}

const commonTask = defineTask({
  name: 'commonAntennas',
  parameters: selectionParameters,
  refused: refusedVisParameters,
  run: Effect.fnUntraced(function* (vis: Vis, texts, context) {
    const sets = selectedSets(vis, 'commonAntennas', texts, context)
    const executions: Execution[] = []
    for (const set of sets) {
      const { antennas } = set.meta
      const tallies = yield* talliesOf(context, set, chooseColumn(context.work, set.place, 'corrected'))
      for (const id of distinct(set.portions.map(({ observation }) => observation))) {
        const own = tallies.filter((_, at) => set.portions[at].observation === id)
        const samples = antennas.map((_, antenna) => own.reduce((sum, one) => sum + (one.samples[antenna] ?? 0), 0))
        executions.push({ antennas, samples })
      }
    }
    const ranked = rankAntennas(executions)
    if (ranked.length > 0) return ranked
    throw new DataError(
      `commonAntennas: no antenna has unflagged data in every execution of ${sets.map(({ name }) => name).join(', ')}. ` +
        'Take the executions of one array at a time.',
    )
  }),
})

/** The names of the antennas that have unflagged data in every execution, the best reference antenna first. */
export function commonAntennas(vis: Lazy<Vis>, options: Options = {}): Handle<string[]> {
  return commonTask(vis, options)
}
