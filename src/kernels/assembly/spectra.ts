// The inner loops of impeak's errors and of specstack.
import { Count } from './shared/types'
import { addToPair } from './shared/vectors'

function sumOfLanes(vector: v128): f64 {
  const low = <f64>f32x4.extract_lane(vector, 0) + <f64>f32x4.extract_lane(vector, 1)
  return low + <f64>f32x4.extract_lane(vector, 2) + <f64>f32x4.extract_lane(vector, 3)
}

/** Four of a channel's `count` noisy copies, from the byte `at` of its draws on. */
function noisy(values: usize, sigmas: usize, draws: usize, count: usize, channel: usize, at: usize): v128 {
  const noise = f32x4.mul(v128.load32_splat(sigmas + 4 * channel), v128.load(draws + 4 * count * channel + at))
  return f32x4.add(v128.load32_splat(values + 4 * channel), noise)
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
