// The geometry of an inclined disk, and its Keplerian rotation. Angles and signs are those of gofish and eddy.
//
// On the sky, X runs along the major axis to the receding side, and Y at the position angle pa + 90 degrees. A point
// (x, y) of the disk, at the height z(r) = z0 (r / 1 arcsec)^psi on the side that faces us, is seen at X = x and
// Y = y cos(inc) - z sin(inc). So with a positive inc, the near side is at pa + 90 degrees and the disk turns clockwise.

import { ParameterError } from '../errors.ts'
import { atan2, cos, hypot, pow, sin } from '../kernels/math.ts'
import { toDirection, toPixel } from '../sky/projection.ts'
import { ARCSEC, ASTRONOMICAL_UNIT, formatQuantity } from '../units/quantity.ts'
import type { ChoiceDescription } from './choice.ts'
import { directionFrom } from './slice.ts'
import { pixelOfPosition, type SlicePosition } from './slice-plan.ts'

type Pair = readonly [number, number]

/** The parameters that place a disk, with angles in radians. Those that were left out are undefined. */
export interface DiskSettings {
  readonly center: SlicePosition | undefined
  readonly inc: number | undefined
  readonly pa: number | undefined
  readonly z0: number
  readonly psi: number
}

/** A disk on the pixels of an image. */
export interface DiskGeometry {
  readonly centre: Pair
  /** The radians that X gains with a pixel in x and with a pixel in y. */
  readonly major: Pair
  /** The same for Y. */
  readonly minor: Pair
  readonly cosInc: number
  readonly sinInc: number
  readonly z0: number
  readonly psi: number
}

/** A point of the emitting surface, in radians. The azimuth is 0 on the receding major axis. */
export interface DiskPlace {
  readonly radius: number
  readonly azimuth: number
  readonly height: number
}

/** Checks the parameters, and places the disk on the chosen pixels. A `center` in pixels counts in the whole image. */
export function diskGeometry(task: string, { whole, corner }: ChoiceDescription, settings: DiskSettings): DiskGeometry {
  const { center, inc = 0, pa, z0, psi } = settings
  if (Math.abs(inc) >= Math.PI / 2 - 1e-9) {
    throw new ParameterError(
      `${task}: inc = '${formatQuantity(inc, 'angle')}' cannot be deprojected. Give an angle between -90deg and 90deg, where 0deg is face-on.`,
    )
  }
  if (inc !== 0 && pa === undefined) {
    throw new ParameterError(`${task}: inc needs pa, the angle of the receding side east of north, such as '150deg'.`)
  }
  const [x, y] = center ? pixelOfPosition(center, whole) : whole.referencePixel
  const { nx, ny, cellX } = whole.geometry
  if (!(x >= -0.5 && x <= nx - 0.5 && y >= -0.5 && y <= ny - 0.5)) {
    const place = Number.isNaN(x + y) ? 'on the far side of the sky' : `at [${+x.toFixed(2)}, ${+y.toFixed(2)}]`
    throw new ParameterError(
      `${task}: the disk's center is ${place}, outside the image. Give a center from [0, 0] to [${nx - 1}, ${ny - 1}].`,
    )
  }
  const middle = toDirection(whole, x, y)
  const pixelsPerRadian = (angle: number): number[] => {
    const [to, from] = [cellX, -cellX].map((distance) => toPixel(whole, directionFrom(middle, distance, angle)))
    return to.map((end, axis) => (end - from[axis]) / (2 * cellX))
  }
  const [[a, c], [b, d]] = [pixelsPerRadian(pa ?? 0), pixelsPerRadian((pa ?? 0) + Math.PI / 2)]
  const determinant = a * d - b * c
  return {
    centre: [x - corner[0], y - corner[1]],
    major: [d / determinant, -b / determinant],
    minor: [-c / determinant, a / determinant],
    cosInc: cos(inc),
    sinInc: sin(inc),
    z0,
    psi,
  }
}

