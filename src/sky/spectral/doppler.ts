// Frames form a chain, TOPO - GEO - BARY - LSRK or LSRD. As in CASA, each link shifts a frequency by the velocity
// along the line of sight alone, with no transverse or gravitational term.

import { DataError, ParameterError } from '../../errors.ts'
import { cos, sin } from '../../kernels/math.ts'
import { ARCSEC } from '../../units/quantity.ts'
import type { Direction, Vector } from '../direction.ts'
import type { BodyState } from '../ephemeris.ts'
import { lineOfSight } from '../frames.ts'
import { DAY_SECONDS, MJD_OF_J2000 } from '../time.ts'
import { dot, scale } from '../vectors.ts'
import { type FrequencyFrame, SPEED_OF_LIGHT } from './axis.ts'
import { earthVelocity } from './orbit.ts'

const TURNS_PER_DAY = 1.0027378119113546

/** The Sun's velocity in each standard of rest, in m/s along the J2000 axes. */
const SOLAR_MOTION = {
  LSRK: scale([0.0145021, -0.865863, 0.500071], 20_000),
  LSRD: scale([-0.0385568, -0.881138, 0.471285], Math.sqrt(274) * 1000),
}

/** How far each frame is from BARY towards the telescope. */
const LINKS_BELOW_BARY: Partial<Record<FrequencyFrame, number>> = { TOPO: 2, GEO: 1, BARY: 0, LSRK: 0, LSRD: 0 }

/** Days after J2000, and TT - UTC then in seconds. Between them it is good to 2 s, which is worth 1 cm/s. */
const CLOCK_OFFSETS = [
  [-10_227, 42.2],
  [-7305, 51.2],
  [-365, 64.2],
  [2192, 64.7],
  [6210, 69.2],
]

function terrestrialDays(days: number): number {
  const next = CLOCK_OFFSETS.findIndex(([day]) => day > days)
  if (next <= 0) return days + (CLOCK_OFFSETS.at(next) as number[])[1] / DAY_SECONDS
  const [[dayBefore, before], [dayAfter, after]] = [CLOCK_OFFSETS[next - 1], CLOCK_OFFSETS[next]]
  return days + (before + ((after - before) * (days - dayBefore)) / (dayAfter - dayBefore)) / DAY_SECONDS
}

/**
 * The site's velocity about the Earth's axis, along the J2000 axes. The Earth rotation angle and the precession of
 * the pole follow the IERS Conventions (2003); nutation, polar motion and UT1 - UTC are worth 3 cm/s or less.
 */
function spinVelocity(days: number, site: Vector): Vector {
  const angle = 2 * Math.PI * ((0.779057273264 + TURNS_PER_DAY * days) % 1)
  const rate = (2 * Math.PI * TURNS_PER_DAY) / DAY_SECONDS
  const x = -rate * (site[0] * sin(angle) + site[1] * cos(angle))
  const y = rate * (site[0] * cos(angle) - site[1] * sin(angle))
  const tilt = (2004.19 * ARCSEC * days) / 36_525
  return [x * cos(tilt), y, -x * sin(tilt)]
}

/** What removing an observer's `velocity` does to a frequency that comes from `source`. */
function shift(velocity: Vector, source: Vector): number {
  const beta = dot(velocity, source) / SPEED_OF_LIGHT
  return Math.sqrt((1 - beta) / (1 + beta))
}

/**
 * A frequency in the frame `to` is this factor times the frequency in `from`. `time` is in UTC seconds since MJD 0,
 * and `site` in ITRF metres.
 */
export function frameFactor(
  from: FrequencyFrame,
  to: FrequencyFrame,
  time: number,
  site: Vector,
  direction: Direction,
): number {
  if (from === to) return 1
  const [fromLinks, toLinks] = [LINKS_BELOW_BARY[from], LINKS_BELOW_BARY[to]]
  if (fromLinks === undefined || toLinks === undefined) {
    throw new ParameterError(
      `Frequencies in the frame ${from} cannot be converted to ${to}: only TOPO, GEO, BARY, LSRK and LSRD can. ` +
        "Use specmode = 'cubedata' to keep the frequencies as they are.",
    )
  }
  if (!Number.isFinite(time)) throw new DataError(`A time stamp is ${time}. Repair the TIME column of the data.`)
  const source = lineOfSight(direction)
  const days = time / DAY_SECONDS - MJD_OF_J2000
  const toBary = (frame: FrequencyFrame, links: number): number => {
    if (frame === 'LSRK' || frame === 'LSRD') return 1 / shift(SOLAR_MOTION[frame], source)
    const orbit = links > 0 ? shift(earthVelocity(terrestrialDays(days)), source) : 1
    return links > 1 ? orbit * shift(spinVelocity(days, site), source) : orbit
  }
  return toBary(from, fromLinks) / toBary(to, toLinks)
}

/** A frequency in a body's own frame is this factor times the frequency in `from`. */
export function bodyFactor(from: FrequencyFrame, time: number, site: Vector, body: BodyState): number {
  const beta = body.velocity / SPEED_OF_LIGHT
  return frameFactor(from, body.frame, time, site, body.direction) * Math.sqrt((1 + beta) / (1 - beta))
}
