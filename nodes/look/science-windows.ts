import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Written } from '../../graph/parameters/parameters.ts'
import { DataError } from '../../src/errors.ts'
import { distinct } from '../../src/lists.ts'
import { inScienceWindows, onTarget } from '../../src/vis/look/science.ts'
import { oneOrEach, selectedSets } from '../kit/blocks/observed.ts'
import { refusedVisParameters, selectionParameters } from '../kit/blocks/selection.ts'
import type { Vis } from '../kit/blocks/vis.ts'

const scienceWindowsTask = defineTask({
  name: 'scienceWindows',
  parameters: selectionParameters,
  refused: refusedVisParameters,
  describe(vis: Vis, texts, context): string | string[] {
    const lists = selectedSets(vis, 'scienceWindows', texts, context).map(({ name, meta, portions }) => {
      const science = inScienceWindows(onTarget(portions, meta), meta)
      // As a selection, an empty list would mean every window.
      if (science.length > 0) return distinct(science.map(({ window }) => window)).join()
      throw new DataError(
        `scienceWindows: the chosen rows of ${name} have only water-vapour, square-law and channel-average windows. ` +
          'recube listobs shows what it has.',
      )
    })
    return oneOrEach(lists)
  },
})

/**
 * The target's windows, without water-vapour, square-law and channel-average ones, as `spw` takes them: `'17,19,21'`,
 * or for several files a list with one text for each.
 */
export function scienceWindows(
  vis: Lazy<Vis>,
  options: Written<typeof selectionParameters> = {},
): Handle<string | string[]> {
  return scienceWindowsTask(vis, options)
}
