// Weighted means of visibilities over channels and over time.
//
// A mean takes the unflagged samples. If there are none it takes the flagged ones, and is itself flagged.
// Outputs are written in rising order, so the spare lanes of a last vector are overwritten or fall in the slack.
import { BLANK, Count } from './shared/types'

/** All ones in each lane whose flag, of four bytes, is set. */
function flagMask(flags: usize): v128 {
  return i32x4.ne(i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(flags))), i32x4.splat(0))
}

function storeFlags(flags: usize, mask: v128): void {
  const bytes = i8x16.shuffle(mask, mask, 0, 4, 8, 12, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0)
  v128.store32_lane(flags, v128.and(bytes, i8x16.splat(1)), 0)
}

/** The first two lanes, each for a real and an imaginary part. */
function lowPairs(lanes: v128): v128 {
  return v128.shuffle<f32>(lanes, lanes, 0, 0, 1, 1)
}

function highPairs(lanes: v128): v128 {
  return v128.shuffle<f32>(lanes, lanes, 2, 2, 3, 3)
}

function oneNaN(values: v128): v128 {
  return v128.bitselect(values, i32x4.splat(BLANK), f32x4.eq(values, values))
}

/** 0 where there is no weight. */
function meanOf(sums: v128, weights: v128): v128 {
  return oneNaN(v128.andnot(f32x4.div(sums, weights), f32x4.eq(weights, f32x4.splat(0))))
}

/**
 * Averages `width` channels from each of the `bins` channels in `starts`, two correlations at a time.
 * `weights` is 0 unless they vary by channel; the summed weights are then counts of samples.
 */
export function averageChannelBins(
  data: usize,
  flags: usize,
  weights: usize,
  rows: Count,
  cells: Count,
  correlations: Count,
  starts: usize,
  bins: Count,
  width: Count,
  means: usize,
  meanFlags: usize,
  sums: usize,
): void {
  const zero = f32x4.splat(0)
  let out: usize = 0
  for (let row: usize = 0; row < rows; row++) {
    for (let bin: usize = 0; bin < bins; bin++, out += correlations) {
      const first = row * cells + usize(load<u32>(starts + (bin << 2))) * correlations
      const end = first + width * correlations
      for (let pair: usize = 0; pair < correlations; pair += 2) {
        let good = zero
        let goodWeight = zero
        let bad = zero
        let badWeight = zero
        let isFlagged = i32x4.splat(-1)
        for (let cell = first + pair; cell < end; cell += correlations) {
          const mask = lowPairs(flagMask(flags + cell))
          const weight = weights ? lowPairs(v128.load64_zero(weights + (cell << 2))) : f32x4.splat(1)
          const value = v128.andnot(f32x4.mul(weight, v128.load(data + (cell << 3))), f32x4.eq(weight, zero))
          good = f32x4.add(good, v128.andnot(value, mask))
          goodWeight = f32x4.add(goodWeight, v128.andnot(weight, mask))
          bad = f32x4.add(bad, value)
          badWeight = f32x4.add(badWeight, weight)
          isFlagged = v128.and(isFlagged, mask)
        }
        const total = oneNaN(v128.bitselect(badWeight, goodWeight, isFlagged))
        const mask = v128.or(isFlagged, f32x4.eq(total, zero))
        v128.store(means + ((out + pair) << 3), meanOf(v128.bitselect(bad, good, isFlagged), total))
        v128.store(sums + ((out + pair) << 2), v128.shuffle<f32>(total, total, 0, 2, 0, 2))
        storeFlags(meanFlags + out + pair, v128.shuffle<f32>(mask, mask, 0, 2, 0, 2))
      }
    }
  }
}

/**
 * Adds one row to running sums, which start at 0 and flagged, and have room for whole vectors. A cell's first unflagged
 * sample replaces its flagged ones. The weights repeat after `period` floats, a multiple of 4.
 */
