// tclean's images, put together from its planes.

import * as Effect from 'effect/Effect'
import type { Failure } from '../../graph/core/errors.ts'
import type { Artifact } from '../../graph/core/stage.ts'
import { defineStage } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { ParameterError } from '../../src/errors.ts'
import type { ImageHeader } from '../../src/image/header.ts'
import { meanSquaredPattern } from '../../src/imaging/mosaic/grid.ts'
import { scoped } from '../../src/kernels/heap.ts'
import type { Image, ImageDescription, Plane, PlaneBeam } from '../kit/planes/image.ts'
import { planeMemory } from '../kit/planes/pixels.ts'
import type { CleanedCube } from './clean.ts'
import { memoryToClean } from './forecast.ts'
import { gridderOfPlane } from './gridders/index.ts'
import { readFloats } from './held.ts'
import type { Masks } from './masks/task.ts'
import { parameters, refused } from './parameters.ts'
import type { PrimaryBeams } from './primary.ts'
import { primaryBeam } from './primary.ts'
import { isViewed, keepResidual, restore, restoreInput } from './restore.ts'
import { sumwtOf } from './summary.ts'
import { toRestore } from './taylor/principal.ts'
import type { CleanedPlane, GriddedPlane, Setup } from './types.ts'

const BLANK: Plane = { kind: 'constant', value: Number.NaN }
const ZERO: Plane = { kind: 'constant', value: 0 }

/** Each product is given only the parts that it needs, so that only those are computed. */
export interface Parts {
  readonly setup: Setup
  readonly gridded: readonly GriddedPlane[]
  readonly cleaned: CleanedCube
  readonly primary: PrimaryBeams
  readonly masks: Masks
  readonly image: Image
}

/** A negative `pblimit` blanks nothing, as in CASA. */
export function limited(of: Plane, primary: PrimaryBeams, plane: number, pblimit: number): Plane {
  return pblimit < 0 || !primary || of === BLANK
    ? of
    : { kind: 'limited', of, beam: primaryBeam(primary, plane, pblimit) }
}

const beamsOf = (gridded: Parts['gridded']): Image['beams'] => gridded.map(({ psf }) => psf.beam ?? null)

interface Product<Needs extends keyof Parts> {
  /** The field of tclean's result that it is, if not its name. */
  readonly label?: string
  readonly header: (header: ImageHeader) => ImageHeader
  readonly beams?: (parts: Pick<Parts, Needs>) => Image['beams']
  readonly planes: (
    parts: Pick<Parts, Needs | 'setup'>,
    pblimit: number,
    context: Context,
  ) => Plane[] | Effect.Effect<Plane[], Failure>
}

