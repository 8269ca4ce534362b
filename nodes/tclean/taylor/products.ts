// The Taylor terms of tclean's images, and the spectral index.

import * as Effect from 'effect/Effect'
import { Handle, originOf } from '../../../graph/core/handle.ts'
import type { Artifact } from '../../../graph/core/stage.ts'
import { defineStage } from '../../../graph/core/stage.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { ParameterError } from '../../../src/errors.ts'
import type { ImageHeader } from '../../../src/image/header.ts'
import type { IndexMap } from '../../../src/imaging/clean/taylor-index.ts'
import { newSymmetricKernel } from '../../../src/imaging/fourier/convolve.ts'
import { gridPsf } from '../../../src/imaging/planes/grid.ts'
import { griddingMemory } from '../../../src/imaging/planes/memory.ts'
import type { TaylorPower } from '../../../src/imaging/planes/taylor-weights.ts'
import { scoped } from '../../../src/kernels/heap.ts'
import type { Image, ImageDescription } from '../../kit/planes/image.ts'
import type { CleanedCube } from '../clean.ts'
import { MAX_TERMS } from '../clean-parameters.ts'
import { memoryToClean } from '../forecast.ts'
import type { TcleanParameters } from '../parameters.ts'
import { planeSamples, sizeOfPlane } from '../samples.ts'
import type { CleanedPlane, GriddedPlane, Peaked, Setup, Taylor, WeightedSampling } from '../types.ts'
import { oneTerm, principalResiduals, termResiduals, toRestore } from './principal.ts'
import { skyTerm } from './sky-term.ts'
import { spectralIndex } from './stages.ts'

type Named<Term extends number> = Handle<Image> & { readonly [Name in `tt${Term}`]: Handle<Image> }
/** An image, and its Taylor terms. `tt0` is the image itself, and the others need `deconvolver: 'mtmfs'`. */
export type InTerms = Named<0 | 1 | 2 | 3>
/** The same, of what has 2 * nterms - 1 terms. */
export type InPowers = Named<0 | 1 | 2 | 3 | 4 | 5 | 6>

type Kind = 'image' | 'residual' | 'model' | 'dirty' | 'pbcor' | 'psf' | 'sumwt'

/** With more than one term, there is one plane, and it is not empty. */
interface Planes {
  readonly gridded: readonly GriddedPlane[]
  readonly cleaned: CleanedCube
}

interface Choice {
  readonly kind: Kind
  readonly term: number
}

/** Half of a Taylor term's PSF, at the image's size. */
const termPsf = defineStage({
  name: 'taylor.psf',
  version: 1,
  reportRow: 'psf',
  memory: ({ aperture }) => griddingMemory(sizeOfPlane(aperture)),
  run: ({ aperture, term }: { aperture: WeightedSampling; term: TaylorPower }, work): Artifact =>
    scoped(() => {
      const half = newSymmetricKernel(aperture.geometry.nx >> 1, aperture.geometry.ny >> 1)
      gridPsf(planeSamples(work, aperture), half, term)
      return work.keep(half.pixels)
    }),
})

/** The same set-up, if it gives the product, which needs so many terms. */
const requireTerms = defineTask({
  name: 'tclean.needs',
  internal: true,
  describe({ setup, product, least }: { setup: Setup; product: string; least: number }): Setup {
    if ((setup.terms ?? 0) >= least) return setup
    const now = setup.terms ? `nterms is ${setup.terms}` : 'the deconvolver is another'
    throw new ParameterError(
      `tclean: .${product} needs deconvolver: 'mtmfs' with nterms of ${least} or more, but ${now}.`,
    )
  },
})

const griddedTerm = defineTask({
  name: 'tclean.griddedTerm',
  version: 2,
  internal: true,
  describe: () => null,
  run: ({ gridded: [whole], kind, term }: Pick<Planes, 'gridded'> & Choice, _, context) =>
    Effect.gen(function* () {
      context.canonical('term', term)
      const { taylor, ...plane } = whole
      const { moments, dirties, reference } = taylor as Taylor
      const { aperture, psf } = plane
      if (kind === 'dirty') return [{ ...plane, dirty: { ...(plane.dirty as Peaked), pixels: dirties[term - 1] } }]
      if (kind === 'sumwt') return [{ ...plane, psf: { ...psf, weight: psf.weight * moments[term] } }]
      if (kind !== 'psf') return [plane]
      const half = yield* context.call(termPsf, { aperture, term: { power: term, reference } })
      return [{ ...plane, psf: { ...psf, half } }]
    }),
})

