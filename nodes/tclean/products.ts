// tclean's images, put together from its planes.
import * as Effect from 'effect/Effect'
import type { Failure } from '../../graph/errors.ts'
import { defineStage } from '../../graph/stage.ts'
import { type Context, defineTask } from '../../graph/task.ts'
import { DataError } from '../../src/errors.ts'
import type { ImageHeader } from '../../src/image/header.ts'
import type { PrimaryBeam } from '../../src/image/primary-beam-model.ts'
import type { Image, ImageOutline, Plane } from '../image/image.ts'
import { type CleanedCube, memoryToClean } from './clean.ts'
import { type CleanedPlane, restoreInput } from './clean-plane.ts'
import { isViewed, keepResidual, restore } from './cycles.ts'
import { parameters, refused } from './parameters.ts'
import { sumwtOf } from './summary.ts'
import type { GriddedPlane, Setup } from './types.ts'

const BLANK: Plane = { kind: 'constant', value: Number.NaN }
const ZERO: Plane = { kind: 'constant', value: 0 }

/** Each product is given only the parts that it needs, so that only those are computed. */
interface Parts {
  readonly setup: Setup
  readonly gridded: readonly GriddedPlane[]
  readonly cleaned: CleanedCube
  readonly image: Image
}

function primaryBeam({ dishes, header }: Setup, plane: number, pblimit: number): PrimaryBeam {
  if (dishes) return { ...dishes, frequency: header.spectral.channels[plane].frequency, limit: Math.abs(pblimit) }
  throw new DataError(
    'tclean: the file does not give the size of its dishes, so there is no primary beam. Use .image, not .pb or .pbcor.',
  )
}

/** A negative `pblimit` blanks nothing, as in CASA. */
function limited(of: Plane, setup: Setup, plane: number, pblimit: number): Plane {
  return pblimit < 0 || !setup.dishes || of === BLANK
    ? of
    : { kind: 'limited', of, beam: primaryBeam(setup, plane, pblimit) }
}

const beamsOf = (gridded: Parts['gridded']): Image['beams'] => gridded.map(({ psf }) => psf.beam ?? null)

interface Product<Needs extends keyof Parts> {
  readonly header: (header: ImageHeader) => ImageHeader
  readonly beams?: (parts: Pick<Parts, Needs>) => Image['beams']
  readonly planes: (
    parts: Pick<Parts, Needs | 'setup'>,
    pblimit: number,
    context: Context,
  ) => Plane[] | Effect.Effect<Plane[], Failure>
}

function product<Needs extends keyof Parts>(name: string, { header, beams, planes }: Product<Needs>) {
  const task = defineTask({
    name: `tclean.${name}`,
    parameters,
    refused,
    reads: ['pblimit'],
    outline: ({ setup }: Pick<Parts, 'setup'>): ImageOutline => ({ header: header(setup.header) }),
    run: (parts: Pick<Parts, Needs | 'setup'>, { pblimit }, context) =>
      Effect.gen(function* () {
        const made = planes(parts, pblimit, context)
        const image: Image = {
          header: header(parts.setup.header),
          planes: Array.isArray(made) ? made : yield* made,
          beams: beams?.(parts),
        }
        return image
      }),
  })
  return task
}

const inUnit =
  (unit: string) =>
  (header: ImageHeader): ImageHeader => ({ ...header, unit })

/** One plane for each cleaned plane, from `one`, which may need a worker. */
function fromCleaned(
  { setup, gridded, cleaned }: Pick<Parts, 'setup' | 'gridded' | 'cleaned'>,
  pblimit: number,
  context: Context,
  one: (plane: GriddedPlane, cleaned: CleanedPlane) => Effect.Effect<Plane, Failure>,
): Effect.Effect<Plane[], Failure> {
  return context.forEach(cleaned, (plane, index) =>
    plane
      ? Effect.map(one(gridded[index], plane), (made) => limited(made, setup, index, pblimit))
      : Effect.succeed(BLANK),
  )
}

export const imageTask = product<'gridded' | 'cleaned'>('image', {
  header: inUnit('Jy/beam'),
  beams: ({ gridded }) => beamsOf(gridded),
  planes: (parts, pblimit, context) =>
    fromCleaned(parts, pblimit, context, (plane, cleaned) => {
      const input = restoreInput(plane, cleaned)
      return isViewed(input)
        ? Effect.sync(() => context.work.call(restore, input))
        : context.call(restore, input, memoryToClean(plane))
    }),
})

export const residualTask = product<'gridded' | 'cleaned'>('residual', {
  header: inUnit('Jy/beam'),
  beams: ({ gridded }) => beamsOf(gridded),
  planes: (parts, pblimit, context) =>
    fromCleaned(parts, pblimit, context, (plane, { model, residual }) =>
      Effect.map(
        model ? context.call(keepResidual, residual.pixels, memoryToClean(plane)) : Effect.succeed(residual.pixels),
        (pixels): Plane => ({ kind: 'pixels', pixels }),
      ),
    ),
})

export const dirtyTask = product<'gridded'>('dirty', {
  header: inUnit('Jy/beam'),
  beams: ({ gridded }) => beamsOf(gridded),
  planes: ({ setup, gridded }, pblimit) =>
    gridded.map(({ dirty }, index) =>
      dirty ? limited({ kind: 'pixels', pixels: dirty.pixels }, setup, index, pblimit) : BLANK,
    ),
})

export const modelTask = product<'cleaned'>('model', {
  header: inUnit('Jy/pixel'),
  planes: ({ cleaned }) =>
    cleaned.map((plane) => (plane?.model ? { kind: 'components', components: plane.model } : ZERO)),
})

export const psfTask = product<'gridded'>('psf', {
  header: inUnit(''),
  beams: ({ gridded }) => beamsOf(gridded),
  planes: ({ gridded }) => gridded.map(({ psf }) => (psf.half ? { kind: 'symmetric', half: psf.half } : ZERO)),
})

export const sumwtTask = product<'gridded'>('sumwt', {
  header: (header) => ({ ...header, unit: '', geometry: { ...header.geometry, nx: 1, ny: 1 }, referencePixel: [0, 0] }),
  planes: ({ setup, gridded }) => gridded.map((plane) => ({ kind: 'constant', value: sumwtOf(setup, plane) })),
})

export const pbTask = product<'setup'>('pb', {
  header: inUnit(''),
  planes: ({ setup }, pblimit) =>
    setup.rules.map((_, index) => ({ kind: 'primaryBeam', beam: primaryBeam(setup, index, pblimit) })),
})

export const maskTask = product<'setup'>('mask', {
  header: inUnit(''),
  planes: ({ setup }) => setup.rules.map(() => ({ kind: 'constant', value: 1 })),
})

/** The division is done on reading, which is quicker than writing its result and reading that back. */
const pbcor = defineStage({
  name: 'pbcor',
  version: 1,
  counted: 'pbcor',
  run: ({ image, beam }: { image: Plane; beam: PrimaryBeam }): Plane => ({
    kind: 'corrected',
    of: image.kind === 'limited' ? image.of : image,
    beam,
  }),
})

export const pbcorTask = product<'image'>('pbcor', {
  header: inUnit('Jy/beam'),
  beams: ({ image }) => image.beams,
  planes: ({ setup, image }, pblimit, { work }) =>
    image.planes.map((plane, index) =>
      plane.kind === 'constant' ? BLANK : work.call(pbcor, { image: plane, beam: primaryBeam(setup, index, pblimit) }),
    ),
})
