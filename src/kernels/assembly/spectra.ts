// The inner loops of impeak's errors and of specstack, and the reading of one pixel's spectrum.
import { Count } from './shared/types'
import { addToPair } from './shared/vectors'

/**
 * Copies one pixel of planes that are `stride` floats apart, as doubles. Its noise in a channel is the channel's double in
 * `channelSigmas`, over its value in the plane that the channel's integer in `levels` numbers, unless that is negative.
 */
export function gatherSpectrum(
  planes: usize,
  pixel: Count,
  stride: Count,
  channels: Count,
  channelSigmas: usize,
  levels: usize,
  values: usize,
  sigmas: usize,
): void {
  const own = planes + 4 * pixel
  for (let at: usize = 0; at < channels; at++) {
    const level = load<i32>(levels + 4 * at)
    const sigma = load<f64>(channelSigmas + 8 * at)
    store<f64>(values + 8 * at, <f64>load<f32>(own + 4 * stride * at))
    store<f64>(sigmas + 8 * at, level < 0 ? sigma : sigma / <f64>load<f32>(own + 4 * stride * <usize>level))
  }
}

function isKnown(values: usize, sigmas: usize, channel: i32): bool {
  const sigma = load<f64>(sigmas + 8 * <usize>channel)
  return sigma > 0 && abs<f64>(sigma + load<f64>(values + 8 * <usize>channel)) <= f64.MAX_VALUE
}

function isKnownAround(values: usize, sigmas: usize, channel: i32): bool {
  return (
    isKnown(values, sigmas, channel - 1) && isKnown(values, sigmas, channel) && isKnown(values, sigmas, channel + 1)
  )
}

/**
 * Lists the channels that could take the place of the brightest, and gives their number. Those are the run about it that
 * is above `floor` with one more on each side, and any others above both that and `level` sigma. A channel is left out
 * unless its value and noise and its neighbours' are known, and if the brightest is, there are none.
 */
export function rivalsOfPeak(
  values: usize,
  sigmas: usize,
  channels: i32,
  brightest: i32,
  floor: f64,
  level: f64,
  rivals: usize,
): i32 {
  if (!isKnownAround(values, sigmas, brightest)) return 0
  let first = brightest - 1
  let last = brightest + 1
  while (first > 0 && load<f64>(values + 8 * <usize>first) > floor) first--
  while (last + 1 < channels && load<f64>(values + 8 * <usize>last) > floor) last++
  let count = 0
  for (let at = 1; at + 1 < channels; at++) {
    const value = load<f64>(values + 8 * <usize>at)
    const isRival = (at >= first && at <= last) || (value > floor && value > level * load<f64>(sigmas + 8 * <usize>at))
    if (!isRival || !isKnownAround(values, sigmas, at)) continue
    store<i32>(rivals + 4 * <usize>count, at)
    count++
  }
  return count
}

function sumOfLanes(vector: v128): f64 {
  const low = <f64>f32x4.extract_lane(vector, 0) + <f64>f32x4.extract_lane(vector, 1)
  return low + <f64>f32x4.extract_lane(vector, 2) + <f64>f32x4.extract_lane(vector, 3)
}

/** Four of a channel's `count` noisy copies, from the byte `at` of its draws on. */
function noisy(values: usize, sigmas: usize, draws: usize, count: usize, channel: usize, at: usize): v128 {
  const noise = f32x4.mul(
    f32x4.splat(<f32>load<f64>(sigmas + 8 * channel)),
    v128.load(draws + 4 * count * channel + at),
  )
  return f32x4.add(f32x4.splat(<f32>load<f64>(values + 8 * channel)), noise)
}

/**
 * Makes `count` noisy copies of a spectrum, a multiple of 4, and finds the peak of each: the top of the parabola about the
 * brightest of the `candidates`, which are channel numbers. `draws` has `count` unit draws for each channel. It writes three
 * doubles: the standard deviations of the peak's value and of its place, and the share of the copies in which it has left
 * its channel. `value` and `place` are the spectrum's own.
 */
export function scatterOfPeak(
  values: usize,
  sigmas: usize,
  draws: usize,
  count: Count,
  candidates: usize,
  candidateCount: Count,
  value: f32,
  place: f32,
  scatter: usize,
): void {
  const half = f32x4.splat(0.5)
  let heights = f32x4.splat(0)
  let heightSquares = heights
  let places = heights
  let placeSquares = heights
  let jumps = heights
  for (let at: usize = 0; at < count << 2; at += 16) {
    let best = f32x4.splat(-f32.MAX_VALUE)
    let before = best
    let after = best
    let channels = best
    for (let index: usize = 0; index < candidateCount; index++) {
      const channel = <usize>load<i32>(candidates + 4 * index)
      const own = noisy(values, sigmas, draws, count, channel, at)
      const isBest = f32x4.gt(own, best)
      if (!v128.any_true(isBest)) continue
      best = f32x4.pmax(best, own)
      before = v128.bitselect(noisy(values, sigmas, draws, count, channel - 1, at), before, isBest)
      after = v128.bitselect(noisy(values, sigmas, draws, count, channel + 1, at), after, isBest)
      channels = v128.bitselect(f32x4.splat(<f32>channel - place), channels, isBest)
    }
    // A neighbour that is no candidate may be the brighter. The peak is then put at the edge between the two.
    const slope = f32x4.mul(half, f32x4.sub(after, before))
    const bend = f32x4.add(f32x4.sub(best, before), f32x4.sub(best, after))
    const least = f32x4.pmax(f32x4.abs(f32x4.sub(after, before)), f32x4.splat(f32.MIN_NORMAL_VALUE))
    const offset = f32x4.div(slope, f32x4.pmax(bend, least))
    const height = f32x4.add(f32x4.sub(best, f32x4.splat(value)), f32x4.mul(half, f32x4.mul(slope, offset)))
    const moved = f32x4.add(channels, offset)
    heights = f32x4.add(heights, height)
    heightSquares = f32x4.add(heightSquares, f32x4.mul(height, height))
    jumps = f32x4.add(jumps, v128.and(f32x4.splat(1), f32x4.gt(f32x4.abs(channels), half)))
    places = f32x4.add(places, moved)
    placeSquares = f32x4.add(placeSquares, f32x4.mul(moved, moved))
  }
  store<f64>(scatter, deviation(heights, heightSquares, <f64>count))
  store<f64>(scatter + 8, deviation(places, placeSquares, <f64>count))
  store<f64>(scatter + 16, sumOfLanes(jumps) / <f64>count)
}

function deviation(sums: v128, squares: v128, count: f64): f64 {
  const mean = sumOfLanes(sums) / count
  return sqrt<f64>(max<f64>(sumOfLanes(squares) / count - mean * mean, 0))
}

/**
 * Adds each finite pixel, and 1, to the pair of doubles in `sums` that its label numbers. Labels are whole floats, or NaN
 * for a pixel that has none.
 */
export function sumByLabel(pixels: usize, labels: usize, count: Count, sums: usize): void {
  const ones = f64x2.splat(1)
  for (let at: usize = 0; at < count << 2; at += 4) {
    const label = load<f32>(labels + at)
    const value = load<f32>(pixels + at)
    if (label >= 0 && value - value === 0)
      addToPair(sums + 16 * <usize>(<i32>label), f64x2.replace_lane(ones, 0, <f64>value))
  }
}
