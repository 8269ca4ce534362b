// Reading a plane at places between its pixels.
import { BLANK, Count } from './shared/types'
import { withOneNaN } from './shared/vectors'

function storeSum(into: usize, terms: v128): void {
  const pairs = f32x4.add(terms, i64x2.shuffle(terms, terms, 1, 0))
  const sum = f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1)
  store<i32>(into, sum >= -Infinity ? reinterpret<i32>(sum) : BLANK)
}

/** Neither blank nor infinite. */
function isNumber(value: f32): bool {
  return value - value === 0
}

/** A pixel of no weight adds nothing, even if it is blank. */
function weighed(values: v128, weights: v128): v128 {
  return v128.and(f32x4.mul(values, weights), f32x4.ne(weights, f32x4.splat(0)))
}

/**
 * Each of `count` places is three words: the index of the pixel at or before it, or -1 if it is outside, and its
 * fractions of the way to the next column and the next row. A blank pixel that has any weight makes a blank.
 */
function sampleLinear(pixels: usize, nx: Count, places: usize, count: Count, into: usize): void {
  for (let index: usize = 0; index < count; index++, places += 12, into += 4) {
    const corner = load<i32>(places)
    if (corner < 0) {
      store<i32>(into, BLANK)
      continue
    }
    const across = load<f32>(places, 4)
    const up = load<f32>(places, 8)
    const low = pixels + ((<usize>corner) << 2)
    const values = v128.load64_lane(up !== 0 ? low + (nx << 2) : low, v128.load64_zero(low), 1)
    const weights = f32x4.mul(f32x4(1 - across, across, 1 - across, across), f32x4(1 - up, 1 - up, up, up))
    storeSum(into, weighed(values, weights))
  }
}

/** Of the four pixels around a place, by cubic convolution (Keys 1981, IEEE Trans. ASSP 29, 1153). */
function cubicWeights(fraction: f32): v128 {
  const t = f32x4.splat(fraction)
  let weights = f32x4.add(f32x4.mul(f32x4(-0.5, 1.5, -1.5, 0.5), t), f32x4(1, -2.5, 2, -0.5))
  weights = f32x4.add(f32x4.mul(weights, t), f32x4(-0.5, 0, 0.5, 0))
  return f32x4.add(f32x4.mul(weights, t), f32x4(0, 1, 0, 0))
}

/** As sampleLinear, from 4 x 4 pixels. Where those would reach beyond the plane, it is sampleLinear. */
function sampleCubic(pixels: usize, nx: i32, ny: i32, places: usize, count: Count, into: usize): void {
  const stride = (<usize>nx) << 2
  for (let index: usize = 0; index < count; index++, places += 12, into += 4) {
    const corner = load<i32>(places)
    const row = corner / nx
    const column = corner - row * nx
    if (column < 1 || column > nx - 3 || row < 1 || row > ny - 3) {
      sampleLinear(pixels, <usize>nx, places, 1, into)
      continue
    }
    const first = pixels + ((<usize>(corner - nx - 1)) << 2)
    const up = cubicWeights(load<f32>(places, 8))
    let sums = weighed(v128.load(first), f32x4.splat(f32x4.extract_lane(up, 0)))
    sums = f32x4.add(sums, weighed(v128.load(first + stride), f32x4.splat(f32x4.extract_lane(up, 1))))
    sums = f32x4.add(sums, weighed(v128.load(first + 2 * stride), f32x4.splat(f32x4.extract_lane(up, 2))))
    sums = f32x4.add(sums, weighed(v128.load(first + 3 * stride), f32x4.splat(f32x4.extract_lane(up, 3))))
    storeSum(into, weighed(sums, cubicWeights(load<f32>(places, 4))))
  }
}

/** Each lane's product of the other three. */
function productsOfOthers(factors: v128): v128 {
  const partners = f32x4.shuffle(factors, factors, 1, 0, 3, 2)
  const pairs = f32x4.mul(factors, partners)
  return f32x4.mul(partners, f32x4.shuffle(pairs, pairs, 2, 3, 0, 1))
}

/** Lagrange's weights, of the four pixels up to a place or of the four after it, for a polynomial through all eight. */
function lagrangeWeights(t: f32, isAfter: bool): v128 {
  const before = f32x4.sub(f32x4.splat(t), f32x4(-3, -2, -1, 0))
  const after = f32x4.sub(f32x4.splat(t), f32x4(1, 2, 3, 4))
  const own = inline.always(productsOfOthers(isAfter ? after : before))
  const other = f32x4.mul(isAfter ? before : after, inline.always(productsOfOthers(isAfter ? before : after)))
  const scales = isAfter
    ? f32x4(-35.0 / 5040, 21.0 / 5040, -7.0 / 5040, 1.0 / 5040)
    : f32x4(-1.0 / 5040, 7.0 / 5040, -21.0 / 5040, 35.0 / 5040)
  return f32x4.mul(f32x4.mul(own, scales), other)
}

