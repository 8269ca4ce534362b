// Sums of whole planes, for smoothing and fitting along the spectral axis. Counts are of pixels, and a last partial
// vector runs into the arrays' slack.
import { BLANK, Count } from './shared/types'

function areFinite(values: v128): v128 {
  return f32x4.lt(f32x4.abs(values), f32x4.splat(Infinity))
}

/** Makes blank and infinite pixels zero, and adds 1 to the integer in `counts` of each of the others. */
export function countAndZeroBlanks(pixels: usize, counts: usize, count: Count): void {
  for (let at: usize = 0; at < count << 2; at += 16) {
    const values = v128.load(pixels + at)
    const isThere = areFinite(values)
    v128.store(pixels + at, v128.and(values, isThere))
    v128.store(counts + at, i32x4.sub(v128.load(counts + at), isThere))
  }
}

/** The doubles of `into` += factor * the floats of `from`. */
export function addScaledToDoubles(into: usize, from: usize, factor: f64, count: Count): void {
  const scale = f64x2.splat(factor)
  for (let at: usize = 0; at < count << 3; at += 16) {
    const values = f64x2.promote_low_f32x4(v128.load64_zero(from + (at >> 1)))
    v128.store(into + at, f64x2.add(v128.load(into + at), f64x2.mul(scale, values)))
  }
}

/** into += factor * from, in doubles. */
export function addScaledDoubles(into: usize, from: usize, factor: f64, count: Count): void {
  const scale = f64x2.splat(factor)
  for (let at: usize = 0; at < count << 3; at += 16) {
    v128.store(into + at, f64x2.add(v128.load(into + at), f64x2.mul(scale, v128.load(from + at))))
  }
}

/** Each pixel becomes `share` of itself plus its double in `sums`. It is blank unless both are finite. */
export function addDoublesToPixels(pixels: usize, share: f64, sums: usize, count: Count): void {
  const blank = i32x4.splat(BLANK)
  const shares = f64x2.splat(share)
  for (let at: usize = 0; at < count << 2; at += 8) {
    const own = f64x2.mul(shares, f64x2.promote_low_f32x4(v128.load64_zero(pixels + at)))
    const values = f32x4.demote_f64x2_zero(f64x2.add(own, v128.load(sums + 2 * at)))
    v128.store64_lane(pixels + at, v128.bitselect(values, blank, areFinite(values)), 0)
  }
}
