// The passes of moment maps and of their errors. Counts are of pixels, and a last partial vector runs into the arrays'
// slack.
import { BLANK, Count } from './shared/types'
import { addToPair } from './shared/vectors'

function pairAt(floats: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(floats))
}

function addPairToSums(sums: usize, stride: usize, values: v128, velocity: v128, width: v128, withSquares: bool): void {
  const weighted = f64x2.mul(values, velocity)
  addToPair(sums, values)
  addToPair(sums + stride, weighted)
  addToPair(sums + 2 * stride, f64x2.mul(weighted, velocity))
  addToPair(sums + 3 * stride, f64x2.mul(values, width))
  if (withSquares) addToPair(sums + 4 * stride, f64x2.mul(values, values))
}

/**
 * For each pixel I that is not blank, adds 1 to its integer in `counts`, and I, I v, I v^2, I times the width and,
 * `withSquares`, I^2 to its double in each of the arrays that lie `stride` bytes apart from `sums`.
 */
export function addToMomentSums(
  pixels: usize,
  count: Count,
  velocity: f64,
  width: f64,
  counts: usize,
  sums: usize,
  stride: Count,
  withSquares: bool,
): void {
  const velocities = f64x2.splat(velocity)
  const widths = f64x2.splat(width)
  for (let at: usize = 0; at < count << 2; at += 16) {
    let values = v128.load(pixels + at)
    const isThere = f32x4.eq(values, values)
    if (!v128.any_true(isThere)) continue
    values = v128.and(values, isThere)
    v128.store(counts + at, i32x4.sub(v128.load(counts + at), isThere))
    addPairToSums(sums + 2 * at, stride, f64x2.promote_low_f32x4(values), velocities, widths, withSquares)
    addPairToSums(
      sums + 2 * at + 16,
      stride,
      f64x2.promote_low_f32x4(i64x2.shuffle(values, values, 1, 1)),
      velocities,
      widths,
      withSquares,
    )
  }
}

/** A variance under this share of the mean square is rounding alone, as when a single plane counts. */
const ROUNDING = 1e-14

/** The square of moment 2, from a pixel's place in the sums. Negative pixels can make it negative. */
function velocityVariance(sums: usize, stride: usize): f64 {
  const mean = load<f64>(sums + stride) / load<f64>(sums)
  const meanSquare = load<f64>(sums + 2 * stride) / load<f64>(sums)
  const variance = meanSquare - mean * mean
  return abs(variance) <= ROUNDING * meanSquare ? 0 : variance
}

function momentAt(moment: i32, n: f64, sums: usize, stride: usize, origin: f64): f64 {
  const total = load<f64>(sums)
  if (moment === -1) return total / n
  if (moment === 0) return load<f64>(sums + 3 * stride)
  if (moment === 1) return total === 0 ? f64.NaN : origin + load<f64>(sums + stride) / total
  if (moment === 2) return total === 0 ? f64.NaN : sqrt(velocityVariance(sums, stride))
  const squares = load<f64>(sums + 4 * stride)
  if (moment === 6) return sqrt(squares / n)
  const variance = (squares - (total * total) / n) / (n - 1)
  return n > 1 && variance > 0 ? sqrt(variance) : f64.NaN
}

/** Moment -1, 0, 1, 2, 5 or 6 of each pixel that has a count, from the sums of velocities less `origin`. */
export function momentFromSums(
  map: usize,
  count: Count,
  moment: i32,
  counts: usize,
  sums: usize,
  stride: Count,
  origin: f64,
): void {
  for (let at: usize = 0; at < count << 2; at += 4) {
    const n = load<i32>(counts + at)
    if (n > 0) store<f32>(map + at, <f32>inline.always(momentAt(moment, <f64>n, sums + 2 * at, stride, origin)))
  }
}

/**
 * For the error of moment 1 or 2, replaces each pixel's second, third and fourth sums by M1, by M2^2, and by what
 * multiplies the root of its variance. That is NaN where there is no error to give.
 */
