// An array like a compact ALMA configuration, and its baselines as the Earth turns.
import { cos, sin } from '../../kernels/math.ts'
import type { Vector } from '../../sky/direction.ts'
import type { RowDetails } from '../file.ts'
import { Random } from './random.ts'

const LATITUDE = (-23.029 * Math.PI) / 180

/** Places in metres, towards hour angle 0 on the equator, the east and the pole. They thin out to 250 m from the centre. */
export function scatterAntennas(count: number, seed: number): Vector[] {
  const random = new Random(seed, 0)
  return Array.from({ length: count }, (_, index) => {
    const radius = 12 + (238 * (index + random.uniform()) * (index + count / 3)) / (count * count * (4 / 3))
    const azimuth = 2.4 * index + random.uniform()
    const [east, north] = [radius * sin(azimuth), radius * cos(azimuth)]
    return [-north * sin(LATITUDE), east, north * cos(LATITUDE)]
  })
}

/** The middle of an integration. */
export interface Moment {
  readonly time: number
  readonly hourAngle: number
}

/** One row for each pair of antennas at each moment. An integration lasts `seconds`. */
export function baselineRows(
  antennas: readonly Vector[],
  moments: readonly Moment[],
  seconds: number,
  dec: number,
): RowDetails {
  const pairs = antennas.flatMap((_, first) =>
    antennas.slice(first + 1).map((_, offset) => ({ first, second: first + 1 + offset })),
  )
  const rows = moments.flatMap(({ time, hourAngle }) =>
    pairs.map(({ first, second }) => ({ time, hourAngle, first, second })),
  )
  const uvw = rows.flatMap(({ first, second, hourAngle }) => {
    const [x, y, z] = [0, 1, 2].map((axis) => antennas[second][axis] - antennas[first][axis])
    const outward = x * cos(hourAngle) - y * sin(hourAngle)
    return [
      x * sin(hourAngle) + y * cos(hourAngle),
      z * cos(dec) - outward * sin(dec),
      z * sin(dec) + outward * cos(dec),
    ]
  })
  return {
    time: Float64Array.from(rows, ({ time }) => time),
    centroid: Float64Array.from(rows, ({ time }) => time),
    interval: new Float64Array(rows.length).fill(seconds),
    exposure: new Float64Array(rows.length).fill(seconds),
    antenna1: Int32Array.from(rows, ({ first }) => first),
    antenna2: Int32Array.from(rows, ({ second }) => second),
    uvw: Float64Array.from(uvw),
    flagged: new Uint8Array(rows.length),
  }
}
