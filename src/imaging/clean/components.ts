import { filled, floats, integers } from '../../kernels/heap.ts'
import type { RowSource } from '../fourier/half-spectrum.ts'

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
  return fluxes.reduce((sum, flux) => sum + flux, 0)
}

/** A copy in the kernels' memory. */
export function forKernels({ pixels, fluxes }: Components): Components {
  return { pixels: filled(integers, pixels), fluxes: filled(floats, fluxes) }
}

/** Reads a model as an image. The rows must be asked for in order. */
export function rowsOfComponents({ pixels, fluxes }: Components, nx: number): RowSource {
  let next = 0
  return (row, into) => {
    const first = next
    for (; next < pixels.length && pixels[next] < (row + 1) * nx; next++) into[pixels[next] - row * nx] = fluxes[next]
    return next > first
  }
}
