// Passes over the samples from which a cube's noise is measured. Each works in double precision.
import { Count } from './shared/types'

function scoresOf(four: v128, centre: f64, scale: f64): v128 {
  const centres = f64x2.splat(centre)
  const scales = f64x2.splat(scale)
  const near = f64x2.div(f64x2.sub(f64x2.promote_low_f32x4(four), centres), scales)
  const far = f64x2.div(f64x2.sub(f64x2.promote_low_f32x4(i64x2.shuffle(four, four, 1, 0)), centres), scales)
  return i64x2.shuffle(f32x4.demote_f64x2_zero(near), f32x4.demote_f64x2_zero(far), 0, 2)
}

/** Replaces each value by (value - centre) / scale. A last partial vector runs into the array's slack. */
export function toScores(values: usize, count: Count, centre: f64, scale: f64): void {
  for (let end = values + (count << 2); values < end; values += 16) {
    v128.store(values, inline.always(scoresOf(v128.load(values), centre, scale)))
  }
}

/** Writes |value - centre| / scale, and zero for a value of zero. It runs into the slack too. */
export function toHeights(into: usize, values: usize, count: Count, centre: f64, scale: f64): void {
  for (let at: usize = 0; at < count << 2; at += 16) {
    const four = v128.load(values + at)
    const heights = f32x4.abs(inline.always(scoresOf(four, centre, scale)))
    v128.store(into + at, v128.and(heights, f32x4.ne(four, f32x4.splat(0))))
  }
}

/** into[i] = values[indices[i]]. */
export function gatherFloats(into: usize, values: usize, indices: usize, count: Count): void {
  for (let at: usize = 0; at < count << 2; at += 4) {
    store<f32>(into + at, load<f32>(values + (usize(load<u32>(indices + at)) << 2)))
  }
}
