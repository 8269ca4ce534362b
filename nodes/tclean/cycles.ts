// The wide PSF, and major cycles that are convolutions with it.
import { type Artifact, defineStage, type Work } from '../../graph/core/stage.ts'
import type { Geometry } from '../../src/image/header.ts'
import { addComponents, packComponents, totalFlux } from '../../src/imaging/clean/components.ts'
import { peakOf } from '../../src/imaging/clean/hogbom.ts'
import { MIN_PACKED_EPSILON, packPsf, unpackPsf } from '../../src/imaging/clean/packed-psf.ts'
import { flatten } from '../../src/imaging/clean/scales.ts'
import { FEW_COMPONENTS, subtractByTransform, subtractDirectly } from '../../src/imaging/clean/subtract.ts'
import { type Transfer, transferOf } from '../../src/imaging/fourier/convolve.ts'
import { hold, scoped } from '../../src/kernels/heap.ts'
import { newWidePsf, readComponents } from '../kit/planes/clean-parts.ts'
import { gridPsf } from './grid.ts'
import { lastPsf, lastResidual, planeSlot, takeResidual, widePsfOf } from './held.ts'
import type { Aperture, CleanState } from './types.ts'

/** A residual keeps only its hash, so making it again goes back through at most this many updates. */
const LONGEST_CHAIN = 8

const lastTransfer = planeSlot<Transfer>()

/** The wide PSF's transform, valid until another's is asked for. */
export const psfTransferOf = (work: Work, psf: Artifact, geometry: Geometry): Transfer =>
  lastTransfer.get(psf.hash, () => transferOf(widePsfOf(work, psf, geometry), geometry.nx, geometry.ny))

/** The PSF at every offset between two pixels of the image. */
export const widePsf = defineStage({
  name: 'widepsf',
  version: 1,
  reportRow: 'widepsf',
  run(aperture: Aperture, work): Artifact {
    const held = hold(() => newWidePsf(aperture.geometry))
    try {
      const kernel = held.value
      gridPsf(work, aperture, kernel)
      const artifact = scoped(() => {
        if (aperture.epsilon < MIN_PACKED_EPSILON) return work.keep(kernel.pixels)
        // The cycles must see the PSF as a later run will read it.
        const packed = packPsf(kernel)
        unpackPsf(packed, kernel)
        return work.keep(packed)
      })
      lastPsf.put(artifact.hash, held)
      return artifact
    } catch (error) {
      held.release()
      throw error
    }
  },
})

interface MajorInput {
  readonly dirty: Artifact
  readonly psf: Artifact
  readonly geometry: Geometry
  readonly before: CleanState
  readonly added: Artifact
  /** Those of the model's layers, if it has any. */
  readonly radii?: readonly number[]
}

export const major = defineStage({
  name: 'major',
  version: 1,
  reportRow: 'major',
  run({ dirty, psf, geometry, before, added, radii = [] }: MajorInput, work): CleanState {
    const news = readComponents(work, added)
    const model = addComponents(readComponents(work, before.model), news)
    const updates = radii.length === 0 && news.pixels.length <= FEW_COMPONENTS && before.chain < LONGEST_CHAIN
    const held = takeResidual(work, updates ? before.residual.pixels : dirty)
    const residual = held.value
    const subtracted = updates ? news : flatten(model, geometry, radii)
    if (subtracted.pixels.length <= FEW_COMPONENTS) {
      subtractDirectly(residual, subtracted, widePsfOf(work, psf, geometry), geometry)
    } else subtractByTransform(residual, subtracted, psfTransferOf(work, psf, geometry))
    const pixels = work.keepHash(residual)
    lastResidual.put(pixels.hash, held)
    return {
      residual: { pixels, peak: peakOf(residual) },
      model: work.keep(packComponents(model)),
      flux: totalFlux(updates ? model : subtracted),
      chain: updates ? before.chain + 1 : 0,
    }
  },
})

/** A layered model as points. */
export const flatModel = defineStage({
  name: 'model',
  version: 1,
  run: (
    { model, geometry, radii }: { model: Artifact; geometry: Geometry; radii: readonly number[] },
    work,
  ): Artifact => work.keep(packComponents(flatten(readComponents(work, model), geometry, radii))),
})
