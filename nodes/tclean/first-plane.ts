// One plane of the restored image, made ahead of the others for a caller who is waiting to see it.

import * as Effect from 'effect/Effect'
import { defineStage } from '../../graph/core/stage.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { PlanePixels } from '../../graph/preview.ts'
import type { Geometry } from '../../src/image/header.ts'
import { chooseRestoring } from '../../src/imaging/planes/restoring-beam.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { BLANK_PLANE, type Plane } from '../kit/planes/image.ts'
import { planeBytes, planeMemory, readPlane } from '../kit/planes/pixels.ts'
import { CLEAN_READS, type CleanParts, cleanAlone } from './clean.ts'
import { parameterTable } from './parameters.ts'
import { makePlanes, PLANES_READS } from './planes.ts'
import { imagePlane, limited } from './products.ts'

const pixelsOf = defineStage({
  name: 'tclean.pixels',
  version: 1,
  cached: false,
  memory: ({ geometry }) => planeMemory(geometry) + 2 * planeBytes(geometry),
  run: ({ plane, geometry }: { plane: Plane; geometry: Geometry }, work): Float32Array =>
    scoped(() => readPlane(work, plane, geometry).slice()),
})

type FirstPlaneParts = Omit<CleanParts, 'gridded' | 'restoring'> & { readonly channel: number }

export const firstPlaneTask = defineTask({
  name: 'tclean.firstPlane',
  internal: true,
  cached: false,
  ...parameterTable,
  reads: [...PLANES_READS, ...CLEAN_READS, 'restoringbeam', 'pblimit'],
  run: Effect.fnUntraced(function* ({ channel, ...parts }: FirstPlaneParts, options, context) {
    const [{ setup, primary }, { restoringbeam, pblimit }] = [parts, options]
    const { geometry } = setup.header
    if (channel >= setup.rules.length) return null
    // A common beam needs every plane's PSF. The task tclean.beam will give its warnings.
    const isCommon = restoringbeam && typeof restoringbeam === 'string'
    const psfs = isCommon ? yield* makePlanes(setup, false, options, context) : undefined
    const [plane] = yield* makePlanes(setup, true, options, context, channel)
    const beams = (psfs ?? [plane]).map(({ psf }) => psf.beam ?? null)
    const restoring = chooseRestoring(restoringbeam, setup.header, beams, () => {})
    const cleaned = plane.psf.beam && (yield* cleanAlone({ ...parts, restoring }, plane, channel, options, context))
    const whole = cleaned ? yield* imagePlane(context, plane, cleaned, restoring, channel) : BLANK_PLANE
    const pixels = yield* context.call(pixelsOf, { plane: limited(whole, primary, channel, pblimit), geometry })
    return { channel, shape: [geometry.nx, geometry.ny], pixels, unit: 'Jy/beam' } satisfies PlanePixels
  }),
})
