// The part of an image that a multiscale cycle works in. It holds every blob that the mask allows, so the cycle can
// treat it as a small image of its own.

import type { Geometry } from '../../image/header.ts'
import { floats } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import type { Components } from './components.ts'
import { eachSpan, type MaskRuns, maskBounds } from './mask.ts'

/** Sides are rounded up to this, so that a mask that grows a little keeps its frame's size, and so its responses. */
const SIDE_STEP = 32

export interface ImageFrame extends Geometry {
  /** Where the frame's first pixel lies in the image. */
  readonly left: number
  readonly bottom: number
}

/** The mask's bounding box, with at least `margin` pixels round it where the image has them. */
export function frameOf(image: Geometry, mask: MaskRuns | undefined, margin: number): ImageFrame {
  if (!mask?.length) return { ...image, left: 0, bottom: 0 }
  const bounds = maskBounds(mask, image.nx)
  const along = (first: number, end: number, length: number): [number, number] => {
    const start = Math.max(first - margin, 0)
    const side = Math.min(SIDE_STEP * Math.ceil((Math.min(end + margin, length) - start) / SIDE_STEP), length)
    return [Math.min(start, length - side), side]
  }
  const [left, nx] = along(bounds.left, bounds.right, image.nx)
  const [bottom, ny] = along(bounds.bottom, bounds.top, image.ny)
  return { ...image, nx, ny, left, bottom }
}

export function cutToFrame(pixels: Float32Array, image: Geometry, { nx, ny, left, bottom }: ImageFrame): Float32Array {
  const cut = floats(nx * ny)
  kernel('copyPatch')(cut, nx, pixels.subarray(bottom * image.nx + left), image.nx, nx, ny)
  return cut
}

export function maskInFrame(mask: MaskRuns, image: Geometry, { nx, left, bottom }: ImageFrame): MaskRuns {
  const edges: number[] = []
  eachSpan(mask, image.nx, (y, first, end) => {
    const row = (y - bottom) * nx - left
    if (edges.at(-1) === row + first) edges.pop()
    else edges.push(row + first)
    edges.push(row + end)
  })
  return Int32Array.from(edges)
}

/** Renumbers layered components from a frame's pixels to the image's. */
export function placeInImage({ pixels, fluxes }: Components, image: Geometry, frame: ImageFrame): Components {
  const moved = pixels.map((pixel) => {
    const row = Math.floor(pixel / frame.nx)
    const y = Math.floor(row / frame.ny) * image.ny + frame.bottom + (row % frame.ny)
    return y * image.nx + frame.left + (pixel % frame.nx)
  })
  return { pixels: moved, fluxes }
}
