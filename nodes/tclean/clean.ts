// The clean of a whole cube. Planes do not wait for each other, and meet only in sharing out `niter`.

import * as Effect from 'effect/Effect'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { DataError } from '../../src/errors.ts'
import { IterationBudget } from '../../src/imaging/clean/budget.ts'
import { largest } from '../../src/lists.ts'
import { noteMasks } from './automask/report.ts'
import { listPlanes } from './check-planes.ts'
import { METHOD_READS, methodOf } from './clean-parameters.ts'
import type { CleanInput } from './clean-plane.ts'
import { cleanPlane } from './clean-plane.ts'
import { warnOfClean, wordStop } from './clean-verdict.ts'
import { forecastCleaning, memoryToClean, requireToClean } from './forecast.ts'
import type { GuideParts } from './guides.ts'
import { guidesOf } from './guides.ts'
import { parameters, refused } from './parameters.ts'
import type { Wanted } from './restore.ts'
import { countSamples } from './samples.ts'
import type { Starts } from './start.ts'
import type { MaskPolicy } from './survey.ts'
import type { CleanedPlane, Peaked, Setup } from './types.ts'

export const CONTROLS = [
  'niter',
  'gain',
  'threshold',
  'nmajor',
  'cycleniter',
  'cyclefactor',
  'minpsffraction',
  'maxpsffraction',
] as const

export const iterationsOf = ({ cycles }: CleanedPlane): number =>
  cycles.reduce((sum, { iterations }) => sum + iterations, 0)

/** Null for an empty plane. */
export type CleanedCube = readonly (CleanedPlane | null)[]

interface Parts extends GuideParts {
  readonly setup: Setup
  readonly starts: Starts
  readonly wanted: Wanted
}

function uncleaned(dirty: Peaked, { mask }: MaskPolicy, threshold: number): CleanedPlane {
  const stop = dirty.peak <= Math.fround(threshold) ? 'threshold' : 'niter'
  return { residual: dirty, flux: 0, chain: 0, cycles: [], stop, mask, peak: dirty.peak }
}

const cleanCube = Effect.fnUntraced(function* (
  { gridded: planes, starts, wanted, automasking }: Parts,
  guides: readonly MaskPolicy[],
  niter: number,
  common: Pick<CleanInput, 'method' | 'controls'>,
  context: Context,
) {
  const { threshold } = common.controls
  const cleaned = planes.map(({ dirty }, index) => (dirty ? uncleaned(dirty, guides[index], threshold) : null))
  const peakOf = (index: number): number => planes[index].dirty?.peak ?? 0
  const bright = [...planes.keys()].filter(
    (index) =>
      cleaned[index] && (starts[index] || (niter > 0 && (cleaned[index].stop === 'niter' || guides[index].automask))),
  )
  bright.sort((a, b) => peakOf(b) - peakOf(a) || a - b)
  const shapeless = bright.filter((index) => !planes[index].psf.beam).sort((a, b) => a - b)
  if (shapeless.length > 0) {
    throw new DataError(
      `tclean: planes ${listPlanes(shapeless)} have no beam to be restored with. Check cell and imsize against the baselines.`,
    )
  }
  const memory = largest(bright.map((index) => memoryToClean(planes[index], common.method)))
  const samples = largest(bright.map((index) => countSamples(planes[index].aperture.sampling)))
  requireToClean(context, { geometry: planes[0].aperture.geometry, samples }, memory, common.method)

  // Each plane first goes as far as it might be allowed to, judging by the planes that have finished.
  const budget = new IterationBudget(niter)
  const clean = Effect.fnUntraced(function* (index: number, share: number, floor: number, isFinal: boolean) {
    const [plane, guide, start] = [planes[index], guides[index], starts[index] ?? undefined]
    // Only with no mask and no nsigma does the dirty image's peak tell that no cycle will be taken.
    const isIdle = !start && !guide.mask && !guide.noise && (share === 0 || peakOf(index) < floor)
    const input = { ...common, plane, guide, start, share, floor, isFinal, wanted }
    cleaned[index] = isIdle
      ? uncleaned(plane.dirty as Peaked, guide, threshold)
      : yield* context.call(cleanPlane, input, undefined, index)
    if (!isFinal) budget.add(index, cleaned[index].cycles)
  })
  yield* context.forEach(bright, (index) => Effect.suspend(() => clean(index, niter, budget.floor, false)), 'clean')
  // Those that went further than their share then stop earlier, which takes cycles that are cached but for the last.
  const shares = budget.shares(planes.length)
  const overshot = bright.filter((index) => iterationsOf(cleaned[index] as CleanedPlane) > shares[index])
  yield* context.forEach(overshot, (index) => clean(index, shares[index], 0, true))
  const [nsigma, isAutomasked] = [automasking?.nsigma ?? 0, automasking?.settings !== undefined]
  warnOfClean(context.work, planes, cleaned, { ...common.controls, niter, nsigma, isAutomasked })
  if (automasking?.verbose) noteMasks(context.work, cleaned)
  return cleaned as CleanedCube
})

export const cleanTask = defineTask({
  name: 'tclean.clean',
  label: 'tclean.clean',
  version: 2,
  parameters,
  refused,
  reads: [...CONTROLS, ...METHOD_READS],
  headline: { stage: 'minor', noun: 'minor cycle', part: 'plane', implies: ['widepsf', 'major'] },
  shaping: ({ niter }) => (niter > 0 ? ['deconvolver', 'gain', 'threshold'] : ['niter']),
  facts: (cleaned: CleanedCube) => ({ stop: wordStop(cleaned) }),
  describe: () => null,
  forecast: forecastCleaning,
  run(parts: Parts, options, context) {
    const { niter, gain, threshold, nmajor, cycleniter, cyclefactor, minpsffraction, maxpsffraction } = options
    const controls = { gain, threshold, nmajor, cycleniter, cyclefactor, minpsffraction, maxpsffraction }
    const method = methodOf(context.work, options)
    return cleanCube(parts, guidesOf(context.work, parts), niter, { method, controls }, context)
  },
})
