// The result of impv. It has no sky grid, so it is no Image, and no task can mistake it for one.
import { GraphError } from '../../../graph/core/errors.ts'
import { type Artifact, defineStage, type Work } from '../../../graph/core/stage.ts'
import type { Beam, Geometry } from '../../../src/image/header.ts'
import type { SkyInterpolation } from '../../../src/image/regrid-sky.ts'
import { type SliceHeader, type Strip, slicePlane } from '../../../src/image/slice.ts'
import { scoped } from '../../../src/kernels/heap.ts'
import type { Plane } from './image.ts'
import { readPlane } from './pixels.ts'

/** What is known of a diagram before any of it is computed. */
export interface PvDescription {
  readonly header: SliceHeader
}

/** A position-velocity diagram. */
export interface PvDiagram extends PvDescription {
  /** A row of offsets for each channel, to be read with `pvGeometry`. */
  readonly plane: Plane
  /** One for each channel, as the cube had them. */
  readonly beams?: readonly (Beam | null)[]
}

/** The shape of a diagram's plane. Its rows are channels, so `cellY` is no angle, and is 0. */
export const pvGeometry = ({ header: { offset, spectral } }: PvDescription): Geometry => ({
  nx: offset.count,
  ny: spectral.channels.length,
  cellX: offset.step,
  cellY: 0,
})

/** A copy of a diagram's pixels: `[channel * header.offset.count + column]`, with NaN for a blank. */
export function pvPixels({ work }: { readonly work: Work }, diagram: PvDiagram): Float32Array {
  if (!diagram?.header?.offset)
    throw new GraphError('pvPixels takes the result of impv. For an image, use planePixels.')
  return scoped(() => readPlane(work, diagram.plane, pvGeometry(diagram)).slice())
}

export const sliceRow = defineStage<
  { plane: Plane; geometry: Geometry; strip: Strip; method: SkyInterpolation },
  Artifact
>({
  name: 'impv',
  version: 2,
  reportRow: 'impv',
  run: ({ plane, geometry, strip, method }, work) =>
    scoped(() => work.keep(slicePlane(readPlane(work, plane, geometry), geometry, strip, method))),
})
