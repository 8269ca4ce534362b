// The wide PSFs of the Taylor terms, smoothed by each pair of scales.
import { addConvolution, rowsOf, type SymmetricKernel, transferOf } from '../fourier/convolve.ts'
import type { RowSource } from '../fourier/half-spectrum.ts'
import type { Geometry } from '../image/header.ts'
import { filled, floats, type Held, hold, scoped, zeroed } from '../kernels/heap.ts'
import { blobOf } from './scales.ts'

function upperHalf(pixels: Float32Array, half: number): SymmetricKernel {
  return { halfX: half, halfY: half, pixels: pixels.subarray(half * (2 * half + 1)) }
}

export function blobKernel(radius: number): SymmetricKernel {
  const { half, pixels } = blobOf(radius)
  return upperHalf(filled(floats, pixels), half)
}

/** One blob convolved with another. */
function pairKernel(smaller: number, larger: number): SymmetricKernel {
  const { half, pixels } = blobOf(larger)
  const other = blobKernel(smaller)
  if (other.halfX === 0) return blobKernel(larger)
  const [width, side] = [2 * half + 1, 2 * (half + other.halfX) + 1]
  const [padded, both] = [zeroed(floats(side * side)), zeroed(floats(side * side))]
  for (let y = 0; y < width; y++) {
    padded.set(pixels.subarray(y * width, (y + 1) * width), (y + other.halfX) * side + other.halfX)
  }
  addConvolution(rowsOf(padded), transferOf(other, side, side), 1, both)
  return upperHalf(both, half + other.halfX)
}

/** Each set is made when it is first asked for, and all are kept until `release`. */
export class TermPsfs {
  readonly geometry: Geometry
  readonly count: number
  /** The floats in a row of one PSF, and in all of it. */
  readonly stride: number
  readonly size: number
  readonly #sets = new Map<string, Held<Float32Array>>()

  /** `read` gives each wide PSF, in the scope that it is called in. */
  constructor(geometry: Geometry, count: number, read: (power: number) => SymmetricKernel) {
    this.geometry = geometry
    this.count = count
    this.stride = 2 * geometry.nx - 1
    this.size = this.stride * geometry.ny
    const plain = hold(() => {
      const set = floats(count * this.size)
      for (let power = 0; power < count; power++) scoped(() => set.set(read(power).pixels, power * this.size))
      return set
    })
    this.#sets.set('0 0', plain)
  }

  /** All the PSFs, one after another, convolved with the blobs of two radii. */
  between(first: number, second: number): Float32Array {
    const [smaller, larger] = [Math.min(first, second), Math.max(first, second)]
    const key = `${smaller} ${larger}`
    const set = this.#sets.get(key) ?? hold(() => this.#smooth(smaller, larger))
    this.#sets.set(key, set)
    return set.value
  }

  plain(power: number): SymmetricKernel {
    const { nx, ny } = this.geometry
    const pixels = this.between(0, 0).subarray(power * this.size, (power + 1) * this.size)
    return { halfX: nx - 1, halfY: ny - 1, pixels }
  }

  /** The Hessian's moments for a blob. */
  moments(radius: number): number[] {
    const set = this.between(radius, radius)
    return Array.from({ length: this.count }, (_, power) => set[power * this.size + this.geometry.nx - 1])
  }

  release(): void {
    for (const set of this.#sets.values()) set.release()
    this.#sets.clear()
  }

  #smooth(smaller: number, larger: number): Float32Array {
    const { stride, size } = this
    const set = floats(this.count * size)
    scoped(() => {
      const pair = pairKernel(smaller, larger)
      const below = pair.halfY
      const transfer = transferOf(pair, stride, this.geometry.ny + below)
      const smoothed = floats(size + below * stride)
      for (let power = 0; power < this.count; power++) {
        const { pixels } = this.plain(power)
        // The rows below the centre, which the blobs reach into, are those above it read backwards.
        const source: RowSource = (row, into) => {
          const start = Math.abs(row - below) * stride
          into.set(pixels.subarray(start, start + stride))
          if (row < below) into.subarray(0, stride).reverse()
          return true
        }
        addConvolution(source, transfer, 1, zeroed(smoothed))
        set.set(smoothed.subarray(below * stride), power * size)
      }
    })
    return set
  }
}
