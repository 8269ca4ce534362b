// Sums of a mosaic's patches, and its primary beam.
import { Count } from './shared/types'

/** into += factor * first * second, over a rectangle. Strides and sizes are in floats, and `second` has no gaps. */
export function addPatchProduct(
  into: usize,
  intoStride: Count,
  first: usize,
  firstStride: Count,
  second: usize,
  width: Count,
  height: Count,
  factor: f32,
): void {
  const scale = f32x4.splat(factor)
  const bytes = width << 2
  for (; height > 0; height--, into += intoStride << 2, first += firstStride << 2, second += bytes) {
    let at: usize = 0
    for (; at + 16 <= bytes; at += 16) {
      const product = f32x4.mul(v128.load(first + at), v128.load(second + at))
      v128.store(into + at, f32x4.add(v128.load(into + at), f32x4.mul(scale, product)))
    }
    for (; at < bytes; at += 4) {
      store<f32>(into + at, load<f32>(into + at) + factor * (load<f32>(first + at) * load<f32>(second + at)))
    }
  }
}

/** Each float becomes the square root of itself over `peak`. */
export function rootsOfShares(array: usize, count: Count, peak: f32): void {
  const divisor = f32x4.splat(peak)
  for (let at: usize = 0; at < count << 2; at += 16) {
    v128.store(array + at, f32x4.sqrt(f32x4.div(v128.load(array + at), divisor)))
  }
}

/**
 * Where the level is above `limit`, a pixel becomes the level (`use` 0), stays (1) or is divided by it (2).
 * Elsewhere, and where it is NaN, it takes the bits `outside`.
 */
export function applyBeamLevels(pixels: usize, levels: usize, count: Count, limit: f32, use: i32, outside: i32): void {
  const limits = f32x4.splat(limit)
  const blank = i32x4.splat(outside)
  for (let at: usize = 0; at < count << 2; at += 16) {
    const level = v128.load(levels + at)
    const before = v128.load(pixels + at)
    const after = use == 0 ? level : use == 1 ? before : f32x4.div(before, level)
    v128.store(pixels + at, v128.bitselect(after, blank, v128.and(f32x4.gt(level, limits), f32x4.eq(after, after))))
  }
}
