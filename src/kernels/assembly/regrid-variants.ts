// What tclean's rarer choices add to regrid.ts: cubic interpolation, and pseudoI.
import { Count } from './shared/types'

/** A tap is six 32-bit words: the first of four channels, its place in the output, and the channels' gains. */
const CUBIC_BYTES: usize = 24

function allWeigh(weights: v128): bool {
  return i32x4.all_true(f32x4.gt(weights, f32x4.splat(0)))
}

/** As interpolateValues, from four channels. It writes nothing where one of them has no weight. */
export function cubicValues(
  data: usize,
  weights: usize,
  rows: Count,
  channels: Count,
  correlations: Count,
  first: Count,
  second: Count,
  signs: usize,
  taps: usize,
  count: Count,
  into: usize,
): void {
  for (let row: usize = 0; row < rows; row++) {
    for (let tap = taps; tap < taps + count * CUBIC_BYTES; tap += CUBIC_BYTES) {
      const start = row * channels + usize(load<u32>(tap))
      if (!allWeigh(v128.load(weights + (start << 2)))) continue
      let hands = f32x4.splat(0)
      for (let knot: usize = 0; knot < 4; knot++) {
        const cell = data + (((start + knot) * correlations) << 3)
        const pair = v128.load64_lane(cell + (second << 3), v128.load64_zero(cell + (first << 3)), 1)
        hands = f32x4.add(hands, f32x4.mul(v128.load32_splat(tap + (knot << 2), 8), pair))
      }
      const sum = f32x4.add(hands, v128.shuffle<f64>(hands, hands, 1, 0))
      const value = f32x4.mul(sum, v128.load64_zero(signs + (row << 3)))
      const finite = v128.and(value, f32x4.lt(f32x4.abs(value), f32x4.splat(Infinity)))
      v128.store64_lane(into + ((usize(load<u32>(tap, 4)) + row) << 3), finite, 0)
    }
  }
}

/** The same for weights. Equal ones stay exactly as they are, and so does one that the cubic would make negative. */
export function cubicWeights(
  weights: usize,
  rows: Count,
  channels: Count,
  taps: usize,
  count: Count,
  into: usize,
): void {
  for (let row: usize = 0; row < rows; row++) {
    for (let tap = taps; tap < taps + count * CUBIC_BYTES; tap += CUBIC_BYTES) {
      const start = weights + ((row * channels + usize(load<u32>(tap))) << 2)
      const four = v128.load(start)
      if (!allWeigh(four) || i32x4.all_true(f32x4.eq(four, v128.load32_splat(start)))) continue
      const terms = f32x4.mul(four, v128.load(tap, 8))
      const pairs = f32x4.add(terms, v128.shuffle<f64>(terms, terms, 1, 0))
      const weight = f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1)
      if (weight > 0 && weight < Infinity) store<f32>(into + ((usize(load<u32>(tap, 4)) + row) << 2), weight)
    }
  }
}

/** Each set of `weights` serves `perWeight` cells in a row. As in CASA, each hand brings half their mean weight. */
export function meanOfUnflaggedHands(
  data: usize,
  flags: usize,
  weights: usize,
  perWeight: Count,
  cells: Count,
  correlations: Count,
  first: Count,
  second: Count,
  intoData: usize,
  intoFlags: usize,
  intoWeights: usize,
): void {
  for (let cell: usize = 0; cell < cells; cell++) {
    const at = cell * correlations
    const lacksFirst = load<u8>(flags + at + first) != 0
    const lacksSecond = load<u8>(flags + at + second) != 0
    const one = v128.load64_zero(data + ((at + (lacksFirst ? second : first)) << 3))
    const other = v128.load64_zero(data + ((at + (lacksSecond ? first : second)) << 3))
    v128.store64_lane(intoData + (cell << 3), f32x4.mul(f32x4.add(one, other), f32x4.splat(0.5)), 0)
    store<u8>(intoFlags + cell, u8(lacksFirst && lacksSecond))
    const own = weights + (((cell / perWeight) * correlations) << 2)
    const sum = load<f32>(own + (first << 2)) + load<f32>(own + (second << 2))
    store<f32>(intoWeights + (cell << 2), sum * (lacksFirst || lacksSecond ? 0.25 : 0.5))
  }
}
