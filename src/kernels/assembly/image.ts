// Operations on the pixels of image planes. None writes past the pixels that it is given.
import { BLANK, Count } from './shared/types'

/** into += factor * from, over a rectangle. Strides and sizes are in floats. */
export function addPatch(
  into: usize,
  intoStride: Count,
  from: usize,
  fromStride: Count,
  width: Count,
  height: Count,
  factor: f32,
): void {
  const scale = f32x4.splat(factor)
  const bytes = width << 2
  for (; height > 0; height--, into += intoStride << 2, from += fromStride << 2) {
    let at: usize = 0
    for (; at + 16 <= bytes; at += 16) {
      v128.store(into + at, f32x4.add(v128.load(into + at), f32x4.mul(scale, v128.load(from + at))))
    }
    for (; at < bytes; at += 4) store<f32>(into + at, load<f32>(into + at) + factor * load<f32>(from + at))
  }
}

/** The largest of `sign` times the pixels, or 0 if that is larger. Blanks are passed over. */
export function largestPixel(pixels: usize, count: Count, sign: f32): f32 {
  const scale = f32x4.splat(sign)
  let first = f32x4.splat(0)
  let second = first
  const end = pixels + (count << 2)
  for (; pixels + 32 <= end; pixels += 32) {
    first = f32x4.pmax(first, f32x4.mul(scale, v128.load(pixels)))
    second = f32x4.pmax(second, f32x4.mul(scale, v128.load(pixels, 16)))
  }
  for (; pixels < end; pixels += 4) first = f32x4.pmax(first, f32x4.mul(scale, v128.load32_splat(pixels)))
  first = f32x4.pmax(first, second)
  return max(
    max(f32x4.extract_lane(first, 0), f32x4.extract_lane(first, 1)),
    max(f32x4.extract_lane(first, 2), f32x4.extract_lane(first, 3)),
  )
}

/** A squared distance within which every entry of the table is above `limit`, with an entry to spare for rounding. */
function squareWithinLimit(table: usize, last: f32, limit: f32): f32 {
  let entry: f32 = 0
  for (; entry <= last && load<f32>(table) > limit; table += 4) entry++
  return entry < 1 ? 0 : (entry - 1) * (entry - 1)
}

/** Likewise, a squared distance beyond which no entry is. */
function squareBeyondLimit(table: usize, last: f32, limit: f32): f32 {
  let entry = last
  while (entry >= 0 && !(load<f32>(table + ((<usize>entry) << 2)) > limit)) entry--
  return entry === last ? Infinity : (entry + 2) * (entry + 2)
}

/**
 * Looks each pixel's distance up in `table`, whose entry `last` serves for all beyond it, and blanks the pixel where
 * that level is at or below `limit`. Elsewhere the pixel becomes the level (`use` 0), stays (1) or is divided by it (2).
 * `squaresX` and `squaresY` hold each column's and row's squared distance, in entries of the table. It is divisible by
 * rows, and needs no workspace.
 */
export function applyRadialPattern(
  first: Count,
  end: Count,
  _workspace: usize,
  pixels: usize,
  nx: Count,
  squaresX: usize,
  squaresY: usize,
  table: usize,
  last: f32,
  limit: f32,
  use: i32,
): void {
  const blank = i32x4.splat(BLANK)
  const farthest = f32x4.splat(last)
  const limits = f32x4.splat(limit)
  const inner = f32x4.splat(use == 1 ? squareWithinLimit(table, last, limit) : 0)
  const outer = f32x4.splat(squareBeyondLimit(table, last, limit))
  // Adding 2^23 leaves a whole number in the low bits, far sooner than a saturating conversion would.
  const shift = f32x4.splat(8388608)
  const bytes = nx << 2
  pixels += first * bytes
  for (let y = first; y < end; y++, pixels += bytes) {
    const squareY = v128.load32_splat(squaresY + (y << 2))
    for (let at: usize = 0; at < bytes; at += 16) {
      const squares = f32x4.add(v128.load(squaresX + at), squareY)
      let after = blank
      if (i32x4.all_true(f32x4.lt(squares, inner))) {
        const before = v128.load(pixels + at)
        after = v128.bitselect(before, blank, f32x4.eq(before, before))
      } else if (!i32x4.all_true(f32x4.gt(squares, outer))) {
        const offsets = i32x4.shl(f32x4.add(f32x4.floor(f32x4.pmin(f32x4.sqrt(squares), farthest)), shift), 9)
        let level = v128.load32_zero(table + (<u32>i32x4.extract_lane(offsets, 0) >> 7))
        level = v128.load32_lane(table + (<u32>i32x4.extract_lane(offsets, 1) >> 7), level, 1)
        level = v128.load32_lane(table + (<u32>i32x4.extract_lane(offsets, 2) >> 7), level, 2)
        level = v128.load32_lane(table + (<u32>i32x4.extract_lane(offsets, 3) >> 7), level, 3)
        after = use == 0 ? level : use == 1 ? v128.load(pixels + at) : f32x4.div(v128.load(pixels + at), level)
        after = v128.bitselect(after, blank, v128.and(f32x4.gt(level, limits), f32x4.eq(after, after)))
      }
      if (at + 16 <= bytes) v128.store(pixels + at, after)
      else {
        // The next row may be another thread's.
        v128.store32_lane(pixels + at, after, 0)
        if (at + 4 < bytes) v128.store32_lane(pixels + at + 4, after, 1)
        if (at + 8 < bytes) v128.store32_lane(pixels + at + 8, after, 2)
      }
    }
  }
}
