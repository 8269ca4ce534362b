// Whole-array operations. Counts are of floats. A last partial vector runs into the array's slack: the spare bytes that
// `../heap.ts` leaves after every array.
import { Count } from './shared/types'

export function clearBytes(array: usize, bytes: Count): void {
  memory.fill(array, 0, bytes)
}

export function copyBytes(into: usize, from: usize, bytes: Count): void {
  memory.copy(into, from, bytes)
}

export function fillFloats(array: usize, value: f32, count: Count): void {
  const end = array + (count << 2)
  for (; array + 16 <= end; array += 16) v128.store(array, f32x4.splat(value))
  for (; array < end; array += 4) store<f32>(array, value)
}

/** Copies a rectangle. Strides and sizes are in floats. */
export function copyPatch(
  into: usize,
  intoStride: Count,
  from: usize,
  fromStride: Count,
  width: Count,
  height: Count,
): void {
  for (; height > 0; height--, into += intoStride << 2, from += fromStride << 2) memory.copy(into, from, width << 2)
}

/** into += factor * from */
export function addScaled(into: usize, from: usize, factor: f32, count: Count): void {
  const scale = f32x4.splat(factor)
  for (let at: usize = 0; at < count << 2; at += 16) {
    v128.store(into + at, f32x4.add(v128.load(into + at), f32x4.mul(scale, v128.load(from + at))))
  }
}

export function scaleFloats(array: usize, factor: f32, count: Count): void {
  const scale = f32x4.splat(factor)
  for (let at: usize = 0; at < count << 2; at += 16) v128.store(array + at, f32x4.mul(scale, v128.load(array + at)))
}

/** The sum, in double precision. */
export function sumFloats(array: usize, count: Count): f64 {
  let first = f64x2.splat(0)
  let second = first
  const end = array + (count << 2)
  for (; array + 16 <= end; array += 16) {
    first = f64x2.add(first, f64x2.promote_low_f32x4(v128.load64_zero(array)))
    second = f64x2.add(second, f64x2.promote_low_f32x4(v128.load64_zero(array, 8)))
  }
  first = f64x2.add(first, second)
  let sum = f64x2.extract_lane(first, 0) + f64x2.extract_lane(first, 1)
  for (; array < end; array += 4) sum += load<f32>(array)
  return sum
}
