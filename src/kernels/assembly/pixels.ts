// Passes over runs of pixels that may hold blanks. Counts are of floats, and unless it is said otherwise a last
// partial vector runs into the array's slack.
import { BLANK, Count } from './shared/types'

export function zeroBlanks(pixels: usize, count: Count): void {
  for (let at: usize = 0; at < count << 2; at += 16) {
    const values = v128.load(pixels + at)
    v128.store(pixels + at, v128.and(values, f32x4.eq(values, values)))
  }
}

/** Blanks `into` wherever `from` is blank. Given one array twice, it makes all its blanks alike. */
export function copyBlanks(into: usize, from: usize, count: Count): void {
  const blank = i32x4.splat(BLANK)
  for (let at: usize = 0; at < count << 2; at += 16) {
    const values = v128.load(from + at)
    v128.store(into + at, v128.bitselect(v128.load(into + at), blank, f32x4.eq(values, values)))
  }
}

/** Blanks the pixels outside low..high, or else those inside it. A pixel equal to either end always stays. */
export function blankByRange(pixels: usize, count: Count, low: f32, high: f32, blanksInside: bool): void {
  const blank = i32x4.splat(BLANK)
  const lows = f32x4.splat(low)
  const highs = f32x4.splat(high)
  for (let at: usize = 0; at < count << 2; at += 16) {
    const values = v128.load(pixels + at)
    const stays = blanksInside
      ? v128.or(f32x4.le(values, lows), f32x4.ge(values, highs))
      : v128.and(f32x4.ge(values, lows), f32x4.le(values, highs))
    v128.store(pixels + at, v128.bitselect(values, blank, stays))
  }
}

/** Turns big-endian floats into pixels, in place, and makes all their blanks alike. */
export function fromFitsWords(pixels: usize, count: Count): void {
  const blank = i32x4.splat(BLANK)
  for (let at: usize = 0; at < count << 2; at += 16) {
    const words = v128.load(pixels + at)
    const values = i8x16.shuffle(words, words, 3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12)
    v128.store(pixels + at, v128.bitselect(values, blank, f32x4.eq(values, values)))
  }
}

/** Blanks the pixels where `mask` is zero or blank. */
export function blankWhereZero(pixels: usize, mask: usize, count: Count): void {
  const blank = i32x4.splat(BLANK)
  for (let at: usize = 0; at < count << 2; at += 16) {
    const isKept = f32x4.gt(f32x4.abs(v128.load(mask + at)), f32x4.splat(0))
    v128.store(pixels + at, v128.bitselect(v128.load(pixels + at), blank, isKept))
  }
}
