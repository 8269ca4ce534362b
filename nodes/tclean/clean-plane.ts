// One plane's clean, as one job, so that its images stay in one thread's memory from cycle to cycle.

import { type Artifact, defineStage, type Work } from '../../graph/core/stage.ts'
import type { Beam, Geometry } from '../../src/image/header.ts'
import { surveyResidual } from '../../src/imaging/automask/survey.ts'
import { packComponents } from '../../src/imaging/clean/components.ts'
import { type CycleControls, type CycleSteps, type IterationShare, takeCycles } from '../../src/imaging/clean/cycles.ts'
import { flatten } from '../../src/imaging/clean/scales.ts'
import { OVERHEAD_BYTES } from '../../src/imaging/planes/memory.ts'
import { readComponents } from '../kit/planes/clean-parts.ts'
import { planeBytes } from '../kit/planes/pixels.ts'
import { deconvolverNamed } from './deconvolvers/index.ts'
import { type Added, layerRadii, type Method } from './deconvolvers/record.ts'
import { memoryToClean } from './forecast.ts'
import { gridderOfPlane } from './gridders/index.ts'
import { forgetPlane } from './held.ts'
import { keepResidual, memoryToRestore, restoredPlane } from './restore.ts'
import { measuresOf, type PlaneMaskPolicy } from './survey.ts'
import type { CleanedPlane, CleanState, GriddedPlane, Peaked } from './types.ts'

export interface CleanInput extends IterationShare {
  readonly plane: GriddedPlane
  readonly method: Method
  readonly controls: CycleControls
  readonly policy: PlaneMaskPolicy
  readonly start?: Added
  /** Whether the share is known to be final. If not, the products are made only if it is not what stops the clean. */
  readonly isFinal: boolean
  /** The products that are best made while the residual is still in memory. */
  readonly wanted: { readonly image: boolean; readonly residual: boolean }
  /** The beam to restore it in, if not its own. */
  readonly target?: Beam
}

/** A layered model as points. */
const flatModel = defineStage({
  name: 'model',
  version: 1,
  run: (
    { model, geometry, radii }: { model: Artifact; geometry: Geometry; radii: readonly number[] },
    work,
  ): Artifact => work.keep(packComponents(flatten(readComponents(work, model), geometry, radii))),
})

function clean(work: Work, input: CleanInput): CleanedPlane {
  const { plane, method, controls, policy, start } = input
  const [{ geometry }, { sidelobe }, radii] = [plane.aperture, plane.psf, layerRadii(method)]
  const deconvolver = deconvolverNamed(method.name)
  const operator = gridderOfPlane(plane).operator(work, plane, radii)
  const steps: CycleSteps<CleanState, Artifact> = {
    first: start ? operator.next(operator.first, start) : operator.first,
    survey: ({ residual }, last) => surveyResidual(measuresOf(work, plane, policy, residual), policy, sidelobe, last),
    cycle(state, surveyed, threshold, cap) {
      const mask = operator.within?.(surveyed) ?? surveyed
      const psfs = operator.psfs(mask, deconvolver.hasTerms)
      const request = { plane, method, state, psfs, mask, gain: controls.gain, threshold, cap }
      const { iterations, ...added } = deconvolver.cycle(work, request)
      return iterations === 0 ? undefined : { state: operator.next(state, added), iterations }
    },
  }
  const { state, survey, cycles, used, stop } = takeCycles(steps, controls, sidelobe, input)
  const flat = (model?: Artifact): Artifact | undefined =>
    model && radii.length > 0 ? work.call(flatModel, { model, geometry, radii }) : model
  return {
    ...state,
    model: flat(state.model),
    higher: state.higher?.map((term) => ({ ...term, model: flat(term.model) })),
    cycles,
    stop,
    peak: survey.peak,
    mask: (policy.isOnlyPlane && used) || survey.mask,
    noise: survey.noise?.sigma,
    widePsf: state.model && operator.convolvedWith?.(),
  }
}

export const cleanPlane = defineStage({
  name: 'clean',
  version: 5,
  remote: true,
  cached: false,
  memory: ({ plane, method, target }: CleanInput) =>
    Math.max(memoryToClean(plane, method), memoryToRestore(plane, target)),
  run(input: CleanInput, work): CleanedPlane {
    try {
      const cleaned = clean(work, input)
      if (cleaned.model && (input.isFinal || cleaned.stop !== 'niter')) {
        if (input.wanted.residual) work.call(keepResidual, cleaned.residual.pixels)
        if (input.wanted.image && !cleaned.higher) restoredPlane(work, input.plane, cleaned, input.target)
      }
      return cleaned
    } finally {
      forgetPlane()
    }
  },
})

/** The peak within the mask of a plane that takes no cycle. */
export const dirtyPeakInMask = defineStage({
  name: 'clean.peak',
  version: 1,
  remote: true,
  cached: false,
  memory: ({ plane }) => OVERHEAD_BYTES + planeBytes(plane.aperture.geometry),
  run({ plane, policy }: Pick<CleanInput, 'plane' | 'policy'>, work): number {
    try {
      return measuresOf(work, plane, policy, plane.dirty as Peaked).peakIn(policy.mask)
    } finally {
      forgetPlane()
    }
  },
})
