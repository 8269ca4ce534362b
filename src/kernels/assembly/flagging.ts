// Taking correlations, and flagging. Flags and marks are bytes of 0 or 1. A last partial vector runs into the slack.
import { Count } from './shared/types'

/** Copies `count` items of 1, 4 or 8 bytes. Strides are in bytes. */
export function gatherItems(
  into: usize,
  intoStride: Count,
  from: usize,
  stride: Count,
  bytes: i32,
  count: Count,
): void {
  const end = from + count * stride
  if (bytes === 8) for (; from !== end; from += stride, into += intoStride) store<u64>(into, load<u64>(from))
  else if (bytes === 4) for (; from !== end; from += stride, into += intoStride) store<u32>(into, load<u32>(from))
  else for (; from !== end; from += stride, into += intoStride) store<u8>(into, load<u8>(from))
}

/** Sets each marked flag to `value`, in `rows` rows of `count` flags. The marks are those of one row. */
export function setMarked(flags: usize, marks: usize, value: i32, count: Count, rows: Count): void {
  const wanted = i8x16.splat(i8(value))
  for (; rows > 0; rows--, flags += count) {
    for (let at: usize = 0; at < count; at += 16) {
      v128.store(flags + at, v128.bitselect(wanted, v128.load(flags + at), v128.load(marks + at)))
    }
  }
}

/** Of each complex sample: 0 the real part, 1 the imaginary part, 2 the modulus, 3 its square. */
export function measureSamples(into: usize, data: usize, measure: i32, count: Count): void {
  for (let at: usize = 0; at < count << 2; at += 8) {
    const pair = v128.load(data + (at << 1))
    const real = f64x2.promote_low_f32x4(f32x4.shuffle(pair, pair, 0, 2, 0, 2))
    const imaginary = f64x2.promote_low_f32x4(f32x4.shuffle(pair, pair, 1, 3, 1, 3))
    let value = measure === 0 ? real : imaginary
    if (measure >= 2) value = f64x2.add(f64x2.mul(real, real), f64x2.mul(imaginary, imaginary))
    if (measure === 2) value = f64x2.sqrt(value)
    v128.store64_lane(into + at, f32x4.demote_f64x2_zero(value), 0)
  }
}

/**
 * Keeps the marks of values that are not finite, that are at most `zero` in size, or that lie outside low to high
 * (inside, if `outside` is 0).
 */
export function keepClipped(
  marks: usize,
  values: usize,
  low: f32,
  high: f32,
  outside: i32,
  zero: f32,
  count: Count,
): void {
  const flip = i32x4.splat(outside ? -1 : 0)
  for (let at: usize = 0; at < count; at += 4) {
    const value = v128.load(values + (at << 2))
    const size = f32x4.abs(value)
    const inside = v128.and(f32x4.ge(value, f32x4.splat(low)), f32x4.le(value, f32x4.splat(high)))
    const usable = v128.and(f32x4.gt(size, f32x4.splat(zero)), f32x4.lt(size, f32x4.splat(Infinity)))
    const clipped = v128.or(v128.xor(inside, flip), v128.not(usable))
    const shorts = i16x8.narrow_i32x4_s(clipped, clipped)
    store<i32>(marks + at, load<i32>(marks + at) & i32x4.extract_lane(i8x16.narrow_i16x8_s(shorts, shorts), 0))
  }
}

/** Counts each row's flags into `byRow`, and adds each cell's to `byCell`. Both hold 32-bit integers. */
export function tallyFlags(byRow: usize, byCell: usize, flags: usize, rows: Count, cells: Count): void {
  for (let row: usize = 0; row < rows; row++, flags += cells) {
    let count = 0
    let cell: usize = 0
    for (; cell + 4 <= cells; cell += 4) {
      const four = i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(flags + cell)))
      v128.store(byCell + (cell << 2), i32x4.add(v128.load(byCell + (cell << 2)), four))
      count += popcnt(load<i32>(flags + cell))
    }
    for (; cell < cells; cell++) {
      const flag = i32(load<u8>(flags + cell))
      store<i32>(byCell + (cell << 2), load<i32>(byCell + (cell << 2)) + flag)
      count += flag
    }
    store<i32>(byRow + (row << 2), count)
  }
}
