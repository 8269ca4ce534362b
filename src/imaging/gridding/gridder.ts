// Images from samples: I(l, m) = sum of weight * Re(V exp(-2 pi i (ul + vm))), with l eastward, and so against x.
//
// Samples are spread onto a grid through a small kernel, the grid is transformed, and the image is divided by the
// kernel's own transform. Only the box of the grid that the samples reach is stored or transformed, and only half of
// it at that, since taking the real part supplies each sample's mirror.

import type { Geometry } from '../../image/header.ts'
import { filled, floats, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel, rawKernels } from '../../kernels/instance.ts'
import { KernelCache } from '../../kernels/kernel-cache.ts'
import type { SymmetricKernel } from '../fourier/convolve.ts'
import { newBuffer, newHalfSpectrum, type RowFilter, toImage } from '../fourier/half-spectrum.ts'
import { offsetsOf, type Plan, planFor, transformLength } from '../fourier/plan.ts'
import { type Extent, forEachSegment, type Samples } from './samples.ts'
import { chooseDesign, type SpreadKernel, STEPS_PER_CELL, spreadKernel } from './spread-kernel.ts'

const gridToHalfSpectrum = kernel('gridToHalfSpectrum')
const addScaled = kernel('addScaled')
const scaleFloats = kernel('scaleFloats')

/** Single-precision sums of more samples than this are made in batches, which keeps their rounding below 1e-5. */
const BATCH_SAMPLES = 1 << 17

/** A rectangle of pixels, counted from the phase centre. */
export interface PixelWindow {
  readonly firstX: number
  readonly firstY: number
  readonly width: number
  readonly height: number
}

export const wholeImage = ({ nx, ny }: Geometry): PixelWindow => ({
  firstX: -(nx >> 1),
  firstY: -(ny >> 1),
  width: nx,
  height: ny,
})

export const halfWindow = (halfX: number, halfY: number): PixelWindow => ({
  firstX: -halfX,
  firstY: 0,
  width: 2 * halfX + 1,
  height: halfY + 1,
})

function layOut(geometry: Geometry, window: PixelWindow, extent: Extent, support: number, padding: number) {
  const lengthX = transformLength(2 * padding * Math.max(-window.firstX, window.firstX + window.width - 1))
  const lengthY = transformLength(2 * padding * Math.max(-window.firstY, window.firstY + window.height - 1))
  const reachU = Math.ceil(Math.min(extent.u * geometry.cellX, 0.5) * lengthX)
  const reachV = Math.ceil(Math.min(extent.v * geometry.cellY, 0.5) * lengthY)
  // The kernels write eight cells of each row, whatever the support.
  const groups = Math.ceil((reachU + 10) / 4)
  return {
    lengthX,
    lengthY,
    groups,
    firstU: -support / 2,
    firstV: -reachV - support / 2,
    rows: 2 * reachV + support + 2,
  }
}

/** The bytes that a Gridder needs, beside its samples and its image. */
export function gridderMemory(
  geometry: Geometry,
  window: PixelWindow,
  extent: Extent,
  epsilon: number,
  isComplex: boolean,
): number {
  const { support, padding } = chooseDesign(epsilon)
  const { groups, rows } = layOut(geometry, window, extent, support, padding)
  return groups * (rows * (isComplex ? 32 : 16) + window.height * 32)
}

const lastCorrections = new KernelCache<Float32Array>(8)

/** What undoes the kernel's taper at each of `count` pixels. */
function corrections(
  { support, padding, taper }: SpreadKernel,
  first: number,
  count: number,
  length: number,
): Float32Array {
  return lastCorrections.get(`${support} ${padding} ${first} ${count} ${length}`, () =>
    filled(
      floats,
      Array.from({ length: count }, (_, index) => 1 / taper((first + index) / length)),
    ),
  )
}

/** One image in the making. Its memory belongs to the scope in which it is made. */
export class Gridder {
  readonly #geometry: Geometry
  readonly #window: PixelWindow
  readonly #kernel: SpreadKernel
  readonly #layout: ReturnType<typeof layOut>
  readonly #isComplex: boolean
  readonly #batch: Float32Array
  /** The sum of the earlier batches. A grid with as many cells as samples has no need of batches. */
  readonly #total: Float32Array | undefined
  #inBatch = 0