const heightAt = ({ z0, psi }: DiskGeometry, radius: number): number =>
  z0 === 0 ? 0 : z0 * (psi === 1 ? radius / ARCSEC : pow(radius / ARCSEC, psi))

const MAX_STEPS = 100
const TOLERANCE = 1e-10

/**
 * The y, counted towards the near side, where a line of sight that crosses the midplane at `start` meets the surface:
 * the first root of y - start - z tan(inc). Newton's method, which halves its bracket if a step would leave it.
 */
function meetSurface(disk: DiskGeometry, x: number, start: number): number {
  const tangent = Math.abs(disk.sinInc) / disk.cosInc
  let [y, low, high] = [start, start, Infinity]
  for (let step = 0; step < MAX_STEPS; step++) {
    const radius = hypot(x, y)
    const lift = tangent * heightAt(disk, radius)
    const excess = y - start - lift
    if (Math.abs(excess) <= TOLERANCE * radius) return y
    if (excess < 0) low = y
    else high = y
    const slope = 1 - (disk.psi * lift * y) / (radius * radius)
    // From here on, the surface rises faster than the line of sight.
    if (slope <= 0 && disk.psi >= 1) break
    const next = y - excess / (slope > 0 ? slope : 1)
    y = next > low && next < high ? next : (low + high) / 2
  }
  return Number.NaN
}

/** The point of the disk that is seen at a pixel. All is NaN where the line of sight misses the surface. */
export function deproject(disk: DiskGeometry, column: number, row: number): DiskPlace {
  const { centre, major, minor, cosInc, sinInc, z0 } = disk
  const [dx, dy] = [column - centre[0], row - centre[1]]
  const [x, flat] = [major[0] * dx + major[1] * dy, (minor[0] * dx + minor[1] * dy) / cosInc]
  const side = Math.sign(sinInc)
  const y = z0 === 0 || side === 0 ? flat : side * meetSurface(disk, x, side * flat)
  const radius = hypot(x, y)
  return { radius, azimuth: atan2(y, x), height: heightAt(disk, radius) }
}

/** What a disk turns about: a mass in solar masses, at a distance in parsecs, that recedes at `vlsr` in m/s. */
export interface Star {
  readonly mstar: number
  readonly dist: number
  readonly vlsr: number
}

/** The IAU's nominal value of G times the Sun's mass, in SI units. */
const SOLAR_GM = 1.3271244e20

/** Along the line of sight, in m/s: sqrt(G M r^2 / (r^2 + z^2)^1.5) cos(azimuth) |sin(inc)| + vlsr. NaN at the star. */
export function keplerianVelocity(disk: DiskGeometry, { mstar, dist, vlsr }: Star, place: DiskPlace): number {
  const metres = (dist * ASTRONOMICAL_UNIT) / ARCSEC
  const distance = hypot(place.radius, place.height)
  const speed = (place.radius / distance) * Math.sqrt((SOLAR_GM * mstar) / (distance * metres))
  return speed * cos(place.azimuth) * Math.abs(disk.sinInc) + vlsr
}

/** Checks that a Keplerian rotation has all that it needs. */
export function starOf(
  task: string,
  { mstar, dist, vlsr, inc }: Omit<Star, 'vlsr'> & { readonly vlsr: number | undefined } & Pick<DiskSettings, 'inc'>,
): Star {
  const lacking = Object.entries({ mstar, dist, inc, vlsr: vlsr !== undefined }).filter(([, given]) => !given)
  if (lacking.length === 0) return { mstar, dist, vlsr: vlsr as number }
  throw new ParameterError(
    `${task}: Keplerian rotation needs ${lacking.map(([name]) => name).join(' and ')}, as in ` +
      "{ mstar: 2, dist: 101, vlsr: '5.8km/s', inc: '47deg', pa: '313deg' }.",
  )
}
