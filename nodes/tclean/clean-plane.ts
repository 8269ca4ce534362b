// One plane's cycles, on one thread. They follow CASA's controls, but from the plane's own peak and sidelobe level.
// `threshold` only floors a cycle's own threshold, so the early cycles are the same nodes whatever it is.

import type { Artifact, Work } from '../../graph/core/stage.ts'
import { defineStage } from '../../graph/core/stage.ts'
import type { Geometry } from '../../src/image/header.ts'
import type { CycleCost } from '../../src/imaging/clean/budget.ts'
import { packComponents } from '../../src/imaging/clean/components.ts'
import { flatten } from '../../src/imaging/clean/scales.ts'
import { readComponents } from '../kit/planes/clean-parts.ts'
import { deconvolverNamed } from './deconvolvers/index.ts'
import type { Added, Method } from './deconvolvers/record.ts'
import { layerRadii } from './deconvolvers/record.ts'
import { memoryToClean } from './forecast.ts'
import { gridderOfPlane } from './gridders/index.ts'
import { forgetPlane } from './held.ts'
import type { Wanted } from './restore.ts'
import { keepProducts } from './restore.ts'
import type { MaskPolicy, Survey } from './survey.ts'
import { surveyPlane } from './survey.ts'
import type { CleanedPlane, CleanState, GriddedPlane, Stop } from './types.ts'

/** A clean has diverged once its residual's peak is this many times its least, or ends at the second of these. */
const [DIVERGING, ENDED_WORSE] = [2, 1.25]
/** Below this part of the dirty image's peak, a residual is rounding, which rises and falls at random. */
const ROUNDING = 1e-5
/** Each cycle lowers the noise and grows an automatic mask, so there a peak this near its goal has reached it, as in CASA. */
const NEAR_ENOUGH = 1.01

export interface Controls {
  readonly gain: number
  readonly threshold: number
  /** -1 for no limit. */
  readonly nmajor: number
  /** -1 or 0 for no limit. */
  readonly cycleniter: number
  readonly cyclefactor: number
  readonly minpsffraction: number
  readonly maxpsffraction: number
}

export interface CleanInput {
  readonly plane: GriddedPlane
  readonly method: Method
  readonly controls: Controls
  readonly guide: MaskPolicy
  readonly start?: Added
  /** The most iterations for this plane. */
  readonly share: number
  /** Cycles that rank below this are not taken. */
  readonly floor: number
  /** Whether the share is known to be final. If not, the products are made only if it is not what stops the clean. */
  readonly isFinal: boolean
  readonly wanted: Wanted
}

/** A plane after some cycles. */
interface Progress {
  readonly state: CleanState
  readonly survey: Survey
  readonly cycles: readonly CycleCost[]
  /** The mask of the last cycle. */
  readonly used?: Artifact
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

function finished({ threshold }: Controls, { mask, peak, noiseLevel, growing }: Survey): Stop | undefined {
  if (mask?.size === 0) return 'mask'
  if (peak <= Math.fround(growing ? NEAR_ENOUGH * threshold : threshold)) return 'threshold'
  return peak <= NEAR_ENOUGH * noiseLevel ? 'nsigma' : undefined
}

function takeCycles(work: Work, { plane, method, controls, guide, start, share, floor }: CleanInput): CleanedPlane {
  const { gain, nmajor, cycleniter, cyclefactor, minpsffraction, maxpsffraction } = controls
  const fraction = Math.min(Math.max(cyclefactor * plane.psf.sidelobe, minpsffraction), maxpsffraction, 0.999)
  const operator = gridderOfPlane(plane).operator(work, plane, layerRadii(method))
  const first = start ? operator.next(operator.first, start) : operator.first
  let now: Progress = { state: first, survey: surveyPlane(work, plane, guide, first), cycles: [] }
  let best = now
  const hasGrown = (factor: number): boolean =>
    !(now.state.residual.peak <= Math.max(factor * best.state.residual.peak, ROUNDING * first.residual.peak))

  const cycle = (): Stop | undefined => {
    const { state, survey, cycles } = now
    const left = cycles.reduce((rest, { iterations }) => rest - iterations, share)
    const rank = Math.min(cycles.at(-1)?.rank ?? Infinity, survey.peak)
    if (cycles.length === nmajor) return 'nmajor'
    if (left <= 0 || rank < floor) return 'niter'
    const deepest = Math.fround(Math.max(controls.threshold, survey.noiseLevel))
    const threshold = Math.max(deepest, Math.fround(fraction * survey.peak))
    const cap = cycleniter > 0 ? Math.min(cycleniter, left) : left
    const mask = operator.within?.(survey.mask) ?? survey.mask
    const request = { plane, method, state, psfs: operator.psfs(), mask, gain, threshold, cap }
    const { iterations, ...added } = deconvolverNamed(method.name).cycle(work, request)
    if (iterations === 0) return 'stalled'
    const next = operator.next(state, added)
    now = {
      state: next,
      survey: surveyPlane(work, plane, guide, next, { survey, wasDeepest: threshold === deepest }),
      cycles: [...cycles, { rank, iterations }],
      used: survey.mask,
    }
    if (next.residual.peak <= best.state.residual.peak) best = now
    return hasGrown(DIVERGING) ? 'diverged' : undefined
  }

  let stop: Stop | undefined
  while (!stop) stop = finished(controls, now.survey) ?? cycle()
  // Within a tight mask the residual can fall while that outside it rises, and that is no fault of the clean.
  const endedWorse = hasGrown(ENDED_WORSE) && now.survey.peak > ENDED_WORSE * best.survey.peak
  if (endedWorse && !finished(controls, now.survey)) stop = 'diverged'
  const { state, survey, cycles, used } = stop === 'diverged' ? best : now
  const flat = (model?: Artifact): Artifact | undefined =>
    model && layerRadii(method).length > 0
      ? work.call(flatModel, { model, geometry: plane.aperture.geometry, radii: layerRadii(method) })
      : model
  return {
    ...state,
    model: flat(state.model),
    higher: state.higher?.map((term) => ({ ...term, model: flat(term.model) })),
    cycles,
    stop,
    peak: survey.peak,
    mask: (guide.isOnlyPlane && used) || survey.mask,
    noise: survey.noise?.sigma,
    widePsf: state.model && operator.isConvolution ? operator.psfs()[0] : undefined,
  }
}

export const cleanPlane = defineStage({
  name: 'clean',
  version: 3,
  remote: true,
  cached: false,
  memory: ({ plane, method }: CleanInput) => memoryToClean(plane, method),
  run(input: CleanInput, work): CleanedPlane {
    try {
      const cleaned = takeCycles(work, input)
      if (cleaned.model && (input.isFinal || cleaned.stop !== 'niter')) {
        keepProducts(work, input.plane, cleaned, input.wanted)
      }
      return cleaned
    } finally {
      forgetPlane()
    }
  },
})
