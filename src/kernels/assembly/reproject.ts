// Reading a plane at places between its pixels.

const BLANK_SAMPLE: i32 = 0x7fc00000

function storeSum(into: usize, terms: v128): void {
  const pairs = f32x4.add(terms, i64x2.shuffle(terms, terms, 1, 0))
  const sum = f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1)
  store<i32>(into, sum >= -Infinity ? reinterpret<i32>(sum) : BLANK_SAMPLE)
}

/** A pixel of no weight adds nothing, even if it is blank. */
function weighed(values: v128, weights: v128): v128 {
  return v128.and(f32x4.mul(values, weights), f32x4.ne(weights, f32x4.splat(0)))
}

/**
 * Each of `count` places is three words: the index of the pixel at or before it, or -1 if it is outside, and its
 * fractions of the way to the next column and the next row. A blank pixel that has any weight makes a blank.
 */
export function samplePlane(pixels: usize, nx: usize, places: usize, count: usize, into: usize): void {
  for (let index: usize = 0; index < count; index++, places += 12, into += 4) {
    const corner = load<i32>(places)
    if (corner < 0) {
      store<i32>(into, BLANK_SAMPLE)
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

/** As samplePlane, from 4 x 4 pixels. Where those would reach beyond the plane, it is samplePlane. */
export function sampleCubic(pixels: usize, nx: i32, ny: i32, places: usize, count: usize, into: usize): void {
  const stride = (<usize>nx) << 2
  for (let index: usize = 0; index < count; index++, places += 12, into += 4) {
    const corner = load<i32>(places)
    const row = corner / nx
    const column = corner - row * nx
    if (column < 1 || column > nx - 3 || row < 1 || row > ny - 3) {
      samplePlane(pixels, <usize>nx, places, 1, into)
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

/** Moves `into` the fraction `share` of the way to `other`. A last partial vector runs into the arrays' slack. */
export function blendPlanes(into: usize, other: usize, count: usize, share: f32): void {
  const blank = i32x4.splat(BLANK_SAMPLE)
  const kept = f32x4.splat(1 - share)
  const taken = f32x4.splat(share)
  for (let at: usize = 0; at < count << 2; at += 16) {
    const sums = f32x4.add(f32x4.mul(v128.load(into + at), kept), f32x4.mul(v128.load(other + at), taken))
    v128.store(into + at, v128.bitselect(sums, blank, f32x4.eq(sums, sums)))
  }
}

/** Adds `weight` times `other` to `into`. */
export function addWeightedPlane(into: usize, other: usize, count: usize, weight: f32): void {
  const blank = i32x4.splat(BLANK_SAMPLE)
  const weights = f32x4.splat(weight)
  for (let at: usize = 0; at < count << 2; at += 16) {
    const sums = f32x4.add(v128.load(into + at), f32x4.mul(v128.load(other + at), weights))
    v128.store(into + at, v128.bitselect(sums, blank, f32x4.eq(sums, sums)))
  }
}

/** Replaces each pixel of `into` by that of `other`, unless that is blank. */
export function overlayPlane(into: usize, other: usize, count: usize): void {
  for (let at: usize = 0; at < count << 2; at += 16) {
    const values = v128.load(other + at)
    v128.store(into + at, v128.bitselect(values, v128.load(into + at), f32x4.eq(values, values)))
  }
}
