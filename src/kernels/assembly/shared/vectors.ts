// Steps on one vector that several files of kernels take.
import { BLANK } from './types'

export function largestLane(vector: v128): f32 {
  const pairs = f32x4.pmax(vector, v128.shuffle<f32>(vector, vector, 2, 3, 0, 1))
  return f32x4.extract_lane(f32x4.pmax(pairs, v128.shuffle<f32>(pairs, pairs, 1, 0, 3, 2)), 0)
}

/** Adds two doubles to the two at `sums`. */
export function addToPair(sums: usize, values: v128): void {
  v128.store(sums, f64x2.add(v128.load(sums), values))
}

/** Gives every NaN the same bits. */
export function withOneNaN(values: v128): v128 {
  return v128.bitselect(values, i32x4.splat(BLANK), f32x4.eq(values, values))
}
