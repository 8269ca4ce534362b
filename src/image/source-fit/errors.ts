// How the noise of a plane reaches the fitted parameters.
//
// To first order each parameter is a weighted sum of the pixels, with the weights (JᵀJ)⁻¹ Jᵀ. The noise model gives the
// covariance of such sums, whatever its correlation. Condon's (1997) formulas, which CASA uses, are that same covariance for
// one whole Gaussian in noise that was smoothed by another. An interferometer's noise is correlated as its dirty beam is.
import { exp, square } from '../../kernels/math.ts'
import type { PixelGrid } from '../beam.ts'
import { eachRun, exponentAt, PARAMETERS, type PixelGaussian } from './component.ts'
import { type Solution, slopesAt, withSlopes } from './solve.ts'

/** A part of a plane. */
export interface PixelWindow {
  readonly left: number
  readonly bottom: number
  readonly nx: number
  readonly ny: number
}

export interface FitNoise {
  /** Of each pixel. */
  readonly sigmas: Float32Array
  /** Of the sums of a window's pixels with each of these weights, as a square. */
  covarianceOfSums(window: PixelWindow, weights: readonly Float32Array[]): Float64Array
}

/** Weights are left out where their Gaussians have fallen to exp(-9), or 1e-4. */
const WEIGHT_EXPONENT = 9
/** Parameters that are less correlated than this take no noise from each other's pixels. */
const MIN_COUPLING = 1e-3

function windowAround(gaussians: readonly PixelGaussian[], { geometry }: PixelGrid): PixelWindow {
  let [left, bottom, right, top] = [geometry.nx - 1, geometry.ny - 1, 0, 0]
  for (const gaussian of gaussians) {
    eachRun(gaussian, WEIGHT_EXPONENT, geometry, (row, first, end) => {
      left = Math.min(left, first)
      right = Math.max(right, end)
      bottom = Math.min(bottom, row)
      top = Math.max(top, row + 1)
    })
  }
  return { left, bottom, nx: Math.max(1, right - left), ny: Math.max(1, top - bottom) }
}

/** The weights with which the pixels make each of these parameters. `residual` only tells which pixels are blank. */
function influences(
  residual: Float32Array,
  grid: PixelGrid,
  { components, inverse, isLevelFree }: Solution,
  wanted: readonly number[],
): { window: PixelWindow; weights: Float32Array[] } {
  const { nx, ny } = grid.geometry
  const last = components.length * PARAMETERS
  const entry = (row: number, column: number): number => inverse[row * (last + 1) + column]
  const isCoupled = (other: number): boolean =>
    wanted.some((own) => square(entry(own, other)) > square(MIN_COUPLING) * entry(own, own) * entry(other, other))
  const coupled = components.flatMap((component, at) => {
    const first = at * PARAMETERS
    return component.parameters.some((_, own) => isCoupled(first + own))
      ? { first, ...withSlopes(component, grid) }
      : []
  })
  const window = isLevelFree ? { left: 0, bottom: 0, nx, ny } : windowAround(coupled, grid)
  const weights = wanted.map((own) => new Float32Array(window.nx * window.ny).fill(entry(own, last)))
  const slopes = new Float64Array(PARAMETERS)
  for (const gaussian of coupled) {
    const factors = wanted.map((own) => inverse.subarray(own * (last + 1) + gaussian.first))
    eachRun(gaussian, WEIGHT_EXPONENT, grid.geometry, (row, first, end) => {
      const start = (row - window.bottom) * window.nx - window.left
      for (let column = first; column < end; column++) {
        slopesAt(gaussian, column, row, slopes, 0)
        for (let at = 0; at < factors.length; at++) {
          let total = 0
          for (let term = 0; term < PARAMETERS; term++) total += factors[at][term] * slopes[term]
          weights[at][start + column] += total
        }
      }
    })
  }
  for (let y = 0, at = 0; y < window.ny; y++) {
    for (let x = 0, from = (window.bottom + y) * nx + window.left; x < window.nx; x++, at++) {
      if (!Number.isFinite(residual[from + x])) for (const own of weights) own[at] = 0
    }
  }
  return { window, weights }
}

/** The covariance of `count` parameters, from the `first`. */
export function covarianceOf(
  residual: Float32Array,
  grid: PixelGrid,
  solution: Solution,
  noise: FitNoise,
  [first, count]: readonly [number, number],
): Float64Array {
  const wanted = Array.from({ length: count }, (_, at) => first + at)
  const { window, weights } = influences(residual, grid, solution, wanted)
  return noise.covarianceOfSums(window, weights)
}

/**
 * How far a component stands out of the noise, once the others are taken away: by its middle pixel, which is best for a
 * point, or by the sum of its pixels weighted with its own shape, which is best for a wide source.
 */
export function significanceOf(
  residual: Float32Array,
  grid: PixelGrid,
  gaussian: PixelGaussian,
  noise: FitNoise,
): number {
  const { nx, ny } = grid.geometry
  const { peak, x, y, form } = gaussian
  const window = windowAround([gaussian], grid)
  const weights = new Float32Array(window.nx * window.ny)
  const [middleX, middleY] = [Math.round(x), Math.round(y)]
  let total = 0
  let byPixel = 0
  eachRun(gaussian, WEIGHT_EXPONENT, { nx, ny }, (row, first, end) => {
    for (let column = first; column < end; column++) {
      const level = exp(-exponentAt(form, column - x, row - y))
      const value = Math.sign(peak) * (residual[row * nx + column] + peak * level)
      if (!Number.isFinite(value)) continue
      weights[(row - window.bottom) * window.nx + column - window.left] = level
      total += level * value
      if (column === middleX && row === middleY) byPixel = value / noise.sigmas[row * nx + column]
    }
  })
  const [variance] = noise.covarianceOfSums(window, [weights])
  return Math.max(byPixel || 0, total / Math.sqrt(variance) || 0)
}
