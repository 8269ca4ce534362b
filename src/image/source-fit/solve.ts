// The least-squares fit of Gaussians and a zero level to a plane, with equal weights as in CASA.
//
// Only the pixels near a component have any say in its parameters, so the sums run over those. The rest matter to the zero
// level alone, by their count and mean. If a component outgrows its pixels, more are taken and the fit goes on.
import { type FitOutcome, LeastSquares, type Objective } from '../../fitting/least-squares.ts'
import { exp, square } from '../../kernels/math.ts'
import { eigenvalues, FALL, type PixelGrid, type Spread } from '../beam.ts'
import { LAST_EXPONENT } from '../gaussian.ts'
import {
  type Component,
  eachRun,
  exponentAt,
  onPixels,
  PARAMETER_LETTERS,
  PARAMETERS,
  PEAK,
  type PixelGaussian,
  SHAPE,
  withParameter,
  X,
  Y,
} from './component.ts'

export interface SourceModel {
  readonly components: readonly Component[]
  readonly level: number
  readonly isLevelFree: boolean
}

export interface Solution extends SourceModel {
  readonly outcome: FitOutcome
  /** Of JᵀJ, for each component's parameters in turn and then the zero level. */
  readonly inverse: Float64Array
}

/** The pixels that a fit must have: out to 1e-4 of the peak, beyond which they carry 1e-6 of what is known of the size. */
const NEEDED_EXPONENT = 9
/** Those that it takes, so that a component has room to move. */
const TAKEN_EXPONENT = 14
const MAX_ROUNDS = 8
/** In pixels. A narrower component is one pixel's spike. */
const MIN_WIDTH = 0.5
/** In diagonals of the box. A wider component is a slope. */
const MAX_WIDTH = 2
const SHAPE_STEP = 1e-5

/** A Gaussian, with the slope of its quadratic form along each parameter of its shape. */
export interface SlopedGaussian extends PixelGaussian {
  readonly slopes: readonly Spread[]
}

export function withSlopes(component: Component, grid: PixelGrid): SlopedGaussian {
  const slopes = [SHAPE, SHAPE + 1, SHAPE + 2].map((at): Spread => {
    const [above, below] = [SHAPE_STEP, -SHAPE_STEP].map(
      (step) => onPixels(withParameter(component, at, component.parameters[at] + step), grid).form,
    )
    const slope = (name: keyof Spread): number => (above[name] - below[name]) / (2 * SHAPE_STEP)
    return { xx: slope('xx'), xy: slope('xy'), yy: slope('yy') }
  })
  const { peak, x, y, form } = onPixels(component, grid)
  return { peak, x, y, form, slopes }
}

/** Writes the slopes along the six parameters at a pixel, from `at`. It gives false where the Gaussian has ended. */
export function slopesAt(
  gaussian: SlopedGaussian,
  column: number,
  row: number,
  into: Float64Array,
  at: number,
): boolean {
  const { form, slopes } = gaussian
  const dx = column - gaussian.x
  const dy = row - gaussian.y
  const exponent = exponentAt(form, dx, dy)
  if (exponent > LAST_EXPONENT) return false
  into[at + PEAK] = exp(-exponent)
  const value = gaussian.peak * into[at + PEAK]
  into[at + X] = 2 * value * (form.xx * dx + form.xy * dy)
  into[at + Y] = 2 * value * (form.xy * dx + form.yy * dy)
  for (let term = 0; term < 3; term++) into[at + SHAPE + term] = -value * exponentAt(slopes[term], dx, dy)
  return true
}

/** The larger and the smaller full width, in pixels. */
const widthsOf = ({ form }: PixelGaussian): number[] =>
  eigenvalues(form)
    .map((value) => Math.sqrt(FALL / value))
    .reverse()

export function isSensible(gaussian: PixelGaussian, { geometry: { nx, ny } }: PixelGrid): boolean {
  const [major, minor] = widthsOf(gaussian)
  const isNear = Math.abs(gaussian.x - nx / 2) < nx + major && Math.abs(gaussian.y - ny / 2) < ny + major
  return isNear && minor > MIN_WIDTH && square(major) < square(MAX_WIDTH) * (nx * nx + ny * ny)
}

/** The pixels that are fitted one by one, and what is known of the others. */
interface Taken {
  readonly places: Int32Array
  readonly otherCount: number
  readonly otherMean: number
}

