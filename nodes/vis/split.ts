import type { Handle, Lazy } from '../../graph/handle.ts'
import { contentHash } from '../../graph/keys.ts'
import { parameter, type Written } from '../../graph/parameters.ts'
import { defineStage, type Hash, type Saved } from '../../graph/stage.ts'
import { defineTask } from '../../graph/task.ts'
import type { DataColumn } from '../../src/vis/file.ts'
import type { VisMeta } from '../../src/vis/meta.ts'
import { renumber } from '../../src/vis/renumber.ts'
import { choice, only } from '../schemas.ts'
import {
  chooseColumn,
  eachSet,
  refusedVisParameters,
  select,
  selectionParameters,
  type WindowChoice,
} from './selection.ts'
import { renumberBlocks } from './view.ts'
import type { Vis, VisSet } from './vis.ts'

interface SplitInput {
  readonly meta: Saved<VisMeta>
  readonly fields: readonly number[]
  readonly windows: readonly WindowChoice[]
  /** The rows and columns that are taken, so that each distinct selection is a node. */
  readonly taken: Hash
}

const splitMeta = defineStage({
  name: 'split',
  version: 1,
  counted: 'split',
  run: ({ meta, fields, windows }: SplitInput, work): Saved<VisMeta> =>
    work.save(renumber(work.load(meta), fields, windows)),
})

const NO_AVERAGING = 'recube cannot average yet.'

const parameters = {
  ...selectionParameters,
  /** The column that becomes DATA, or `'all'` to keep each as it is. Default: `'corrected'`, or DATA if there is none. */
  datacolumn: parameter(choice(['corrected', 'data', 'model', 'all']), 'corrected'),
  width: only([1], NO_AVERAGING),
  timebin: only(['0s', '', 0], NO_AVERAGING),
  keepflags: only([true], 'Flagged rows cost nothing here, so they are always kept.'),
}

const splitTask = defineTask({
  name: 'split.view',
  label: 'split',
  parameters,
  refused: refusedVisParameters,
  light: true,
  run(vis: Vis, { datacolumn, ...texts }, context): Vis {
    const { work } = context
    const sets = eachSet(vis, 'split', context).map((place): VisSet => {
      const { set } = place
      const selected = select(work, place, texts)
      const from = datacolumn === 'all' ? set.columns : [chooseColumn(work, place, datacolumn)]
      const columns: readonly DataColumn[] = datacolumn === 'all' ? from : ['data']
      const blocks = renumberBlocks(selected, ({ sources }) =>
        from.length > 1 ? sources : { [columns[0]]: (from[0] === 'data' && sources.raw) || sources[from[0]] },
      )
      const taken = contentHash([from, selected.blocks.map(({ scan, state, rows }) => [scan, state, rows])])
      const meta = work.call(splitMeta, { meta: set.meta, fields: selected.fields, windows: selected.windows, taken })
      return { ...set, meta, blocks: work.save(blocks), columns, isSplit: from.length === 1 }
    })
    return { sets }
  },
})

/** Selects visibilities, and numbers the selected fields and windows from 0. It is a view: nothing is copied. */
export function split(vis: Lazy<Vis>, options: Written<typeof parameters> = {}): Handle<Vis> {
  return splitTask(vis, options)
}
