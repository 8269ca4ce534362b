// For users' own nodes: reading an image's coordinates and pixels, and making an image from new ones.

import { GraphError, showValue } from '../../graph/core/errors.ts'
import { isHandle } from '../../graph/core/handle.ts'
import type { Context } from '../../graph/core/task.ts'
import { type ImageCoordinates, imageCoordinates } from '../../src/image/coordinates.ts'
import { type ImageChanges, modelledOn } from '../../src/image/modelled.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { type PvDiagram, pvGeometry } from '../kit/planes/diagram.ts'
import { type Image, imageOf, type Plane, storedPlane } from '../kit/planes/image.ts'
import { requireImage } from '../kit/planes/input.ts'
import { readPlane } from '../kit/planes/pixels.ts'
import { keepPixels } from '../kit/planes/stage.ts'

function requireValue(call: string, image: unknown): void {
  if (isHandle(image))
    throw new GraphError(`${call} was given a handle. Call it inside defineNode, on an image that is the node's input.`)
  requireImage(call, image)
}

/** An image's size, unit, sky coordinates, and each channel's frequency, velocity and beam. */
export function coordinatesOf(image: Pick<Image, 'header' | 'beams'>): ImageCoordinates {
  requireValue('coordinatesOf', image)
  return imageCoordinates(image)
}

/** A copy of one plane's pixels: that at (x, y) is `[y * nx + x]`, and a blank is NaN. Planes count from 0. */
export function planePixels(context: Pick<Context, 'work'>, image: Image, index: number): Float32Array {
  requireValue('planePixels', image)
  const { planes, header } = image
  if (!Number.isInteger(index) || index < 0 || index >= planes.length) {
    throw new GraphError(`planePixels: there is no plane ${showValue(index)}. The image has 0 to ${planes.length - 1}.`)
  }
  return scoped(() => readPlane(context.work, planes[index], header.geometry).slice())
}

/** A copy of a diagram's pixels: `[channel * header.offset.count + column]`, with NaN for a blank. */
export function pvPixels({ work }: Pick<Context, 'work'>, diagram: PvDiagram): Float32Array {
  if (!diagram?.header?.offset)
    throw new GraphError('pvPixels takes the result of impv. For an image, use planePixels.')
  return scoped(() => readPlane(work, diagram.plane, pvGeometry(diagram)).slice())
}

/** An image of these planes, with the coordinates and beams of `like`. It has as many planes as that, or else one. */
export function makeImage(
  context: Pick<Context, 'work'>,
  like: Pick<Image, 'header' | 'beams'>,
  planes: readonly Float32Array[],
  changes: ImageChanges = {},
): Image {
  requireValue('makeImage', like)
  if (!Array.isArray(planes) || planes.length === 0) {
    throw new GraphError('makeImage takes a list of planes, each a Float32Array. For a map, give [pixels].')
  }
  const { header, beams } = modelledOn(like, planes.length, changes)
  const { nx, ny } = header.geometry
  const keep = (plane: Float32Array, index: number): Plane => {
    if (plane?.length !== nx * ny) {
      throw new GraphError(`makeImage: plane ${index} has ${plane?.length ?? 'no'} pixels. It needs ${nx} x ${ny}.`)
    }
    return storedPlane(keepPixels(context.work, plane))
  }
  return imageOf(header, planes.map(keep), beams)
}
