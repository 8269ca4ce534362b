// Uniform and Briggs weights (Briggs 1995), binned as CASA bins them.
//
// The density is the sum of the weights at (u, v) and (-u, -v), in cells of 1 / (image size), with no padding. A
// plane's own density has u = 0 at the centre of a cell. The one that planes share has it on an edge.
// Where CASA finds a cell in single precision, so does this: one noisy sample that falls into an empty cell, and not
// into the full one beside it, leaves a fringe of 0.4 % of the peak in real data.

import type { Geometry } from '../../image/header.ts'
import { doubles, filled, floats, integers, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel, rawKernels } from '../../kernels/instance.ts'
import { pow, square } from '../../kernels/math.ts'
import { SPEED_OF_LIGHT } from '../../sky/spectral/axis.ts'
import { type Extent, forEachSegment, type Samples } from './samples.ts'
import { applyRadial, applyTaper, radiiOf, type Taper } from './taper.ts'

const addDensity = kernel('addDensity')
const multiplyByFactors = kernel('applyFactors')
const addMirror = kernel('addMirror')
const addCells = kernel('addCells')
const briggsGain = kernel('briggsGain')
const invertDensity = kernel('invertDensity')
const diluteFactors = kernel('diluteFactors')
const multiplyWeights = kernel('multiplyWeights')

export type DensityScheme = (
  | { readonly scheme: 'uniform' }
  /** With a fractional `bandwidth`, a cell's density is diluted as a continuum image's would be by that band. */
  | { readonly scheme: 'briggs'; readonly robust: number; readonly bandwidth?: number }
  /** A weight is divided by floor + gain * density. */
  | { readonly scheme: 'briggsabs'; readonly floor: number; readonly gain: number }
) & {
  /** A cell's density includes that of this many cells each way. */
  readonly reach?: number
}

/** The part of the density's grid that the samples reach. It is centred on u = v = 0, so its sides are even if it is shared, and else odd. */
export interface DensityBox {
  readonly columns: number
  readonly rows: number
}

/** What to multiply a weight by, in each cell of a box, and then outside it. */
export interface Factors extends DensityBox {
  readonly values: Float32Array
}

/** A sample's nearest channel may be a little higher in frequency than the sample is. */
const CHANNEL_MARGIN = 1.01

export function densityBox(
  { nx, ny, cellX, cellY }: Geometry,
  extent: Extent,
  isShared: boolean,
  reach = 0,
): DensityBox {
  const cells = (size: number, turns: number): number => {
    const half = Math.min(Math.ceil(turns * size * CHANNEL_MARGIN) + 1 + reach, (size - (isShared ? 0 : 1)) >> 1)
    return 2 * half + (isShared ? 0 : 1)
  }
  return { columns: cells(nx, extent.u * cellX), rows: cells(ny, extent.v * cellY) }
}

/** Each sample's cell as CASA looks it up: at (u, v) or, with a `sign` of -1, at (-u, -v). */
function singleCells(
  { columns, rows }: DensityBox,
  samples: Samples,
  { nx, ny, cellX, cellY }: Geometry,
  sign: number,
): Int32Array {
  const cells = integers(samples.weights.length)
  const rounding = (columns % 2) / 2
  const side = rounding ? sign : -sign
  const firsts = [0x800000 - (nx >> 1) + (columns >> 1), 0x800000 - (ny >> 1) + (rows >> 1)]
  const frame = filled(floats, [side * nx * cellX, -side * ny * cellY, nx >> 1, ny >> 1, rounding, rounding, ...firsts])
  forEachSegment(samples, ({ count, channelFrequency }, uv, _, first) => {
    const frequency = SPEED_OF_LIGHT * Math.fround(channelFrequency / SPEED_OF_LIGHT)
    rawKernels.findSingleCells(cells.byteOffset + 4 * first, columns, rows, uv, count, frequency, frame.byteOffset)
  })
  return cells
}

/** Each sample's cell in a plane's own density. */
function ownCells({ columns, rows }: DensityBox, samples: Samples, { nx, ny, cellX, cellY }: Geometry): Int32Array {
  const cells = integers(samples.weights.length)
  forEachSegment(samples, ({ count, frequency }, uv, _, first) => {
    rawKernels.findCells(
      cells.byteOffset + 4 * first,
      columns,
      rows,
      uv,
      count,
      nx * cellX * frequency,
      -ny * cellY * frequency,
    )
  })
  return cells
}

