// The passes that order statistics are made of. NaN is neither below nor within any bounds.
import { Count } from './shared/types'

/** For each of the 16 ways to choose among four floats, the bytes that bring the chosen ones to the front. */
const FRONTS = memory.data(256, 16)

function fillFronts(): void {
  for (let chosen = 0; chosen < 16; chosen++) {
    let at = FRONTS + 16 * chosen
    for (let lane = 0; lane < 4; lane++) {
      if (!(chosen & (1 << lane))) continue
      store<i32>(at, 0x03020100 + 0x04040404 * lane)
      at += 4
    }
  }
}

/** Copies the values from `low` to `high`, in order, and gives their number. `into` may be `values`. */
export function keepWithin(into: usize, values: usize, count: Count, low: f32, high: f32): usize {
  if (load<i32>(FRONTS, 16) === 0) fillFronts()
  const lows = f32x4.splat(low)
  const highs = f32x4.splat(high)
  const end = values + (count << 2)
  let to = into
  for (; values + 16 <= end; values += 16) {
    const four = v128.load(values)
    const chosen = i32x4.bitmask(v128.and(f32x4.ge(four, lows), f32x4.le(four, highs)))
    v128.store(to, i8x16.swizzle(four, v128.load(FRONTS + (chosen << 4))))
    to += popcnt(chosen) << 2
  }
  for (; values < end; values += 4) {
    const value = load<f32>(values)
    store<f32>(to, value)
    if (value >= low && value <= high) to += 4
  }
  return (to - into) >> 2
}

/**
 * Copies the finite values from `low` to `high`, in order, and gives their number. With `isDistance`, a value stands for
 * its distance from `centre`. It adds to the two integers of `counts` how many finite values are below `low`, and in all.
 */
export function keepBracket(
  into: usize,
  values: usize,
  count: Count,
  isDistance: bool,
  centre: f32,
  low: f32,
  high: f32,
  counts: usize,
): usize {
  if (load<i32>(FRONTS, 16) === 0) fillFronts()
  const end = values + (count << 2)
  const lows = f32x4.splat(low)
  const highs = f32x4.splat(high)
  const centres = f32x4.splat(isDistance ? centre : 0)
  const keptBits = i32x4.splat(isDistance ? 0x7fffffff : -1)
  let below = i32x4.splat(0)
  let finite = below
  let to = into
  for (; values < end; values += 16) {
    let counted = f32x4.lt(f32x4.abs(v128.load(values)), f32x4.splat(Infinity))
    if (values + 16 > end) counted = v128.and(counted, i32x4.lt_s(i32x4(0, 4, 8, 12), i32x4.splat(i32(end - values))))
    const four = v128.and(f32x4.sub(v128.load(values), centres), keptBits)
    const isBelow = f32x4.lt(four, lows)
    finite = i32x4.sub(finite, counted)
    below = i32x4.sub(below, v128.and(isBelow, counted))
    const chosen = i32x4.bitmask(v128.and(v128.andnot(counted, isBelow), f32x4.le(four, highs)))
    v128.store(to, i8x16.swizzle(four, v128.load(FRONTS + (chosen << 4))))
    to += popcnt(chosen) << 2
  }
  store<i32>(counts, load<i32>(counts) + sumOfCounts(below))
  store<i32>(counts, load<i32>(counts, 4) + sumOfCounts(finite), 4)
  return (to - into) >> 2
}

function sumOfCounts(counts: v128): i32 {
  return (
    i32x4.extract_lane(counts, 0) +
    i32x4.extract_lane(counts, 1) +
    i32x4.extract_lane(counts, 2) +
    i32x4.extract_lane(counts, 3)
  )
}

export function countBelow(values: usize, count: Count, level: f32): i32 {
  const levels = f32x4.splat(level)
  const end = values + (count << 2)
  let counts = i32x4.splat(0)
  for (; values + 16 <= end; values += 16) counts = i32x4.sub(counts, f32x4.lt(v128.load(values), levels))
  let below = sumOfCounts(counts)
  for (; values < end; values += 4) below += i32(load<f32>(values) < level)
  return below
}

/** The sum of the squared distances from `centre`, in double precision. */
export function sumSquaredDistances(values: usize, count: Count, centre: f64): f64 {
  const centres = f64x2.splat(centre)
  const end = values + (count << 2)
  let first = f64x2.splat(0)
  let second = first
  for (; values + 16 <= end; values += 16) {
    const near = f64x2.sub(f64x2.promote_low_f32x4(v128.load64_zero(values)), centres)
    const far = f64x2.sub(f64x2.promote_low_f32x4(v128.load64_zero(values, 8)), centres)
    first = f64x2.add(first, f64x2.mul(near, near))
    second = f64x2.add(second, f64x2.mul(far, far))
  }
  first = f64x2.add(first, second)
  let sum = f64x2.extract_lane(first, 0) + f64x2.extract_lane(first, 1)
  for (; values < end; values += 4) {
    const distance = f64(load<f32>(values)) - centre
    sum += distance * distance
  }
  return sum
}
