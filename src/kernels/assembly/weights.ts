// The scatter of visibilities, and the weights that follow from it.
//
// A tally is five doubles: the number of samples, their summed exposure, their complex mean, and the sum of
// exposure x |sample - mean|^2. Tallies join by the rule of Chan, Golub and LeVeque (1979), which stays exact for
// constant data and accurate under a bright source.
import { Count } from './shared/types'

const TALLY_BYTES: usize = 40

function joinTally(tally: usize, count: f64, exposure: f64, mean: v128, scatter: f64): void {
  const before = load<f64>(tally, 8)
  const share = exposure / (before + exposure)
  const step = f64x2.sub(mean, v128.load(tally, 16))
  const squares = f64x2.mul(step, step)
  const between = (f64x2.extract_lane(squares, 0) + f64x2.extract_lane(squares, 1)) * before * share
  store<f64>(tally, load<f64>(tally) + count)
  store<f64>(tally, before + exposure, 8)
  v128.store(tally, f64x2.add(v128.load(tally, 16), f64x2.mul(step, f64x2.splat(share))), 16)
  store<f64>(tally, load<f64>(tally, 32) + scatter + between, 32)
}

/** Merges each of `count` tallies with the one at the same index in `into`. */
export function joinTallies(into: usize, from: usize, count: Count): void {
  for (const end = from + count * TALLY_BYTES; from < end; from += TALLY_BYTES) {
    if (load<f64>(from) > 0)
      joinTally(into, load<f64>(from), load<f64>(from, 8), v128.load(from, 16), load<f64>(from, 32))
    into += TALLY_BYTES
  }
}

/** Adds one correlation's channels from `first` up to `end`, but for those that are flagged, skipped or not finite. */
function tallyChannels(
  tally: usize,
  data: usize,
  flags: usize,
  skipped: usize,
  first: usize,
  end: usize,
  correlations: usize,
  exposure: f64,
): void {
  const zero = f64x2.splat(0)
  let origin = zero
  let sum = zero
  let squares = zero
  let count = 0
  for (let channel = first; channel < end; channel++) {
    const cell = channel * correlations
    if (load<u8>(flags + cell) | load<u8>(skipped + channel)) continue
    const value = f64x2.promote_low_f32x4(v128.load64_zero(data + (cell << 3)))
    if (v128.any_true(f64x2.ne(f64x2.sub(value, value), zero))) continue
    if (count++ === 0) origin = value
    const offset = f64x2.sub(value, origin)
    sum = f64x2.add(sum, offset)
    squares = f64x2.add(squares, f64x2.mul(offset, offset))
  }
  if (count === 0) return
  const mean = f64x2.div(sum, f64x2.splat(count))
  const about = f64x2.sub(squares, f64x2.mul(sum, mean))
  const scatter = max(0, f64x2.extract_lane(about, 0) + f64x2.extract_lane(about, 1))
  joinTally(tally, count, count * exposure, f64x2.add(origin, mean), scatter * exposure)
}

/**
 * Adds each row to the tallies of its group, which are by channel bin and then by hand. `hands` is `correlations`,
 * or 1 to pool them. `edges` holds each bin's first channel, and then the number of channels. A row with no exposure
 * is left out.
 */
export function tallyRows(
  tallies: usize,
  data: usize,
  flags: usize,
  rows: Count,
  correlations: Count,
  groups: usize,
  exposures: usize,
  skipped: usize,
  edges: usize,
  bins: Count,
  hands: Count,
): void {
  const cells = usize(load<u32>(edges + (bins << 2))) * correlations
  for (let row: usize = 0; row < rows; row++) {
    const exposure = load<f64>(exposures + (row << 3))
    if (!(exposure > 0)) continue
    const own = tallies + usize(load<u32>(groups + (row << 2))) * bins * hands * TALLY_BYTES
    for (let bin: usize = 0; bin < bins; bin++) {
      const first = usize(load<u32>(edges + (bin << 2)))
      const end = usize(load<u32>(edges + (bin << 2), 4))
      for (let hand: usize = 0; hand < correlations; hand++) {
        const tally = own + (bin * hands + (hands === 1 ? 0 : hand)) * TALLY_BYTES
        const cell = row * cells + hand
        tallyChannels(tally, data + (cell << 3), flags + cell, skipped, first, end, correlations, exposure)
      }
    }
  }
}

/** Repeats weights that are by row, bin and correlation in each channel of their bin. `edges` is as above. */
export function spreadWeights(
  into: usize,
  from: usize,
  rows: Count,
  correlations: Count,
  edges: usize,
  bins: Count,
): void {
  const cellBytes = correlations << 2
  for (let row: usize = 0; row < rows; row++) {
    for (let bin: usize = 0; bin < bins; bin++) {
      const end = into + usize(load<u32>(edges + (bin << 2), 4) - load<u32>(edges + (bin << 2))) * cellBytes
      for (; into < end; into += cellBytes) {
        for (let at: usize = 0; at < cellBytes; at += 16) v128.store(into + at, v128.load(from + at))
      }
      from += cellBytes
    }
  }
}

/** Counts the unflagged channels by row, bin and correlation, as 32-bit integers. */
export function countUnflagged(
  into: usize,
  flags: usize,
  rows: Count,
  correlations: Count,
  edges: usize,
  bins: Count,
): void {
  for (let row: usize = 0; row < rows; row++) {
    for (let bin: usize = 0; bin < bins; bin++) {
      const width = load<u32>(edges + (bin << 2), 4) - load<u32>(edges + (bin << 2))
      const end = flags + usize(width) * correlations
      for (let hand: usize = 0; hand < correlations; hand += 4) {
        let count = i32x4.splat(width)
        for (let at = flags + hand; at < end; at += correlations) {
          count = i32x4.sub(count, i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(at))))
        }
        v128.store(into + (hand << 2), count)
      }
      flags = end
      into += correlations << 2
    }
  }
}

function inverseRoots(pair: v128): v128 {
  return f32x4.demote_f64x2_zero(f64x2.div(f64x2.splat(1), f64x2.sqrt(f64x2.promote_low_f32x4(pair))))
}

/** Makes each weight one over its root, or `none` if it is not above zero. A run of equal vectors is worked out once. */
export function weightsToSigmas(weights: usize, count: Count, none: f32): void {
  let last = f32x4.splat(0)
  let sigmas = f32x4.splat(none)
  for (let at: usize = 0; at < count << 2; at += 16) {
    const four = v128.load(weights + at)
    if (v128.any_true(v128.xor(four, last))) {
      const roots = f32x4.shuffle(inverseRoots(four), inverseRoots(f32x4.shuffle(four, four, 2, 3, 2, 3)), 0, 1, 4, 5)
      sigmas = v128.bitselect(roots, f32x4.splat(none), f32x4.gt(four, f32x4.splat(0)))
      last = four
    }
    v128.store(weights + at, sigmas)
  }
}
