// The Taylor terms of tclean's images. Each is put in the form of a plain plane, so that the usual products can be made of it.

import * as Effect from 'effect/Effect'
import type { Failure } from '../../graph/core/errors.ts'
import { Handle, originOf } from '../../graph/core/handle.ts'
import { type Artifact, defineStage } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { ParameterError } from '../../src/errors.ts'
import { principalSolution } from '../../src/imaging/clean/taylor-index.ts'
import { newSymmetricKernel } from '../../src/imaging/fourier/convolve.ts'
import { gridPsf } from '../../src/imaging/planes/grid.ts'
import { CYCLE_IMAGES, griddingMemory, OVERHEAD_BYTES } from '../../src/imaging/planes/memory.ts'
import type { TaylorPower } from '../../src/imaging/planes/taylor-weights.ts'
import { scoped } from '../../src/kernels/heap.ts'
import type { Image } from '../kit/planes/image.ts'
import { MAX_TERMS } from './clean-parameters.ts'
import { forgetPlane, readResiduals } from './held.ts'
import type { TcleanParameters } from './parameters.ts'
import { planeSamples, sizeOfPlane } from './samples.ts'
import type { CleanedCube, CleanedPlane, GriddedPlane, Peaked, Setup, Taylor, WeightedSampling } from './types.ts'

const principal = defineStage({
  name: 'taylor.principal',
  version: 1,
  memory: ({ residuals }) => OVERHEAD_BYTES + CYCLE_IMAGES * residuals[0].size,
  run({ residuals, moments }: { residuals: readonly Artifact[]; moments: readonly number[] }, work): Artifact[] {
    try {
      return scoped(() => principalSolution(readResiduals(work, residuals), moments, (pixels) => work.keep(pixels)))
    } finally {
      forgetPlane()
    }
  },
})

/** A plane that was never cleaned has its dirty images for residuals. */
const termResiduals = ({ taylor }: GriddedPlane, { residual, higher }: CleanedPlane): Artifact[] => [
  residual.pixels,
  ...(higher?.map((term) => term.residual) ?? (taylor as Taylor).dirties),
]

export function principalResiduals(
  context: Context,
  plane: GriddedPlane,
  cleaned: CleanedPlane,
): Effect.Effect<Artifact[], Failure> {
  const input = { residuals: termResiduals(plane, cleaned), moments: (plane.taylor as Taylor).moments }
  return context.call(principal, input)
}

/** Its figures, which no image reads, stay the first term's. */
function oneTerm({ higher, ...first }: CleanedPlane, term: number, pixels = first.residual.pixels): CleanedPlane {
  const model = term === 0 ? first.model : higher?.[term - 1].model
  return { ...first, model, residual: { ...first.residual, pixels } }
}

/** What a term's image is restored from. A plane with no Taylor terms is that already. */
export function toRestore(
  context: Context,
  plane: GriddedPlane,
  cleaned: CleanedPlane,
  term = 0,
): Effect.Effect<CleanedPlane, Failure> {
  if (!plane.taylor) return Effect.succeed(cleaned)
  return Effect.map(principalResiduals(context, plane, cleaned), (residuals) => oneTerm(cleaned, term, residuals[term]))
}

type WithTerms<Term extends number> = Handle<Image> & { readonly [Name in `tt${Term}`]: Handle<Image> }

/** An image, and its Taylor terms. `tt0` is the image itself, and the others need `deconvolver: 'mtmfs'`. */
export type InTerms = WithTerms<0 | 1 | 2 | 3>

/** The same, of what has 2 * nterms - 1 terms. */
export type InPowers = WithTerms<0 | 1 | 2 | 3 | 4 | 5 | 6>

type TermProduct = 'image' | 'residual' | 'model' | 'dirty' | 'pbcor' | 'psf' | 'sumwt'

/** With more than one term, there is one plane, and it is not empty. */
export interface TermPlanes {
  readonly gridded: readonly GriddedPlane[]
  readonly cleaned: CleanedCube
}

interface TermChoice {
  readonly kind: TermProduct
  readonly term: number
}

