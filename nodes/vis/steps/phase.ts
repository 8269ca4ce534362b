import type { Saved } from '../../../graph/core/stage.ts'
import { rotateBaselines, shiftPhase } from '../../../src/vis/shift-phase.ts'
import { readDetails, readSource } from '../source.ts'
import { defineStep } from '../step.ts'

/** The data and baselines for another phase centre. */
export const phaseStep = defineStep<{ rotation: readonly number[]; frequencies: Saved<Float64Array> }>({
  name: 'phase',
  version: 1,
  read: ([source], { rotation, frequencies }, work) =>
    shiftPhase(readSource(work, source), rotation, work.load(frequencies)),
  details: ([source], { rotation }, work) => rotateBaselines(readDetails(work, source), rotation),
})
