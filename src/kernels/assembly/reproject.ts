// Reading a plane at places between its pixels.

const BLANK_SAMPLE: i32 = 0x7fc00000

/**
 * Each of `count` places is three words: the index of the pixel at or before it, or -1 if it is outside, and its
 * fractions of the way to the next column and the next row. A blank pixel that has any weight makes a blank.
 */
export function samplePlane(pixels: usize, nx: usize, places: usize, count: usize, into: usize): void {
  const zeros = f32x4.splat(0)
  for (let index: usize = 0; index < count; index++, places += 12, into += 4) {
    const corner = load<i32>(places)
    if (corner < 0) {
      store<i32>(into, BLANK_SAMPLE)
      continue
    }
    const across = load<f32>(places, 4)
    const up = load<f32>(places, 8)
    const low = pixels + ((<usize>corner) << 2)
    const values = v128.load64_lane(up > 0 ? low + (nx << 2) : low, v128.load64_zero(low), 1)
    const weights = f32x4.mul(f32x4(1 - across, across, 1 - across, across), f32x4(1 - up, 1 - up, up, up))
    const terms = v128.and(f32x4.mul(values, weights), f32x4.gt(weights, zeros))
    const pairs = f32x4.add(terms, i64x2.shuffle(terms, terms, 1, 0))
    const sum = f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1)
    store<i32>(into, sum >= -Infinity ? reinterpret<i32>(sum) : BLANK_SAMPLE)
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