const cleanedTerm = defineTask({
  name: 'tclean.cleanedTerm',
  version: 2,
  internal: true,
  describe: () => null,
  run: ({ gridded, cleaned, kind, term }: Planes & Choice, _, context) =>
    Effect.gen(function* () {
      context.canonical('term', term)
      const whole = cleaned[0] as CleanedPlane
      if (kind === 'model') return [oneTerm(whole, term)]
      if (kind === 'image') return [yield* toRestore(context, gridded[0], whole, term)]
      return [oneTerm(whole, term, termResiduals(gridded[0], whole)[term])]
    }),
})

interface Inputs {
  readonly setup: Handle<Setup>
  readonly gridded?: Handle<Planes['gridded']>
  readonly cleaned?: Handle<CleanedCube>
  readonly image?: InTerms
}

/** An image with its terms hung from it. */
function withTerms(count: number, make: (term: number) => Handle<Image>): InPowers {
  const parts = Object.fromEntries(Array.from({ length: count }, (_, term) => [`tt${term}`, make(term)]))
  return new Handle<Image>(originOf(parts.tt0), parts) as InPowers
}

const termOf = (image: InTerms, term: number): Handle<Image> => (term === 0 ? image : image[`tt${term}` as 'tt1'])

/** A term as it would be if the primary beam did not change with frequency. */
const skyTermOf = (setup: Handle<Setup>, image: InTerms, term: number): Handle<Image> =>
  term === 0 ? image : skyTerm({ setup, images: Array.from({ length: term + 1 }, (_, lower) => termOf(image, lower)) })

/** Changes each term of an image. */
export const mapTerms = (image: InTerms, change: (one: Handle<Image>, term: number) => Handle<Image>): InTerms =>
  withTerms(MAX_TERMS, (term) => change(termOf(image, term), term))

/** Calls a product's task, and again for each term, on inputs that stand for that term alone. */
export function inTerms<Input extends Inputs>(
  kind: Kind,
  task: (input: NoInfer<Input>, options: TcleanParameters) => Handle<Image>,
  input: Input,
  options: TcleanParameters,
): InPowers {
  const { setup, gridded, cleaned, image } = input
  const isPowers = kind === 'psf' || kind === 'sumwt'
  return withTerms(isPowers ? 2 * MAX_TERMS - 1 : MAX_TERMS, (term) => {
    if (term === 0) return task(input, options)
    const least = 1 + (isPowers ? Math.ceil(term / 2) : term)
    const checked = requireTerms({ setup, product: `${kind}.tt${term}`, least })
    const own = {
      setup: checked,
      ...(gridded && { gridded: griddedTerm({ gridded, kind, term }) }),
      ...(cleaned && { cleaned: cleanedTerm({ gridded: gridded ?? [], cleaned, kind, term }) }),
      ...(image && { image: skyTermOf(checked, image, term) }),
    }
    return task({ ...input, ...own }, options)
  })
}

const unitless = ({ header }: Setup): ImageHeader => ({ ...header, unit: '' })

const indexTask = (label: string) =>
  defineTask({
    name: 'tclean.index',
    label,
    describe: ({ setup }: { setup: Setup }): ImageDescription => ({ header: unitless(setup) }),
    run: (
      { setup, gridded, cleaned, images, kind }: Planes & { setup: Setup; images: Image[]; kind: IndexMap },
      _,
      context,
    ) =>
      Effect.gen(function* () {
        const residuals = (yield* principalResiduals(context, gridded[0], cleaned[0] as CleanedPlane)).slice(0, 2)
        const input = {
          kind,
          images: images.map(({ planes }) => planes[0]),
          residuals,
          geometry: setup.header.geometry,
        }
        const pixels = yield* context.call(spectralIndex, input, memoryToClean(gridded[0]))
        const map: Image = { header: unitless(setup), planes: [{ kind: 'pixels', pixels }], beams: images[0].beams }
        return map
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

export function indexMaps({ setup, gridded, cleaned }: Required<Omit<Inputs, 'image'>>, image: InTerms): IndexMaps {
  const map = (kind: IndexMap, least: number): Handle<Image> => {
    const checked = requireTerms({ setup, product: kind, least })
    // The beam's spectrum only shifts the index, so the error is that of the uncorrected terms' ratio.
    const images = Array.from({ length: least }, (_, term) =>
      kind === 'alphaError' ? termOf(image, term) : skyTermOf(checked, image, term),
    )
    return indexTask(`tclean.${kind}`)({ setup: checked, gridded, cleaned, images, kind })
  }
  return { alpha: map('alpha', 2), alphaError: map('alphaError', 2), beta: map('beta', 3) }
}