/** Writes for each place four vectors: the weights of the columns up to it and after it, and likewise of the rows. */
function findLagrangeWeights(places: usize, count: Count, weights: usize): void {
  for (const end = places + 12 * count; places < end; places += 12, weights += 64) {
    const across = load<f32>(places, 4)
    const up = load<f32>(places, 8)
    v128.store(weights, inline.always(lagrangeWeights(across, false)))
    v128.store(weights, inline.always(lagrangeWeights(across, true)), 16)
    v128.store(weights, inline.always(lagrangeWeights(up, false)), 32)
    v128.store(weights, inline.always(lagrangeWeights(up, true)), 48)
  }
}

/** Four pixels of four rows, summed down the columns. */
function weighedRows(first: usize, stride: usize, weights: usize): v128 {
  let sums = f32x4.mul(v128.load(first), v128.load32_splat(weights))
  sums = f32x4.add(sums, f32x4.mul(v128.load(first + stride), v128.load32_splat(weights, 4)))
  sums = f32x4.add(sums, f32x4.mul(v128.load(first + 2 * stride), v128.load32_splat(weights, 8)))
  return f32x4.add(sums, f32x4.mul(v128.load(first + 3 * stride), v128.load32_splat(weights, 12)))
}

/** Four columns, from their pixels in the row at or before a place. */
function lagrangeColumns(row: usize, stride: usize, weights: usize): v128 {
  const lower = inline.always(weighedRows(row - 3 * stride, stride, weights + 32))
  return f32x4.add(lower, inline.always(weighedRows(row + stride, stride, weights + 48)))
}

function acrossColumns(left: v128, right: v128, weights: usize): f32 {
  const terms = f32x4.add(f32x4.mul(left, v128.load(weights)), f32x4.mul(right, v128.load(weights, 16)))
  const pairs = f32x4.add(terms, i64x2.shuffle(terms, terms, 1, 0))
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1)
}

/** Whether the eight pixels about `index` are all on an axis. */
function isInside(index: u32, length: u32): bool {
  return index >= 3 && index + 4 < length
}

/**
 * The polynomial through 8 x 8 pixels at each place, or a blank where they reach beyond the plane. Along an axis on
 * which the place is a pixel's, no other counts.
 */
function samplePolynomial(
  pixels: usize,
  nx: u32,
  ny: u32,
  places: usize,
  count: Count,
  into: usize,
  weights: usize,
): void {
  const stride = (<usize>nx) << 2
  for (const end = into + (count << 2); into < end; places += 12, into += 4, weights += 64) {
    const corner = load<u32>(places)
    store<i32>(into, BLANK)
    if (<i32>corner < 0) continue
    const row = corner / nx
    const at = pixels + ((<usize>corner) << 2)
    // Either zero has no bits but its sign.
    const isOnColumn = load<u32>(places, 4) << 1 === 0
    if (!isOnColumn && !inline.always(isInside(corner - row * nx, nx))) continue
    if (load<u32>(places, 8) << 1 === 0) {
      store<f32>(
        into,
        isOnColumn ? load<f32>(at) : inline.always(acrossColumns(v128.load(at - 12), v128.load(at + 4), weights)),
      )
    } else if (!inline.always(isInside(row, ny))) continue
    else if (isOnColumn) v128.store32_lane(into, inline.always(lagrangeColumns(at, stride, weights)), 0)
    else {
      const left = inline.always(lagrangeColumns(at - 12, stride, weights))
      const right = inline.always(lagrangeColumns(at + 4, stride, weights))
      store<f32>(into, inline.always(acrossColumns(left, right, weights)))
    }
  }
}

/** Whether a place is outside the plane, or takes some of a blank pixel at its corner. */
function isPlainlyBlank(pixels: usize, place: usize): bool {
  const corner = load<i32>(place)
  if (corner < 0) return true
  return (
    !(load<f32>(pixels + ((<usize>corner) << 2)) >= -Infinity) && load<f32>(place, 4) !== 1 && load<f32>(place, 8) !== 1
  )
}

/**
 * As sampleLinear, by the polynomial through 8 x 8 pixels. Where those would take in a blank or reach beyond the plane,
 * it is sampleCubic, or failing that sampleLinear, so it has the blanks of sampleLinear.
 */
function sampleLagrange(
  pixels: usize,
  nx: i32,
  ny: i32,
  places: usize,
  count: Count,
  into: usize,
  weights: usize,
): void {
  for (; count > 0 && inline.always(isPlainlyBlank(pixels, places)); count--, places += 12, into += 4)
    store<i32>(into, BLANK)
  findLagrangeWeights(places, count, weights)
  samplePolynomial(pixels, nx, ny, places, count, into, weights)
  for (const end = into + (count << 2); into < end; places += 12, into += 4) {
    if (inline.always(isNumber(load<f32>(into)))) continue
    sampleLinear(pixels, <usize>nx, places, 1, into)
    const linear = load<f32>(into)
    if (!isNumber(linear)) continue
    sampleCubic(pixels, nx, ny, places, 1, into)
    if (!isNumber(load<f32>(into))) store<f32>(into, linear)
  }
}

