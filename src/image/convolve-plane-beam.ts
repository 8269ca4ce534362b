// What a Gaussian that is sampled at the pixels does to a beam, and so how it must be scaled. If both are a few pixels
// wide, their spreads add. If not, the sampled Gaussian is narrower than it claims, and the new beam is found as CASA
// finds it: convolve the two on the pixels, and fit a Gaussian to all that is above a tenth of the peak.
import { exp } from '../kernels/math.ts'
import { beamOf, determinant, eigenvalues, FALL, inverse, type Spread, spreadOf } from './beam.ts'
import { solveNormal } from './continuum-solve.ts'
import type { Beam, SkyGrid } from './header.ts'

/** A Gaussian with this squared width, in pixels, sums to its integral within 1e-7. */
const WELL_SAMPLED = 5
/** A Gaussian of no width is given this one, in pixels or as a share of its length, so that it can be evaluated. */
const LEAST_WIDTH = 1e-4
const LAST_EXPONENT = 17
const FITTED_LEVEL = 0.1
/** A wide beam is fitted at about this many of its pixels. */
const FITTED_PIXELS = 2000
const FIT_STEPS = 12

type Sample = readonly [x: number, y: number, value: number]
type Matrix = readonly [number, number, number, number]

/** How to convolve one plane, and what comes of it. */
export interface GaussianSmoothing {
  /** As `convolveGaussian` takes them. */
  readonly shape: Beam
  readonly peak: number
  /** On the sky. Null if the plane had none, and is not per pixel. */
  readonly beam: Beam | null
}

export const isPerPixel = (unit: string): boolean => /\/pixel/i.test(unit)

const sum = (a: Spread, b: Spread): Spread => ({ xx: a.xx + b.xx, xy: a.xy + b.xy, yy: a.yy + b.yy })
const areaOf = (spread: Spread): number => (Math.PI * Math.sqrt(determinant(spread))) / FALL
const isWellSampled = (spread: Spread): boolean => eigenvalues(spread)[1] > WELL_SAMPLED
const levelAt = ({ xx, xy, yy }: Spread, x: number, y: number): number =>
  exp(-FALL * (xx * x * x + 2 * xy * x * y + yy * y * y))

const transformed = ({ xx, xy, yy }: Spread, [a, b, c, d]: Matrix): Spread => ({
  xx: a * a * xx + 2 * a * b * xy + b * b * yy,
  xy: a * c * xx + (a * d + b * c) * xy + b * d * yy,
  yy: c * c * xx + 2 * c * d * xy + d * d * yy,
})

/** The pixels, `step` apart, at which a Gaussian of unit peak is above exp(-`last`). */
function samplesOf(spread: Spread, last: number, step = 1): Sample[] {
  const [form, samples] = [inverse(spread), [] as Sample[]]
  const rows = Math.floor(Math.sqrt((spread.yy * last) / FALL) / step)
  for (let y = -rows * step; y <= rows * step; y += step) {
    const middle = (y * spread.xy) / spread.yy
    const half = Math.sqrt(Math.max(last / FALL - (y * y) / spread.yy, 0) / form.xx)
    for (let x = step * Math.ceil((middle - half) / step); x <= middle + half; x += step) {
      samples.push([x, y, levelAt(form, x, y)])
    }
  }
  return samples
}

const volumeOf = (spread: Spread): number =>
  isWellSampled(spread) ? areaOf(spread) : samplesOf(spread, LAST_EXPONENT).reduce((all, [, , one]) => all + one, 0)

/** A centred Gaussian by least squares, in Gauss-Newton steps. There is none if the samples are too few. */
function fitGaussian(samples: readonly Sample[], start: Spread): Spread | undefined {
  let [height, form] = [1, inverse(start)]
  for (let step = 0; step < FIT_STEPS; step++) {
    const [normal, change] = [new Float64Array(10), new Float64Array(4)]
    for (const [x, y, value] of samples) {
      const level = levelAt(form, x, y)
      const fall = -FALL * height * level
      const slopes = [level, fall * x * x, 2 * fall * x * y, fall * y * y]
      for (let row = 0, at = 0; row < 4; row++) {
        change[row] += slopes[row] * (value - height * level)
        for (let column = 0; column <= row; column++) normal[at++] += slopes[row] * slopes[column]
      }
    }
    if (!solveNormal(normal, change)) return undefined
    height += change[0]
    form = sum(form, { xx: change[1], xy: change[2], yy: change[3] })
  }
  return form.xx > 0 && determinant(form) > 0 ? inverse(form) : undefined
}

/** The peak of two unit Gaussians convolved on the pixels, and its shape if that can be found. */
function convolved(first: Spread, second: Spread): { height: number; spread?: Spread } {
  const ideal = sum(first, second)
  const product = inverse(sum(inverse(first), inverse(second)))
  if (isWellSampled(product)) return { height: areaOf(product), spread: ideal }
  const [smaller, larger] = areaOf(first) < areaOf(second) ? [first, second] : [second, first]
  const [taps, form] = [samplesOf(smaller, LAST_EXPONENT), inverse(larger)]
  const at = (x: number, y: number): number =>
    taps.reduce((all, tap) => all + tap[2] * levelAt(form, x - tap[0], y - tap[1]), 0)
  const height = at(0, 0)
  if (taps.length === 1) return { height, spread: larger }
  // Out to exp(-3) is well beyond the fitted level, and covers three times the Gaussian's area.
  const step = Math.ceil(Math.sqrt((3 * areaOf(ideal)) / FITTED_PIXELS))
  const samples = samplesOf(ideal, 3, step).map(([x, y]): Sample => [x, y, at(x, y) / height])
  const fitted = samples.filter(([, , value]) => value >= FITTED_LEVEL)
  return { height, spread: fitGaussian(fitted, ideal) }
}

/**
 * Scales a Gaussian, given on the sky, for a plane in this unit. Per pixel, a point's flux becomes its peak; per beam,
 * a point source keeps its peak; in any other unit, or with no beam, a flat sky keeps its level.
 */
export function gaussianSmoothing(gaussian: Spread, beam: Beam | null, unit: string, grid: SkyGrid): GaussianSmoothing {
  const { cellX, cellY } = grid.geometry
  const turn = grid.rotation ?? [1, 0, 0, 1]
  const toSky: Matrix = [turn[0] * cellX, turn[1] * cellY, turn[2] * cellX, turn[3] * cellY]
  const scale = 1 / (toSky[0] * toSky[3] - toSky[1] * toSky[2])
  const toPixels: Matrix = [scale * toSky[3], -scale * toSky[1], -scale * toSky[2], scale * toSky[0]]
  const evaluable = (onSky: Spread): Beam => {
    const { major, minor, angle } = beamOf(transformed(onSky, toPixels))
    const least = LEAST_WIDTH * Math.max(major, 1)
    return { major: Math.max(major, least), minor: Math.max(minor, least), angle }
  }
  const shape = evaluable(gaussian)
  if (isPerPixel(unit)) return { shape, peak: 1, beam: beamOf(gaussian) }
  const kernel = spreadOf(shape)
  if (!beam) return { shape, peak: 1 / volumeOf(kernel), beam }
  const before = spreadOf(evaluable(spreadOf(beam)))
  const { height, spread } = convolved(before, kernel)
  const after = beamOf(spread ? transformed(spread, toSky) : sum(spreadOf(beam), gaussian))
  if (/beam/i.test(unit)) return { shape, peak: 1 / height, beam: after }
  return { shape, peak: spread ? areaOf(before) / areaOf(spread) / height : 1 / volumeOf(kernel), beam: after }
}