export function product<Needs extends keyof Parts>(name: string, { label, header, beams, planes }: Product<Needs>) {
  const task = defineTask({
    name: `tclean.${name}`,
    label: `tclean.${label ?? name}`,
    parameters,
    refused,
    reads: ['pblimit'],
    describe: ({ setup }: Pick<Parts, 'setup'>): ImageDescription => ({ header: header(setup.header) }),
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
  { primary, gridded, cleaned }: Pick<Parts, 'primary' | 'gridded' | 'cleaned'>,
  pblimit: number,
  context: Context,
  one: (plane: GriddedPlane, cleaned: CleanedPlane) => Effect.Effect<Plane, Failure>,
): Effect.Effect<Plane[], Failure> {
  return context.forEach(cleaned, (plane, index) =>
    plane
      ? Effect.map(one(gridded[index], plane), (made) => limited(made, primary, index, pblimit))
      : Effect.succeed(BLANK),
  )
}

export const imageTask = product<'primary' | 'gridded' | 'cleaned'>('image', {
  header: inUnit('Jy/beam'),
  beams: ({ gridded }) => beamsOf(gridded),
  planes: (parts, pblimit, context) =>
    fromCleaned(parts, pblimit, context, (plane, cleaned) =>
      Effect.flatMap(toRestore(context, plane, cleaned), (first) => {
        const input = restoreInput(plane, first)
        return isViewed(input)
          ? Effect.sync(() => context.work.call(restore, input))
          : context.call(restore, input, memoryToClean(plane))
      }),
    ),
})

export const residualTask = product<'primary' | 'gridded' | 'cleaned'>('residual', {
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

export const dirtyTask = product<'primary' | 'gridded'>('dirty', {
  header: inUnit('Jy/beam'),
  beams: ({ gridded }) => beamsOf(gridded),
  planes: ({ primary, gridded }, pblimit) =>
    gridded.map(({ dirty }, index) =>
      dirty ? limited({ kind: 'pixels', pixels: dirty.pixels }, primary, index, pblimit) : BLANK,
    ),
})

export const modelTask = product<'cleaned' | 'primary'>('model', {
  header: inUnit('Jy/pixel'),
  planes: ({ cleaned, primary }) =>
    cleaned.map((plane, index): Plane => {
      if (!plane?.model) return ZERO
      const [beam, higher] = [primary?.[index], plane.higher?.map(({ model }) => model ?? null)]
      const levels = beam && 'levels' in beam && beam.levels
      return { kind: 'components', components: plane.model, ...(higher && { higher }), ...(levels && { levels }) }
    }),
})

export const psfTask = product<'gridded'>('psf', {
  header: inUnit(''),
  beams: ({ gridded }) => beamsOf(gridded),
  planes: ({ gridded }, _, context) =>
    context.forEach(
      gridded,
      (plane) =>
        gridderOfPlane(plane).psfImage?.(context, plane) ??
        Effect.succeed<Plane>(plane.psf.half ? { kind: 'symmetric', half: plane.psf.half } : ZERO),
    ),
})

export const sumwtTask = product<'gridded'>('sumwt', {
  header: (header) => ({ ...header, unit: '', geometry: { ...header.geometry, nx: 1, ny: 1 }, referencePixel: [0, 0] }),
  planes: ({ setup, gridded }) => gridded.map((plane) => ({ kind: 'constant', value: sumwtOf(setup, plane) })),
})

export const pbTask = product<'primary'>('pb', {
  header: inUnit(''),
  planes: ({ setup, primary }, pblimit) =>
    setup.rules.map((_, index) => ({ kind: 'primaryBeam', beam: primaryBeam(primary, index, pblimit) })),
})

const maskPlane = (runs?: Artifact | null): Plane => (runs ? { kind: 'mask', runs } : { kind: 'constant', value: 1 })

export const maskTask = product<'masks'>('mask', { header: inUnit(''), planes: ({ masks }) => masks.map(maskPlane) })

/** An automask is known only when the clean has ended. */
export const lastMaskTask = product<'cleaned'>('lastMask', {
  label: 'mask',
  header: inUnit(''),
  planes: ({ cleaned }) => cleaned.map((plane) => (plane ? maskPlane(plane.mask) : ZERO)),
})

/** The division is done on reading, which is quicker than writing its result and reading that back. */
const pbcor = defineStage({
  name: 'pbcor',
  version: 1,
  reportRow: 'pbcor',
  run: ({ image, beam }: { image: Plane; beam: PlaneBeam }): Plane => ({
    kind: 'corrected',
    of: image.kind === 'limited' ? image.of : image,
    beam,
  }),
})

export const pbcorTask = product<'primary' | 'image'>('pbcor', {
  header: inUnit('Jy/beam'),
  beams: ({ image }) => image.beams,
  planes: ({ primary, image }, pblimit, { work }) =>
    image.planes.map((plane, index) =>
      plane.kind === 'constant'
        ? BLANK
        : work.call(pbcor, { image: plane, beam: primaryBeam(primary, index, pblimit) }),
    ),
})

const weightImage = defineStage({
  name: 'mosaic.weight',
  version: 1,
  memory: ({ levels }) => planeMemory({ nx: levels.size / 4, ny: 1, cellX: 0, cellY: 0 }),
  run: ({ levels, peak }: { levels: Artifact; peak: number }, work): Plane =>
    scoped(() => ({ kind: 'pixels', pixels: work.keep(meanSquaredPattern(readFloats(work, levels), peak)) })),
})

function weightHeader({ beams, header }: Setup): ImageHeader {
  if (beams === 'mosaic') return { ...header, unit: '' }
  throw new ParameterError(
    "tclean: only gridder 'mosaic' makes .weight, and this image has the standard gridder. Use .pb or .sumwt.",
  )
}

export const weightTask = defineTask({
  name: 'tclean.weight',
  label: 'tclean.weight',
  parameters,
  refused,
  reads: [],
  describe: ({ setup }: Pick<Parts, 'setup'>): ImageDescription => ({ header: weightHeader(setup) }),
  run({ setup, gridded }: Pick<Parts, 'setup' | 'gridded'>, _, context) {
    const header = weightHeader(setup)
    const planes = context.forEach(gridded, ({ mosaic, psf }) =>
      mosaic
        ? context.call(weightImage, { levels: mosaic.response.levels, peak: mosaic.response.peak / psf.weight })
        : Effect.succeed(ZERO),
    )
    return Effect.map(planes, (planes): Image => ({ header, planes }))
  },
})
