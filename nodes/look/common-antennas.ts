import * as Effect from 'effect/Effect'
import type { Context } from '../../graph/core/task.ts'
import { DataError } from '../../src/errors.ts'
import { distinct } from '../../src/lists.ts'
import type { Execution } from '../../src/vis/look/antennas.ts'
import { rankAntennas } from '../../src/vis/look/antennas.ts'
import { selectedSet } from '../kit/blocks/observed.ts'
import type { SelectionTexts, SetInTask } from '../kit/blocks/selection.ts'
import { talliesOf } from '../kit/blocks/tallies.ts'
import { visTask } from '../kit/vis-task.ts'

/** The names of the antennas that have unflagged data in every execution, the best reference antenna first. */
export const commonAntennas = visTask({
  name: 'commonAntennas',
  run: Effect.fnUntraced(function* (places: SetInTask[], texts: SelectionTexts, context: Context) {
    const sets = places.map((place) => selectedSet(context.work, place, texts))
    const executions: Execution[] = []
    for (const set of sets) {
      const { antennas } = set.meta
      const tallies = yield* talliesOf(context, set, 'corrected')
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
