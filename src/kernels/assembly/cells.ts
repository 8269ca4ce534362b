// Rearranging the cells of rows of visibilities, for joining sets and for writing them as UVFITS.
import { BLANK, Count } from './shared/types'

/** Conjugates exactly `count` complex numbers, from number `first`. */
export function conjugateCells(data: usize, first: Count, count: Count): void {
  const signs = i64x2.splat(i64.MIN_VALUE)
  const end = data + ((first + count) << 3)
  let at = data + (first << 3)
  for (; at + 16 <= end; at += 16) v128.store(at, v128.xor(v128.load(at), signs))
  if (at < end) store<i64>(at, load<i64>(at) ^ i64.MIN_VALUE)
}

/**
 * Copies rows with their channels, of `size` bytes each, in reverse order. A vector may overrun a channel, but the next
 * channel overwrites that.
 */
export function reverseCells(from: usize, into: usize, rows: Count, channels: Count, size: Count): void {
  for (let row: usize = 1; row <= rows; row++) {
    for (let channel: usize = 1; channel <= channels; channel++) {
      const source = from + (row * channels - channel) * size
      for (let at: usize = 0; at < size; at += 16) v128.store(into + at, v128.load(source + at))
      into += size
    }
  }
}

export function scaleCells(from: usize, into: usize, count: Count, factor: f32): void {
  const factors = f32x4.splat(factor)
  for (let at: usize = 0; at < count << 2; at += 16) v128.store(into + at, f32x4.mul(v128.load(from + at), factors))
}

function bigEndian(words: v128): v128 {
  return i8x16.shuffle(words, words, 3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12)
}

/**
 * Writes each row as big-endian triples of real part, imaginary part and weight, `stride` bytes after the row before.
 * It overwrites the 4 bytes that follow a row. `order` lists the correlations to write. A flagged weight is made
 * negative.
 */
export function packTriples(
  data: usize,
  flags: usize,
  weights: usize,
  rowFlags: usize,
  order: usize,
  into: usize,
  rows: Count,
  channels: Count,
  correlations: Count,
  hasSpectrum: bool,
  stride: Count,
): void {
  const blank = i32x4.splat(BLANK)
  for (let row: usize = 0; row < rows; row++) {
    const rowFlag = <u32>load<u8>(rowFlags + row)
    let out = into + row * stride
    for (let channel: usize = 0; channel < channels; channel++) {
      const first = (row * channels + channel) * correlations
      const firstWeight = hasSpectrum ? first : row * correlations
      for (let place: usize = 0; place < correlations; place++, out += 12) {
        const correlation = <usize>load<i32>(order + (place << 2))
        const sign = (rowFlag | load<u8>(flags + first + correlation)) << 31
        const weight = load<u32>(weights + ((firstWeight + correlation) << 2)) | sign
        const triple = i32x4.replace_lane(v128.load64_zero(data + ((first + correlation) << 3)), 2, weight)
        v128.store(out, bigEndian(v128.bitselect(triple, blank, f32x4.eq(triple, triple))))
      }
    }
  }
}

/** The ones' complement sum of `count` big-endian words. It zeroes a vector of slack. */
export function sumFitsWords(words: usize, count: Count): f64 {
  let sums = i64x2.splat(0)
  v128.store(words + (count << 2), sums)
  for (let at: usize = 0; at < count << 2; at += 16) {
    const four = bigEndian(v128.load(words + at))
    sums = i64x2.add(sums, i64x2.add(i64x2.extend_low_i32x4_u(four), i64x2.extend_high_i32x4_u(four)))
  }
  const sum = <u64>(i64x2.extract_lane(sums, 0) + i64x2.extract_lane(sums, 1))
  return sum === 0 ? 0 : <f64>(((sum - 1) % 0xffffffff) + 1)
}
