// The sky's spectrum: Taylor terms with the primary beam's own spectrum taken out, and the spectral index.

import * as Effect from 'effect/Effect'
import type { Handle } from '../../graph/core/handle.ts'
import { type Artifact, defineStage } from '../../graph/core/stage.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Geometry, ImageHeader } from '../../src/image/header.ts'
import type { PrimaryBeam } from '../../src/image/primary-beam-model.ts'
import {
  BEAM_FREQUENCIES,
  beamGeometries,
  requireOneBeam,
  withoutBeamSpectrum,
} from '../../src/imaging/clean/taylor-beam.ts'
import { type IndexMap, indexMap } from '../../src/imaging/clean/taylor-index.ts'
import { CYCLE_IMAGES, OVERHEAD_BYTES } from '../../src/imaging/planes/memory.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { type Image, type ImageDescription, imageOf, type Plane, storedPlane } from '../kit/planes/image.ts'
import { planeBytes, planeMemory, readPlane } from '../kit/planes/pixels.ts'
import { readResiduals } from './held.ts'
import { type InTerms, principalResiduals, requireTerms, type TermInputs, type TermPlanes, termOf } from './terms.ts'
import type { CleanedPlane, Setup } from './types.ts'

interface SkyTermInput {
  readonly terms: readonly Plane[]
  /** At the reference frequency. */
  readonly beam: PrimaryBeam
  readonly geometry: Geometry
}

const skyTermStage = defineStage({
  name: 'taylor.sky',
  version: 1,
  memory: ({ terms, geometry }: SkyTermInput) =>
    planeMemory(geometry) + (terms.length + BEAM_FREQUENCIES.length + 1) * planeBytes(geometry),
  run: ({ terms, beam, geometry }: SkyTermInput, work): Artifact =>
    scoped(() => {
      const beams = beamGeometries(geometry).map((scaled) => readPlane(work, { kind: 'primaryBeam', beam }, scaled))
      const images = terms.map((plane) => readPlane(work, plane, geometry))
      return work.keep(withoutBeamSpectrum(images, beams))
    }),
})

interface IndexInput {
  readonly kind: IndexMap
  readonly images: readonly Plane[]
  readonly residuals: readonly Artifact[]
  readonly geometry: Geometry
}

const spectralIndex = defineStage({
  name: 'taylor.index',
  version: 1,
  reportRow: 'alpha',
  memory: ({ geometry }: IndexInput) => OVERHEAD_BYTES + CYCLE_IMAGES * planeBytes(geometry),
  run: ({ kind, images, residuals, geometry }: IndexInput, work): Artifact =>
    scoped(() => {
      const terms = images.map((plane) => readPlane(work, plane, geometry))
      return work.keep(indexMap(kind, terms, readResiduals(work, residuals)))
    }),
})

/** `images` are the restored terms, up to the one that is wanted. */
const skyTerm = defineTask({
  name: 'tclean.skyTerm',
  internal: true,
  describe({ setup }: { setup: Setup }): ImageDescription {
    requireOneBeam(setup)
    return { header: setup.header }
  },
  run({ setup, images }: { setup: Setup; images: readonly Image[] }, _, context) {
    const { geometry, spectral } = setup.header
    const beam = { ...requireOneBeam(setup), frequency: spectral.channels[0].frequency, limit: 0 }
    const made = context.call(skyTermStage, { terms: images.map(({ planes }) => planes[0]), beam, geometry })
    return Effect.map(made, (pixels): Image => ({ ...images[images.length - 1], planes: [storedPlane(pixels)] }))
  },
})

/** A term as it would be if the primary beam did not change with frequency. */
export const skyTermOf = (setup: Handle<Setup>, image: InTerms, term: number): Handle<Image> =>
  term === 0 ? image : skyTerm({ setup, images: Array.from({ length: term + 1 }, (_, lower) => termOf(image, lower)) })

const unitless = ({ header }: Setup): ImageHeader => ({ ...header, unit: '' })

const indexTask = (label: string) =>
  defineTask({
    name: 'tclean.index',
    label,
    describe: ({ setup }: { setup: Setup }): ImageDescription => ({ header: unitless(setup) }),
    run: (
      { setup, gridded, cleaned, images, kind }: TermPlanes & { setup: Setup; images: Image[]; kind: IndexMap },
      _,
      context,
    ) =>
      Effect.gen(function* () {
        const residuals = (yield* principalResiduals(context, gridded[0], cleaned[0] as CleanedPlane)).slice(0, 2)
        const [terms, { geometry }] = [images.map(({ planes }) => planes[0]), setup.header]
        const pixels = yield* context.call(spectralIndex, { kind, images: terms, residuals, geometry })
        return imageOf(unitless(setup), [storedPlane(pixels)], images[0].beams)
      }),
  })

export interface IndexMaps {
  /** The sky's spectral index, `pbcor.tt1 / pbcor.tt0`. It needs `deconvolver: 'mtmfs'` with two terms or more. */
  readonly alpha: Handle<Image>
  /** Its error, as the residuals suggest it. */
  readonly alphaError: Handle<Image>
  /** The spectral curvature. It needs three terms or more. */
  readonly beta: Handle<Image>
}

export function indexMaps({ setup, gridded, cleaned }: Required<TermInputs>, image: InTerms): IndexMaps {
  const map = (kind: IndexMap, minTerms: number): Handle<Image> => {
    const checked = requireTerms({ setup, product: kind, minTerms })
    // The beam's spectrum only shifts the index, so the error is that of the uncorrected terms' ratio.
    const images = Array.from({ length: minTerms }, (_, term) =>
      kind === 'alphaError' ? termOf(image, term) : skyTermOf(checked, image, term),
    )
    return indexTask(`tclean.${kind}`)({ setup: checked, gridded, cleaned, images, kind })
  }
  return { alpha: map('alpha', 2), alphaError: map('alphaError', 2), beta: map('beta', 3) }
}
