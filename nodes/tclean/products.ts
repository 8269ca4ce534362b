// tclean's images, put together from its planes.

import * as Effect from 'effect/Effect'
import type { Failure } from '../../graph/core/errors.ts'
import { type Artifact, defineStage } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { ParameterError } from '../../src/errors.ts'
import type { ImageHeader } from '../../src/image/header.ts'
import { summariseClean } from '../../src/imaging/clean/summary.ts'
import { meanSquaredPattern } from '../../src/imaging/mosaic/grid.ts'
import { type Restoring, restoredBeam } from '../../src/imaging/planes/restoring-beam.ts'
import { casaSumOfWeights } from '../../src/imaging/setup/weights.ts'
import { scoped } from '../../src/kernels/heap.ts'
import type { Image, ImageDescription, Plane, PlaneBeam } from '../kit/planes/image.ts'
import { BLANK_PLANE, imageOf, storedPlane } from '../kit/planes/image.ts'
import { planeMemory } from '../kit/planes/pixels.ts'
import { gridderOfPlane } from './gridders/index.ts'
import { readFloats } from './held.ts'
import type { Masks } from './masks.ts'
import { parameterTable } from './parameters.ts'
import { type PrimaryBeams, primaryBeam } from './primary.ts'
import { psfPlane } from './psf.ts'
import { finishedPlane } from './restore.ts'
import { toRestore } from './terms.ts'
import type { CleanedCube, CleanedPlane, GriddedPlane, Setup } from './types.ts'

const ZERO: Plane = { kind: 'constant', value: 0 }

/** Each product is given only the parts that it needs, so that only those are computed. */
interface ProductParts {
  readonly setup: Setup
  readonly gridded: readonly GriddedPlane[]
  readonly cleaned: CleanedCube
  readonly primary: PrimaryBeams
  readonly masks: Masks
  readonly image: Image
  readonly restoring: Restoring
}

/** A negative `pblimit` blanks nothing, as in CASA. */
function limited(of: Plane, primary: PrimaryBeams, plane: number, pblimit: number): Plane {
  return pblimit < 0 || !primary || of === BLANK_PLANE
    ? of
    : { kind: 'limited', of, beam: primaryBeam(primary, plane, pblimit) }
}

const psfBeams = ({ gridded }: Pick<ProductParts, 'gridded'>): Image['beams'] =>
  gridded.map(({ psf }) => psf.beam ?? null)

interface Product<Needs extends keyof ProductParts> {
  /** The field of tclean's result that it is, if not its name. */
  readonly label?: string
  readonly unit: string
  /** How else its header differs from the restored image's. It may refuse the product. */
  readonly header?: (setup: Setup) => Partial<ImageHeader>
  readonly beams?: (parts: Pick<ProductParts, Needs>) => Image['beams']
  readonly planes: (
    parts: Pick<ProductParts, Needs | 'setup'>,
    pblimit: number,
    context: Context,
  ) => Plane[] | Effect.Effect<Plane[], Failure>
}

/** A product's task. Its `make` does the same work within another task. */
function product<Needs extends keyof ProductParts>(
  name: string,
  { label, unit, header, beams, planes }: Product<Needs>,
) {
  const headerOf = (setup: Setup): ImageHeader => ({ ...setup.header, unit, ...header?.(setup) })
  const make = (parts: Pick<ProductParts, Needs | 'setup'>, pblimit: number, context: Context) => {
    const [own, made] = [headerOf(parts.setup), planes(parts, pblimit, context)]
    return Effect.map(Array.isArray(made) ? Effect.succeed(made) : made, (all) => imageOf(own, all, beams?.(parts)))
  }
  const task = defineTask({
    name: `tclean.${name}`,
    label: `tclean.${label ?? name}`,
    ...parameterTable,
    reads: ['pblimit'],
    describe: ({ setup }: Pick<ProductParts, 'setup'>): ImageDescription => ({ header: headerOf(setup) }),
    run: (parts: Pick<ProductParts, Needs | 'setup'>, { pblimit }, context) => make(parts, pblimit, context),
  })
  return Object.assign(task, { make })
}

/** One plane for each cleaned plane, from `one`, which may need a worker. */
function fromCleaned(
  { primary, gridded, cleaned }: Pick<ProductParts, 'primary' | 'gridded' | 'cleaned'>,
  pblimit: number,
  context: Context,
  one: (plane: GriddedPlane, cleaned: CleanedPlane, index: number) => Effect.Effect<Plane, Failure>,
): Effect.Effect<Plane[], Failure> {
  return context.forEach(cleaned, (plane, index) =>
    plane
      ? Effect.map(one(gridded[index], plane, index), (made) => limited(made, primary, index, pblimit))
      : Effect.succeed(BLANK_PLANE),
  )
}

/** A plane of the restored image, before the primary beam blanks it. */
function imagePlane(
  context: Context,
  plane: GriddedPlane,
  whole: CleanedPlane,
  restoring: Restoring,
  index: number,
): Effect.Effect<Plane, Failure> {
  if (restoring && !restoredBeam(restoring, plane.psf.beam, index)) return Effect.succeed(BLANK_PLANE)
  return Effect.flatMap(toRestore(context, plane, whole), (cleaned) =>
    finishedPlane(context, { plane, cleaned, restores: true, target: restoring?.beam }),
  )
}

