// A graph's visibilities, as the functions of src/vis/look take them.
import type { Work } from '../../../graph/core/stage.ts'
import type { Context } from '../../../graph/core/task.ts'
import type { Observed, Portion } from '../../../src/vis/look/observed.ts'
import { eachSet, type Selected, type SelectionTexts, type SetInTask, select } from './selection.ts'
import { detailsOf } from './source.ts'
import type { Block, Vis } from './vis.ts'

export interface SelectedSet extends Observed {
  readonly place: SetInTask
  readonly windows: Selected['windows']
  readonly portions: readonly (Portion & Block)[]
}

export function selectedSet(work: Work, place: SetInTask, texts: SelectionTexts): SelectedSet {
  const { $name: name, $files, columns } = place.set
  const { meta, windows, blocks } = select(work, place, texts)
  const portions = blocks.map((block) => ({ ...block, details: () => detailsOf(work, block) }))
  return { name, paths: $files.map(({ path }) => path), meta, columns, portions, place, windows }
}

export const selectedSets = (vis: Vis, task: string, texts: SelectionTexts, context: Context): SelectedSet[] =>
  eachSet(vis, task, context).map((place) => selectedSet(context.work, place, texts))

/** One file's answer as it is, and several files' as a list. */
export const oneOrEach = <Value>(values: Value[]): Value | Value[] => (values.length === 1 ? values[0] : values)