/** Half of a Taylor term's PSF, at the image's size. */
const termPsf = defineStage({
  name: 'taylor.psf',
  version: 2,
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
export const requireTerms = defineTask({
  name: 'tclean.needs',
  internal: true,
  describe({ setup, product, minTerms }: { setup: Setup; product: string; minTerms: number }): Setup {
    if ((setup.terms ?? 0) >= minTerms) return setup
    const now = setup.terms ? `nterms is ${setup.terms}` : 'the deconvolver is another'
    throw new ParameterError(
      `tclean: .${product} needs deconvolver: 'mtmfs' with nterms of ${minTerms} or more, but ${now}.`,
    )
  },
})

const griddedTerm = defineTask({
  name: 'tclean.griddedTerm',
  version: 2,
  internal: true,
  describe: () => null,
  run: ({ gridded: [whole], kind, term }: Pick<TermPlanes, 'gridded'> & TermChoice, _, context) =>
    Effect.gen(function* () {
      context.canonical('term', term)
      const { taylor, ...plane } = whole
      const { moments, dirties, reference } = taylor as Taylor
      const { aperture, psf } = plane
      if (kind === 'dirty') return [{ ...plane, dirty: { ...(plane.dirty as Peaked), pixels: dirties[term - 1] } }]
      if (kind === 'sumwt') return [{ ...plane, psf: { ...psf, weight: psf.weight * moments[term] } }]
      if (kind !== 'psf') return [plane]
      if (plane.hasWTerm) return [{ ...plane, psfTerm: { power: term, reference } }]
      const half = yield* context.call(termPsf, { aperture, term: { power: term, reference } })
      return [{ ...plane, psf: { ...psf, half } }]
    }),
})

const cleanedTerm = defineTask({
  name: 'tclean.cleanedTerm',
  version: 2,
  internal: true,
  describe: () => null,
  run: ({ gridded, cleaned, kind, term }: TermPlanes & TermChoice, _, context) =>
    Effect.gen(function* () {
      context.canonical('term', term)
      const whole = cleaned[0] as CleanedPlane
      if (kind === 'model') return [oneTerm(whole, term)]
      if (kind === 'image') return [yield* toRestore(context, gridded[0], whole, term)]
      return [oneTerm(whole, term, termResiduals(gridded[0], whole)[term])]
    }),
})

export interface TermInputs {
  readonly setup: Handle<Setup>
  readonly gridded?: Handle<TermPlanes['gridded']>
  readonly cleaned?: Handle<CleanedCube>
}

/** An image with its terms hung from it. */
function withTerms(count: number, make: (term: number) => Handle<Image>): InPowers {
  const parts = Object.fromEntries(Array.from({ length: count }, (_, term) => [`tt${term}`, make(term)]))
  return new Handle<Image>(originOf(parts.tt0), parts) as InPowers
}

export const termOf = (image: InTerms, term: number): Handle<Image> =>
  term === 0 ? image : image[`tt${term}` as 'tt1']

/** Calls a product's task, and again for each term, on inputs that stand for that term alone. `imageTerm` gives its `image`. */
export function inTerms<Input extends TermInputs>(
  kind: TermProduct,
  task: (input: NoInfer<Input>, options: TcleanParameters) => Handle<Image>,
  input: Input,
  options: TcleanParameters,
  imageTerm?: (setup: Handle<Setup>, term: number) => Handle<Image>,
): InPowers {
  const { setup, gridded, cleaned } = input
  const isPowers = kind === 'psf' || kind === 'sumwt'
  return withTerms(isPowers ? 2 * MAX_TERMS - 1 : MAX_TERMS, (term) => {
    if (term === 0) return task(input, options)
    const minTerms = 1 + (isPowers ? Math.ceil(term / 2) : term)
    const checked = requireTerms({ setup, product: `${kind}.tt${term}`, minTerms })
    const own = {
      setup: checked,
      ...(gridded && { gridded: griddedTerm({ gridded, kind, term }) }),
      ...(cleaned && { cleaned: cleanedTerm({ gridded: gridded ?? [], cleaned, kind, term }) }),
      ...(imageTerm && { image: imageTerm(checked, term) }),
    }
    return task({ ...input, ...own }, options)
  })
}
