// Band-limited interpolation to a cube's planes. src/sky/spectral/sinc.ts explains the method, and fills the table of
// corrections that these kernels read.
import { Count } from './shared/types'

/** Rows are interpolated this many at a time, side by side in vectors. */
const SINC_ROWS: usize = 8
const SINC_RADIUS: usize = 8
/** The table has, for each radius, this many steps of an edge's fraction and one more. Each is 16 floats. */
const SINC_STEPS: usize = 256

/**
 * A tap is 32-bit words: for its low and then its high edge, the channel and the fraction; its place in the output;
 * and the first and end channels of its run. The kernels fill the rest: the first channel that it takes, how many,
 * and their gains.
 */
const PIECE_BYTES: usize = 128
const AT_START: usize = 28
const AT_LENGTH: usize = 32
const AT_GAINS: usize = 36

/** Whether a channel may be used. `weights` is one row's, or 0 if all may. */
function isUsable(weights: usize, channel: usize): bool {
  return weights == 0 || load<f32>(weights + (channel << 2)) > 0
}

/** How many channels on each side of an edge's own take part in interpolating it. */
function reachOfEdge(tap: usize, edge: usize, weights: usize): usize {
  const channel = usize(load<u32>(edge))
  if (load<f32>(edge, 4) == 0 || !isUsable(weights, channel)) return 0
  const maxReach = min(
    SINC_RADIUS - 1,
    min(channel - usize(load<u32>(tap, 20)), usize(load<u32>(tap, 24)) - 1 - channel),
  )
  let reach: usize = 0
  while (reach < maxReach && isUsable(weights, channel - reach - 1) && isUsable(weights, channel + reach + 1)) reach++
  return reach
}

function addCorrections(table: usize, edge: usize, reach: usize, sign: f32, start: usize, gains: usize): void {
  if (reach == 0) return
  const steps = load<f32>(edge, 4) * f32(SINC_STEPS)
  const step = usize(steps)
  const past = steps - f32(step)
  const from = table + ((reach * (SINC_STEPS + 1) + step) << 6)
  const into = gains + ((usize(load<u32>(edge)) - reach - start) << 2)
  for (let at: usize = 0; at <= reach << 3; at += 4) {
    const correction = load<f32>(from + at) * (1 - past) + load<f32>(from + at, 64) * past
    store<f32>(into + at, load<f32>(into + at) + sign * correction)
  }
}

/** Writes a tap's start, length and gains at `into`. The length is 0 if less than half a channel of it is usable. */
function findGains(table: usize, tap: usize, weights: usize, into: usize): void {
  const low = usize(load<u32>(tap))
  const high = usize(load<u32>(tap, 8))
  const highFraction = load<f32>(tap, 12)
  const lowReach = reachOfEdge(tap, tap, weights)
  const highReach = reachOfEdge(tap, tap + 8, weights)
  const start = min(low - lowReach, high - highReach)
  const end = max(low + lowReach + 1, highFraction == 0 ? high : high + highReach + 1)
  const gains = into + AT_GAINS
  let width: f32 = 0
  for (let channel = start; channel < end; channel++) {
    let overlap: f32 = 0
    if (channel >= low && channel <= high && isUsable(weights, channel))
      overlap = (channel == high ? highFraction : 1) - (channel == low ? load<f32>(tap, 4) : 0)
    store<f32>(gains + ((channel - start) << 2), overlap)
    width += overlap
  }
  addCorrections(table, tap, lowReach, -1, start, gains)
  addCorrections(table, tap + 8, highReach, 1, start, gains)
  const length = width > 0.49999 ? end - start : 0
  for (let at = gains; at < gains + (length << 2); at += 4) store<f32>(at, load<f32>(at) / width)
  store<u32>(into + AT_START, u32(start))
  store<u32>(into + AT_LENGTH, u32(length))
}

/** What is not finite has no weight, and becomes 0 so that its bits cannot differ between machines. */
function finiteOrZero(values: v128): v128 {
  return v128.and(values, f32x4.lt(f32x4.abs(values), f32x4.splat(Infinity)))
}

