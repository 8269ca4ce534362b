// Rows of floats as 16-bit integers. Each packed row is a float, its step, and then `width` multiples of that step,
// padded to a whole number of vectors.
import { Count } from './shared/types'

export function packRow(packed: usize, row: usize, width: Count, largest: f32): void {
  const step = largest > 0 ? largest / 32767 : f32(1)
  store<f32>(packed, step)
  const scale = f32x4.splat(1 / step)
  // Adding this rounds a float to a whole number, which the low bits then hold.
  const rounder = f32x4.splat(12582912)
  for (let at: usize = 0; at < width << 1; at += 16) {
    const low = f32x4.add(f32x4.mul(v128.load(row + (at << 1)), scale), rounder)
    const high = f32x4.add(f32x4.mul(v128.load(row + (at << 1), 16), scale), rounder)
    v128.store(packed + at, i16x8.narrow_i32x4_s(i32x4.sub(low, rounder), i32x4.sub(high, rounder)), 4)
  }
  for (let column = width; column & 7; column++) store<i16>(packed + (column << 1), 0, 4)
}

/** Rows must be unpacked in order, since each runs a little into the next. */
export function unpackRows(pixels: usize, packed: usize, width: Count, rows: Count): void {
  const bytes = ((width + 7) >> 3) << 4
  for (let row: usize = 0; row < rows; row++, pixels += width << 2, packed += bytes + 4) {
    const step = v128.load32_splat(packed)
    for (let at: usize = 0; at < bytes; at += 8) {
      v128.store(pixels + (at << 1), f32x4.mul(step, f32x4.convert_i32x4_s(v128.load16x4_s(packed + at, 4))))
    }
  }
}
