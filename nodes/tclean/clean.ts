// The clean of a whole cube. Planes do not wait for each other, and meet only in sharing out `niter`.

import * as Effect from 'effect/Effect'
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
import { type CleanInput, cleanPlane } from './clean-plane.ts'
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

interface CleanParts {
  readonly setup: Setup
  readonly gridded: readonly GriddedPlane[]
  readonly primary: PrimaryBeams
  readonly masks: Masks
  readonly automasking: Automasking
  readonly starts: Starts
  readonly wanted: CleanInput['wanted']
  readonly restoring?: Restoring
}

/** What decides each plane's masks, and where its noise is measured. */
function maskPolicies(work: Work, { gridded, primary, masks, automasking }: CleanParts): PlaneMaskPolicy[] {
  if (!automasking) return masks.map((mask) => ({ mask: mask ?? undefined }))
  const { settings, nsigma, fastnoise, limit } = automasking
  const unmasked = settings && work.keep(new Int32Array(0))
  return masks.map((mask, index) => ({
    mask: mask ?? unmasked,
    noise: { nsigma, fastnoise, beam: primary?.[index] && limit > 0 ? primaryBeam(primary, index, limit) : undefined },
    automask: gridded[index].psf.beam && settings,
    isOnlyPlane: gridded.length === 1,
  }))
}

function uncleaned(dirty: Peaked, { mask }: PlaneMaskPolicy, threshold: number): CleanedPlane {
  const stop = dirty.peak <= Math.fround(threshold) ? 'threshold' : 'niter'
  return { residual: dirty, flux: 0, chain: 0, cycles: [], stop, mask, peak: dirty.peak }
}

const cleanCube = Effect.fnUntraced(function* (
  { gridded: planes, starts, wanted, automasking, restoring }: CleanParts,
  policies: readonly PlaneMaskPolicy[],
  niter: number,
  common: Pick<CleanInput, 'method' | 'controls'>,
  context: Context,
) {
  const { threshold } = common.controls
  const cleaned = planes.map(({ dirty }, index) => (dirty ? uncleaned(dirty, policies[index], threshold) : null))
  const dirtyPeak = (index: number): number => planes[index].dirty?.peak ?? 0
  const bright = [...planes.keys()].filter(
    (index) =>
      cleaned[index] && (starts[index] || (niter > 0 && (cleaned[index].stop === 'niter' || policies[index].automask))),
  )
  bright.sort((a, b) => dirtyPeak(b) - dirtyPeak(a) || a - b)
  requireBeams(planes, bright)
  const memory = largest(bright.map((index) => memoryToClean(planes[index], common.method)))
  const samples = largest(bright.map((index) => countSamples(planes[index].aperture.sampling)))
  requireToClean(context, { geometry: planes[0].aperture.geometry, samples }, memory, common.method)

  // Each plane first goes as far as it might be allowed to, judging by the planes that have finished.
  const budget = new IterationBudget(niter)
  const clean = Effect.fnUntraced(function* (index: number, share: number, floor: number, isFinal: boolean) {
    const [plane, policy, start] = [planes[index], policies[index], starts[index] ?? undefined]
    // Only with no mask and no nsigma does the dirty image's peak tell that no cycle will be taken.
    const isIdle = !start && !policy.mask && !policy.noise && (share === 0 || dirtyPeak(index) < floor)
    const own = { ...wanted, image: wanted.image && !restoring?.trimmed.includes(index) }
    const input = { ...common, plane, policy, start, share, floor, isFinal, wanted: own, target: restoring?.beam }
    cleaned[index] = isIdle
      ? uncleaned(plane.dirty as Peaked, policy, threshold)
      : yield* context.call(cleanPlane, input, index)
    if (!isFinal) budget.add(index, cleaned[index].cycles)
  })
  yield* context.forEach(bright, (index) => Effect.suspend(() => clean(index, niter, budget.floor, false)), 'clean')
  // Those that went further than their share then stop earlier, which takes cycles that are cached but for the last.
  const shares = budget.shares(planes.length)
  const overshot = bright.filter((index) => iterationsOf(cleaned[index] as CleanedPlane) > shares[index])
  yield* context.forEach(overshot, (index) => clean(index, shares[index], 0, true))
  const [nsigma, isAutomasked] = [automasking?.nsigma ?? 0, automasking?.settings !== undefined]
  const { work } = context
  const errors = planes.map(({ aperture }, index) => aperture.epsilon * dirtyPeak(index))
  warnOfClean(work.warn.bind(work), errors, cleaned, { ...common.controls, niter, nsigma, isAutomasked })
  const maskPixels = (index: number): number => maskArea(readMask(work, cleaned[index]?.mask as Artifact))
  const measures = automasking?.verbose && listMeasures(cleaned, maskPixels)
  if (measures) work.note(measures)
  return cleaned as CleanedCube
})

const METHOD_READS = ['deconvolver', 'scales', 'smallscalebias'] as const

function methodOf(
  work: Work,
  { deconvolver: name, scales, smallscalebias }: Pick<Decoded<typeof parameters>, (typeof METHOD_READS)[number]>,
): Method {
  const { hasScales } = deconvolverNamed(name)
  if (!hasScales && scales.some((radius) => radius > 0)) {
    work.warn(`tclean: scales does nothing with deconvolver '${name}'. To use them, set deconvolver: 'multiscale'.`)
  }
  const own = hasScales && scales.length > 0 ? scales : [0]
  return { name, scales: own, bias: own.length > 1 ? smallscalebias : 0 }
}

export const cleanTask = defineTask({
  name: 'tclean.clean',
  label: 'tclean.clean',
  version: 2,
  ...parameterTable,
  reads: ['niter', 'gain', 'threshold', ...CYCLE_READS, ...METHOD_READS],
  headline: { stage: 'minor', noun: 'minor cycle', part: 'plane', implies: ['widepsf', 'major'] },
  shaping: ({ niter }) => (niter > 0 ? ['deconvolver', 'gain', 'threshold'] : ['niter']),
  facts: (cleaned: CleanedCube) => ({ stop: wordStop(cleaned) }),
  describe: () => null,
  forecast: forecastCleaning,
  run(parts: CleanParts, options, context) {
    const { niter, gain, threshold, nmajor, cycleniter, cyclefactor, minpsffraction, maxpsffraction } = options
    const controls = { gain, threshold, nmajor, cycleniter, cyclefactor, minpsffraction, maxpsffraction }
    const method = methodOf(context.work, options)
    return cleanCube(parts, maskPolicies(context.work, parts), niter, { method, controls }, context)
  },
})
