import { atan2, cos, hypot, sin, square } from '../kernels/math.ts'
import { ARCSEC, DEGREE } from '../units/quantity.ts'
import type { Beam, SkyGrid } from './header.ts'

/**
 * A beam's squared full widths as a symmetric matrix, with x west and y north, in square radians. It is proportional
 * to the Gaussian's covariance, so convolving two beams adds their spreads.
 */
export interface Spread {
  readonly xx: number
  readonly xy: number
  readonly yy: number
}

/** A Gaussian of unit full width at half maximum is exp(-FALL * r^2). */
export const FALL = 4 * Math.LN2

export function spreadOf({ major, minor, angle }: Beam): Spread {
  const west = -sin(angle)
  const north = cos(angle)
  const excess = square(major) - square(minor)
  return {
    xx: square(minor) + excess * west * west,
    xy: excess * west * north,
    yy: square(minor) + excess * north * north,
  }
}

export const addSpreads = (a: Spread, b: Spread): Spread => ({ xx: a.xx + b.xx, xy: a.xy + b.xy, yy: a.yy + b.yy })

export const spreadLess = (a: Spread, b: Spread): Spread => ({ xx: a.xx - b.xx, xy: a.xy - b.xy, yy: a.yy - b.yy })

export const determinant = ({ xx, xy, yy }: Spread): number => xx * yy - xy * xy

export function inverse(spread: Spread): Spread {
  const scale = 1 / determinant(spread)
  return { xx: scale * spread.yy, xy: -scale * spread.xy, yy: scale * spread.xx }
}

export function eigenvalues({ xx, xy, yy }: Spread): [larger: number, smaller: number] {
  const radius = hypot((yy - xx) / 2, xy)
  return [(xx + yy) / 2 + radius, (xx + yy) / 2 - radius]
}

/** Of the major axis, within 90 degrees of north. */
export const angleOf = ({ xx, xy, yy }: Spread): number => atan2(0 - 2 * xy, yy - xx) / 2

/** A width whose square would be negative is 0. */
export function beamOf(spread: Spread): Beam {
  const [major, minor] = eigenvalues(spread).map((value) => Math.sqrt(Math.max(value, 0)))
  return { major, minor, angle: angleOf(spread) }
}

/** In steradians. */
export const beamArea = ({ major, minor }: Beam): number => (Math.PI * major * minor) / FALL

/** The first of the beams with the largest area. */
export function largestBeam(beams: readonly (Beam | null)[]): Beam | undefined {
  let largest: Beam | undefined
  for (const beam of beams) if (beam && (!largest || beamArea(beam) > beamArea(largest))) largest = beam
  return largest
}

export const isSameBeam = (first: Beam, second: Beam): boolean =>
  first.major === second.major && first.minor === second.minor && first.angle === second.angle

export const scaledBeam = ({ major, minor, angle }: Beam, by: number): Beam => ({
  major: major * by,
  minor: minor * by,
  angle,
})

export function showBeam({ major, minor, angle }: Beam): string {
  const [long, short] = [major, minor].map((width) => Number((width / ARCSEC).toPrecision(6)))
  return `${long} x ${short} arcsec at ${Number((angle / DEGREE).toFixed(3))} deg`
}

/** The size and the turn of an image's pixels. */
export type PixelGrid = Pick<SkyGrid, 'geometry' | 'rotation'>

type PixelTransform = readonly [number, number, number, number]

const transformed = ({ xx, xy, yy }: Spread, [a, b, c, d]: PixelTransform): Spread => ({
  xx: a * a * xx + 2 * a * b * xy + b * b * yy,
  xy: a * c * xx + (a * d + b * c) * xy + b * d * yy,
  yy: c * c * xx + 2 * c * d * xy + d * d * yy,
})

function pixelsToSky({ geometry: { cellX, cellY }, rotation: [a, b, c, d] = [1, 0, 0, 1] }: PixelGrid): PixelTransform {
  return [a * cellX, b * cellY, c * cellX, d * cellY]
}

/** From square pixels along the image's axes to square radians. */
export const spreadOnSky = (inPixels: Spread, grid: PixelGrid): Spread => transformed(inPixels, pixelsToSky(grid))

export function spreadInPixels(onSky: Spread, grid: PixelGrid): Spread {
  const [a, b, c, d] = pixelsToSky(grid)
  const scale = 1 / (a * d - b * c)
  return transformed(onSky, [scale * d, -scale * b, -scale * c, scale * a])
}

/** The pixels of a beam this many across, or more, sum to its area within 1 %, wherever its centre lies. */
export const MIN_BEAM_PIXELS = 1.3

/** A beam's least full width, in pixels. */
export const pixelsAcross = (beam: Beam, grid: PixelGrid): number => beamOf(spreadInPixels(spreadOf(beam), grid)).minor
