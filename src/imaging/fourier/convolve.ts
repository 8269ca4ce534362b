import { floats, integers, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { fromImage, newBuffer, type RowSource, toImage } from './half-spectrum.ts'
import { ELEMENT_BYTES, offsetsOf, type Plan, planFor, transformLength } from './plan.ts'

const halfSpectrumToTransfer = kernel('halfSpectrumToTransfer')
const convolveHalfSpectrum = kernel('convolveHalfSpectrum')

/**
 * A pattern that is the same at (x, y) and (-x, -y), as a PSF or a Gaussian is. Only half is stored: rows for y from
 * 0 to `halfY`, each with x from -`halfX` to `halfX`.
 */
export interface SymmetricKernel {
  readonly halfX: number
  readonly halfY: number
  readonly pixels: Float32Array
}

export function newSymmetricKernel(halfX: number, halfY: number): SymmetricKernel {
  return { halfX, halfY, pixels: floats((2 * halfX + 1) * (halfY + 1)) }
}

/** A kernel's transform, made for images of one size, and padded so that nothing wraps round their edges. */
export interface Transfer {
  readonly nx: number
  readonly ny: number
  readonly planX: Plan
  readonly planY: Plan
  readonly gains: Float32Array
}

/** A transfer for a kernel that reaches this far, whose gains are yet to be written. */
export function newTransfer(nx: number, ny: number, reachX: number, reachY: number): Transfer {
  const planX = planFor(transformLength(nx + reachX))
  const planY = planFor(transformLength(ny + reachY))
  return { nx, ny, planX, planY, gains: floats(4 * Math.ceil((planX.length / 2 + 1) / 4) * planY.length) }
}

/** For each u, what a kernel's transform is multiplied by to be a transfer's gain. */
export function gainScales({ planX, planY, gains }: Transfer): Float32Array {
  const scales = zeroed(floats(gains.length / planY.length))
  const last = planX.length / 2
  // Each u stands for -u as well, but for the two that are their own mirrors. The 4 undoes the passes' doublings.
  for (let u = 0; u <= last; u++) {
    scales[u] = (u === 0 || u === last ? 1 : 2) / (4 * planX.length * planY.length)
  }
  return scales
}

export function transferOf({ halfX, halfY, pixels }: SymmetricKernel, nx: number, ny: number): Transfer {
  // Offsets of the image's size or more join no two of its pixels.
  const reachX = Math.min(halfX, nx - 1)
  const reachY = Math.min(halfY, ny - 1)
  const transfer = newTransfer(nx, ny, reachX, reachY)
  const { planX, planY, gains } = transfer
  scoped(() => {
    const source: RowSource = (row, into) => {
      const centre = row * (2 * halfX + 1) + halfX
      into.set(pixels.subarray(centre - reachX, centre + reachX + 1))
      // Taking the real part stands in for the other half, and row 0 belongs to both.
      if (row === 0) for (let column = 0; column < into.length; column++) into[column] /= 2
      return true
    }
    const half = fromImage(source, 2 * reachX + 1, reachY + 1, -reachX, planX)
    const scalesU = gainScales(transfer)
    halfSpectrumToTransfer(planY.words, newBuffer(planY), half.cells, half.groups, half.height, scalesU, gains)
  })
  return transfer
}

/** Adds `factor` times the convolution of an image with a kernel to `into`. The image must hold no NaN. */
export function addConvolution(image: RowSource, transfer: Transfer, factor: number, into: Float32Array): void {
  const { nx, ny, planX, planY, gains } = transfer
  scoped(() => {
    const half = fromImage(image, nx, ny, 0, planX)
    const order = integers(planY.length)
    for (let v = 0; v < planY.length; v++) order[planY.positions[v]] = v * ELEMENT_BYTES
    // The transform back is the same transform, read at -x and -y.
    const ys = offsetsOf(planY, 'output', { first: 0, step: -1, count: ny })
    convolveHalfSpectrum(planY.words, newBuffer(planY), newBuffer(planY), half.cells, half.groups, ny, gains, order, ys)
    const ones = floats(Math.max(nx, ny)).fill(1)
    const columns = { first: 0, step: -1, count: nx } as const
    toImage(half, planX, { pixels: into, columns, scalesX: ones, scalesY: ones, scale: factor, adds: true })
  })
}

/** Reads a whole image, row by row. */
export function rowsOf(pixels: Float32Array): RowSource {
  return (row, into) => {
    into.set(pixels.subarray(row * into.length, (row + 1) * into.length))
    return true
  }
}
