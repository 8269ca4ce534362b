// What is quoted of a fitted component, with its errors.
//
// The peak, the position and the flux are nearly linear in the parameters. The axes are not: noise pushes those of a round
// source apart, its angle wraps round, and a deconvolved width ends at zero. So their errors are their scatter over a fixed
// cloud of shapes that has the fit's covariance. For a bright, resolved source that is the linear error.
//
// A faint source scatters more than first order says, since noise can stretch it. The next order is proportional to the
// variance of its stretch, which is 0.1 for a point of 5 sigma. Its factors are from noisy skies (conformance/errors/imfit.ts).
import { propagatedError } from '../../fitting/covariance.ts'
import { cos, log, sin, square } from '../../kernels/math.ts'
import {
  angleOf,
  beamOf,
  determinant,
  eigenvalues,
  FALL,
  type PixelGrid,
  type Spread,
  spreadLess,
  spreadOf,
  spreadOnSky,
} from '../beam.ts'
import type { Beam } from '../header.ts'
import {
  type Component,
  exponentAt,
  hasAxes,
  PARAMETERS,
  PEAK,
  SHAPE,
  spreadOfComponent,
  spreadOfShape,
  withParameter,
  X,
  Y,
} from './component.ts'

/** The error is null where the noise is not known. */
export interface Measured {
  readonly value: number
  readonly error: number | null
}

/** In radians. The angle is from 0 to pi. */
export type MeasuredSize = Readonly<Record<keyof Beam, Measured>>

export interface ComponentFigures {
  readonly peak: Measured
  /** The integral over the sky, in the image's unit times steradians. */
  readonly volume: Measured
  readonly x: number
  readonly y: number
  /** On the sky, in radians. */
  readonly eastError: number | null
  readonly northError: number | null
  readonly size: MeasuredSize
  /** The major axis's error over its length, to first order. */
  readonly sizeDoubt: number
  /** Absent if the image has no beam. A point has only a limit on its major axis, in radians. */
  readonly deconvolved?: { readonly size: MeasuredSize; readonly peak?: Measured } | { readonly limit: number | null }
}

/** A source is resolved if it is wider than the beam by this many sigma, in the direction in which it is most so. */
const RESOLVED_SIGMAS = 2.5
/** The same for the logarithm of the width, which tells more of a faint, wide source, but in which noise has longer tails. */
const RESOLVED_LOG_SIGMAS = 4
const LIMIT_SIGMAS = 3
/** Of the beam's squared width: what the rounding of pixels and headers can add to a point. */
const MIN_EXCESS = 1e-4
const SLOPE_STEP = 1e-5
/** An error grows by one of these times the variance of the stretch. The angle of a point is mostly that of the noise. */
const SECOND_ORDER = { most: 1, major: 4.5, pointAngle: 12 }
/** A position's error also grows by this times the peak's relative variance, even if the shape is fixed. */
const POSITION_ORDER = 1.5

/** The mean of each sixth of a normal distribution, scaled so that the six have a variance of 1. */
const LEVELS = [-1.5607, -0.7106, -0.2212, 0.2212, 0.7106, 1.5607].map(
  (level, _, all) => level / Math.sqrt(all.reduce((total, one) => total + one * one, 0) / all.length),
)

/**
 * Shapes about the component's own, by the Cholesky factor of their covariance, in which a fixed parameter has a zero
 * column. Their stretch is scattered `gain` times as far.
 */
function cloudOf(component: Component, covariance: Float64Array, gain: number): Spread[] {
  const entry = (row: number, column: number): number => covariance[(SHAPE + row) * PARAMETERS + SHAPE + column]
  const root = (variance: number): number => Math.sqrt(Math.max(variance, 0))
  const aa = root(entry(0, 0))
  const [ba, ca] = [1, 2].map((row) => (aa > 0 ? entry(row, 0) / aa : 0))
  const bb = root(entry(1, 1) - ba * ba)
  const cb = bb > 0 ? (entry(2, 1) - ca * ba) / bb : 0
  const cc = root(entry(2, 2) - ca * ca - cb * cb)
  const [first, second, third] = component.parameters.slice(SHAPE)
  const isByAxes = hasAxes(component.fixed)
  const cloud: Spread[] = []
  for (const a of LEVELS) {
    for (const b of LEVELS) {
      for (const c of LEVELS) {
        const [stretch, turn] = [gain * (ba * a + bb * b), gain * (ca * a + cb * b + cc * c)]
        cloud.push(spreadOfShape(isByAxes, first + aa * a, second + stretch, third + turn))
      }
    }
  }
  return cloud
}

const wrapped = (angle: number): number => angle - Math.PI * Math.floor(angle / Math.PI)

/** The scatter of `change` over a cloud. What is fixed differs only by rounding, which is far below `scale`. */
function scatterOf(
  cloud: readonly Spread[] | undefined,
  scale: number,
  change: (other: Spread) => number,
): number | null {
  if (!cloud) return null
  let total = 0
  let squares = 0
  for (const other of cloud) {
    const own = change(other)
    total += own
    squares += own * own
  }
  const scatter = Math.sqrt(Math.max(0, squares / cloud.length - square(total / cloud.length)))
  return scatter > 1e-12 * scale ? scatter : 0
}

