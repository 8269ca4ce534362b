// From channels to other channels. `starts` gives each new channel's first tap, and one more for the end.
// Channels are written in order, so what a vector spills into the next channel is soon overwritten.
import { Count } from './shared/types'
import { withOneNaN } from './shared/vectors'

/** A tap is two 32-bit words: an old channel, and its gain. */
const TAP_BYTES: usize = 8
/**
 * A share is four 32-bit words: a window, one of its channels, the fraction of it that counts, and a factor for its
 * variance.
 */
const SHARE_BYTES: usize = 16
/** A window's row is three addresses, or zeros if it has none: of its data, flags and weights by channel. */
const ROW_BYTES: usize = 12
/** Parts of channels that add up to this cover a joined channel. */
const COVERED: f32 = 0.999999

function storeMixed(into: usize, sum: v128, minimum: f32): void {
  v128.store(into, withOneNaN(f32x4.pmax(sum, f32x4.splat(minimum))))
}

/** Each new channel, of `lanes` numbers, is the sum of its taps, and no less than `minimum`. */
export function mixValues(
  from: usize,
  into: usize,
  rows: Count,
  oldChannels: Count,
  channels: Count,
  lanes: Count,
  starts: usize,
  taps: usize,
  minimum: f32,
): void {
  const bytes = lanes << 2
  // Rows are mixed three at a time, so that no sum waits for another. A partial vector would spill into the next row.
  for (let row: usize = 0; row < rows; ) {
    const isThree = row + 3 <= rows && (bytes & 15) === 0
    const oldStride: usize = isThree ? oldChannels * bytes : 0
    const stride: usize = isThree ? channels * bytes : 0
    let first = taps
    for (let channel: usize = 0; channel < channels; channel++, into += bytes) {
      const end = taps + load<usize>(starts + (channel << 2), 4) * TAP_BYTES
      for (let lane: usize = 0; lane < bytes; lane += 16) {
        let near = f32x4.splat(0)
        let middle = near
        let far = near
        for (let tap = first; tap < end; tap += TAP_BYTES) {
          const at = from + load<usize>(tap) * bytes + lane
          const gain = v128.load32_splat(tap, 4)
          near = f32x4.add(near, f32x4.mul(v128.load(at), gain))
          middle = f32x4.add(middle, f32x4.mul(v128.load(at + oldStride), gain))
          far = f32x4.add(far, f32x4.mul(v128.load(at + 2 * oldStride), gain))
        }
        storeMixed(into + lane, near, minimum)
        if (!isThree) continue
        storeMixed(into + lane + stride, middle, minimum)
        storeMixed(into + lane + 2 * stride, far, minimum)
      }
      first = end
    }
    row += isThree ? 3 : 1
    from += oldChannels * bytes + 2 * oldStride
    into += 2 * stride
  }
}

/** It may also say no for what lies just past the end. */
function areClear(flags: usize, count: Count): bool {
  let any = i32x4.splat(0)
  for (let at: usize = 0; at < count; at += 16) any = v128.or(any, v128.load(flags + at))
  return !v128.any_true(any)
}

/** A new channel is flagged if any of its taps is, or if its byte in `lost` is 1. */
export function mixFlags(
  from: usize,
  into: usize,
  rows: Count,
  oldChannels: Count,
  channels: Count,
  correlations: Count,
  starts: usize,
  taps: usize,
  lost: usize,
): void {
  for (let row: usize = 0; row < rows; row++, from += oldChannels * correlations) {
    const isClear = areClear(from, oldChannels * correlations)
    let first = taps
    for (let channel: usize = 0; channel < channels; channel++, into += correlations) {
      const end = isClear ? taps : taps + load<usize>(starts + (channel << 2), 4) * TAP_BYTES
      for (let lane: usize = 0; lane < correlations; lane += 4) {
        let flags = <u32>load<u8>(lost + channel) * 0x01010101
        for (let tap = first; tap < end; tap += TAP_BYTES)
          flags |= load<u32>(from + load<usize>(tap) * correlations + lane)
        store<u32>(into + lane, flags)
      }
      first = end
    }
  }
}