export function addRowToSums(
  data: usize,
  flags: usize,
  weights: usize,
  period: Count,
  cells: Count,
  isRowFlagged: i32,
  sums: usize,
  sumFlags: usize,
  sumWeights: usize,
): void {
  const rowMask = i32x4.splat(isRowFlagged ? -1 : 0)
  let phase: usize = 0
  for (let cell: usize = 0; cell < cells; cell += 4) {
    const isFlagged = v128.or(flagMask(flags + cell), rowMask)
    const wasFlagged = flagMask(sumFlags + cell)
    const restarts = v128.andnot(wasFlagged, isFlagged)
    const weight = v128.andnot(v128.load(weights + (phase << 2)), v128.andnot(isFlagged, wasFlagged))
    const isIdle = f32x4.eq(weight, f32x4.splat(0))
    const from = data + (cell << 3)
    const into = sums + (cell << 3)
    const low = v128.andnot(f32x4.mul(lowPairs(weight), v128.load(from)), lowPairs(isIdle))
    const high = v128.andnot(f32x4.mul(highPairs(weight), v128.load(from, 16)), highPairs(isIdle))
    v128.store(into, f32x4.add(v128.andnot(v128.load(into), lowPairs(restarts)), low))
    v128.store(into, f32x4.add(v128.andnot(v128.load(into, 16), highPairs(restarts)), high), 16)
    const total = sumWeights + (cell << 2)
    v128.store(total, f32x4.add(v128.andnot(v128.load(total), restarts), weight))
    storeFlags(sumFlags + cell, v128.and(isFlagged, wasFlagged))
    phase += 4
    if (phase == period) phase = 0
  }
}

/** Turns running sums into means in place, and closes up the rows from `stride` cells to `cells`. */
export function finishSums(sums: usize, flags: usize, weights: usize, rows: Count, cells: Count, stride: Count): void {
  for (let row: usize = 0; row < rows; row++) {
    for (let cell: usize = 0; cell < cells; cell += 4) {
      const from = row * stride + cell
      const into = row * cells + cell
      const weight = oneNaN(v128.load(weights + (from << 2)))
      const low = meanOf(v128.load(sums + (from << 3)), lowPairs(weight))
      const high = meanOf(v128.load(sums + (from << 3), 16), highPairs(weight))
      v128.store(sums + (into << 3), low)
      v128.store(sums + (into << 3), high, 16)
      v128.store(weights + (into << 2), weight)
      store<u32>(flags + into, load<u32>(flags + from))
    }
  }
}

/** For each row and correlation, the mean weight of the unflagged channels, or of all if there are none. */
export function meanChannelWeights(
  weights: usize,
  flags: usize,
  rows: Count,
  channels: Count,
  correlations: Count,
  means: usize,
): void {
  const zero = f64x2.splat(0)
  for (let row: usize = 0; row < rows; row++) {
    const end = (row + 1) * channels * correlations
    for (let pair: usize = 0; pair < correlations; pair += 2) {
      let good = zero
      let count = zero
      let all = zero
      for (let cell = row * channels * correlations + pair; cell < end; cell += correlations) {
        const mask = lowPairs(flagMask(flags + cell))
        const weight = f64x2.promote_low_f32x4(v128.load64_zero(weights + (cell << 2)))
        good = f64x2.add(good, v128.andnot(weight, mask))
        count = f64x2.add(count, v128.andnot(f64x2.splat(1), mask))
        all = f64x2.add(all, weight)
      }
      const mean = v128.bitselect(
        f64x2.div(all, f64x2.splat(f64(channels))),
        f64x2.div(good, count),
        f64x2.eq(count, zero),
      )
      v128.store64_lane(means + ((row * correlations + pair) << 2), oneNaN(f32x4.demote_f64x2_zero(mean)), 0)
    }
  }
}

/** Whether any of these flags is clear. */
export function hasUnflagged(flags: usize, count: Count): bool {
  const end = flags + count
  for (; flags + 16 <= end; flags += 16) if (!i8x16.all_true(v128.load(flags))) return true
  for (; flags < end; flags++) if (!load<u8>(flags)) return true
  return false
}
