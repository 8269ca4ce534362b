// One plane of a clean, made ahead of the others for a caller who is waiting to see it.

import * as Effect from 'effect/Effect'
import { defineStage } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Decoded } from '../../graph/parameters/parameters.ts'
import type { PlanePixels } from '../../graph/preview.ts'
import type { Geometry } from '../../src/image/header.ts'
import { chooseRestoring } from '../../src/imaging/planes/restoring-beam.ts'
import { scoped } from '../../src/kernels/heap.ts'
import type { Plane } from '../kit/planes/image.ts'
import { planeBytes, planeMemory, readPlane } from '../kit/planes/pixels.ts'
import { CLEAN_READS, type CleanParts, cleanAlone } from './clean.ts'
import { type parameters, parameterTable } from './parameters.ts'
import { makePlanes, PLANES_READS } from './planes.ts'
import { imageTask, lastMaskTask, modelTask, pbcorTask, psfTask, residualTask } from './products.ts'

const pixelsOf = defineStage({
  name: 'tclean.pixels',
  version: 1,
  cached: false,
  memory: ({ geometry }) => planeMemory(geometry) + 2 * planeBytes(geometry),
  run: ({ plane, geometry }: { plane: Plane; geometry: Geometry }, work): Float32Array =>
    scoped(() => readPlane(work, plane, geometry).slice()),
})

type FirstPlaneParts = Omit<CleanParts, 'gridded' | 'restoring'> & { readonly channel: number }

const definition = {
  internal: true,
  cached: false,
  ...parameterTable,
  reads: [...PLANES_READS, ...CLEAN_READS, 'restoringbeam', 'pblimit'],
} as const

type FirstPlaneOptions = Pick<Decoded<typeof parameters>, (typeof definition.reads)[number]>

/** Cleans one plane, and gives the parts of a cube that has no other. */
const cleanOne = Effect.fnUntraced(function* (
  { channel, ...parts }: FirstPlaneParts,
  options: FirstPlaneOptions,
  context: Context,
) {
  const [{ setup, primary }, { restoringbeam }] = [parts, options]
  // A common beam needs every plane's PSF. The task tclean.beam will give its warnings.
  const isCommon = restoringbeam && typeof restoringbeam === 'string'
  const psfs = isCommon ? yield* makePlanes(setup, false, options, context) : undefined
  const [plane] = yield* makePlanes(setup, true, options, context, channel)
  const beams = (psfs ?? [plane]).map(({ psf }) => psf.beam ?? null)
  const restoring = chooseRestoring(restoringbeam, setup.header, beams, () => {})
  const cleaned = plane.psf.beam && (yield* cleanAlone({ ...parts, restoring }, plane, channel, options, context))
  const { spectral } = setup.header
  return {
    setup: { ...setup, header: { ...setup.header, spectral: { ...spectral, channels: [spectral.channels[channel]] } } },
    primary: primary && [primary[channel]],
    gridded: [plane],
    cleaned: [cleaned ?? null],
    restoring: restoring && { ...restoring, trimmed: restoring.trimmed.includes(channel) ? [0] : [] },
  }
})

export const firstPlaneTask = defineTask({
  name: 'tclean.firstPlane',
  ...definition,
  run: Effect.fnUntraced(function* (parts: FirstPlaneParts, options, context) {
    const [{ channel }, { geometry }] = [parts, parts.setup.header]
    if (channel >= parts.setup.rules.length) return null
    const { planes } = yield* imageTask.make(yield* cleanOne(parts, options, context), options.pblimit, context)
    const pixels = yield* context.call(pixelsOf, { plane: planes[0], geometry })
    return { channel, shape: [geometry.nx, geometry.ny], pixels, unit: 'Jy/beam' } satisfies PlanePixels
  }),
})

/** The same plane of each product, as an image of one plane, by its field in tclean's result. */
export const firstProductsTask = defineTask({
  name: 'tclean.firstProducts',
  ...definition,
  run: Effect.fnUntraced(function* (parts: FirstPlaneParts, options, context) {
    const [alone, { pblimit }] = [yield* cleanOne(parts, options, context), options]
    const image = yield* imageTask.make(alone, pblimit, context)
    return {
      image,
      residual: yield* residualTask.make(alone, pblimit, context),
      model: yield* modelTask.make(alone, pblimit, context),
      mask: yield* lastMaskTask.make(alone, pblimit, context),
      psf: yield* psfTask.make(alone, pblimit, context),
      ...(alone.primary && { pbcor: yield* pbcorTask.make({ ...alone, image }, pblimit, context) }),
    }
  }),
})
