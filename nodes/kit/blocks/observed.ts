// A graph's visibilities, as the functions of src/look take them.
import type { Context } from '../../../graph/core/task.ts'
import type { Observed, Portion } from '../../../src/vis/look/observed.ts'
import { eachSet, type Selected, type SelectionTexts, type SetInTask, select } from './selection.ts'
import { readDetails } from './source.ts'
import type { Block, Vis } from './vis.ts'

export interface SelectedSet extends Observed {
  readonly place: SetInTask
  readonly windows: Selected['windows']
  readonly portions: readonly (Portion & Block)[]
}

export function selectedSets(vis: Vis, task: string, texts: SelectionTexts, context: Context): SelectedSet[] {
  const { work } = context
  return eachSet(vis, task, context).map((place) => {
    const { $name: name, $files, columns } = place.set
    const { meta, windows, blocks } = select(work, place, texts)
    const portions = blocks.map((block) => ({
      ...block,
      details: () => readDetails(work, Object.values(block.sources)[0]),
    }))
    return { name, paths: $files.map(({ path }) => path), meta, columns, portions, place, windows }
  })
}

/** One file's answer as it is, and several files' as a list. */
export const oneOrEach = <Value>(values: Value[]): Value | Value[] => (values.length === 1 ? values[0] : values)
