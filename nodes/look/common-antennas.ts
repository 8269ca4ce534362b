import * as Effect from 'effect/Effect'
import type { Context } from '../../graph/core/task.ts'
import { DataError } from '../../src/errors.ts'
import { type Execution, executionsOf, rankAntennas } from '../../src/vis/look/antennas.ts'
import { selectedSet } from '../kit/blocks/observed.ts'
import type { SelectionTexts, SetInTask } from '../kit/blocks/selection.ts'
import { talliesOf } from '../kit/blocks/tallies.ts'
import { visTask } from '../kit/index.ts'

/** The names of the antennas that have unflagged data in every execution, the best reference antenna first. */
export const commonAntennas = visTask({
  name: 'commonAntennas',
  run: Effect.fnUntraced(function* (places: SetInTask[], texts: SelectionTexts, context: Context) {
    const sets = places.map((place) => selectedSet(context.work, place, texts))
    const executions: Execution[] = []
    for (const set of sets) {
      executions.push(...executionsOf(set, yield* talliesOf(context, set, 'corrected')))
    }
    const ranked = rankAntennas(executions)
    if (ranked.length > 0) return ranked
    throw new DataError(
      `commonAntennas: no antenna has unflagged data in every execution of ${sets.map(({ name }) => name).join(', ')}. ` +
        'Take the executions of one array at a time.',
    )
  }),
})
