// The passes of an image's statistics. Their values hold no blanks unless it is said otherwise.
import { Count } from './shared/types'

function sumOfLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1)
}

/** Writes four doubles to `into`: the sum, the sum of the squared distances from `shift`, the lowest and the highest. */
export function summariseFloats(values: usize, count: Count, shift: f64, into: usize): void {
  const shifts = f64x2.splat(shift)
  const end = values + (count << 2)
  let sums = f64x2.splat(0)
  let squares = sums
  let lows = f32x4.splat(Infinity)
  let highs = f32x4.splat(-Infinity)
  for (; values + 16 <= end; values += 16) {
    const four = v128.load(values)
    lows = f32x4.pmin(lows, four)
    highs = f32x4.pmax(highs, four)
    let near = f64x2.promote_low_f32x4(four)
    let far = f64x2.promote_low_f32x4(v128.load64_zero(values, 8))
    sums = f64x2.add(sums, f64x2.add(near, far))
    near = f64x2.sub(near, shifts)
    far = f64x2.sub(far, shifts)
    squares = f64x2.add(squares, f64x2.add(f64x2.mul(near, near), f64x2.mul(far, far)))
  }
  lows = f32x4.pmin(lows, i64x2.shuffle(lows, lows, 1, 0))
  highs = f32x4.pmax(highs, i64x2.shuffle(highs, highs, 1, 0))
  let sum = sumOfLanes(sums)
  let square = sumOfLanes(squares)
  let lowest = min(f32x4.extract_lane(lows, 0), f32x4.extract_lane(lows, 1))
  let highest = max(f32x4.extract_lane(highs, 0), f32x4.extract_lane(highs, 1))
  for (; values < end; values += 4) {
    const value = load<f32>(values)
    sum += f64(value)
    square += (f64(value) - shift) * (f64(value) - shift)
    lowest = min(lowest, value)
    highest = max(highest, value)
  }
  store<f64>(into, sum)
  store<f64>(into, square, 8)
  store<f64>(into, f64(lowest), 16)
  store<f64>(into, f64(highest), 24)
}

/** The index of the first pixel that equals `wanted`, which one must. The others may be blank. */
export function firstIndexOfFloat(pixels: usize, count: Count, wanted: f32): i32 {
  const wanteds = f32x4.splat(wanted)
  for (let at: usize = 0; at < count; at += 4) {
    const hits = i32x4.bitmask(f32x4.eq(v128.load(pixels + (at << 2)), wanteds))
    if (hits) return i32(at) + ctz(hits)
  }
  return -1
}

/**
 * Replaces each value by its distance from a centre that need not be a float. Rounding only the results keeps their
 * order. A last partial vector runs into the array's slack.
 */
export function takeDistancesFromDouble(values: usize, count: Count, centre: f64): void {
  const centres = f64x2.splat(centre)
  for (let end = values + (count << 2); values < end; values += 16) {
    const near = f32x4.demote_f64x2_zero(f64x2.sub(f64x2.promote_low_f32x4(v128.load64_zero(values)), centres))
    const far = f32x4.demote_f64x2_zero(f64x2.sub(f64x2.promote_low_f32x4(v128.load64_zero(values, 8)), centres))
    v128.store(values, f32x4.abs(i64x2.shuffle(near, far, 0, 2)))
  }
}

/**
 * Counts values in 65536 doubles by their keys, which are their bits made to sort as they do. With a negative `upper`
 * the bin is a key's upper half. Otherwise it is the lower half, of the keys that have that upper half.
 */
export function countByKey(values: usize, count: Count, upper: i32, bins: usize): void {
  for (let end = values + (count << 2); values < end; values += 4) {
    const bits = load<i32>(values)
    const key = bits ^ ((bits >> 31) | i32.MIN_VALUE)
    if (upper >= 0 && key >>> 16 !== upper) continue
    const bin = bins + (usize(upper < 0 ? key >>> 16 : key & 0xffff) << 3)
    store<f64>(bin, load<f64>(bin) + 1)
  }
}