/** The pixels under a tile stay in the processor's cache, however the new grid is turned. */
const TILE: usize = 32

/**
 * Fills the rows of `into` from `first` to `end`, each of `width` places, from `taps` pixels along each axis: 2, 4 or 8.
 * It is divisible. Its workspace has 64 bytes for each of TILE places.
 */
export function sampleRows(
  first: Count,
  end: Count,
  workspace: usize,
  pixels: usize,
  nx: i32,
  ny: i32,
  taps: i32,
  places: usize,
  width: Count,
  into: usize,
): void {
  for (let bottom = first; bottom < end; bottom += TILE) {
    for (let left: usize = 0; left < width; left += TILE) {
      const count = min(TILE, width - left)
      for (let at = bottom * width + left; at < min(end, bottom + TILE) * width; at += width) {
        if (taps === 8) sampleLagrange(pixels, nx, ny, places + 12 * at, count, into + 4 * at, workspace)
        else if (taps === 4) sampleCubic(pixels, nx, ny, places + 12 * at, count, into + 4 * at)
        else sampleLinear(pixels, <usize>nx, places + 12 * at, count, into + 4 * at)
      }
    }
  }
}

/** Moves `into` the fraction `share` of the way to `other`. A last partial vector runs into the arrays' slack. */
export function blendPlanes(into: usize, other: usize, count: Count, share: f32): void {
  const blank = i32x4.splat(BLANK)
  const kept = f32x4.splat(1 - share)
  const taken = f32x4.splat(share)
  for (let at: usize = 0; at < count << 2; at += 16) {
    const sums = f32x4.add(f32x4.mul(v128.load(into + at), kept), f32x4.mul(v128.load(other + at), taken))
    v128.store(into + at, v128.bitselect(sums, blank, f32x4.eq(sums, sums)))
  }
}

/**
 * Adds planes to `into`, in order, for the pixels from `first` to `end`, sixteen at a time. Each of the `count` terms is
 * two words: a plane's address and its weight.
 */
export function addWeightedPlanes(into: usize, first: Count, end: Count, terms: usize, count: Count): void {
  for (let at = first << 2; at < end << 2; at += 64) {
    let a = v128.load(into + at)
    let b = v128.load(into + at, 16)
    let c = v128.load(into + at, 32)
    let d = v128.load(into + at, 48)
    for (let term = terms; term < terms + (count << 3); term += 8) {
      const from = <usize>load<u32>(term) + at
      const weights = v128.load32_splat(term, 4)
      a = f32x4.add(a, f32x4.mul(v128.load(from), weights))
      b = f32x4.add(b, f32x4.mul(v128.load(from, 16), weights))
      c = f32x4.add(c, f32x4.mul(v128.load(from, 32), weights))
      d = f32x4.add(d, f32x4.mul(v128.load(from, 48), weights))
    }
    v128.store(into + at, inline.always(withOneNaN(a)))
    v128.store(into + at, inline.always(withOneNaN(b)), 16)
    v128.store(into + at, inline.always(withOneNaN(c)), 32)
    v128.store(into + at, inline.always(withOneNaN(d)), 48)
  }
}

/** Replaces each pixel of `into` by that of `other`, unless that is blank. */
export function overlayPlane(into: usize, other: usize, count: Count): void {
  for (let at: usize = 0; at < count << 2; at += 16) {
    const values = v128.load(other + at)
    v128.store(into + at, v128.bitselect(values, v128.load(into + at), f32x4.eq(values, values)))
  }
}

/** Replaces each pixel of `into` that is blank or infinite by that of `other`. */
export function underlayPlane(into: usize, other: usize, count: Count): void {
  for (let at: usize = 0; at < count << 2; at += 16) {
    const values = v128.load(into + at)
    v128.store(
      into + at,
      v128.bitselect(values, v128.load(other + at), f32x4.lt(f32x4.abs(values), f32x4.splat(Infinity))),
    )
  }
}

/** Whether `values` is blank or infinite anywhere that `other` is not. */
export function hasMoreBlanks(values: usize, other: usize, count: Count): bool {
  const infinity = f32x4.splat(Infinity)
  for (let at: usize = 0; at < count << 2; at += 16) {
    const isThere = f32x4.lt(f32x4.abs(v128.load(other + at)), infinity)
    const lanes = i32x4.bitmask(v128.andnot(isThere, f32x4.lt(f32x4.abs(v128.load(values + at)), infinity)))
    if (lanes) return (at >> 2) + <usize>ctz(lanes) < count
  }
  return false
}
