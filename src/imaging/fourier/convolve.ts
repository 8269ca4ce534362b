import { divided } from '../../kernels/divide.ts'
import { floats, integers, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { columnLoad, fromImage, type RowSource, toImage } from './half-spectrum.ts'
import { ELEMENT_BYTES, offsetsOf, type Plan, planFor, transformLength } from './plan.ts'

const copyPatch = kernel('copyPatch')
const halfSpectrumToTransfer = divided('halfSpectrumToTransfer')
const convolveHalfSpectrum = divided('convolveHalfSpectrum')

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

/** Beyond a kernel lies other memory, which would give plausible numbers. */
export function requireReach([halfX, halfY]: Reach, [x, y]: Reach): void {
  if (x > halfX || y > halfY) throw new TypeError(`A kernel that reaches ${halfX} by ${halfY} is used at ${x} by ${y}.`)
}

/** The middle of a kernel, in the caller's scope. */
export function cutKernel(whole: SymmetricKernel, halfX: number, halfY: number): SymmetricKernel {
  requireReach([whole.halfX, whole.halfY], [halfX, halfY])
  const [cut, width] = [newSymmetricKernel(halfX, halfY), 2 * halfX + 1]
  copyPatch(cut.pixels, width, whole.pixels.subarray(whole.halfX - halfX), 2 * whole.halfX + 1, width, halfY + 1)
  return cut
}

/** A kernel's transform, made for images of one size, and padded so that nothing wraps round their edges. */
export interface Transfer {
  readonly nx: number
  readonly ny: number
  readonly planX: Plan
  readonly planY: Plan
  readonly gains: Float32Array
  /** If it serves only images whose pixels that are not zero lie within this reach of all the others. */
  readonly within?: Reach
}

/** The furthest offsets along x and y, in pixels. */
export type Reach = readonly [x: number, y: number]

/** A transfer for a kernel that reaches this far, whose gains are yet to be written. */
export const newTransfer = (nx: number, ny: number, reachX: number, reachY: number): Transfer =>
  transferOfLengths(nx, ny, nx + reachX, ny + reachY)

function transferOfLengths(nx: number, ny: number, minX: number, minY: number): Transfer {
  const [planX, planY] = [planFor(transformLength(minX)), planFor(transformLength(minY))]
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

/**
 * @param within If the images to be convolved are zero but for pixels that lie within this reach of all the others,
 * the transforms can be shorter. It is at least half of the image's size.
 */
export function transferOf(pattern: SymmetricKernel, nx: number, ny: number, within?: Reach): Transfer {
  const { halfX, halfY, pixels } = pattern
  if (within) requireReach([halfX, halfY], within)
  // Offsets of the image's size or more join no two of its pixels.
  const [maxX, maxY] = within ?? [nx - 1, ny - 1]
  const [reachX, reachY] = [Math.min(halfX, maxX), Math.min(halfY, maxY)]
  const transfer = transferOfLengths(nx, ny, maxX + 1 + reachX, maxY + 1 + reachY)
  const { planX, planY, gains } = transfer
  scoped(() => {
    // Taking the real part stands in for the other half, and row 0 belongs to both.
    const rows = { pixels: pixels.subarray(halfX - reachX), stride: 2 * halfX + 1, firstFactor: 0.5 }
    const { cells, groups, height } = fromImage(rows, 2 * reachX + 1, reachY + 1, -reachX, planX)
    halfSpectrumToTransfer(
      columnLoad(planY, groups),
      planY.words,
      cells,
      groups,
      height,
      gainScales(transfer),
      gains,
      0,
    )
  })
  return { ...transfer, within }
}

/**
 * Adds `factor` times the convolution of an image with a kernel to `into`. The image must hold no NaN.
 * @param stride The pixels from one row of `into` to the next, if it is part of a wider image.
 */
export function addConvolution(
  image: RowSource,
  { nx, ny, planX, planY, gains }: Transfer,
  factor: number,
  into: Float32Array,
  stride: number = nx,
): void {
  scoped(() => {
    const half = fromImage(image, nx, ny, 0, planX)
    const { cells, groups, firstY, endY } = half
    const order = integers(planY.length)
    for (let v = 0; v < planY.length; v++) order[planY.positions[v]] = v * ELEMENT_BYTES
    // The transform back is the same transform, read at -x and -y.
    const ys = offsetsOf(planY, 'output', { first: 0, step: -1, count: ny })
    convolveHalfSpectrum(columnLoad(planY, groups, 2), planY.words, cells, groups, firstY, endY, ny, gains, order, ys)
    const ones = floats(Math.max(nx, ny)).fill(1)
    const columns = { first: 0, step: -1, count: nx } as const
    toImage(half, planX, { pixels: into, stride, columns, scalesX: ones, scalesY: ones, scale: factor, adds: true })
  })
}
