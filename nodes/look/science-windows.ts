import { formatScienceWindows } from '../../src/vis/look/science.ts'
import { oneOrEach, selectedSet } from '../kit/blocks/observed.ts'
import { visTask } from '../kit/index.ts'

/**
 * The target's windows, without water-vapour, square-law and channel-average ones, as `spw` takes them: `'17,19,21'`,
 * or for several files a list with one text for each.
 */
export const scienceWindows = visTask({
  name: 'scienceWindows',
  describe: (places, texts, { work }) =>
    oneOrEach(places.map((place) => formatScienceWindows(selectedSet(work, place, texts)))),
})
