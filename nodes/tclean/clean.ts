// The clean of a whole cube. Planes do not wait for each other, and meet only in sharing out `niter`.

import * as Effect from 'effect/Effect'
import type { Failure } from '../../graph/core/errors.ts'
import type { Artifact, Work } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Decoded } from '../../graph/parameters/parameters.ts'
import type { Automasking } from '../../src/imaging/automask/automasking.ts'
import { IterationBudget } from '../../src/imaging/clean/budget.ts'
import { maskArea } from '../../src/imaging/clean/mask.ts'
import { iterationsOf, listMeasures, warnOfClean, wordStop } from '../../src/imaging/clean/outcome.ts'
import { requireBeams } from '../../src/imaging/planes/check.ts'
import type { Restoring } from '../../src/imaging/planes/restoring-beam.ts'
import { largest } from '../../src/lists.ts'
import { readMask } from '../kit/planes/clean-parts.ts'
import { type CleanInput, cleanPlane, dirtyPeakInMask } from './clean-plane.ts'
import { deconvolverNamed } from './deconvolvers/index.ts'
import type { Method } from './deconvolvers/record.ts'
import { forecastCleaning, memoryToClean, requireToClean } from './forecast.ts'
import type { Masks } from './masks.ts'
import { type parameters, parameterTable } from './parameters.ts'
import { type PrimaryBeams, primaryBeam } from './primary.ts'
import { countSamples } from './samples.ts'
import type { Starts } from './start.ts'
import type { PlaneMaskPolicy } from './survey.ts'
import type { CleanedCube, CleanedPlane, GriddedPlane, Peaked, Setup } from './types.ts'

const CYCLE_READS = ['nmajor', 'cycleniter', 'cyclefactor', 'minpsffraction', 'maxpsffraction'] as const
const METHOD_READS = ['deconvolver', 'scales', 'smallscalebias'] as const
export const CLEAN_READS = ['niter', 'gain', 'threshold', ...CYCLE_READS, ...METHOD_READS] as const
type CleanOptions = Pick<Decoded<typeof parameters>, (typeof CLEAN_READS)[number]>

export interface CleanParts {
  readonly setup: Setup
  readonly gridded: readonly GriddedPlane[]
  readonly primary: PrimaryBeams
  readonly masks: Masks
  readonly automasking: Automasking
  readonly starts: Starts
  readonly wanted: CleanInput['wanted']
  readonly restoring: Restoring
}

type SharedParts = Omit<CleanParts, 'gridded'>

/** What decides a plane's masks, and where its noise is measured. */
function maskPolicy(
  work: Work,
  { primary, masks, automasking }: SharedParts,
  { psf }: GriddedPlane,
  index: number,
): PlaneMaskPolicy {
  if (!automasking) return { mask: masks[index] ?? undefined }
  const { settings, nsigma, fastnoise, limit } = automasking
  return {
    mask: masks[index] ?? (settings && work.keep(new Int32Array(0))),
    noise: { nsigma, fastnoise, beam: primary?.[index] && limit > 0 ? primaryBeam(primary, index, limit) : undefined },
    automask: psf.beam && settings,
    isOnlyPlane: masks.length === 1,
  }
}

function methodOf({ deconvolver: name, scales, smallscalebias }: CleanOptions): Method {
  const own = deconvolverNamed(name).hasScales && scales.length > 0 ? scales : [0]
  return { name, scales: own, bias: own.length > 1 ? smallscalebias : 0 }
}

/** A plane's clean, as if it had all of `niter` to itself. */
function cleanInput(
  work: Work,
  parts: SharedParts,
  plane: GriddedPlane,
  index: number,
  options: CleanOptions,
): CleanInput {
  const { starts, wanted, restoring } = parts
  const { niter, gain, threshold, nmajor, cycleniter, cyclefactor, minpsffraction, maxpsffraction } = options
  return {
    plane,
    method: methodOf(options),
    controls: { gain, threshold, nmajor, cycleniter, cyclefactor, minpsffraction, maxpsffraction },
    policy: maskPolicy(work, parts, plane, index),
    start: starts[index] ?? undefined,
    share: niter,
    floor: 0,
    isFinal: false,
    wanted: { ...wanted, image: wanted.image && !restoring?.trimmed.includes(index) },
    target: restoring?.beam,
  }
}

function uncleaned({ plane, policy: { mask }, controls }: CleanInput): CleanedPlane {
  const dirty = plane.dirty as Peaked
  const stop = dirty.peak <= Math.fround(controls.threshold) ? 'threshold' : 'niter'
  return { residual: dirty, flux: 0, chain: 0, cycles: [], stop, mask, peak: dirty.peak }
}