/** Replaces each cell by the sum of the square round it. It only adds, so that an empty square stays exactly 0. */
function sumSquares(density: Float64Array, { columns, rows }: DensityBox, reach: number): void {
  const count = columns * rows
  const across = zeroed(doubles(count))
  const add = (into: Float64Array, from: Float64Array, first: number, length: number, shift: number): void => {
    if (Math.abs(shift) >= length) return
    const [to, at] = [first + Math.max(shift, 0), first + Math.max(-shift, 0)]
    addCells(into.byteOffset + 8 * to, from.byteOffset + 8 * at, length - Math.abs(shift))
  }
  for (let first = 0; first < count; first += columns) {
    for (let shift = -reach; shift <= reach; shift++) add(across, density, first, columns, shift)
  }
  zeroed(density)
  for (let shift = -reach; shift <= reach; shift++) add(density, across, 0, count, shift * columns)
}

function floorAndGain(weighting: DensityScheme, density: Float64Array, count: number): [number, number] {
  if (weighting.scheme === 'uniform') return [0, 1]
  if (weighting.scheme === 'briggsabs') return [weighting.floor, weighting.gain]
  return [1, briggsGain(density, count, square(5 * pow(10, -weighting.robust)))]
}

/** The factors for all the samples that `eachPart` offers. */
export function densityFactors(
  eachPart: (visit: (samples: Samples) => void) => void,
  geometry: Geometry,
  extent: Extent,
  weighting: DensityScheme,
  isShared: boolean,
): Factors {
  const box = densityBox(geometry, extent, isShared, weighting.reach)
  const count = box.columns * box.rows
  const values = floats(count + 1)
  scoped(() => {
    const density = zeroed(doubles(count + 2))
    const add = ({ weights }: Samples, cells: () => Int32Array): void =>
      scoped(() => addDensity(density, cells(), weights, weights.length))
    eachPart((samples) => {
      if (isShared) for (const sign of [1, -1]) add(samples, () => singleCells(box, samples, geometry, sign))
      else add(samples, () => ownCells(box, samples, geometry))
    })
    if (!isShared) addMirror(density, count)
    density[count] = 0
    if (weighting.reach) sumSquares(density, box, weighting.reach)
    invertDensity(density, count, ...floorAndGain(weighting, density, count), values)
  })
  return { ...box, values }
}

/** Multiplies each weight by the factor of its cell. */
export function applyFactors(samples: Samples, factors: Factors, geometry: Geometry): void {
  const { weights } = samples
  scoped(() => multiplyByFactors(factors.values, singleCells(factors, samples, geometry, 1), weights, weights.length))
}

/** The same for Briggs factors, whose density is diluted by the number of cells that a fractional bandwidth sweeps. */
export function applyDilutedFactors(samples: Samples, factors: Factors, geometry: Geometry, bandwidth: number): void {
  const { nx, ny, cellX, cellY } = geometry
  const count = samples.weights.length
  scoped(() => {
    const each = floats(count).fill(1)
    applyFactors({ ...samples, weights: each }, factors, geometry)
    diluteFactors(each, radiiOf(samples, bandwidth * nx * cellX, bandwidth * ny * cellY), count)
    multiplyWeights(samples.weights, each, count)
  })
}

/** Flags the samples whose fringes are too fine for the pixels, as CASA does, and gives how many there were. */
export function dropUnresolvable(samples: Samples, { cellX, cellY }: Geometry, extent: Extent): number {
  if (extent.u * cellX < 0.5 && extent.v * cellY < 0.5) return 0
  let dropped = 0
  forEachSegment(samples, ({ count, frequency }, uv, weights) => {
    dropped += rawKernels.dropBeyond(uv, weights, count, 0.5 / (cellX * frequency), 0.5 / (cellY * frequency))
  })
  return dropped
}

/** How natural weights become imaging weights. `Shared` describes a density that all the planes share. */
export type WeightingWith<Shared> = (
  | { readonly scheme: 'natural' }
  | { readonly scheme: 'radial' }
  | DensityScheme
  | ({ readonly scheme: 'shared' } & Shared)
) & { readonly taper?: Taper }

/** Turns natural weights into imaging weights, in place. The taper comes last, so that the density does not undo it. */
export function applyWeighting(
  samples: Samples,
  weighting: WeightingWith<object>,
  factors: Factors | undefined,
  geometry: Geometry,
): void {
  const bandwidth = weighting.scheme === 'briggs' && weighting.bandwidth
  if (factors && bandwidth) applyDilutedFactors(samples, factors, geometry, bandwidth)
  else if (factors) applyFactors(samples, factors, geometry)
  if (weighting.scheme === 'radial') applyRadial(samples)
  if (weighting.taper) applyTaper(samples, weighting.taper)
}
