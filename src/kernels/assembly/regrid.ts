// From rows of correlations by channel to Stokes I by plane.
import { Count } from './shared/types'

/** Rows are transposed this many at a time, so that each plane is written a whole cache line at once. */
const TILE_ROWS: usize = 8
/** A tap is eight 32-bit words: its nearer and farther channels, their gains, its place in the output, and padding. */
const TAP_BYTES: usize = 32

function isClean(data: usize, flags: usize, cells: usize): bool {
  let bad = i64x2.splat(0)
  let cell: usize = 0
  for (; cell + 16 <= cells; cell += 16) bad = v128.or(bad, v128.load(flags + cell))
  for (; cell < cells; cell++) bad = v128.or(bad, v128.load8_splat(flags + cell))
  // x - x is +0 for a finite x, and NaN otherwise.
  for (cell = 0; cell + 4 <= cells; cell += 4) {
    const low = v128.load(data + (cell << 3))
    const high = v128.load(data + (cell << 3), 16)
    bad = v128.or(bad, v128.or(f32x4.sub(low, low), f32x4.sub(high, high)))
  }
  for (; cell < cells; cell++) {
    const value = v128.load64_zero(data + (cell << 3))
    bad = v128.or(bad, f32x4.sub(value, value))
  }
  return !v128.any_true(bad)
}

function meanWeight(weights: usize, first: usize, second: usize): f32 {
  const mean = (load<f32>(weights + (first << 2)) + load<f32>(weights + (second << 2))) * 0.5
  return mean > 0 && mean < Infinity ? mean : 0
}

/**
 * The weight of Stokes I in each channel: the mean of the two hands' weights, or 0 if any correlation is flagged or
 * a hand is not finite. `rowWeights` comes in as 0 for rows to leave out, and goes out as each row's largest weight.
 * `tally` receives the number of rows whose channels differ, then the number of unflagged values that are not finite.
 */
export function intensityWeights(
  data: usize,
  flags: usize,
  weights: usize,
  hasSpectrum: bool,
  rows: Count,
  channels: Count,
  correlations: Count,
  first: Count,
  second: Count,
  into: usize,
  rowWeights: usize,
  tally: usize,
): void {
  const cells = channels * correlations
  for (let row: usize = 0; row < rows; row++) {
    const isWanted = load<f32>(rowWeights + (row << 2)) != 0
    let largest: f32 = isWanted && !hasSpectrum ? meanWeight(weights, first, second) : 0
    if (!isWanted || (!hasSpectrum && isClean(data, flags, cells))) {
      for (let at: usize = 0; at < channels << 2; at += 16) v128.store(into + at, f32x4.splat(largest))
    } else {
      const rowWeight = largest
      let smallest = f32.POSITIVE_INFINITY
      largest = 0
      for (let cell: usize = 0, at = into; cell < cells; cell += correlations, at += 4) {
        let isFlagged: u32 = 0
        for (let hand: usize = 0; hand < correlations; hand++) isFlagged |= load<u8>(flags + cell + hand)
        let weight: f32 = isFlagged ? 0 : hasSpectrum ? meanWeight(weights + (cell << 2), first, second) : rowWeight
        const sum = f32x4.add(
          v128.load64_zero(data + ((cell + first) << 3)),
          v128.load64_zero(data + ((cell + second) << 3)),
        )
        if (weight > 0 && v128.any_true(f32x4.sub(sum, sum))) {
          store<u32>(tally, load<u32>(tally, 4) + 1, 4)
          weight = 0
        }
        store<f32>(at, weight)
        if (weight > largest) largest = weight
        if (weight < smallest) smallest = weight
      }
      if (smallest != largest) store<u32>(tally, load<u32>(tally) + 1)
    }
    store<f32>(rowWeights + (row << 2), largest)
    data += cells << 3
    flags += cells
    weights += (hasSpectrum ? cells : correlations) << 2
    into += channels << 2
  }
}

/** The two hands of one channel, side by side. */
function handsAt(cell: usize, first: usize, second: usize, arePair: bool): v128 {
  return arePair ? v128.load(cell) : v128.load64_lane(cell + second, v128.load64_zero(cell + first), 1)
}

function interpolate(
  data: usize,
  rows: usize,
  rowBytes: usize,
  cellBytes: usize,
  first: usize,
  second: usize,
  signs: usize,
  taps: usize,
  count: usize,
  into: usize,
  arePair: bool,
): void {
  for (let tile: usize = 0; tile < rows; tile += TILE_ROWS) {
    const end = min(tile + TILE_ROWS, rows)
    for (let tap = taps; tap < taps + count * TAP_BYTES; tap += TAP_BYTES) {
      let near = data + tile * rowBytes + usize(load<u32>(tap)) * cellBytes
      let far = data + tile * rowBytes + usize(load<u32>(tap, 4)) * cellBytes
      const nearGain = v128.load32_splat(tap, 8)
      const farGain = v128.load32_splat(tap, 12)
      const plane = into + (usize(load<u32>(tap, 16)) << 3)
      for (let row = tile; row < end; row++) {
        const hands = f32x4.add(
          f32x4.mul(nearGain, inline.always(handsAt(near, first, second, arePair))),
          f32x4.mul(farGain, inline.always(handsAt(far, first, second, arePair))),
        )
        const sum = f32x4.add(hands, v128.shuffle<f64>(hands, hands, 1, 0))
        const value = f32x4.mul(sum, v128.load64_zero(signs + (row << 3)))
        // What is not finite has no weight, and becomes 0 so that its bits cannot differ between machines.
        v128.store64_lane(plane + (row << 3), v128.and(value, f32x4.lt(f32x4.abs(value), f32x4.splat(Infinity))), 0)
        near += rowBytes
        far += rowBytes
      }
    }
  }
}

