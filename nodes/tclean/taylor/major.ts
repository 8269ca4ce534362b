// The major cycle of the Taylor terms: residual[t] = dirty[t] - the sum over q of PSF[t + q] * model[q].
import { type Artifact, defineStage, type Work } from '../../../graph/core/stage.ts'
import type { Geometry } from '../../../src/image/header.ts'
import { addComponents, packComponents, totalFlux } from '../../../src/imaging/clean/components.ts'
import { peakOf } from '../../../src/imaging/clean/hogbom.ts'
import { flatten } from '../../../src/imaging/clean/scales.ts'
import { FEW_COMPONENTS, subtractByTransform, subtractDirectly } from '../../../src/imaging/clean/subtract.ts'
import { filled, floats, hold } from '../../../src/kernels/heap.ts'
import type { Slot } from '../../../src/kernels/slot.ts'
import { readComponents } from '../../kit/planes/clean-parts.ts'
import { lastResidual, planeSlot } from '../held.ts'
import type { Operator } from '../operator.ts'
import type { CleanState, GriddedPlane } from '../types.ts'
import { responsesOf, widePsfsOf } from './psfs.ts'

const lastResiduals: Slot<Float32Array>[] = [lastResidual]

function slotOf(term: number): Slot<Float32Array> {
  lastResiduals[term] ??= planeSlot<Float32Array>()
  return lastResiduals[term]
}

export const residualsOf = ({ residual, higher = [] }: CleanState): Artifact[] => [
  residual.pixels,
  ...higher.map((term) => term.residual),
]

/** A copy of each term's residual, in the caller's scope. */
export function readResiduals(work: Work, residuals: readonly Artifact[]): Float32Array[] {
  return residuals.map((pixels, term) => {
    // The major cycle that makes one term again leaves them all in their slots.
    if (!slotOf(term).peek(pixels.hash) && !work.isKept(pixels)) work.remake(pixels)
    const held = slotOf(term).peek(pixels.hash)
    return held ? filled(floats, held) : work.readInto(pixels, floats(pixels.size / 4))
  })
}

interface MajorInput {
  readonly dirties: readonly Artifact[]
  readonly psfs: readonly Artifact[]
  readonly geometry: Geometry
  readonly radii: readonly number[]
  /** For each term, its model so far and what is added to it. */
  readonly terms: readonly { readonly before?: Artifact; readonly added?: Artifact }[]
}

const major = defineStage({
  name: 'taylor.major',
  version: 1,
  reportRow: 'major',
  run({ dirties, psfs, geometry, radii, terms }: MajorInput, work): CleanState {
    const { nx, ny } = geometry
    const models = terms.map(({ before, added }) =>
      addComponents(readComponents(work, before), readComponents(work, added)),
    )
    const points = models.map((model) => flatten(model, geometry, radii))
    const responses = responsesOf(work, psfs, geometry)
    const [first, ...higher] = dirties.map((dirty, term) => {
      slotOf(term).clear()
      const held = hold(() => {
        const pixels = work.readInto(dirty, floats(nx * ny))
        for (const [power, model] of points.entries()) {
          if (model.pixels.length > FEW_COMPONENTS)
            subtractByTransform(pixels, model, responses[term + power].psfTransfer())
          else subtractDirectly(pixels, model, responses[term + power].between(0, 0), geometry)
        }
        return pixels
      })
      const residual = work.keepHash(held.value)
      slotOf(term).put(residual.hash, held)
      const model = models[term].pixels.length > 0 ? work.keep(packComponents(models[term])) : undefined
      return { residual, model, peak: peakOf(held.value) }
    })
    return {
      residual: { pixels: first.residual, peak: first.peak },
      model: first.model,
      flux: totalFlux(points[0]),
      chain: 0,
      higher: higher.map(({ residual, model }) => ({ residual, model })),
    }
  },
})

/** Extends the operator of a plane's first term to all of them. */
export function inAllTerms(work: Work, plane: GriddedPlane, radii: readonly number[], plain: Operator): Operator {
  const first = { ...plain.first, higher: plane.taylor?.dirties.map((residual) => ({ residual })) }
  const fixed = { dirties: residualsOf(first), geometry: plane.aperture.geometry, radii }
  return {
    ...plain,
    first,
    isConvolution: false,
    next({ model, higher = [] }, added) {
      const terms = [
        { before: model, added: added.components },
        ...higher.map((term, index) => ({ before: term.model, added: added.higher?.[index] })),
      ]
      return work.call(major, { ...fixed, psfs: widePsfsOf(work, plane, plain.psf()), terms })
    },
  }
}
