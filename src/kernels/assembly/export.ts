// Measures and encodes the pixels of an export. A divisible kernel's items are stretches of `stretch` pixels, a multiple of 4.
import { BLANK, Count } from './shared/types'

/** Copies every `stride`th pixel, until `into` has `count`. */
export function takeEvery(into: usize, count: Count, pixels: usize, stride: Count): void {
  for (const end = into + (count << 2); into < end; into += 4, pixels += stride << 2)
    store<u32>(into, load<u32>(pixels))
}

/**
 * Writes the least and the greatest finite pixel of each stretch, or Infinity and -Infinity, as a pair of floats.
 * It blanks a vector of slack.
 */
export function findFiniteExtremes(
  first: Count,
  end: Count,
  _workspace: usize,
  pixels: usize,
  count: Count,
  stretch: Count,
  pairs: usize,
): void {
  if (end * stretch >= count) v128.store(pixels + (count << 2), i32x4.splat(BLANK))
  for (let item = first; item < end; item++) {
    let low = f32x4.splat(Infinity)
    let high = f32x4.splat(-Infinity)
    const stop = pixels + (min((item + 1) * stretch, count) << 2)
    for (let at = pixels + ((item * stretch) << 2); at < stop; at += 16) {
      const values = v128.load(at)
      // This turns an infinity into NaN, which `pmin` and `pmax` pass over.
      const finite = f32x4.add(values, f32x4.sub(values, values))
      low = f32x4.pmin(low, finite)
      high = f32x4.pmax(high, finite)
    }
    low = f32x4.pmin(low, v128.shuffle<f32>(low, low, 2, 3, 0, 1))
    high = f32x4.pmax(high, v128.shuffle<f32>(high, high, 2, 3, 0, 1))
    store<f32>(pairs + (item << 3), min(f32x4.extract_lane(low, 0), f32x4.extract_lane(low, 1)))
    store<f32>(pairs + (item << 3), max(f32x4.extract_lane(high, 0), f32x4.extract_lane(high, 1)), 4)
  }
}

/**
 * Makes pixels big-endian in place, and writes the ones' complement sum of each stretch's words, as a double.
 * It zeroes a vector of slack.
 */
export function toFitsWords(
  first: Count,
  end: Count,
  _workspace: usize,
  pixels: usize,
  count: Count,
  stretch: Count,
  checksums: usize,
): void {
  const blank = i32x4.splat(BLANK)
  const lowWords = i64x2.splat(0xffffffff)
  if (end * stretch >= count) v128.store(pixels + (count << 2), i64x2.splat(0))
  for (let item = first; item < end; item++) {
    let sums = i64x2.splat(0)
    const stop = pixels + (min((item + 1) * stretch, count) << 2)
    for (let at = pixels + ((item * stretch) << 2); at < stop; at += 16) {
      let words = v128.load(at)
      words = v128.bitselect(words, blank, f32x4.eq(words, words))
      sums = i64x2.add(sums, i64x2.add(v128.and(words, lowWords), i64x2.shr_u(words, 32)))
      v128.store(at, i8x16.shuffle(words, words, 3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12))
    }
    let sum = <u64>(i64x2.extract_lane(sums, 0) + i64x2.extract_lane(sums, 1))
    while (sum >> 32) sum = (sum & 0xffffffff) + (sum >> 32)
    store<f64>(checksums + (item << 3), <f64>sum)
  }
}