export function lineFromSums(count: Count, moment: i32, counts: usize, sums: usize, stride: Count, origin: f64): void {
  for (const end = counts + (count << 2); counts < end; counts += 4, sums += 8) {
    const variance = inline.always(velocityVariance(sums, stride))
    const divisor = abs(load<f64>(sums)) * (moment === 1 ? 1 : 2 * sqrt(variance))
    store<f64>(sums + stride, origin + load<f64>(sums + stride) / load<f64>(sums))
    store<f64>(sums + 2 * stride, variance)
    // From one channel the formulas give zero, although it says nothing of where in that channel the line lies.
    store<f64>(sums + 3 * stride, load<i32>(counts) > 1 && divisor > 0 ? 1 / divisor : f64.NaN)
  }
}

/** Where `sign` times a pixel is above `best`, that becomes the best, and `map` gets the pixel or else the velocity. */
export function keepExtremes(
  pixels: usize,
  count: Count,
  sign: f32,
  best: usize,
  map: usize,
  givesVelocity: bool,
  velocity: f32,
): void {
  const signs = f32x4.splat(sign)
  const velocities = f32x4.splat(velocity)
  for (let at: usize = 0; at < count << 2; at += 16) {
    const values = v128.load(pixels + at)
    const signed = f32x4.mul(signs, values)
    const before = v128.load(best + at)
    v128.store(best + at, f32x4.pmax(before, signed))
    const found = givesVelocity ? velocities : values
    v128.store(map + at, v128.bitselect(found, v128.load(map + at), f32x4.gt(signed, before)))
  }
}

/** Adds each pixel's distance from its double in `centres` to its double in `totals`. Blanks add nothing. */
export function addDistances(pixels: usize, count: Count, centres: usize, totals: usize): void {
  for (let at: usize = 0; at < count << 3; at += 16) {
    const values = pairAt(pixels + (at >> 1))
    const distances = f64x2.abs(f64x2.sub(values, v128.load(centres + at)))
    addToPair(totals + at, v128.and(distances, f64x2.eq(values, values)))
  }
}

/** A blank of `map` gets the velocity if its pixel is not blank, and `running` has reached half of `totals`. */
export function markHalfway(
  pixels: usize,
  count: Count,
  running: usize,
  totals: usize,
  map: usize,
  velocity: f32,
): void {
  const velocities = f32x4.splat(velocity)
  const half = f64x2.splat(0.5)
  for (let at: usize = 0; at < count << 2; at += 16) {
    const near = f64x2.ge(v128.load(running + 2 * at), f64x2.mul(half, v128.load(totals + 2 * at)))
    const far = f64x2.ge(v128.load(running + 2 * at, 16), f64x2.mul(half, v128.load(totals + 2 * at, 16)))
    const values = v128.load(pixels + at)
    const before = v128.load(map + at)
    const isOpen = v128.and(f32x4.eq(values, values), f32x4.ne(before, before))
    const isFirst = v128.and(isOpen, i32x4.shuffle(near, far, 0, 2, 4, 6))
    v128.store(map + at, v128.bitselect(velocities, before, isFirst))
  }
}

/**
 * Each pixel's share in the error of a moment: its weight times `sigma` over its level, or 0 if it is blank. The weight
 * of moment 0 is `width`. The others' come from `velocity`, and from the doubles of `means` and `variances`.
 */
export function momentErrorTerms(
  terms: usize,
  pixels: usize,
  levels: usize,
  count: Count,
  moment: i32,
  sigma: f64,
  width: f64,
  velocity: f64,
  means: usize,
  variances: usize,
): void {
  const sigmas = f64x2.splat(sigma)
  for (let at: usize = 0; at < count << 2; at += 8) {
    let weights = moment === 0 ? f64x2.splat(width) : f64x2.sub(f64x2.splat(velocity), v128.load(means + 2 * at))
    if (moment === 2) weights = f64x2.sub(f64x2.mul(weights, weights), v128.load(variances + 2 * at))
    let found = f64x2.mul(weights, sigmas)
    if (levels) found = f64x2.div(found, pairAt(levels + at))
    const values = v128.load64_zero(pixels + at)
    v128.store64_lane(terms + at, v128.and(f32x4.demote_f64x2_zero(found), f32x4.eq(values, values)), 0)
  }
}

