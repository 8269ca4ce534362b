// Uniform and Briggs weights (Briggs 1995), binned as CASA bins them.
//
// The density is the sum of the weights at (u, v) and (-u, -v), in cells of 1 / (image size), with no padding. A
// plane's own density has u = 0 at the centre of a cell. The one that planes share has it on an edge.
import type { Geometry } from '../image/header.ts'
import { doubles, floats, scoped, zeroed } from '../kernels/heap.ts'
import { kernel, rawKernels } from '../kernels/instance.ts'
import { pow, square } from '../kernels/math.ts'
import { type Extent, forEachSegment, type Samples } from './samples.ts'

const densityToFactors = kernel('densityToFactors')

export type DensityScheme = { readonly scheme: 'uniform' } | { readonly scheme: 'briggs'; readonly robust: number }

/** The part of the density's grid that the samples reach. It is centred on u = v = 0. */
export interface DensityBox {
  readonly columns: number
  readonly rows: number
}

/** What to multiply a weight by, in each cell of a box. */
export interface Factors extends DensityBox {
  readonly values: Float32Array
}

/** A sample's nearest channel may be a little higher in frequency than the sample is. */
const CHANNEL_MARGIN = 1.01

export function densityBox({ nx, ny, cellX, cellY }: Geometry, extent: Extent, isShared: boolean): DensityBox {
  const cells = (size: number, turns: number): number => {
    const half = Math.min(Math.ceil(turns * size * CHANNEL_MARGIN) + 1, (size - (isShared ? 0 : 1)) >> 1)
    return 2 * half + (isShared ? 0 : 1)
  }
  return { columns: cells(nx, extent.u * cellX), rows: cells(ny, extent.v * cellY) }
}

function visitCells(
  name: 'addDensity' | 'applyFactors',
  cells: Float32Array | Float64Array,
  { columns, rows }: DensityBox,
  samples: Samples,
  geometry: Geometry,
  by: 'frequency' | 'channelFrequency',
): void {
  const run = rawKernels[name]
  const scaleU = geometry.nx * geometry.cellX
  const scaleV = geometry.ny * geometry.cellY
  forEachSegment(samples, (segment, uv, weights) => {
    const [u, v] = [scaleU * segment[by], scaleV * segment[by]]
    run(cells.byteOffset, columns, rows, uv, weights, segment.count, u, v, (columns - 1) / 2, (rows - 1) / 2)
  })
}

/** The factors for all the samples that `eachPart` offers. */
export function densityFactors(
  eachPart: (visit: (samples: Samples) => void) => void,
  geometry: Geometry,
  extent: Extent,
  weighting: DensityScheme,
  isShared: boolean,
): Factors {
  const box = densityBox(geometry, extent, isShared)
  const values = floats(box.columns * box.rows)
  scoped(() => {
    const density = zeroed(doubles(values.length))
    eachPart((samples) =>
      visitCells('addDensity', density, box, samples, geometry, isShared ? 'channelFrequency' : 'frequency'),
    )
    const strength = weighting.scheme === 'briggs' ? square(5 * pow(10, -weighting.robust)) : 0
    densityToFactors(density, values.length, strength, values)
  })
  return { ...box, values }
}

/** Turns natural weights into imaging weights, in place. */
export function applyFactors(samples: Samples, factors: Factors, geometry: Geometry): void {
  visitCells('applyFactors', factors.values, factors, samples, geometry, 'channelFrequency')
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
