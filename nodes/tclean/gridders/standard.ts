// The gridder of one pointing. Its major cycles are convolutions with the wide PSF, so they need no samples.

import { LostArtifact } from '../../../graph/core/errors.ts'
import { type Artifact, defineStage, type Hash, type Stage, type Work } from '../../../graph/core/stage.ts'
import type { Geometry } from '../../../src/image/header.ts'
import { addComponents, type Components, packComponents, totalFlux } from '../../../src/imaging/clean/components.ts'
import { flatten } from '../../../src/imaging/clean/scales.ts'
import { FEW_COMPONENTS, subtractModel } from '../../../src/imaging/clean/subtract.ts'
import type { Reach, Transfer } from '../../../src/imaging/fourier/convolve.ts'
import { gridDirty } from '../../../src/imaging/planes/grid.ts'
import { griddingMemory } from '../../../src/imaging/planes/memory.ts'
import { type TaylorPower, taylorMoments } from '../../../src/imaging/planes/taylor-weights.ts'
import { hold, scoped } from '../../../src/kernels/heap.ts'
import { readComponents } from '../../kit/planes/clean-parts.ts'
import type { Added } from '../deconvolvers/record.ts'
import {
  holdResidual,
  keepPeaked,
  psfTransferOf,
  readFloats,
  residualSlot,
  residualsOf,
  responsesOf,
  takeDirty,
  takeResidual,
  widePsfOf,
} from '../held.ts'
import { psfStage, sumsStage, widePsfsOf } from '../psf.ts'
import { planeSamples, type ScratchSamples } from '../samples.ts'
import type { CleanState, GriddedPlane, Peaked, WeightedSampling } from '../types.ts'
import type { GridderRecord, Gridding, Operator, RegriddedPlane } from './record.ts'

const hessian = defineStage({
  name: 'taylor.hessian',
  version: 1,
  run: (
    { aperture, terms, reference }: { aperture: WeightedSampling; terms: number; reference: number },
    work,
  ): number[] => taylorMoments(planeSamples(work, aperture), terms, reference, (text) => work.warn(text)),
})

export interface DirtyInput {
  readonly aperture: WeightedSampling
  readonly values: Hash
  /** The sum of the imaging weights. */
  readonly weight: number
  /** Absent for the first Taylor term. */
  readonly term?: TaylorPower
  readonly $samples?: ScratchSamples
}

const dirty = defineStage({
  name: 'dirty',
  version: 2,
  reportRow: 'dirty',
  run({ aperture, values, weight, term, $samples }: DirtyInput, work): Peaked {
    if (!$samples) throw new LostArtifact(values)
    return scoped(() => keepPeaked(work, gridDirty(planeSamples(work, aperture, $samples), weight, term)))
  },
})

/** Grids one pointing: its PSF, and a dirty image from `dirtyStage` for each Taylor term. */
export function gridPointing(
  work: Work,
  { regridded: [{ sampling, values }], $samples }: RegriddedPlane,
  { weightings: [weighting], geometry, epsilon, cutoff, withDirty, hasOneBeam, taylor }: Gridding,
  dirtyStage: Stage<DirtyInput, Peaked> = dirty,
): GriddedPlane {
  const aperture = { sampling, weighting, geometry, epsilon }
  const plane = {
    aperture,
    psf: hasOneBeam ? work.call(sumsStage, { aperture }) : work.call(psfStage, { aperture, cutoff }),
  }
  if (plane.psf.weight === 0) return plane
  const series = taylor && { reference: taylor.reference, moments: work.call(hessian, { aperture, ...taylor }) }
  const [first, ...higher] = Array.from({ length: withDirty ? (taylor?.terms ?? 1) : 0 }, (_, power) => {
    const term = taylor && power > 0 ? { power, reference: taylor.reference } : undefined
    return work.call(dirtyStage, { aperture, values, weight: plane.psf.weight, term, $samples: $samples?.[0] })
  })
  const dirties = higher.map(({ pixels }) => pixels)
  return { ...plane, ...(first && { dirty: first }), ...(series && { taylor: { ...series, dirties } }) }
}

/** A residual keeps only its hash, so making it again goes back through at most this many updates. */
const MAX_CHAIN = 8

interface MajorInput {
  readonly dirty: Artifact
  readonly psf: Artifact
  readonly geometry: Geometry
  readonly before: CleanState
  readonly added: Artifact
  /** Those of the model's layers, if it has any. */
  readonly radii?: readonly number[]
  /** How far the PSF must reach from the model, if that is less than across the whole image. */
  readonly within?: Reach
}