const mayTakeCycles = (input: CleanInput): boolean =>
  !!input.start || (input.share > 0 && (uncleaned(input).stop === 'niter' || !!input.policy.automask))

/** One plane's clean, before it is known how much of `niter` the others take. */
export function cleanAlone(
  parts: SharedParts,
  plane: GriddedPlane,
  index: number,
  options: CleanOptions,
  context: Context,
): Effect.Effect<CleanedPlane, Failure> {
  const input = cleanInput(context.work, parts, plane, index, options)
  return mayTakeCycles(input) ? context.call(cleanPlane, input, index) : Effect.succeed(uncleaned(input))
}

const cleanCube = Effect.fnUntraced(function* (parts: CleanParts, options: CleanOptions, context: Context) {
  const [{ gridded: planes, automasking }, { niter }, { work }] = [parts, options, context]
  const method = methodOf(options)
  if (!deconvolverNamed(method.name).hasScales && options.scales.some((radius) => radius > 0)) {
    work.warn(
      `tclean: scales does nothing with deconvolver '${method.name}'. To use them, set deconvolver: 'multiscale'.`,
    )
  }
  const inputs = planes.map((plane, index) => cleanInput(work, parts, plane, index, options))
  const cleaned = inputs.map((input) => (input.plane.dirty ? uncleaned(input) : null))
  const dirtyPeak = (index: number): number => planes[index].dirty?.peak ?? 0
  const bright = [...planes.keys()].filter((index) => cleaned[index] && mayTakeCycles(inputs[index]))
  bright.sort((a, b) => dirtyPeak(b) - dirtyPeak(a) || a - b)
  requireBeams(planes, bright)
  const memory = largest(bright.map((index) => memoryToClean(planes[index], method)))
  const samples = largest(bright.map((index) => countSamples(planes[index].aperture.sampling)))
  requireToClean(context, { geometry: planes[0].aperture.geometry, samples }, memory, method)

  // Each plane first goes as far as it might be allowed to, judging by the planes that have finished.
  const budget = new IterationBudget(niter)
  const clean = Effect.fnUntraced(function* (index: number, share: number, floor: number, isFinal: boolean) {
    const input = { ...inputs[index], share, floor, isFinal }
    const { start, policy } = input
    // Only with no mask and no nsigma does the dirty image's peak tell that no cycle will be taken.
    const isIdle = !start && !policy.mask && !policy.noise && (share === 0 || dirtyPeak(index) < floor)
    cleaned[index] = isIdle ? uncleaned(input) : yield* context.call(cleanPlane, input, index)
    if (!isFinal) budget.add(index, cleaned[index].cycles)
  })
  yield* context.forEach(bright, (index) => Effect.suspend(() => clean(index, niter, budget.floor, false)), 'clean')
  // Those that went further than their share then stop earlier, which takes cycles that are cached but for the last.
  const shares = budget.shares(planes.length)
  const overshot = bright.filter((index) => iterationsOf(cleaned[index] as CleanedPlane) > shares[index])
  yield* context.forEach(overshot, (index) => clean(index, shares[index], 0, true))
  const idle = [...planes.keys()].filter((at) => cleaned[at] && parts.masks[at] && !mayTakeCycles(inputs[at]))
  const masked = idle.map((index) => ({ plane: planes[index], policy: inputs[index].policy }))
  const peaks = yield* context.map(dirtyPeakInMask, masked, { prepare: Effect.succeed })
  for (const [at, index] of idle.entries()) cleaned[index] = { ...(cleaned[index] as CleanedPlane), peak: peaks[at] }
  const [nsigma, isAutomasked] = [automasking?.nsigma ?? 0, automasking?.settings !== undefined]
  const errors = planes.map(({ aperture }, index) => aperture.epsilon * dirtyPeak(index))
  warnOfClean(work.warn.bind(work), errors, cleaned, { ...inputs[0].controls, niter, nsigma, isAutomasked })
  const maskPixels = (index: number): number => maskArea(readMask(work, cleaned[index]?.mask as Artifact))
  const measures = automasking?.verbose && listMeasures(cleaned, maskPixels)
  if (measures) work.note(measures)
  return cleaned as CleanedCube
})

export const cleanTask = defineTask({
  name: 'tclean.clean',
  label: 'tclean.clean',
  version: 3,
  ...parameterTable,
  reads: CLEAN_READS,
  headline: { stage: 'minor', noun: 'minor cycle', part: 'plane', implies: ['widepsf', 'major'] },
  shaping: ({ niter }) => (niter > 0 ? ['deconvolver', 'gain', 'threshold'] : ['niter']),
  facts: (cleaned: CleanedCube) => ({ stop: wordStop(cleaned) }),
  describe: () => null,
  forecast: forecastCleaning,
  run: (parts: CleanParts, options, context) => cleanCube(parts, options, context),
})
