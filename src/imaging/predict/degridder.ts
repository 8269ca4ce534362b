// Samples from images: V = sum of flux * exp(2 pi i (ax + by)), for a fringe of a and b turns per pixel.
//
// The gridder run backwards: the points are divided by the kernel's transform, transformed, and read off the grid
// through the kernel. Only the part of the grid that the samples reach is made, and only the half with u >= 0.

import { divided } from '../../kernels/divide.ts'
import { doubles, floats, scoped, zeroed } from '../../kernels/heap.ts'
import { rawKernels } from '../../kernels/instance.ts'
import { type Components, rowsOfComponents } from '../clean/components.ts'
import { columnLoad, fromImage } from '../fourier/half-spectrum.ts'
import { offsetsOf, planFor, transformLength } from '../fourier/plan.ts'
import { chooseDesign, spreadKernel } from '../gridding/spread-kernel.ts'

/** The worst error of a point's fringe, as a share of its flux. It must give a kernel of six cells. */
export const EPSILON = 5e-5

/** A model's size in pixels. x and y count from its pixel (width >> 1, height >> 1). */
export interface ModelSize {
  readonly width: number
  readonly height: number
}

/** The finest fringes to be read, in turns per pixel along x and y. */
export type FringeLimits = readonly [x: number, y: number]

export interface GridLayout {
  readonly lengthX: number
  readonly lengthY: number
  /** Groups of four cells in each row. */
  readonly groups: number
  readonly reachV: number
  readonly rows: number
}

/** Samples for a Degridder to add to, by their addresses, as `assembly/degrid.ts` describes them. */
export type DegridTarget = readonly [
  into: number,
  rowBytes: number,
  places: number,
  rows: number,
  taps: number,
  tapCount: number,
]

/** One plane of a model, ready to be sampled. Its memory belongs to the scope in which it is made. */
export type Degridder = (target: DegridTarget) => void

/** The taps that `assembly/degrid.ts` describes: each adds a plane's value at one frequency to one channel. */
export class TapTable {
  readonly address: number
  readonly #frequencies: Float64Array
  readonly #offsets: Int32Array
  readonly #gains: Float32Array

  constructor(count: number) {
    this.#frequencies = doubles(2 * count)
    this.address = this.#frequencies.byteOffset
    this.#offsets = new Int32Array(this.#frequencies.buffer, this.address, 4 * count)
    this.#gains = new Float32Array(this.#frequencies.buffer, this.address, 4 * count)
  }

  set(tap: number, frequency: number, channel: number, gain: number): void {
    this.#frequencies[2 * tap] = frequency
    this.#offsets[4 * tap + 2] = 8 * channel
    this.#gains[4 * tap + 3] = gain
  }
}

export function layOutGrid({ width, height }: ModelSize, [x, y]: FringeLimits): GridLayout {
  const { padding } = chooseDesign(EPSILON)
  const [lengthX, lengthY] = [transformLength(padding * width), transformLength(padding * height)]
  const [reachU, reachV] = [Math.ceil(Math.min(x, 0.5) * lengthX), Math.ceil(Math.min(y, 0.5) * lengthY)]
  return { lengthX, lengthY, groups: Math.ceil((reachU + 6) / 4), reachV, rows: 2 * reachV + 6 }
}

export const gridBytes = ({ groups, rows }: GridLayout): number => 32 * groups * rows

/** Rough costs in nanoseconds. They only choose between two ways to the same answer. */
const COST = { sample: 14, fourPoints: 10, cell: 3, byte: 0.15 }

/** Whether a direct sum is quicker than a grid that is made once and then fetched `fetches` times. */
export function isSumQuicker(points: number, samples: number, fetches: number, layout: GridLayout): boolean {
  const grid = COST.cell * layout.lengthX * layout.lengthY + COST.byte * fetches * gridBytes(layout)
  return COST.fourPoints * Math.ceil(points / 4) * samples <= COST.sample * samples + grid
}

/** The model's transform, in the kernels' memory. */
export function transformModel(points: Components, { width, height }: ModelSize, layout: GridLayout): Float32Array {
  const { lengthX, lengthY, groups, reachV, rows } = layout
  const [planX, planY, { taper }] = [planFor(lengthX), planFor(lengthY), spreadKernel(EPSILON)]
  const tapers = (count: number, length: number): Float64Array =>
    Float64Array.from({ length: count }, (_, at) => taper((at - (count >> 1)) / length))
  const [alongX, alongY] = [tapers(width, lengthX), tapers(height, lengthY)]
  const { pixels } = points
  const fluxes = new Float32Array(pixels.length)
  for (let at = 0; at < pixels.length; at++) {
    fluxes[at] = points.fluxes[at] / (2 * alongX[pixels[at] % width] * alongY[Math.floor(pixels[at] / width)])
  }
  const grid = floats(gridBytes(layout) / 4)
  scoped(() => {
    const source = rowsOfComponents({ pixels, fluxes }, width)
    const { cells, firstY, endY } = fromImage(source, width, height, -(width >> 1), planX, { firstU: -2, groups })
    const ys = offsetsOf(planY, 'input', { first: -(height >> 1), step: 1, count: height })
    const vs = offsetsOf(planY, 'output', { first: -reachV - 2, step: 1, count: rows })
    divided('halfSpectrumToGrid')(
      columnLoad(planY, groups),
      planY.words,
      cells,
      groups,
      firstY,
      endY,
      ys,
      grid,
      rows,
      vs,
    )
  })
  return grid
}

/** No sample may lie beyond the limits that the grid was laid out for. */
export function gridDegridder(grid: Float32Array, { lengthX, lengthY, groups, reachV }: GridLayout): Degridder {
  const { table } = spreadKernel(EPSILON)
  return (target) =>
    rawKernels.degridSamples(...target, grid.byteOffset, 32 * groups, table.byteOffset, lengthX, lengthY, reachV)
}

export function sumDegridder({ pixels, fluxes }: Components, { width, height }: ModelSize): Degridder {
  const count = 4 * Math.ceil(pixels.length / 4)
  const [xs, ys, padded] = [zeroed(doubles(count)), zeroed(doubles(count)), zeroed(floats(count))]
  padded.set(fluxes)
  for (let at = 0; at < pixels.length; at++) {
    xs[at] = (pixels[at] % width) - (width >> 1)
    ys[at] = Math.floor(pixels[at] / width) - (height >> 1)
  }
  const scratch = doubles(2 * count).byteOffset
  return (target) => rawKernels.sumPoints(...target, xs.byteOffset, ys.byteOffset, padded.byteOffset, count, scratch)
}
