// The stages that follow a clean in Taylor terms.
import type { Artifact } from '../../../graph/core/stage.ts'
import { defineStage } from '../../../graph/core/stage.ts'
import type { Geometry } from '../../../src/image/header.ts'
import type { PrimaryBeam } from '../../../src/image/primary-beam-model.ts'
import { BEAM_FREQUENCIES, withoutBeamSpectrum } from '../../../src/imaging/clean/taylor-beam.ts'
import type { Matrix } from '../../../src/imaging/clean/taylor-hessian.ts'
import { inverseHessian, whitening } from '../../../src/imaging/clean/taylor-hessian.ts'
import type { IndexMap } from '../../../src/imaging/clean/taylor-index.ts'
import { indexMap } from '../../../src/imaging/clean/taylor-index.ts'
import { floats, scoped, zeroed } from '../../../src/kernels/heap.ts'
import { kernel } from '../../../src/kernels/instance.ts'
import type { Plane } from '../../kit/planes/image.ts'
import { readPlane } from '../../kit/planes/pixels.ts'
import { forgetPlane, readResiduals } from '../held.ts'

const addScaled = kernel('addScaled')

/** The principal solution: the residuals as Taylor coefficients, which is how they are added to the restored models. */
export const principal = defineStage({
  name: 'taylor.principal',
  version: 1,
  run({ residuals, moments }: { residuals: readonly Artifact[]; moments: readonly number[] }, work): Artifact[] {
    try {
      return scoped(() => {
        const images = readResiduals(work, residuals)
        const sum = floats(images[0].length)
        return inverseHessian(whitening(moments, () => 0) as Matrix).map((row) => {
          zeroed(sum)
          for (const [term, factor] of row.entries()) addScaled(sum, images[term], factor, sum.length)
          return work.keep(sum)
        })
      })
    } finally {
      forgetPlane()
    }
  },
})

interface IndexInput {
  readonly kind: IndexMap
  readonly images: readonly Plane[]
  readonly residuals: readonly Artifact[]
  readonly geometry: Geometry
}

export const spectralIndex = defineStage({
  name: 'taylor.index',
  version: 1,
  reportRow: 'alpha',
  run: ({ kind, images, residuals, geometry }: IndexInput, work): Artifact =>
    scoped(() => {
      const terms = images.map((plane) => readPlane(work, plane, geometry))
      return work.keep(indexMap(kind, terms, readResiduals(work, residuals)))
    }),
})

interface SkyTermInput {
  readonly terms: readonly Plane[]
  /** At the reference frequency. */
  readonly beam: PrimaryBeam
  readonly geometry: Geometry
}

export const skyTermStage = defineStage({
  name: 'taylor.sky',
  version: 1,
  run: ({ terms, beam, geometry }: SkyTermInput, work): Artifact =>
    scoped(() => {
      // A higher frequency shrinks the pattern, as larger pixels do. These never switch it to another band's fit.
      const beams = BEAM_FREQUENCIES.map((factor) => {
        const scaled = { ...geometry, cellX: factor * geometry.cellX, cellY: factor * geometry.cellY }
        return readPlane(work, { kind: 'primaryBeam', beam }, scaled)
      })
      const images = terms.map((plane) => readPlane(work, plane, geometry))
      return work.keep(withoutBeamSpectrum(images, beams))
    }),
})
