// For users' own nodes: reading an image's pixels, and making an image from new ones.

import { GraphError, showValue } from '../../graph/core/errors.ts'
import type { Context } from '../../graph/core/task.ts'
import { largestBeam } from '../../src/image/beam.ts'
import type { Beam, ImageHeader } from '../../src/image/header.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { type PvDiagram, pvGeometry } from '../kit/planes/diagram.ts'
import { type Image, imageOf, type Plane, storedPlane } from '../kit/planes/image.ts'
import { requireImage } from '../kit/planes/input.ts'
import { readPlane } from '../kit/planes/pixels.ts'
import { keepPixels } from '../kit/planes/stage.ts'

/** A copy of one plane's pixels: that at (x, y) is `[y * nx + x]`, and a blank is NaN. Planes count from 0. */
export function planePixels(context: Pick<Context, 'work'>, image: Image, index: number): Float32Array {
  requireImage('planePixels', image)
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

/** What differs from the image that a new one is modelled on, such as `{ unit: 'K' }`. */
export interface ImageChanges extends Partial<ImageHeader> {
  /** One for each plane, or null for an image without beams. */
  readonly beams?: readonly (Beam | null)[] | null
}

/**
 * An image of these planes, with the coordinates and beams of `like`. A single plane made from a cube takes its first
 * channel and its largest beam; any other change in the number of planes needs `spectral`, and `beams` too.
 */
export function makeImage(
  context: Pick<Context, 'work'>,
  like: Pick<Image, 'header' | 'beams'>,
  planes: readonly Float32Array[],
  changes: ImageChanges = {},
): Image {
  requireImage('makeImage', like)
  const { beams: newBeams, ...rest } = changes
  const stray = Object.keys(rest).find((name) => !Object.hasOwn(like.header, name))
  if (stray) {
    throw new GraphError(`makeImage cannot change ${stray}. There are: beams, ${Object.keys(like.header).join(', ')}.`)
  }
  if (!Array.isArray(planes) || planes.length === 0) {
    throw new GraphError('makeImage takes a list of planes, each a Float32Array. For a map, give [pixels].')
  }
  const isMap = planes.length === 1
  const { spectral } = like.header
  const header = {
    ...like.header,
    ...(isMap && { spectral: { ...spectral, channels: [spectral.channels[0]] } }),
    ...rest,
  }
  const oldBeams = like.beams && (isMap ? [largestBeam(like.beams) ?? null] : like.beams)
  const beams = newBeams === undefined ? oldBeams : newBeams
  for (const [name, list] of Object.entries({ spectral: header.spectral.channels, beams })) {
    if (!list || list.length === planes.length) continue
    throw new GraphError(
      `makeImage was given ${planes.length} planes, but ${name} has ${list.length}. Change it to match.`,
    )
  }
  const { nx, ny } = header.geometry
  const keep = (plane: Float32Array, index: number): Plane => {
    if (plane?.length !== nx * ny) {
      throw new GraphError(`makeImage: plane ${index} has ${plane?.length ?? 'no'} pixels. It needs ${nx} x ${ny}.`)
    }
    return storedPlane(keepPixels(context.work, plane))
  }
  return imageOf(header, planes.map(keep), beams ?? undefined)
}