type Clouds = Readonly<Record<keyof Beam, readonly Spread[] | undefined>>

/** The size of `spread` less `beam`, with errors from the same done to a cloud for each of its figures. */
function sizeAmong(spread: Spread, beam: Spread, clouds: Clouds): MeasuredSize {
  const { major, minor, angle } = beamOf(spreadLess(spread, beam))
  const axis = (value: number, at: number): Measured => ({
    value,
    error: scatterOf(
      at === 0 ? clouds.major : clouds.minor,
      major,
      (other) => Math.sqrt(Math.max(0, eigenvalues(spreadLess(other, beam))[at])) - value,
    ),
  })
  const turnTo = (other: Spread): number =>
    wrapped(angleOf(spreadLess(other, beam)) - angle + Math.PI / 2) - Math.PI / 2
  return {
    major: axis(major, 0),
    minor: axis(minor, 1),
    angle: { value: wrapped(angle), error: scatterOf(clouds.angle, 1, turnTo) },
  }
}

const NO_BEAM: Spread = { xx: 0, xy: 0, yy: 0 }

/** `value` is a squared width less the beam's, `ofBeam`, in one direction. */
function isResolved({ value, error, ofBeam }: Measured & { readonly ofBeam: number }): boolean {
  const [excess, sigma] = [value - MIN_EXCESS * ofBeam, error ?? 0]
  return excess > RESOLVED_SIGMAS * sigma || (ofBeam + excess) * log(1 + excess / ofBeam) > RESOLVED_LOG_SIGMAS * sigma
}

/** `covariance` is that of the component's own six parameters, if the noise is known. */
export function figuresOf(
  component: Component,
  covariance: Float64Array | undefined,
  grid: PixelGrid,
  beam: Beam | null,
): ComponentFigures {
  const { parameters, fixed } = component
  const [height, spread] = [parameters[PEAK], spreadOfComponent(component)]
  const nearby = parameters.map((value, at) =>
    [SLOPE_STEP, -SLOPE_STEP].map((step) => spreadOfComponent(withParameter(component, at, value + step))),
  )
  /** To first order, a function of the shape, times the peak if it `hasPeak`. */
  const measure = (ofShape: (spread: Spread) => number, hasPeak = false, gain = 1): Measured => {
    const factor = hasPeak ? height : 1
    const slopes = nearby.map(([above, below]) => (factor * (ofShape(above) - ofShape(below))) / (2 * SLOPE_STEP))
    if (hasPeak) slopes[PEAK] = ofShape(spread)
    return { value: factor * ofShape(spread), error: covariance ? gain * propagatedError(covariance, slopes) : null }
  }
  const entry = (row: number, column: number): number => covariance?.[row * PARAMETERS + column] ?? 0
  const [first, second, third] = [0, 1, 2].map((at) => entry(SHAPE + at, SHAPE + at))
  const stretchVariance = hasAxes(fixed) ? first + second : (second + third) / 2
  const gain = 1 + SECOND_ORDER.most * stretchVariance
  const cloudFor = (order: number): Spread[] | undefined =>
    covariance && cloudOf(component, covariance, hasAxes(fixed) ? 1 : 1 + order * stretchVariance)

  const ofBeam = beam ? spreadOf(beam) : NO_BEAM
  const widest = angleOf(spreadLess(spread, ofBeam))
  const [along, across] = [widest, widest + Math.PI / 2].map((turn) => {
    const [west, north] = [-sin(turn), cos(turn)]
    const excess = measure((own) => exponentAt(spreadLess(own, ofBeam), west, north))
    return { ...excess, ofBeam: exponentAt(ofBeam, west, north) }
  })
  const minor = cloudFor(SECOND_ORDER.most)
  const clouds = {
    major: cloudFor(SECOND_ORDER.major),
    minor,
    angle: !beam || isResolved(along) ? minor : cloudFor(SECOND_ORDER.pointAngle),
  }
  const placeGain = gain + POSITION_ORDER * (entry(PEAK, PEAK) / square(height) || 0)
  const place = spreadOnSky({ xx: entry(X, X), xy: entry(X, Y), yy: entry(Y, Y) }, grid)
  const figures: ComponentFigures = {
    peak: measure(() => 1, true),
    volume: measure((own) => (Math.PI * Math.sqrt(determinant(own))) / FALL, true, gain),
    x: parameters[X],
    y: parameters[Y],
    eastError: covariance ? placeGain * Math.sqrt(place.xx) : null,
    northError: covariance ? placeGain * Math.sqrt(place.yy) : null,
    size: sizeAmong(spread, NO_BEAM, clouds),
    sizeDoubt: measure((own) => log(eigenvalues(own)[0]) / 2).error ?? 0,
  }
  if (!beam) return figures
  if (!isResolved(along)) {
    const limit = along.error ? Math.sqrt(Math.max(along.value, 0) + LIMIT_SIGMAS * along.error) : null
    return { ...figures, deconvolved: { limit } }
  }
  const size = sizeAmong(spread, ofBeam, clouds)
  if (!isResolved(across)) return { ...figures, deconvolved: { size } }
  const peak = measure((own) => Math.sqrt(determinant(own) / determinant(spreadLess(own, ofBeam))), true)
  return { ...figures, deconvolved: { size, peak } }
}