/** The major cycle of one term. A few new points are subtracted from the last residual, and not all from the dirty image. */
const major = defineStage({
  name: 'major',
  version: 1,
  reportRow: 'major',
  run({ dirty, psf, geometry, before, added, radii = [], within }: MajorInput, work): CleanState {
    const news = readComponents(work, added)
    const model = addComponents(readComponents(work, before.model), news)
    const updates = radii.length === 0 && news.pixels.length <= FEW_COMPONENTS && before.chain < MAX_CHAIN
    // A PSF that is less than whole leaves room for one more image.
    const held = updates ? takeResidual(work, before.residual.pixels) : takeDirty(work, dirty, psf.size < dirty.size)
    const subtracted = updates ? news : flatten(model, geometry, radii)
    const transfer = (): Transfer => psfTransferOf(work, psf, geometry, within)
    subtractModel(held.value, subtracted, geometry, () => widePsfOf(work, psf, geometry), transfer)
    return {
      residual: holdResidual(work, held),
      model: work.keep(packComponents(model)),
      flux: totalFlux(updates ? model : subtracted),
      chain: updates ? before.chain + 1 : 0,
    }
  },
})

/** What a major cycle of any number of Taylor terms starts from. */
export interface TermsInput {
  readonly dirties: readonly Artifact[]
  readonly geometry: Geometry
  readonly radii: readonly number[]
  /** For each term, its model so far and what is added to it. */
  readonly terms: readonly { readonly before?: Artifact; readonly added?: Artifact }[]
}

export const termsOf = ({ model, higher = [] }: CleanState, added: Added): TermsInput['terms'] => [
  { before: model, added: added.components },
  ...higher.map((term, index) => ({ before: term.model, added: added.higher?.[index] })),
]

/** Makes each term's residual from its dirty image, by way of `subtract`, which is given every term's model as points. */
export function subtractTerms(
  work: Work,
  { dirties, geometry, radii, terms }: TermsInput,
  subtract: (residual: Float32Array, term: number, models: readonly Components[]) => void,
): CleanState {
  const models = terms.map(({ before, added }) =>
    addComponents(readComponents(work, before), readComponents(work, added)),
  )
  const points = models.map((model) => flatten(model, geometry, radii))
  const [first, ...rest] = dirties.map((dirty, term) => {
    residualSlot(term).clear()
    const held = hold(() => {
      const pixels = readFloats(work, dirty)
      subtract(pixels, term, points)
      return pixels
    })
    const residual = holdResidual(work, held, term)
    return { residual, model: models[term].pixels.length > 0 ? work.keep(packComponents(models[term])) : undefined }
  })
  const higher = rest.map(({ residual, model }) => ({ residual: residual.pixels, model }))
  return { ...first, flux: totalFlux(points[0]), chain: 0, ...(higher.length > 0 && { higher }) }
}

/** residual[t] = dirty[t] - the sum over q of PSF[t + q] * model[q]. */
const taylorMajor = defineStage({
  name: 'taylor.major',
  version: 1,
  reportRow: 'major',
  run(input: TermsInput & { readonly psfs: readonly Artifact[]; readonly within?: Reach }, work): CleanState {
    const responses = responsesOf(work, input.psfs, input.geometry)
    return subtractTerms(work, input, (residual, term, models) => {
      for (const [power, model] of models.entries()) {
        const own = responses[term + power]
        subtractModel(
          residual,
          model,
          input.geometry,
          () => own.between(0, 0),
          () => own.psfTransfer(input.within),
        )
      }
    })
  },
})

function convolutionOperator(work: Work, plane: GriddedPlane, radii: readonly number[]): Operator {
  const { aperture, taylor } = plane
  const { geometry } = aperture
  const higher = taylor?.dirties.map((residual) => ({ residual }))
  const first: CleanState = { residual: plane.dirty as Peaked, flux: 0, chain: 0, ...(higher && { higher }) }
  const dirties = residualsOf(first)
  const { psfs, latest } = widePsfsOf(work, plane, radii)
  const next: Operator['next'] = (before, added) => {
    const { used, within } = latest()
    if (taylor)
      return work.call(taylorMajor, { dirties, geometry, radii, psfs: used, terms: termsOf(before, added), within })
    const fixed = { dirty: dirties[0], geometry, radii: radii.length > 0 ? radii : undefined }
    return work.call(major, { ...fixed, psf: used[0], before, added: added.components, within })
  }
  return { first, convolvedWith: taylor ? undefined : () => latest().used[0], psfs, next }
}

export const standardGridder: GridderRecord<'standard' | 'gridft' | 'ft'> = {
  words: ['standard', 'gridft', 'ft'],
  suits: () => true,
  grid: gridPointing,
  made: () => true,
  operator: convolutionOperator,
  griddingMemory,
}