/** For each tap and row, writes the sum of the two hands at the tap, times the row's pair of floats in `signs`. */
export function interpolateValues(
  data: usize,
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
  const cellBytes = correlations << 3
  const rowBytes = channels * cellBytes
  if (first == 0 && second == 1)
    inline.always(interpolate(data, rows, rowBytes, cellBytes, 0, 8, signs, taps, count, into, true))
  else
    inline.always(
      interpolate(data, rows, rowBytes, cellBytes, first << 3, second << 3, signs, taps, count, into, false),
    )
}

/** The same for weights, or with `isNearest` the nearer channel's. A tap has none unless both channels have some. */
export function interpolateWeights(
  weights: usize,
  rows: Count,
  channels: Count,
  taps: usize,
  count: Count,
  into: usize,
  isNearest: bool,
): void {
  for (let tile: usize = 0; tile < rows; tile += 2 * TILE_ROWS) {
    const end = min(tile + 2 * TILE_ROWS, rows)
    for (let tap = taps; tap < taps + count * TAP_BYTES; tap += TAP_BYTES) {
      const plane = into + (usize(load<u32>(tap, 16)) << 2)
      for (let row = tile; row < end; row++) {
        const near = load<f32>(weights + ((row * channels + usize(load<u32>(tap))) << 2))
        const far = load<f32>(weights + ((row * channels + usize(load<u32>(tap, 4))) << 2))
        const between = isNearest || near == far ? near : near * load<f32>(tap, 8) + far * load<f32>(tap, 12)
        store<f32>(plane + (row << 2), near > 0 && far > 0 ? between : 0)
      }
    }
  }
}

/** sin(2 pi t) for t within a quarter of a turn of 0, by its Taylor series, to 6e-8. */
function sineOfTurns(turns: v128): v128 {
  const square = f32x4.mul(turns, turns)
  let sum = f32x4.splat(-15.094642576822984)
  sum = f32x4.add(f32x4.mul(sum, square), f32x4.splat(42.058693944897634))
  sum = f32x4.add(f32x4.mul(sum, square), f32x4.splat(-76.70585975306136))
  sum = f32x4.add(f32x4.mul(sum, square), f32x4.splat(81.60524927607504))
  sum = f32x4.add(f32x4.mul(sum, square), f32x4.splat(-41.341702240399755))
  sum = f32x4.add(f32x4.mul(sum, square), f32x4.splat(6.283185307179586))
  return f32x4.mul(sum, turns)
}

/** Multiplies each of `count` complex values by exp(2 pi i * delay * frequency). Delays are doubles. */
export function turnPhases(values: usize, delays: usize, count: Count, frequency: f64): void {
  const scale = f64x2.splat(frequency)
  for (let index: usize = 0; index < count; index += 2) {
    const phase = f64x2.mul(v128.load(delays + (index << 3)), scale)
    const pair = f32x4.demote_f64x2_zero(f64x2.sub(phase, f64x2.nearest(phase)))
    // Lanes: the cosine and the sine of the first, then of the second. Both come from one quarter-turn sine.
    let turns = f32x4.add(v128.shuffle<f32>(pair, pair, 0, 0, 1, 1), f32x4(0.25, 0, 0.25, 0))
    turns = f32x4.pmin(turns, f32x4.sub(f32x4.splat(0.5), turns))
    turns = f32x4.pmax(turns, f32x4.sub(f32x4.splat(-0.5), turns))
    const phasor = inline.always(sineOfTurns(turns))
    const at = values + (index << 3)
    const value = v128.load(at)
    const straight = f32x4.mul(value, v128.shuffle<f32>(phasor, phasor, 0, 0, 2, 2))
    const crossed = f32x4.mul(
      v128.shuffle<f32>(value, value, 1, 0, 3, 2),
      v128.shuffle<f32>(phasor, phasor, 1, 1, 3, 3),
    )
    const turned = f32x4.add(straight, f32x4.mul(crossed, f32x4(-1, 1, -1, 1)))
    if (index + 1 < count) v128.store(at, turned)
    else v128.store64_lane(at, turned, 0)
  }
}

/** How `weights` differ from `rowWeights`: 0 not at all, 1 only by being zero, 2 otherwise. Writes a bit for each zero. */
export function compareWeights(weights: usize, rowWeights: usize, count: Count, bits: usize): u32 {
  let kind: u32 = 0
  memory.fill(bits, 0, (count + 7) >> 3)
  for (let row: usize = 0; row < count; row++) {
    const weight = load<f32>(weights + (row << 2))
    if (weight == load<f32>(rowWeights + (row << 2))) continue
    if (weight != 0) return 2
    kind = 1
    store<u8>(bits + (row >> 3), load<u8>(bits + (row >> 3)) | (1 << u8(row & 7)))
  }
  return kind
}

/** Copies `count` spans of `bytes` each, between arrays with different strides. */
export function copySpans(
  into: usize,
  intoStride: Count,
  from: usize,
  fromStride: Count,
  bytes: Count,
  count: Count,
): void {
  for (let span: usize = 0; span < count; span++) memory.copy(into + span * intoStride, from + span * fromStride, bytes)
}
