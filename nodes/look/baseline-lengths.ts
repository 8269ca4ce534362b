import { baselinesOf } from '../../src/vis/look/antennas.ts'
import { selectedSet } from '../kit/blocks/observed.ts'
import { visTask } from '../kit/index.ts'

/** Every pair of antennas that has rows, with its length in metres, shortest first. */
export const baselineLengths = visTask({
  name: 'baselineLengths',
  describe: (places, texts, { work }) => baselinesOf(places.map((place) => selectedSet(work, place, texts))),
})
