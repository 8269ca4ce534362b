// Images from samples: I(l, m) = sum of weight * Re(V exp(-2 pi i (ul + vm))), with l eastward, and so against x.
//
// Samples are spread onto a grid through a small kernel, the grid is transformed, and the image is divided by the
// kernel's own transform. Only the box of the grid that the samples reach is stored or transformed, and only half of
// it at that, since taking the real part supplies each sample's mirror.

import type { Geometry } from '../../image/header.ts'
import { divided } from '../../kernels/divide.ts'
import { doubles, filled, floats, integers, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { KernelCache } from '../../kernels/kernel-cache.ts'
import type { SymmetricKernel } from '../fourier/convolve.ts'
import { columnLoad, halfSpectrumLength, type RowFilter, toImage } from '../fourier/half-spectrum.ts'
import { offsetsOf, type Plan, planFor, transformLength } from '../fourier/plan.ts'
import { type Extent, forEachSegment, type Samples } from './samples.ts'
import { chooseDesign, type SpreadKernel, STEPS_PER_CELL, spreadKernel } from './spread-kernel.ts'

const gridToHalfSpectrum = divided('gridToHalfSpectrum')
const gridSamples = divided('gridSamples')
const addScaled = kernel('addScaled')
const scaleFloats = kernel('scaleFloats')

/** Single-precision sums of more samples than this are made in batches, which keeps their rounding below 1e-5. */
const BATCH_SAMPLES = 1 << 17
/** So that threads can share the work, a plane has a grid for each so many samples. They are summed in order. */
const [SAMPLES_PER_GRID, MAX_GRIDS] = [1 << 19, 8]
/** The grids after the first lie where the half spectrum will, or in this many floats if that is smaller. */
const MIN_ROOM = 1 << 20
const SAMPLE_NANOSECONDS = 12
/** What `assembly/grid.ts` needs to locate a batch of samples. */
const PLACES_BYTES = 128 * 32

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
  readonly #inOrder: boolean
  readonly #grids: readonly Float32Array[]
  readonly #room: Float32Array
  /** The sum of the earlier batches. A grid with as many cells as samples has no need of batches. */
  readonly #total: Float32Array | undefined
  #inBatch = 0

  /**
   * No sample with any weight may lie beyond `extent`, or at half a turn for each pixel or more.
   * @param inOrder Whether to sum the samples in the order given, on one grid, and not in the quickest order.
   */
  constructor(
    geometry: Geometry,
    window: PixelWindow,
    extent: Extent,
    epsilon: number,
    isComplex: boolean,
    samples: number,
    inOrder = false,
  ) {
    this.#geometry = geometry
    this.#window = window
    this.#kernel = spreadKernel(epsilon)
    this.#layout = layOut(geometry, window, extent, this.#kernel.support, this.#kernel.padding)
    this.#isComplex = isComplex
    this.#inOrder = inOrder
    const { rows, groups } = this.#layout
    const length = rows * groups * (isComplex ? 8 : 4)
    const [halfLength, wanted] = [halfSpectrumLength(window.height, groups), Math.floor(samples / SAMPLES_PER_GRID)]
    const more = Math.max(
      0,
      Math.min(wanted - 1, inOrder ? 0 : MAX_GRIDS - 1, Math.floor(Math.max(halfLength, MIN_ROOM) / length)),
    )
    // Without more grids, the half spectrum takes no memory until the samples are gone.
    this.#room = floats(more && Math.max(halfLength, more * length))
    const others = Array.from({ length: more }, (_, at) => this.#room.subarray(at * length, (at + 1) * length))
    this.#grids = [floats(length), ...others].map(zeroed)
    this.#total = samples > this.#batchSamples ? zeroed(floats(length)) : undefined
  }

  get #batchSamples(): number {
    return this.#grids.length * Math.max(BATCH_SAMPLES, 4 * this.#grids[0].length)
  }

  /** `values` holds a complex number for each sample, and is absent for a PSF. */
  add(samples: Samples, values?: Float32Array): void {
    const { lengthX, lengthY } = this.#layout
    const scaleU = STEPS_PER_CELL * lengthX * this.#geometry.cellX
    const scaleV = -STEPS_PER_CELL * lengthY * this.#geometry.cellY
    scoped(() => {
      const scales = doubles(4 * samples.segments.length)
      const words = new Uint32Array(scales.buffer, scales.byteOffset, 2 * scales.length)
      const batchSamples = this.#total ? this.#batchSamples : Infinity
      let [listed, waiting] = [0, 0]
      forEachSegment(samples, ({ count, frequency }, uv, weights, first) => {
        words[8 * listed] = uv
        words[8 * listed + 1] = weights
        words[8 * listed + 2] = values ? values.byteOffset + 8 * first : 0
        words[8 * listed + 3] = count
        scales[4 * listed + 2] = scaleU * frequency
        scales[4 * listed + 3] = scaleV * frequency
        listed++
        waiting += count
        if (this.#inBatch + waiting < batchSamples) return
        this.#spread(scales, listed, waiting)
        this.#closeBatch()
        listed = waiting = 0
      })
      this.#spread(scales, listed, waiting)
    })
  }

  #spread(segments: Float64Array, count: number, samples: number): void {
    const [{ groups, firstU, firstV }, { support, table }] = [this.#layout, this.#kernel]
    const items = this.#grids.length
    const grids = filled(
      integers,
      this.#grids.map(({ byteOffset }) => byteOffset),
    )
    const load = { items, nanoseconds: (SAMPLE_NANOSECONDS * samples) / items, workspaceBytes: PLACES_BYTES }
    const [originU, originV] = [firstU, firstV].map((first) => STEPS_PER_CELL * (1 - support / 2 - first))
    const rowBytes = groups * (this.#isComplex ? 32 : 16)
    gridSamples(load, grids, items, rowBytes, table, support, segments, count, Number(!this.#inOrder), originU, originV)
    this.#inBatch += samples
  }

  /** Moves the sums so far into one grid, and gives it. */
  #closeBatch(): Float32Array {
    const sum = this.#total ?? this.#grids[0]
    for (const grid of this.#grids) {
      if (grid === sum) continue
      addScaled(sum, grid, 1, grid.length)
      zeroed(grid)
    }
    this.#inBatch = 0
    return sum
  }

  /** Writes the window's pixels, times `scale`. With a filter, they pass through it and are added to `pixels`. */
  finish(scale: number, pixels: Float32Array, filter?: RowFilter): void {
    const grid = this.#closeBatch()
    const { lengthX, lengthY, groups, rows, firstU, firstV } = this.#layout
    const { firstX, firstY, width, height } = this.#window
    const [planX, planY]: Plan[] = [planFor(lengthX), planFor(lengthY)]
    scoped(() => {
      const cells = this.#room.length > 0 ? this.#room : floats(halfSpectrumLength(height, groups))
      const vs = offsetsOf(planY, 'input', { first: firstV, step: 1, count: rows })
      const ys = offsetsOf(planY, 'output', { first: firstY, step: 1, count: height })
      const isComplex = Number(this.#isComplex)
      gridToHalfSpectrum(columnLoad(planY, groups), planY.words, grid, isComplex, groups, rows, vs, cells, height, ys)
      toImage({ height, groups, firstU, cells }, planX, {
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