/** Fills `tile` with the sum of two hands: for each channel, 8 rows side by side. Rows from `rows` on repeat the last. */
function sumHands(
  data: usize,
  rows: usize,
  rowBytes: usize,
  cellBytes: usize,
  first: usize,
  second: usize,
  start: usize,
  end: usize,
  tile: usize,
): void {
  for (let row: usize = 0; row < SINC_ROWS; row += 2) {
    let one = data + min(row, rows - 1) * rowBytes + start * cellBytes
    let other = data + min(row + 1, rows - 1) * rowBytes + start * cellBytes
    for (let at = tile + (start << 6) + (row << 3); at < tile + (end << 6); at += 64) {
      const firsts = v128.load64_lane(other + first, v128.load64_zero(one + first), 1)
      const seconds = v128.load64_lane(other + second, v128.load64_zero(one + second), 1)
      v128.store(at, f32x4.add(firsts, seconds))
      one += cellBytes
      other += cellBytes
    }
  }
}

/**
 * Fills `excess`, laid out as the tile is, with how far each channel's variance exceeds its row's least, as a part of
 * that. It is infinite for a flagged channel. Gives whether any is not 0.
 */
function findExcess(
  weights: usize,
  rowWeights: usize,
  rows: usize,
  channels: usize,
  start: usize,
  end: usize,
  excess: usize,
): bool {
  let differs = false
  for (let row: usize = 0; row < SINC_ROWS; row++) {
    const own = min(row, rows - 1)
    const largest = load<f32>(rowWeights + (own << 2))
    for (let channel = start; channel < end; channel++) {
      const weight = load<f32>(weights + ((own * channels + channel) << 2))
      let more: f32 = 0
      if (weight != largest) {
        more = largest / weight - 1
        differs = true
      }
      store<f32>(excess + (channel << 5) + (row << 2), more)
    }
  }
  return differs
}

/** Writes a tap's values for the tile's 8 rows at `into`. */
function interpolateTile(tile: usize, tap: usize, signs: usize, into: usize): void {
  let a = f32x4.splat(0)
  let b = a
  let c = a
  let d = a
  let from = tile + (usize(load<u32>(tap + AT_START)) << 6)
  const end = tap + AT_GAINS + (usize(load<u32>(tap + AT_LENGTH)) << 2)
  for (let at = tap + AT_GAINS; at < end; at += 4, from += 64) {
    const gain = v128.load32_splat(at)
    a = f32x4.add(a, f32x4.mul(gain, v128.load(from)))
    b = f32x4.add(b, f32x4.mul(gain, v128.load(from, 16)))
    c = f32x4.add(c, f32x4.mul(gain, v128.load(from, 32)))
    d = f32x4.add(d, f32x4.mul(gain, v128.load(from, 48)))
  }
  v128.store(into, inline.always(finiteOrZero(f32x4.mul(a, v128.load(signs)))))
  v128.store(into, inline.always(finiteOrZero(f32x4.mul(b, v128.load(signs, 16)))), 16)
  v128.store(into, inline.always(finiteOrZero(f32x4.mul(c, v128.load(signs, 32)))), 32)
  v128.store(into, inline.always(finiteOrZero(f32x4.mul(d, v128.load(signs, 48)))), 48)
}

/** Writes, for the tile's 8 rows, 1 plus the mean of the excess over a tap's channels, by the squares of their gains. */
function varianceOfTile(excess: usize, tap: usize, into: usize): void {
  let a = f32x4.splat(0)
  let b = a
  let squares = a
  let from = excess + (usize(load<u32>(tap + AT_START)) << 5)
  const end = tap + AT_GAINS + (usize(load<u32>(tap + AT_LENGTH)) << 2)
  for (let at = tap + AT_GAINS; at < end; at += 4, from += 32) {
    const square = f32x4.mul(v128.load32_splat(at), v128.load32_splat(at))
    a = f32x4.add(a, f32x4.mul(square, v128.load(from)))
    b = f32x4.add(b, f32x4.mul(square, v128.load(from, 16)))
    squares = f32x4.add(squares, square)
  }
  v128.store(into, f32x4.add(f32x4.splat(1), f32x4.div(a, squares)))
  v128.store(into, f32x4.add(f32x4.splat(1), f32x4.div(b, squares)), 16)
}

