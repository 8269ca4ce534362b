// The beam of an image that has been convolved with a box, or with another image. That beam is no Gaussian, so a header
// gets the Gaussian of the same elongation and solid angle: with it, both a flux and a point source's peak read true.
import { exp } from '../kernels/math.ts'
import {
  addSpreads,
  beamArea,
  beamOf,
  eigenvalues,
  FALL,
  inverse,
  type PixelGrid,
  type Spread,
  scaledBeam,
  spreadInPixels,
  spreadOf,
  spreadOnSky,
} from './beam.ts'
import { boxWeights, type Pattern } from './convolve-plane.ts'
import { gaussianReach } from './gaussian.ts'
import type { Beam } from './header.ts'

type PatternPoint = readonly [x: number, y: number]

export function boxPattern(width: number, height: number): Pattern {
  const [across, up] = [width, height].map(boxWeights)
  const [nx, ny] = [across.length, up.length]
  return {
    nx,
    ny,
    weights: Float32Array.from({ length: nx * ny }, (_, at) => across[at % nx] * up[Math.floor(at / nx)]),
  }
}

interface Moments {
  readonly sum: number
  readonly centroid: PatternPoint
  readonly brightest: PatternPoint
  /** Of the Gaussian with the same second moments. */
  readonly spread: Spread
}

function momentsOf({ nx, ny, weights }: Pattern): Moments {
  let [sum, sumX, sumY, xx, xy, yy, brightest] = [0, 0, 0, 0, 0, 0, 0]
  for (let at = 0; at < nx * ny; at++) {
    const [x, y, weight] = [at % nx, Math.floor(at / nx), weights[at]]
    sum += weight
    sumX += weight * x
    sumY += weight * y
    xx += weight * x * x
    xy += weight * x * y
    yy += weight * y * y
    if (weight > weights[brightest]) brightest = at
  }
  const [x, y] = [sumX / sum, sumY / sum]
  const central = (moment: number, offset: number): number => 2 * FALL * (moment / sum - offset)
  return {
    sum,
    centroid: [x, y],
    brightest: [brightest % nx, Math.floor(brightest / nx)],
    spread: { xx: central(xx, x * x), xy: central(xy, x * y), yy: central(yy, y * y) },
  }
}

/** The pattern convolved with a Gaussian of unit peak, at one point. */
function convolvedAt({ nx, ny, weights }: Pattern, gaussian: Spread, [atX, atY]: PatternPoint): number {
  const form = inverse(gaussian)
  const [reachX, reachY] = [gaussian.xx, gaussian.yy].map(gaussianReach)
  let sum = 0
  for (let row = Math.max(Math.ceil(atY - reachY), 0); row <= Math.min(atY + reachY, ny - 1); row++) {
    for (let column = Math.max(Math.ceil(atX - reachX), 0); column <= Math.min(atX + reachX, nx - 1); column++) {
      const [x, y] = [column - atX, row - atY]
      sum += weights[row * nx + column] * exp(-FALL * (form.xx * x * x + 2 * form.xy * x * y + form.yy * y * y))
    }
  }
  return sum
}

/** Gives what the pattern makes of a beam. That is null if the pattern is no smoothing, as an edge filter is not. */
export function beamAfter(pattern: Pattern, grid: PixelGrid): (beam: Beam) => Beam | null {
  const { sum, centroid, brightest, spread } = momentsOf(pattern)
  return (beam) => {
    const before = spreadInPixels(spreadOf(beam), grid)
    const after = addSpreads(before, spread)
    if (!(sum > 0 && eigenvalues(after)[1] > 0)) return null
    const peak = Math.max(...[centroid, brightest].map((point) => convolvedAt(pattern, before, point))) / sum
    const shape = beamOf(spreadOnSky(after, grid))
    return peak > 0 ? scaledBeam(shape, Math.sqrt(beamArea(beam) / peak / beamArea(shape))) : null
  }
}
