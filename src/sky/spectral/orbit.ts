// The Earth's velocity about the solar system's barycentre. Its path about the Sun is the VSOP87B series (Bretagnon
// and Francou 1988), which includes the Moon's pull; the Sun's own motion is its recoil from the planets.

import { cos, sin } from '../../kernels/math.ts'
import { ASTRONOMICAL_UNIT, DEGREE } from '../../units/quantity.ts'
import type { Vector } from '../direction.ts'
import { DAY_SECONDS } from '../time.ts'
import { add, scale } from '../vectors.ts'

const DAYS_PER_MILLENNIUM = 365_250
const OBLIQUITY = 23.4392803 * DEGREE

/** For each power of time, terms A cos(B + C t), with t in millennia from J2000. */
type VsopSeries = Record<string, readonly (readonly [number, number, number])[]>
let earth: Record<'L' | 'B' | 'R', VsopSeries> | undefined

/** A series' value, and its change in a millennium. */
function evaluate(series: VsopSeries, time: number): [value: number, rate: number] {
  let [value, rate] = [0, 0]
  for (const terms of Object.values(series).reverse()) {
    let [sum, slope] = [0, 0]
    for (const [amplitude, phase, frequency] of terms) {
      // Each of these terms is worth less than 0.1 mm/s.
      if (amplitude * Math.max(frequency, 6283) < 2e-5) continue
      sum += amplitude * cos(phase + frequency * time)
      slope -= amplitude * frequency * sin(phase + frequency * time)
    }
    rate = rate * time + value + slope
    value = value * time + sum
  }
  return [value, rate]
}

/** Ecliptic, in AU per millennium. */
function aboutSun(time: number): Vector {
  // The series is long and is loaded on first use. The bundler follows a bare require, and not one from createRequire.
  earth ??= require('astronomia/data/vsop87Bearth').default as Record<'L' | 'B' | 'R', VsopSeries>
  const [longitude, longitudeRate] = evaluate(earth.L, time)
  const [latitude, latitudeRate] = evaluate(earth.B, time)
  const [radius, radiusRate] = evaluate(earth.R, time)
  const outward = radiusRate * cos(latitude) - radius * latitudeRate * sin(latitude)
  const along = radius * longitudeRate * cos(latitude)
  return [
    outward * cos(longitude) - along * sin(longitude),
    outward * sin(longitude) + along * cos(longitude),
    radiusRate * sin(latitude) + radius * latitudeRate * cos(latitude),
  ]
}

/**
 * Mean elements for J2000 (Standish and Williams): the Sun's mass over the planet's, semi-major axis in AU,
 * eccentricity, and then in degrees the inclination, the longitudes of the node and perihelion, the mean longitude
 * and its change in a century. Mars and Mercury move the Sun by under 1 cm/s.
 */
const PLANETS = [
  [408_524, 0.72334, 0.00678, 3.395, 76.68, 131.602, 181.979, 58_517.815],
  [328_901, 1, 0.01671, 0, 0, 102.938, 100.465, 35_999.372],
  [1047.35, 5.20289, 0.04839, 1.304, 100.474, 14.728, 34.396, 3034.746],
  [3497.9, 9.53668, 0.05386, 2.486, 113.662, 92.599, 49.954, 1222.494],
  [22_903, 19.18916, 0.04726, 0.773, 74.017, 170.954, 313.238, 428.482],
  [19_412, 30.06992, 0.00859, 1.77, 131.784, 44.965, -55.12, 218.459],
]

/** Ecliptic, in AU per millennium. First order in the eccentricity is good to a few cm/s. */
function sunAboutBarycentre(time: number): Vector {
  let velocity: Vector = [0, 0, 0]
  for (const [massRatio, axis, eccentricity, ...angles] of PLANETS) {
    const [inclination, node, perihelion, start, perCentury] = angles.map((angle) => angle * DEGREE)
    const mean = start + 10 * perCentury * time
    const longitude = mean + 2 * eccentricity * sin(mean - perihelion)
    const x = -sin(longitude) - eccentricity * sin(perihelion)
    const y = cos(longitude) + eccentricity * cos(perihelion)
    const z = inclination * (y * cos(node) - x * sin(node))
    velocity = add(velocity, [x, y, z], (-10 * perCentury * axis) / (1 + massRatio))
  }
  return velocity
}

const velocityByDay = new Map<number, Vector>()

function velocityOn(day: number): Vector {
  let velocity = velocityByDay.get(day)
  if (!velocity) {
    const time = day / DAYS_PER_MILLENNIUM
    const [x, y, z] = add(aboutSun(time), sunAboutBarycentre(time))
    const equatorial: Vector = [x, y * cos(OBLIQUITY) - z * sin(OBLIQUITY), y * sin(OBLIQUITY) + z * cos(OBLIQUITY)]
    velocity = scale(equatorial, ASTRONOMICAL_UNIT / (DAYS_PER_MILLENNIUM * DAY_SECONDS))
    velocityByDay.set(day, velocity)
  }
  return velocity
}

/**
 * In m/s along the J2000 axes, `days` of terrestrial time after J2000. The series is summed for whole days only, and
 * a cubic through four of them is good to 1 mm/s.
 */
export function earthVelocity(days: number): Vector {
  const day = Math.floor(days)
  const t = days - day
  let velocity = scale(velocityOn(day - 1), (-t * (t - 1) * (t - 2)) / 6)
  velocity = add(velocity, velocityOn(day), ((t + 1) * (t - 1) * (t - 2)) / 2)
  velocity = add(velocity, velocityOn(day + 1), (-(t + 1) * t * (t - 2)) / 2)
  return add(velocity, velocityOn(day + 2), ((t + 1) * t * (t - 1)) / 6)
}
