// Where the pixels of one grid lie in another. A position is two doubles, x and y.
import { Count } from './shared/types'

/** A place this near a pixel's centre is on it, so that rounding does not bring in a neighbour that may be blank. */
const ON_CENTRE = 1e-5

/** A place along an axis, moved onto a pixel where it should be; NaN if it is off the axis. */
export function placeAlong(place: f64, length: f64, isNearest: bool, extrapolates: bool): f64 {
  const nearest = floor(place + 0.5 + ON_CENTRE)
  const moved = isNearest || abs(place - nearest) < ON_CENTRE ? nearest : place
  const isOnAxis = extrapolates && length > 1 ? moved > -1 && moved < length : moved >= 0 && moved <= length - 1
  return isOnAxis ? moved : f64.NaN
}

function pixelBefore(place: f64, length: f64): f64 {
  return place > length - 1 ? length - 2 : place < 0 ? 0 : floor(place)
}

/** Turns positions in a plane of nx by ny pixels into the places that `sampleRows` takes. */
export function placesOfPositions(
  places: usize,
  positions: usize,
  count: Count,
  nx: f64,
  ny: f64,
  isNearest: bool,
  extrapolates: bool,
): void {
  for (const end = positions + (count << 4); positions < end; positions += 16, places += 12) {
    const across = inline.always(placeAlong(load<f64>(positions), nx, isNearest, extrapolates))
    const up = inline.always(placeAlong(load<f64>(positions, 8), ny, isNearest, extrapolates))
    const column = inline.always(pixelBefore(across, nx))
    const row = inline.always(pixelBefore(up, ny))
    store<i32>(places, across + up > -Infinity ? <i32>(row * nx + column) : -1)
    store<f32>(places, <f32>(across - column), 4)
    store<f32>(places, <f32>(up - row), 8)
  }
}

/** The positions at t = 0, `step`, 2 `step` and so on, of a cubic whose `terms` are Newton's for the nodes 0, 1, 2. */
export function positionsAlongCubic(positions: usize, count: Count, terms: usize, step: f64): void {
  const one = f64x2.splat(1)
  for (let index: usize = 0; index < count; index++) {
    const t = f64x2.splat(<f64>index * step)
    const less = f64x2.sub(t, one)
    let sum = f64x2.add(v128.load(terms, 32), f64x2.mul(f64x2.sub(less, one), v128.load(terms, 48)))
    sum = f64x2.add(v128.load(terms, 16), f64x2.mul(less, sum))
    v128.store(positions + (index << 4), f64x2.add(v128.load(terms), f64x2.mul(t, sum)))
  }
}