  /** No sample with any weight may lie beyond `extent`, or at half a turn for each pixel or more. */
  constructor(
    geometry: Geometry,
    window: PixelWindow,
    extent: Extent,
    epsilon: number,
    isComplex: boolean,
    samples: number,
  ) {
    this.#geometry = geometry
    this.#window = window
    this.#kernel = spreadKernel(epsilon)
    this.#layout = layOut(geometry, window, extent, this.#kernel.support, this.#kernel.padding)
    this.#isComplex = isComplex
    this.#batch = zeroed(floats(this.#layout.rows * this.#layout.groups * (isComplex ? 8 : 4)))
    this.#total = samples > this.#batchSamples ? zeroed(floats(this.#batch.length)) : undefined
  }

  get #batchSamples(): number {
    return Math.max(BATCH_SAMPLES, 4 * this.#batch.length)
  }

  /** `values` holds a complex number for each sample, and is absent for a PSF. */
  add(samples: Samples, values?: Float32Array): void {
    const { lengthX, lengthY, groups, firstU, firstV } = this.#layout
    const { support, table } = this.#kernel
    const rowBytes = groups * (this.#isComplex ? 32 : 16)
    const scaleU = STEPS_PER_CELL * lengthX * this.#geometry.cellX
    const scaleV = -STEPS_PER_CELL * lengthY * this.#geometry.cellY
    const originU = STEPS_PER_CELL * (1 - support / 2 - firstU)
    const originV = STEPS_PER_CELL * (1 - support / 2 - firstV)
    const grid = this.#batch.byteOffset
    forEachSegment(samples, ({ count, frequency }, uv, weights, first) => {
      const from = values ? values.byteOffset + 8 * first : 0
      const u = scaleU * frequency
      const v = scaleV * frequency
      rawKernels.gridSamples(
        grid,
        rowBytes,
        table.byteOffset,
        support,
        uv,
        weights,
        from,
        count,
        u,
        v,
        originU,
        originV,
      )
      this.#inBatch += count
      if (this.#inBatch >= this.#batchSamples) this.#closeBatch()
    })
  }

  #closeBatch(): void {
    if (!this.#total) return
    addScaled(this.#total, this.#batch, 1, this.#batch.length)
    zeroed(this.#batch)
    this.#inBatch = 0
  }

  /** Writes the window's pixels, times `scale`. With a filter, they pass through it and are added to `pixels`. */
  finish(scale: number, pixels: Float32Array, filter?: RowFilter): void {
    this.#closeBatch()
    const { lengthX, lengthY, groups, rows, firstU, firstV } = this.#layout
    const { firstX, firstY, width, height } = this.#window
    const [planX, planY]: Plan[] = [planFor(lengthX), planFor(lengthY)]
    scoped(() => {
      const half = newHalfSpectrum(height, groups, firstU)
      const vs = offsetsOf(planY, 'input', { first: firstV, step: 1, count: rows })
      const ys = offsetsOf(planY, 'output', { first: firstY, step: 1, count: height })
      const grid = this.#total ?? this.#batch
      gridToHalfSpectrum(
        planY.words,
        newBuffer(planY),
        grid,
        Number(this.#isComplex),
        groups,
        rows,
        vs,
        half.cells,
        height,
        ys,
      )
      toImage(half, planX, {
        pixels,
        columns: { first: firstX, step: 1, count: width },
        scalesX: corrections(this.#kernel, firstX, width, lengthX),
        scalesY: corrections(this.#kernel, firstY, height, lengthY),
        scale: scale / 2,
        adds: filter !== undefined,
        filter,
      })
    })
  }
}

/** Scales a PSF so that its centre is exactly 1. */
export function normalisePsf({ halfX, pixels }: SymmetricKernel): void {
  scaleFloats(pixels, 1 / pixels[halfX], pixels.length)
  pixels[halfX] = 1
}
