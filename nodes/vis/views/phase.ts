import type { Saved } from '../../../graph/core/stage.ts'
import { rotateBaselines, shiftPhase } from '../../../src/vis/shift-phase.ts'
import { readBlock, readDetails } from '../../kit/blocks/source.ts'
import { blockView } from '../../kit/blocks/view.ts'

/** The data and baselines for another phase centre. */
export const phaseView = blockView<{ rotation: readonly number[]; frequencies: Saved<Float64Array> }>({
  name: 'phase',
  version: 1,
  read: ([source], { rotation, frequencies }, work) =>
    shiftPhase(readBlock(work, source), rotation, work.load(frequencies)),
  details: ([source], { rotation }, work) => rotateBaselines(readDetails(work, source), rotation),
})
