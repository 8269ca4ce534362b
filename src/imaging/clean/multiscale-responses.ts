import type { Geometry } from '../../image/header.ts'
import { copyInto, floats, type Held, hold, scoped, zeroed } from '../../kernels/heap.ts'
import { Slot } from '../../kernels/slot.ts'
import type { Reach, SymmetricKernel, Transfer } from '../fourier/convolve.ts'
import { addConvolution, cutKernel, transferOf } from '../fourier/convolve.ts'
import { transformLength } from '../fourier/plan.ts'
import { fitsImage, heldBlob, reachOf } from './scales.ts'

/** A blob as a symmetric kernel, which stores only its upper half. */
function kernelOf(radius: number): SymmetricKernel {
  const { half, pixels } = heldBlob(radius)
  return { halfX: half, halfY: half, pixels: pixels.subarray(half * (2 * half + 1)) }
}

/**
 * The convolutions of one PSF with blobs, for a frame of `nx` by `ny` pixels. Each is made when it is first asked
 * for, and held until `release`.
 */
export class Responses {
  readonly #nx: number
  readonly #ny: number
  readonly #held = new Map<string, Held<unknown>>()
  readonly #lastTransfer = new Slot<Transfer>()
  /** The wide PSF, cut to the offsets within the frame. */
  readonly #psf: SymmetricKernel

  constructor(wide: SymmetricKernel, nx: number, ny: number) {
    this.#nx = nx
    this.#ny = ny
    this.#psf = this.#once('psf', () => cutKernel(wide, nx - 1, ny - 1))
  }

  #once<Value>(key: string, make: () => Value): Value {
    if (!this.#held.has(key)) this.#held.set(key, hold(make))
    return (this.#held.get(key) as Held<Value>).value
  }

  #transfer(radius: number, nx: number, ny: number): Transfer {
    return this.#once(`blob ${radius} ${nx} ${ny}`, () => transferOf(kernelOf(radius), nx, ny))
  }

  /** It is valid until one is asked for with another reach. */
  psfTransfer(within?: Reach): Transfer {
    return this.#lastTransfer.get(`${within}`, () => transferOf(this.#psf, this.#nx, this.#ny, within))
  }

  /** Writes the convolution of a frame's pixels with a blob. */
  smooth(pixels: Float32Array, radius: number, into: Float32Array): Float32Array {
    if (reachOf(radius) === 0) copyInto(into, pixels)
    else addConvolution({ pixels }, this.#transfer(radius, this.#nx, this.#ny), 1, zeroed(into))
    return into
  }

  /** The PSF convolved with two blobs. It is right at every offset between two such blobs that lie within the frame. */
  between(one: number, other: number): SymmetricKernel {
    const [small, large] = [Math.min(one, other), Math.max(one, other)]
    if (reachOf(large) === 0) return this.#psf
    const source = this.between(0, small)
    return this.#once(`${reachOf(small) === 0 ? 0 : small} ${large}`, () => {
      // The blob reaches rows below the centre, which a symmetric kernel does not store.
      const [width, below] = [2 * this.#nx - 1, reachOf(large)]
      const pixels = zeroed(floats(width * (this.#ny + below)))
      const transfer = this.#transfer(large, width, this.#ny + below)
      scoped(() => {
        const whole = floats(pixels.length)
        copyInto(whole, source.pixels.subarray(width, width * (below + 1)))
          .subarray(0, width * below)
          .reverse()
        copyInto(whole.subarray(width * below), source.pixels)
        addConvolution({ pixels: whole }, transfer, 1, pixels)
      })
      return { ...source, pixels: pixels.subarray(width * below) }
    })
  }

  release(): void {
    for (const held of this.#held.values()) held.release()
    this.#held.clear()
    this.#lastTransfer.clear()
  }
}

/** The most bytes that a multiscale cycle needs beyond a Högbom cycle's. It needs them all only if it has no mask. */
export function multiscaleMemory(geometry: Geometry, scales: readonly number[]): number {
  const { nx, ny } = geometry
  const reaches = scales.filter((radius) => radius > 0 && fitsImage(radius, geometry)).map(reachOf)
  const transfer = (width: number, height: number, reach: number): number =>
    (transformLength(width + reach) / 2 + 4) * transformLength(height + reach)
  // A blob has a response with a point, with each smaller blob and with itself.
  const forBlobs = reaches.map(
    (reach, smaller) =>
      (smaller + 2) * 2 * nx * (ny + reach) +
      transfer(2 * nx, ny + reach, reach) +
      transfer(nx, ny, reach) +
      4 * (reach + 1) * (reach + 1),
  )
  // The PSF, its transform and a response in the making are two images each, the smoothed residual one, and a full
  // list just over two.
  const images = 7 + 2.125 * (reaches.length + 1)
  return 4 * Math.ceil(forBlobs.reduce((sum, pixels) => sum + pixels, images * nx * ny))
}
