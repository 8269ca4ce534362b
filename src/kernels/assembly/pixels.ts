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

/** Makes pixels big-endian in place, and gives the ones' complement sum of their words. It zeroes a vector of slack. */
export function toFitsWords(pixels: usize, count: Count): f64 {
  const blank = i32x4.splat(BLANK)
  const lowWords = i64x2.splat(0xffffffff)
  let sums = i64x2.splat(0)
  v128.store(pixels + (count << 2), sums)
  for (let at: usize = 0; at < count << 2; at += 16) {
    let words = v128.load(pixels + at)
    words = v128.bitselect(words, blank, f32x4.eq(words, words))
    sums = i64x2.add(sums, i64x2.add(v128.and(words, lowWords), i64x2.shr_u(words, 32)))
    v128.store(pixels + at, i8x16.shuffle(words, words, 3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12))
  }
  let sum = <u64>(i64x2.extract_lane(sums, 0) + i64x2.extract_lane(sums, 1))
  while (sum >> 32) sum = (sum & 0xffffffff) + (sum >> 32)
  return <f64>sum
}