/** The first cell from `first` on that is flagged or has no weight, but is not `excused`; or else `count`. */
export function nextSpoiltCell(flags: usize, weights: usize, excused: usize, first: Count, count: Count): usize {
  for (; first < count; first++) {
    const isSound = load<u8>(flags + first) === 0 && load<f32>(weights + (first << 2)) > 0
    if (!isSound && load<u8>(excused + first) === 0) break
  }
  return first
}

/** Turns weights into variances, or back. What is not above zero counts as zero. */
export function invertWeights(from: usize, into: usize, count: Count): void {
  for (let at: usize = 0; at < count << 2; at += 16) {
    v128.store(into + at, f32x4.div(f32x4.splat(1), f32x4.pmax(f32x4.splat(0), v128.load(from + at))))
  }
}

function isUnflagged(share: usize, windows: usize, correlations: usize, hand: usize): bool {
  const flags = load<usize>(windows + load<usize>(share) * ROW_BYTES, 4)
  return flags != 0 && load<u8>(flags + load<usize>(share, 4) * correlations + hand) == 0
}

/** Whether a share's window has an odd number of unflagged part channels here, which would pull the mean to one side. */
function isLopsided(share: usize, first: usize, end: usize, windows: usize, correlations: usize, hand: usize): bool {
  let count = 0
  for (let other = first; other < end; other += SHARE_BYTES) {
    const isPart = load<usize>(other) == load<usize>(share) && load<f32>(other, 8) < 1
    if (isPart && isUnflagged(other, windows, correlations, hand)) count++
  }
  return (count & 1) == 1
}

/**
 * Each joined channel is the mean of its unflagged shares, and is flagged unless they add up to a whole channel.
 * Windows that overlap have the same noise there, so its variance is the mean of theirs.
 * `windows` holds `windowCount` rows for each row of the result.
 */
export function joinShares(
  windows: usize,
  windowCount: Count,
  rows: Count,
  channels: Count,
  correlations: Count,
  starts: usize,
  shares: usize,
  data: usize,
  flags: usize,
  weights: usize,
): void {
  for (let row: usize = 0; row < rows; row++, windows += windowCount * ROW_BYTES) {
    let first = shares
    for (let channel: usize = 0; channel < channels; channel++) {
      const end = shares + load<usize>(starts + (channel << 2), 4) * SHARE_BYTES
      let hasWhole = false
      for (let share = first; share < end; share += SHARE_BYTES) {
        if (load<f32>(share, 8) >= 1 && load<usize>(windows + load<usize>(share) * ROW_BYTES)) hasWhole = true
      }
      for (let hand: usize = 0; hand < correlations; hand++, data += 8, flags++, weights += 4) {
        // The lanes are the real part, the imaginary part, the variance and 1.
        let sum = f32x4.splat(0)
        for (let share = first; share < end; share += SHARE_BYTES) {
          if (!isUnflagged(share, windows, correlations, hand)) continue
          const part = load<f32>(share, 8)
          if (part < 1 && hasWhole && isLopsided(share, first, end, windows, correlations, hand)) continue
          const from = windows + load<usize>(share) * ROW_BYTES
          const cell = load<usize>(share, 4) * correlations + hand
          let values = v128.load64_lane(load<usize>(from) + (cell << 3), f32x4.splat(1), 0)
          const weight = max<f32>(0, load<f32>(load<usize>(from, 8) + (cell << 2)))
          values = f32x4.replace_lane(values, 2, load<f32>(share, 12) / weight)
          sum = f32x4.add(sum, f32x4.mul(values, f32x4.splat(part)))
        }
        const covered = f32x4.extract_lane(sum, 3)
        if (covered > 0) sum = withOneNaN(f32x4.div(sum, f32x4.splat(covered)))
        v128.store64_lane(data, sum, 0)
        const variance = f32x4.extract_lane(sum, 2)
        store<f32>(weights, variance > 0 ? 1 / variance : 0)
        store<u8>(flags, covered < COVERED ? 1 : 0)
      }
      first = end
    }
  }
}
