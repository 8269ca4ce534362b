// Where a body of the solar system is, and how fast it recedes, between the rows of its ephemeris.
import { lastAtMost } from '../lists.ts'
import type { Direction } from './direction.ts'
import { add, applyInverse, directionOf, localAxes, scale, unitVector } from './vectors.ts'

export interface Ephemeris {
  readonly name: string
  /** Of the directions, as in `Direction`. */
  readonly frame: string
  /** Whether it is seen from the telescope, rather than from the Earth's centre. */
  readonly isTopocentric: boolean
  /** In UTC seconds since MJD 0, rising. */
  readonly times: Float64Array
  /** For each time: right ascension and declination in radians, distance in metres, and recession in m/s. */
  readonly rows: Float64Array
}

export interface BodyState {
  readonly direction: Direction
  /** In m/s, positive if the body recedes. */
  readonly velocity: number
  /** What it recedes from. */
  readonly frame: 'TOPO' | 'GEO'
}

/** As in CASA, the body goes straight from row to row. Undefined outside the table, or beside a row that is not finite. */
export function stateAt({ times, rows, frame, isTopocentric }: Ephemeris, time: number): BodyState | undefined {
  if (!(times.length > 1 && time >= times[0] && time <= times[times.length - 1])) return undefined
  const before = Math.min(lastAtMost(times, time), times.length - 2)
  const part = (time - times[before]) / (times[before + 1] - times[before])
  const [early, late] = [before, before + 1].map((row) => {
    const [ra, dec, distance, velocity] = rows.subarray(4 * row, 4 * row + 4)
    return { position: scale(unitVector({ ra, dec }), distance > 0 ? distance : Number.NaN), velocity }
  })
  const position = add(scale(early.position, 1 - part), late.position, part)
  const velocity = early.velocity + part * (late.velocity - early.velocity)
  if (![...position, velocity].every(Number.isFinite)) return undefined
  return { direction: directionOf(position, frame), velocity, frame: isTopocentric ? 'TOPO' : 'GEO' }
}

/** A field with an ephemeris lists not its direction but its offset, as angles on the sky to the east and the north. */
export function offsetFrom(body: Direction, { ra: east, dec: north }: Direction): Direction {
  if (east === 0 && north === 0) return body
  const [outward, eastward, northward] = unitVector({ ra: east, dec: north })
  return directionOf(applyInverse(localAxes(body), [eastward, northward, outward]), body.frame)
}