export const imageTask = product<'primary' | 'gridded' | 'cleaned' | 'restoring'>('image', {
  unit: 'Jy/beam',
  beams: ({ gridded, restoring }) => gridded.map(({ psf }, index) => restoredBeam(restoring, psf.beam, index)),
  planes: ({ restoring, ...parts }, pblimit, context) =>
    fromCleaned(parts, pblimit, context, (plane, cleaned, index) =>
      imagePlane(context, plane, cleaned, restoring, index),
    ),
})

export const residualTask = product<'primary' | 'gridded' | 'cleaned'>('residual', {
  unit: 'Jy/beam',
  beams: psfBeams,
  planes: (parts, pblimit, context) =>
    fromCleaned(parts, pblimit, context, (plane, cleaned) =>
      finishedPlane(context, { plane, cleaned, restores: false }),
    ),
})

export const dirtyTask = product<'primary' | 'gridded'>('dirty', {
  unit: 'Jy/beam',
  beams: psfBeams,
  planes: ({ primary, gridded }, pblimit) =>
    gridded.map(({ dirty }, index) =>
      dirty ? limited(storedPlane(dirty.pixels), primary, index, pblimit) : BLANK_PLANE,
    ),
})

export const modelTask = product<'cleaned' | 'primary'>('model', {
  unit: 'Jy/pixel',
  planes: ({ cleaned, primary }) =>
    cleaned.map((plane, index): Plane => {
      if (!plane?.model) return ZERO
      const [beam, higher] = [primary?.[index], plane.higher?.map(({ model }) => model ?? null)]
      const levels = beam && 'levels' in beam && beam.levels
      const more = {
        ...(higher && { higher }),
        ...(levels && { levels }),
        ...(plane.hasWTerm && { hasWTerm: plane.hasWTerm }),
      }
      return { kind: 'components', components: plane.model, ...more }
    }),
})

export const psfTask = product<'gridded'>('psf', {
  unit: '',
  beams: psfBeams,
  planes: ({ gridded }, _, context) =>
    context.forEach(
      gridded,
      (plane) => gridderOfPlane(plane).psfImage?.(context, plane) ?? Effect.succeed(psfPlane(plane.psf)),
    ),
})

const sumwtOf = ({ hands }: Setup, { aperture, psf }: GriddedPlane): number =>
  casaSumOfWeights(psf.weight, aperture.weighting, hands)

export const sumwtTask = product<'gridded'>('sumwt', {
  unit: '',
  header: ({ header }) => ({ geometry: { ...header.geometry, nx: 1, ny: 1 }, referencePixel: [0, 0] }),
  planes: ({ setup, gridded }) => gridded.map((plane) => ({ kind: 'constant', value: sumwtOf(setup, plane) })),
})

export const pbTask = product<'primary'>('pb', {
  unit: '',
  planes: ({ setup, primary }, pblimit) =>
    setup.rules.map((_, index) => ({ kind: 'primaryBeam', beam: primaryBeam(primary, index, pblimit) })),
})

const maskPlane = (runs?: Artifact | null): Plane => (runs ? { kind: 'mask', runs } : { kind: 'constant', value: 1 })

export const maskTask = product<'masks'>('mask', { unit: '', planes: ({ masks }) => masks.map(maskPlane) })

/** An automask is known only when the clean has ended. */
export const lastMaskTask = product<'cleaned'>('lastMask', {
  label: 'mask',
  unit: '',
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
  unit: 'Jy/beam',
  beams: ({ image }) => image.beams,
  planes: ({ primary, image }, pblimit, { work }) =>
    image.planes.map((plane, index) =>
      plane.kind === 'constant'
        ? BLANK_PLANE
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

export const weightTask = product<'gridded'>('weight', {
  unit: '',
  header({ beams }) {
    if (beams === 'mosaic') return {}
    throw new ParameterError(
      "tclean: only gridder 'mosaic' makes .weight, and this image has the standard gridder. Use .pb or .sumwt.",
    )
  },
  planes: ({ gridded }, _, context) =>
    context.forEach(gridded, ({ mosaic, psf }) =>
      mosaic
        ? context.call(weightImage, { levels: mosaic.response.levels, peak: mosaic.response.peak / psf.weight })
        : Effect.succeed(ZERO),
    ),
})

export const summaryTask = defineTask({
  name: 'tclean.summary',
  label: 'tclean.summary',
  version: 2,
  ...parameterTable,
  reads: [],
  run({ setup, gridded, cleaned, restoring }: Pick<ProductParts, 'setup' | 'gridded' | 'cleaned' | 'restoring'>) {
    const figures = gridded.map((plane) => ({
      ...plane.psf,
      peakdirty: plane.dirty?.peak ?? 0,
      sumwt: sumwtOf(setup, plane),
    }))
    return summariseClean(figures, cleaned, restoring)
  },
})