/** The doubles of `totals` += factor * first * second, which are floats. */
export function addProductsToDoubles(totals: usize, first: usize, second: usize, factor: f64, count: Count): void {
  const factors = f64x2.splat(factor)
  for (let at: usize = 0; at < count << 2; at += 8) {
    addToPair(totals + 2 * at, f64x2.mul(f64x2.mul(factors, pairAt(first + at)), pairAt(second + at)))
  }
}

/** Turns floats into integers that sort as they do, and back. */
function flipNegatives(bits: v128): v128 {
  return v128.xor(bits, i32x4.shr_u(i32x4.shr_s(bits, 31), 1))
}

/** For each lane, minus the number of keys that are below its limit. There are a multiple of four vectors. */
function lessKeysBelow(keys: usize, end: usize, limits: v128): v128 {
  let first = i32x4.splat(0)
  let second = first
  for (; keys < end; keys += 64) {
    first = i32x4.add(first, i32x4.add(i32x4.gt_s(limits, v128.load(keys)), i32x4.gt_s(limits, v128.load(keys, 16))))
    second = i32x4.add(
      second,
      i32x4.add(i32x4.gt_s(limits, v128.load(keys, 32)), i32x4.gt_s(limits, v128.load(keys, 48))),
    )
  }
  return i32x4.add(first, second)
}

function meansOfPairs(lower: v128, upper: v128): v128 {
  const sums = f64x2.add(f64x2.promote_low_f32x4(lower), f64x2.promote_low_f32x4(upper))
  return f32x4.demote_f64x2_zero(f64x2.mul(sums, f64x2.splat(0.5)))
}

/**
 * The median of each pixel's values, blanks aside, in planes that lie `stride` floats apart. Four pixels' are found at
 * once, a bit at a time, with no branch. `keys` has room for a vector for each plane, and three more.
 */
export function mediansOfSpectra(
  map: usize,
  count: Count,
  values: usize,
  planes: Count,
  stride: Count,
  keys: usize,
): void {
  const last = i32x4.splat(i32.MAX_VALUE)
  const end = keys + (planes << 4)
  for (let spare: usize = 0; spare < 48; spare += 16) v128.store(end + spare, last)
  for (let at: usize = 0; at < count << 2; at += 16) {
    let found = i32x4.splat(0)
    for (let key = keys, from = values + at; key < end; key += 16, from += stride << 2) {
      const four = v128.load(from)
      const isThere = f32x4.eq(four, four)
      found = i32x4.sub(found, isThere)
      v128.store(key, v128.bitselect(flipNegatives(four), last, isThere))
    }
    v128.store(map + at, i32x4.splat(BLANK))
    if (!v128.any_true(found)) continue

    const lessRank = i32x4.neg(i32x4.shr_s(i32x4.sub(found, i32x4.splat(1)), 1))
    let lower = i32x4.splat(i32.MIN_VALUE)
    for (let bit: u32 = 1 << 31; bit > 0; bit >>= 1) {
      const trial = v128.xor(lower, i32x4.splat(bit))
      lower = v128.bitselect(lower, trial, i32x4.gt_s(lessRank, lessKeysBelow(keys, end, trial)))
    }
    let next = last
    for (let key = keys; key < end; key += 16) {
      next = i32x4.min_s(next, v128.bitselect(v128.load(key), last, i32x4.gt_s(v128.load(key), lower)))
    }
    const upToLower = i32x4.neg(lessKeysBelow(keys, end, i32x4.add(lower, i32x4.splat(1))))
    const upper = flipNegatives(v128.bitselect(lower, next, i32x4.gt_s(upToLower, i32x4.shr_s(found, 1))))
    lower = flipNegatives(lower)
    const far = meansOfPairs(i64x2.shuffle(lower, lower, 1, 1), i64x2.shuffle(upper, upper, 1, 1))
    const medians = i64x2.shuffle(meansOfPairs(lower, upper), far, 0, 2)
    v128.store(map + at, v128.bitselect(medians, i32x4.splat(BLANK), i32x4.gt_s(found, i32x4.splat(0))))
  }
}
