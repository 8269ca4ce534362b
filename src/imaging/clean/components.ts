import { filled, floats, integers } from '../../kernels/heap.ts'
import type { MadeRows } from '../fourier/half-spectrum.ts'

/** A sparse model: fluxes in Jy at pixels y * nx + x, which rise and do not repeat. */
export interface Components {
  readonly pixels: Int32Array
  readonly fluxes: Float32Array
}

export const NO_COMPONENTS: Components = { pixels: new Int32Array(0), fluxes: new Float32Array(0) }

/** All the pixels, then all the fluxes. */
export function packComponents({ pixels, fluxes }: Components): Uint8Array {
  const buffer = new ArrayBuffer(8 * pixels.length)
  new Int32Array(buffer, 0, pixels.length).set(pixels)
  new Float32Array(buffer, 4 * pixels.length).set(fluxes)
  return new Uint8Array(buffer)
}

export function unpackComponents({ buffer, byteOffset, length }: Uint8Array): Components {
  return {
    pixels: new Int32Array(buffer, byteOffset, length / 8),
    fluxes: new Float32Array(buffer, byteOffset + length / 2, length / 8),
  }
}

export function addComponents(first: Components, second: Components): Components {
  const pixels = new Int32Array(first.pixels.length + second.pixels.length)
  const fluxes = new Float32Array(pixels.length)
  let count = 0
  for (let i = 0, j = 0; i < first.pixels.length || j < second.pixels.length; count++) {
    const inFirst = i < first.pixels.length ? first.pixels[i] : Infinity
    const inSecond = j < second.pixels.length ? second.pixels[j] : Infinity
    pixels[count] = Math.min(inFirst, inSecond)
    fluxes[count] = (inFirst <= inSecond ? first.fluxes[i++] : 0) + (inSecond <= inFirst ? second.fluxes[j++] : 0)
  }
  return { pixels: pixels.subarray(0, count), fluxes: fluxes.subarray(0, count) }
}

export function totalFlux({ fluxes }: Components): number {
  let sum = 0
  for (let at = 0; at < fluxes.length; at++) sum += fluxes[at]
  return sum
}

/** A copy in the kernels' memory. */
export function forKernels({ pixels, fluxes }: Components): Components {
  return { pixels: filled(integers, pixels), fluxes: filled(floats, fluxes) }
}

/** The least rectangle that holds some pixels. The ends are the first column and row beyond it. */
export interface PixelBounds {
  readonly left: number
  readonly right: number
  readonly bottom: number
  readonly top: number
}

/** Of a model that is not empty. */
export function boundsOf({ pixels }: Components, nx: number): PixelBounds {
  let [left, right] = [nx, 0]
  for (let at = 0; at < pixels.length; at++) {
    const x = pixels[at] % nx
    if (x < left) left = x
    if (x >= right) right = x + 1
  }
  return { left, right, bottom: Math.floor(pixels[0] / nx), top: Math.floor(pixels[pixels.length - 1] / nx) + 1 }
}

/** Reads a model as an image, or as the part of one that starts at this corner and holds all of the model. */
export function rowsOfComponents({ pixels, fluxes }: Components, nx: number, left = 0, bottom = 0): MadeRows {
  const rowOf = (at: number): number => Math.floor(pixels[at] / nx) - bottom
  let next = 0
  return {
    first: pixels.length > 0 ? rowOf(0) : 0,
    end: pixels.length > 0 ? rowOf(pixels.length - 1) + 1 : 0,
    fill(row, into) {
      const start = (row + bottom) * nx
      for (; next < pixels.length && pixels[next] < start + nx; next++) into[pixels[next] - start - left] = fluxes[next]
    },
  }
}
