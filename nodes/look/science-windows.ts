import { DataError } from '../../src/errors.ts'
import { distinct } from '../../src/lists.ts'
import { inScienceWindows, onTarget } from '../../src/vis/look/science.ts'
import { oneOrEach, selectedSet } from '../kit/blocks/observed.ts'
import { visTask } from '../kit/vis-task.ts'

/**
 * The target's windows, without water-vapour, square-law and channel-average ones, as `spw` takes them: `'17,19,21'`,
 * or for several files a list with one text for each.
 */
export const scienceWindows = visTask({
  name: 'scienceWindows',
  describe(places, texts, { work }): string | string[] {
    const lists = places.map((place) => {
      const { name, meta, portions } = selectedSet(work, place, texts)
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
