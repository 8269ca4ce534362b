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
const TAKEN_EXPONENT = 12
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
  readonly columns: Int32Array
  readonly rows: Int32Array
  readonly values: Float32Array
  readonly otherCount: number
  readonly otherMean: number
}

function take(pixels: Float32Array, nx: number, isTaken: Uint8Array, hasOthers: boolean): Taken {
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
  const [columns, rows] = [new Int32Array(places.length), new Int32Array(places.length)]
  const values = new Float32Array(places.length)
  for (let at = 0; at < places.length; at++) {
    columns[at] = places[at] % nx
    rows[at] = places[at] / nx
    values[at] = pixels[places[at]]
  }
  return { columns, rows, values, otherCount, otherMean: otherCount > 0 ? total / otherCount : 0 }
}

const unpacked = (like: readonly Component[], parameters: Float64Array): Component[] =>
  like.map(({ fixed }, at) => ({ fixed, parameters: [...parameters.subarray(at * PARAMETERS, (at + 1) * PARAMETERS)] }))

/** Adds the taken pixels to the normal equations, whose last parameter is the zero level. It gives their sum of squares. */
function addPixels(
  { columns, rows, values }: Taken,
  gaussians: readonly SlopedGaussian[],
  level: number,
  normal: Float64Array,
  gradient: Float64Array,
): number {
  const last = gradient.length - 1
  // The slopes at a pixel of the Gaussians that reach it, and the first parameter of each of those.
  const slopes = new Float64Array(last)
  const firsts = new Int32Array(gaussians.length)
  const levelRow = (last * (last + 1)) >> 1
  let squares = 0
  for (let pixel = 0; pixel < values.length; pixel++) {
    let residual = values[pixel] - level
    let count = 0
    for (let at = 0; at < gaussians.length; at++) {
      if (!slopesAt(gaussians[at], columns[pixel], rows[pixel], slopes, count * PARAMETERS)) continue
      residual -= gaussians[at].peak * slopes[count * PARAMETERS + PEAK]
      firsts[count++] = at * PARAMETERS
    }
    squares += residual * residual
    gradient[last] += residual
    for (let one = 0; one < count; one++) {
      for (let own = 0; own < PARAMETERS; own++) {
        const slope = slopes[one * PARAMETERS + own]
        const row = firsts[one] + own
        gradient[row] += slope * residual
        normal[levelRow + row] += slope
        for (let other = 0; other <= one; other++) {
          const into = ((row * (row + 1)) >> 1) + firsts[other]
          const from = other * PARAMETERS
          const end = other === one ? own + 1 : PARAMETERS
          for (let term = 0; term < end; term++) normal[into + term] += slope * slopes[from + term]
        }
      }
    }
  }
  return squares
}

function objectiveOf(grid: PixelGrid, like: readonly Component[], taken: Taken): Objective {
  const { values, otherCount, otherMean } = taken
  const last = like.length * PARAMETERS
  return (parameters, normal, gradient) => {
    const gaussians = unpacked(like, parameters).map((component) => withSlopes(component, grid))
    if (!gaussians.every((gaussian) => isSensible(gaussian, grid))) return Number.NaN
    const level = parameters[last]
    normal.fill(0)[normal.length - 1] = otherCount + values.length
    gradient.fill(0)[last] = otherCount * (otherMean - level)
    return otherCount * square(otherMean - level) + addPixels(taken, gaussians, level, normal, gradient)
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
    const objective = objectiveOf(grid, components, take(pixels, geometry.nx, isTaken, isLevelFree))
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