/**
 * As `interpolateTile` and `varianceOfTile`, for one row whose gains avoid its flags. Writes the value, and returns the
 * variance.
 */
function interpolateBesideFlags(tile: usize, excess: usize, own: usize, sign: usize, into: usize): f32 {
  let sum = f32x4.splat(0)
  let more: f32 = 0
  let squares: f32 = 0
  const start = usize(load<u32>(own + AT_START))
  for (let at: usize = 0; at < usize(load<u32>(own + AT_LENGTH)); at++) {
    const gain = load<f32>(own + AT_GAINS + (at << 2))
    if (gain == 0) continue
    sum = f32x4.add(sum, f32x4.mul(f32x4.splat(gain), v128.load64_zero(tile + ((start + at) << 6))))
    more += gain * gain * load<f32>(excess + ((start + at) << 5))
    squares += gain * gain
  }
  v128.store64_lane(into, finiteOrZero(f32x4.mul(sum, v128.load64_zero(sign))), 0)
  return squares > 0 ? 1 + more / squares : Infinity
}

/**
 * For each tap and row, writes the sum of the two hands, times the row's pair of floats in `signs`. Unless `weights`
 * is 0, it also writes the row's weight divided by the sample's relative variance. `room` holds 96 bytes for each
 * channel and 256 more.
 */
export function interpolateSinc(
  data: usize,
  weights: usize,
  rowWeights: usize,
  rows: Count,
  channels: Count,
  correlations: Count,
  first: Count,
  second: Count,
  signs: usize,
  table: usize,
  taps: usize,
  count: Count,
  room: usize,
  intoValues: usize,
  intoWeights: usize,
): void {
  const lastTile = room
  const variances = room + 64
  const own = room + 128
  const tile = room + 256
  const excess = tile + (channels << 6)
  const cellBytes = correlations << 3
  const rowBytes = channels * cellBytes
  const endOfTaps = taps + count * PIECE_BYTES
  let start = channels
  let end: usize = 0
  for (let tap = taps; tap < endOfTaps; tap += PIECE_BYTES) {
    findGains(table, tap, 0, tap)
    start = min(start, usize(load<u32>(tap + AT_START)))
    end = max(end, usize(load<u32>(tap + AT_START) + load<u32>(tap + AT_LENGTH)))
  }

  for (let top: usize = 0; top < rows; top += SINC_ROWS) {
    const some = min(SINC_ROWS, rows - top)
    const tileWeights = weights + ((top * channels) << 2)
    sumHands(data + top * rowBytes, some, rowBytes, cellBytes, first << 3, second << 3, start, end, tile)
    const differs = weights != 0 && findExcess(tileWeights, rowWeights + (top << 2), some, channels, start, end, excess)
    for (let tap = taps; tap < endOfTaps; tap += PIECE_BYTES) {
      const place = usize(load<u32>(tap, 16)) + top
      const values = intoValues + (place << 3)
      inline.always(interpolateTile(tile, tap, signs + (top << 3), some == SINC_ROWS ? values : lastTile))
      if (some < SINC_ROWS)
        for (let at: usize = 0; at < some << 3; at += 8) store<u64>(values + at, load<u64>(lastTile + at))
      if (weights == 0) continue
      if (differs) varianceOfTile(excess, tap, variances)
      for (let row: usize = 0; row < some; row++) {
        let variance: f32 = differs ? load<f32>(variances + (row << 2)) : 1
        if (!(variance < Infinity)) {
          findGains(table, tap, tileWeights + ((row * channels) << 2), own)
          const sign = signs + ((top + row) << 3)
          variance = interpolateBesideFlags(tile + (row << 3), excess + (row << 2), own, sign, values + (row << 3))
        }
        store<f32>(intoWeights + ((place + row) << 2), load<f32>(rowWeights + ((top + row) << 2)) / variance)
      }
    }
  }
}
