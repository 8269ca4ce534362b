// A patch is the box of the image that one pointing's primary beam reaches. It is gridded about its own middle.
import type { Geometry } from '../../image/header.ts'
import { doubles, floats, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { square } from '../../kernels/math.ts'
import type { PixelWindow } from '../gridding/gridder.ts'
import type { Samples } from '../gridding/samples.ts'
import { type Pointing, reachOf } from './pattern.ts'

const addPatch = kernel('addPatch')
const addPatchProduct = kernel('addPatchProduct')
const turnPhases = kernel('turnPhases')

export interface Patch extends Pointing {
  /** Counted from the image's first pixel. */
  readonly box: PixelWindow
}

const UNTURNED = [1, 0, 0, 0, 1, 0, 0, 0, 1]

/** The patch of a pointing within the image, at its lowest frequency in Hz. One that is far away gets a pixel at the edge. */
export function patchOf(pointing: Pointing, frequency: number, { nx, ny, cellX, cellY }: Geometry): Patch {
  const radius = (reachOf(pointing.dishes) * 1e9) / frequency
  const range = (centre: number, cell: number, size: number): [number, number] => {
    const first = Math.min(size - 1, Math.max(0, Math.floor(centre - radius / cell) - 1))
    return [first, Math.max(1, Math.min(size, Math.ceil(centre + radius / cell) + 2) - first)]
  }
  const [[firstX, width], [firstY, height]] = [
    range(pointing.centre[0], cellX, nx),
    range(pointing.centre[1], cellY, ny),
  ]
  return { ...pointing, box: { firstX, firstY, width, height } }
}

/** A box, counted from its own middle. */
export const aboutMiddle = ({ width, height }: PixelWindow): PixelWindow => ({
  firstX: -(width >> 1),
  firstY: -(height >> 1),
  width,
  height,
})

/** How far east and north of the image's centre the middle of a box is, in radians. */
export function offsetOf(
  { firstX, firstY, width, height }: PixelWindow,
  { nx, ny, cellX, cellY }: Geometry,
): [number, number] {
  return [((nx >> 1) - firstX - (width >> 1)) * cellX, (firstY + (height >> 1) - (ny >> 1)) * cellY]
}

/**
 * From a rotation of baselines to the image's centre, the matrix that points them at the middle of a box instead.
 *
 * A source's phase is ul + vm + wn. About (l, m, n), that is its value there plus (u - wl/n) dl + (v - wm/n) dm.
 * So the patch keeps the image's axes and projection, and its pixels are the image's own.
 */
export function rotationToBox(box: PixelWindow, geometry: Geometry, rotation: readonly number[] = UNTURNED): number[] {
  const [l, m] = offsetOf(box, geometry)
  const n = Math.sqrt(1 - square(l) - square(m))
  const mix = (u: number, v: number, w: number): number[] =>
    [0, 1, 2].map((column) => u * rotation[column] + v * rotation[3 + column] + w * rotation[6 + column] + 0)
  return [...mix(1, 0, -l / n), ...mix(0, 1, -m / n), ...mix(l, m, n)]
}

const startOf = (image: Float32Array, nx: number, { firstX, firstY }: PixelWindow): Float32Array =>
  image.subarray(firstY * nx + firstX)

/** Adds `factor` times a patch, or the product of two, to their box of an image `nx` wide. */
export function addToImage(
  image: Float32Array,
  nx: number,
  box: PixelWindow,
  [first, second]: readonly [Float32Array, Float32Array?],
  factor: number,
): void {
  const [into, { width, height }] = [startOf(image, nx, box), box]
  if (second) addPatchProduct(into, nx, first, width, second, width, height, factor)
  else addPatch(into, nx, first, width, width, height, factor)
}

/** Adds the product of a box of an image and a pattern to a patch. */
export function addFromImage(
  patch: Float32Array,
  image: Float32Array,
  nx: number,
  box: PixelWindow,
  pattern: Float32Array,
): void {
  addPatchProduct(patch, box.width, startOf(image, nx, box), nx, pattern, box.width, box.height, 1)
}

/** The values that a point of 1 Jy gives some samples, at an offset east and north of their phase centre in radians. */
export function pointValues({ uv, segments, weights }: Samples, east: number, north: number): Float32Array {
  const values = zeroed(floats(2 * weights.length))
  for (let sample = 0; sample < weights.length; sample++) values[2 * sample] = 1
  scoped(() => {
    const delays = doubles(uv.length / 2)
    for (let row = 0; row < delays.length; row++) {
      delays[row] = (uv[2 * row] < 0 ? -1 : 1) * (uv[2 * row] * east + uv[2 * row + 1] * north)
    }
    let sample = 0
    for (const { firstRow, count, frequency } of segments) {
      turnPhases(values.byteOffset + 8 * sample, delays.byteOffset + 8 * firstRow, count, frequency)
      sample += count
    }
  })
  return values
}
