// The covariance of a plane's pixels, and so of any weighted sums of them. It lives in the kernels' memory.

import { addConvolution, type SymmetricKernel, type Transfer, transferOf } from '../../imaging/fourier/convolve.ts'
import { filled, floats, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import type { Geometry } from '../header.ts'
import { copyPart } from '../plane.ts'

const multiplyWeights = kernel('multiplyWeights')
const zeroBlanks = kernel('zeroBlanks')

/** The bytes that the noise of a box needs, with one `covarianceWith`. `offsets` are those of its correlation. */
export const pixelNoiseBytes = ({ nx, ny }: Geometry, offsets: number): number => 32 * nx * ny + 4 * offsets

export class PixelNoise {
  /** The standard deviation of each pixel of the box. It is NaN where it is not known. */
  readonly sigmas: Float32Array
  readonly #geometry: Geometry
  readonly #pattern: SymmetricKernel
  readonly #transfer: Transfer | undefined

  /** `pattern` is the correlation by offset. Its `transfer` for this box saves time if there are many sums to come. */
  constructor(sigmas: Float32Array, geometry: Geometry, pattern: SymmetricKernel, transfer?: Transfer) {
    this.sigmas = sigmas
    this.#geometry = geometry
    this.#pattern = pattern
    this.#transfer = transfer
  }

  /** The noise of a part of the box, in the caller's scope. */
  within({ left, bottom, nx, ny }: Record<'left' | 'bottom' | 'nx' | 'ny', number>): PixelNoise {
    const sigmas = floats(nx * ny)
    copyPart(this.sigmas, this.#geometry, left, bottom, sigmas, nx)
    return new PixelNoise(sigmas, { ...this.#geometry, nx, ny }, this.#pattern)
  }

  /** The same noise, made ready for many sums, in the caller's scope. */
  prepared(): PixelNoise {
    return new PixelNoise(this.sigmas, this.#geometry, this.#pattern, this.#transferInScope())
  }

  #transferInScope(): Transfer {
    return this.#transfer ?? transferOf(this.#pattern, this.#geometry.nx, this.#geometry.ny)
  }

  /** Between two pixels that are this many whole pixels apart. */
  correlationAt(dx: number, dy: number): number {
    const { halfX, halfY, pixels } = this.#pattern
    if (Math.abs(dx) > halfX || Math.abs(dy) > halfY) return 0
    return pixels[Math.abs(dy) * (2 * halfX + 1) + halfX + (dy < 0 ? -dx : dx)]
  }

  /**
   * The covariance of each pixel with the weighted sum of them all, in the caller's scope. A pixel whose weight or noise
   * is NaN takes no part.
   */
  covarianceWith(weights: ArrayLike<number>): Float32Array {
    const { length } = this.sigmas
    const covariances = zeroed(floats(length))
    scoped(() => {
      const terms = filled(floats, weights)
      multiplyWeights(terms, this.sigmas, length)
      zeroBlanks(terms, length)
      addConvolution({ pixels: terms }, this.#transferInScope(), 1, covariances)
    })
    multiplyWeights(covariances, this.sigmas, length)
    zeroBlanks(covariances, length)
    return covariances
  }

  /** The covariance matrix of some weighted sums of the pixels, row by row. */
  covarianceOfSums(weights: readonly ArrayLike<number>[]): Float64Array {
    const count = weights.length
    const matrix = new Float64Array(count * count)
    const fillRow = (noise: PixelNoise, row: number): void => {
      const covariances = noise.covarianceWith(weights[row])
      for (let column = 0; column <= row; column++) {
        const others = weights[column]
        let total = 0
        for (let at = 0; at < covariances.length; at++) total += covariances[at] * others[at] || 0
        matrix[row * count + column] = matrix[column * count + row] = total
      }
    }
    scoped(() => {
      const noise = this.prepared()
      for (let row = 0; row < count; row++) scoped(() => fillRow(noise, row))
    })
    return matrix
  }
}
