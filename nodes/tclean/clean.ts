// The clean of a whole cube. Planes do not wait for each other, and meet only in sharing out `niter`.
import * as Effect from 'effect/Effect'
import type { Work } from '../../graph/stage.ts'
import { type Context, defineTask } from '../../graph/task.ts'
import { IterationBudget } from '../../src/clean/budget.ts'
import { DataError } from '../../src/errors.ts'
import { formatQuantity } from '../../src/units/quantity.ts'
import { listPlanes } from './check-planes.ts'
import { type CleanedPlane, type Controls, cleanPlane, uncleaned, type Wanted } from './clean-plane.ts'
import { cleaningMemory } from './memory.ts'
import { parameters, refused } from './parameters.ts'
import type { GriddedPlane } from './types.ts'

export const CONTROLS = [
  'niter',
  'gain',
  'threshold',
  'cycleniter',
  'cyclefactor',
  'minpsffraction',
  'maxpsffraction',
] as const

export const iterationsOf = ({ cycles }: CleanedPlane): number =>
  cycles.reduce((sum, { iterations }) => sum + iterations, 0)

export function memoryToClean({ aperture }: GriddedPlane): number {
  const { sampling, geometry, epsilon } = aperture
  const samples = sampling.parts.reduce((sum, part) => sum + part.samples, 0)
  return cleaningMemory({ geometry, epsilon, extent: sampling.extent, samples })
}

/** Null for an empty plane. */
export type CleanedCube = readonly (CleanedPlane | null)[]

const cleanCube = Effect.fnUntraced(function* (
  planes: readonly GriddedPlane[],
  niter: number,
  controls: Controls,
  wanted: Wanted,
  context: Context,
) {
  const cleaned = planes.map(({ dirty }) => (dirty ? uncleaned(dirty) : null))
  const peakOf = (index: number): number => planes[index].dirty?.peak ?? 0
  const bright = [...planes.keys()].filter((index) => niter > 0 && peakOf(index) > Math.fround(controls.threshold))
  bright.sort((a, b) => peakOf(b) - peakOf(a) || a - b)
  const shapeless = bright.filter((index) => !planes[index].psf.beam).sort((a, b) => a - b)
  if (shapeless.length > 0) {
    throw new DataError(
      `tclean: planes ${listPlanes(shapeless)} have no beam to be restored with. Check cell and imsize against the baselines.`,
    )
  }
  const memory = bright.reduce((most, index) => Math.max(most, memoryToClean(planes[index])), 0)
  const { nx, ny } = planes[0].aperture.geometry
  context.requireMemory(`Cleaning a plane of ${nx} x ${ny} pixels`, memory)

  // Each plane first goes as far as it might be allowed to, judging by the planes that have finished.
  const budget = new IterationBudget(niter)
  const clean = Effect.fnUntraced(function* (index: number, share: number, floor: number, isFinal: boolean) {
    if (share === 0 || peakOf(index) < floor)
      cleaned[index] = uncleaned(planes[index].dirty as NonNullable<GriddedPlane['dirty']>)
    else
      cleaned[index] = yield* context.call(
        cleanPlane,
        { plane: planes[index], controls, share, floor, isFinal, wanted },
        memory,
        index,
      )
    if (!isFinal) budget.add(index, cleaned[index].cycles)
  })
  yield* context.forEach(bright, (index) => Effect.suspend(() => clean(index, niter, budget.floor, false)), 'clean')
  // Those that went further than their share then stop earlier, which takes cycles that are cached but for the last.
  const shares = budget.shares(planes.length)
  const overshot = bright.filter((index) => iterationsOf(cleaned[index] as CleanedPlane) > shares[index])
  yield* context.forEach(overshot, (index) => clean(index, shares[index], 0, true))
  warnOfDepth(context.work, planes, cleaned)
  return cleaned as CleanedCube
})

function warnOfDepth(work: Work, planes: readonly GriddedPlane[], cleaned: CleanedCube): void {
  const errorOf = (index: number): number => planes[index].aperture.epsilon * (planes[index].dirty?.peak ?? 0)
  const deep = [...planes.keys()].filter(
    (index) => cleaned[index]?.model && cleaned[index].residual.peak < errorOf(index),
  )
  if (deep.length === 0) return
  const error = deep.reduce((most, index) => Math.max(most, errorOf(index)), 0)
  work.warn(
    `The clean of planes ${listPlanes(deep)} went below the error of the gridding, up to ${formatQuantity(error, 'flux')}. ` +
      'Lower epsilon, or raise threshold.',
  )
}

export const cleanTask = defineTask({
  name: 'tclean.clean',
  parameters,
  refused,
  reads: CONTROLS,
  headline: { stage: 'minor', noun: 'minor cycle', part: 'plane', implies: ['widepsf', 'major'] },
  outline: () => null,
  run: ({ gridded, wanted }: { gridded: readonly GriddedPlane[]; wanted: Wanted }, { niter, ...controls }, context) =>
    cleanCube(gridded, niter, controls, wanted, context),
})