function take(pixels: Float32Array, isTaken: Uint8Array, hasOthers: boolean): Taken {
  const places: number[] = []
  for (let at = isTaken.indexOf(1); at >= 0; at = isTaken.indexOf(1, at)) {
    for (; isTaken[at]; at++) if (Number.isFinite(pixels[at])) places.push(at)
  }
  let otherCount = 0
  let total = 0
  for (let at = 0; hasOthers && at < pixels.length; at++) {
    if (isTaken[at] || !Number.isFinite(pixels[at])) continue
    otherCount++
    total += pixels[at]
  }
  return { places: Int32Array.from(places), otherCount, otherMean: otherCount > 0 ? total / otherCount : 0 }
}

const unpacked = (like: readonly Component[], parameters: Float64Array): Component[] =>
  like.map(({ fixed }, at) => ({ fixed, parameters: [...parameters.subarray(at * PARAMETERS, (at + 1) * PARAMETERS)] }))

function objectiveOf(pixels: Float32Array, grid: PixelGrid, like: readonly Component[], taken: Taken): Objective {
  const { places, otherCount, otherMean } = taken
  const { nx } = grid.geometry
  const last = like.length * PARAMETERS
  // The slopes that are not zero at a pixel, and the parameters that they belong to.
  const slopes = new Float64Array(last + 1)
  const owners = new Int32Array(last + 1)
  return (parameters, normal, gradient) => {
    const gaussians = unpacked(like, parameters).map((component) => withSlopes(component, grid))
    if (!gaussians.every((gaussian) => isSensible(gaussian, grid))) return Number.NaN
    const level = parameters[last]
    normal.fill(0)[normal.length - 1] = otherCount
    gradient.fill(0)[last] = otherCount * (otherMean - level)
    let squares = otherCount * square(otherMean - level)
    for (let index = 0; index < places.length; index++) {
      const row = (places[index] / nx) | 0
      let residual = pixels[places[index]] - level
      let count = 0
      for (let at = 0; at < gaussians.length; at++) {
        if (!slopesAt(gaussians[at], places[index] - row * nx, row, slopes, count)) continue
        residual -= gaussians[at].peak * slopes[count + PEAK]
        for (let own = 0; own < PARAMETERS; own++) owners[count++] = at * PARAMETERS + own
      }
      slopes[count] = 1
      owners[count++] = last
      squares += residual * residual
      for (let first = 0; first < count; first++) {
        const slope = slopes[first]
        const start = (owners[first] * (owners[first] + 1)) >> 1
        gradient[owners[first]] += slope * residual
        for (let second = 0; second <= first; second++) normal[start + owners[second]] += slope * slopes[second]
      }
    }
    return squares
  }
}

/** Blank pixels are left out. */
export function solveModel(pixels: Float32Array, grid: PixelGrid, guess: SourceModel): Solution {
  const { components, isLevelFree } = guess
  const { geometry } = grid
  const parameters = Float64Array.from([...components.flatMap((component) => component.parameters), guess.level])
  const fitWithout = (letters: string): LeastSquares => {
    const areFixed = components.flatMap(({ fixed }) =>
      [...PARAMETER_LETTERS].map((one) => (fixed + letters).includes(one)),
    )
    return new LeastSquares(parameters.length, [...areFixed, !isLevelFree])
  }
  const gaussians = (): PixelGaussian[] => unpacked(components, parameters).map((one) => onPixels(one, grid))
  const isTaken = new Uint8Array(pixels.length)
  const fit = fitWithout('')
  let outcome: FitOutcome = 'unconverged'
  for (let round = 0, isEnough = false; !isEnough; round++) {
    if (round === MAX_ROUNDS) return { ...guess, outcome: 'unconverged', inverse: new Float64Array() }
    for (const gaussian of gaussians()) {
      eachRun(gaussian, TAKEN_EXPONENT, geometry, (row, first, end) =>
        isTaken.fill(1, row * geometry.nx + first, row * geometry.nx + end),
      )
    }
    const objective = objectiveOf(pixels, grid, components, take(pixels, isTaken, isLevelFree))
    // The heights come first, since a guess that serves every channel may be far off in those.
    if (round === 0) fitWithout('xyabp').minimise(objective, parameters, 1)
    outcome = fit.minimise(objective, parameters)
    isEnough = true
    for (const gaussian of gaussians()) {
      eachRun(gaussian, NEEDED_EXPONENT, geometry, (row, first, end) => {
        isEnough &&= !isTaken.subarray(row * geometry.nx + first, row * geometry.nx + end).includes(0)
      })
    }
  }
  const level = parameters[parameters.length - 1]
  return { components: unpacked(components, parameters), level, isLevelFree, outcome, inverse: fit.inverse() }
}
