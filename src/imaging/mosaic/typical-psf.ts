// The one PSF that a mosaic's minor cycles subtract everywhere.
//
// A source's true response is the PSF of the pointings that see it, and it fades with distance, as other pointings take
// over. A minor cycle overshoots wherever its own PSF lacks baselines that the true one has. So this one has those of
// every pointing, and is faded by a Gaussian, which also fills the gaps between them.
import type { Geometry } from '../../image/header.ts'
import { exp, square } from '../../kernels/math.ts'
import type { SymmetricKernel } from '../fourier/convolve.ts'
import { type Pointing, patternAt, reachOf } from './pattern.ts'

/** Slopes are taken over this part of a pattern's radius. */
const SLOPE_STEP = 0.05

export interface WeightedPointing extends Pointing {
  readonly weight: number
  /** In Hz. */
  readonly frequency: number
}

/** In proportion to the area of sky that a pattern covers. */
export const patternArea = ({ dishes, frequency }: WeightedPointing): number =>
  square(1e9 / frequency) / (dishes[0].diameter * dishes[1].diameter)

/**
 * The response at d pixels from (x, y), along one axis, is about exp(-rate d^2 / 2) of the PSF's. It is the cosine
 * between the lists of sqrt(weight) * pattern at the two places, so it stays 1 for a single pointing.
 */
function fadingRate(
  pointings: readonly WeightedPointing[],
  [x, y]: readonly [number, number],
  [alongX, alongY]: readonly [number, number],
  geometry: Geometry,
): number {
  const sums = { levels: 0, slopes: 0, products: 0 }
  for (const pointing of pointings) {
    const { weight, frequency, dishes } = pointing
    const step = (SLOPE_STEP * reachOf(dishes) * 1e9) / frequency / (alongX ? geometry.cellX : geometry.cellY)
    const at = (pixels: number): number =>
      patternAt(x + alongX * pixels, y + alongY * pixels, pointing, frequency, geometry)
    const [level, slope] = [at(0), (at(step) - at(-step)) / (2 * step)]
    sums.levels += weight * level * level
    sums.slopes += weight * slope * slope
    sums.products += weight * level * slope
  }
  return Math.max(0, sums.slopes / sums.levels - square(sums.products / sums.levels))
}

/** Fades a PSF as the response to a source at `anchor` fades. */
export function fadePsf(
  { halfX, halfY, pixels }: SymmetricKernel,
  pointings: readonly WeightedPointing[],
  anchor: readonly [number, number],
  geometry: Geometry,
): void {
  const [rateX, rateY] = [
    fadingRate(pointings, anchor, [1, 0], geometry),
    fadingRate(pointings, anchor, [0, 1], geometry),
  ]
  // Floats that are nearly zero are slow to work with.
  const fading = (rate: number, offset: number): number => exp(-Math.min(10, (rate * square(offset)) / 2))
  const columns = Float32Array.from({ length: 2 * halfX + 1 }, (_, x) => fading(rateX, x - halfX))
  for (let y = 0, at = 0; y <= halfY; y++) {
    const row = fading(rateY, y)
    for (let x = 0; x < columns.length; x++) pixels[at++] *= row * columns[x]
  }
}
