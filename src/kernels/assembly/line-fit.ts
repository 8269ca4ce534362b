// The passes over one spectrum that a fit of Gaussian lines makes. All is in doubles. A model is a block of rows of
// `channels` each: the weights, the data, the residuals, and then the slopes by each parameter. Its `spans` hold, as
// pairs of integers, the first channel and the end of each parameter's slopes.
import { Count } from './shared/types'
import { addToPair } from './shared/vectors'

const FALL = 4 * Math.LN2
/** In full widths from its centre, where a line has fallen to 1e-11. */
const REACH = 3.0
const FIRST_SLOPES: usize = 3

/** Over the doubles from the number `first` up to `end`. */
export function dotOfDoubles(one: usize, other: usize, first: Count, end: Count): f64 {
  let low = f64x2.splat(0)
  let high = low
  let at = first << 3
  for (; at + 32 <= end << 3; at += 32) {
    low = f64x2.add(low, f64x2.mul(v128.load(one + at), v128.load(other + at)))
    high = f64x2.add(high, f64x2.mul(v128.load(one + at, 16), v128.load(other + at, 16)))
  }
  const pair = f64x2.add(low, high)
  let total = f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1)
  for (; at < end << 3; at += 8) total += load<f64>(one + at) * load<f64>(other + at)
  return total
}

/**
 * Sets a model's weights, data and baseline's slopes, and the baseline's part of the `normal` matrix. It gives the number
 * of channels that have a value and a noise above zero, and writes the first and the last of them to `used`.
 */
export function weighSpectrum(
  values: usize,
  sigmas: usize,
  channels: Count,
  terms: Count,
  model: usize,
  normal: usize,
  used: usize,
): i32 {
  const row = channels << 3
  let count = 0
  for (let at: usize = 0; at < row; at += 8) {
    const weight = 1 / load<f64>(sigmas + at)
    const datum = load<f64>(values + at) * weight
    const isUsed = weight > 0 && datum - datum === 0
    store<f64>(model + at, isUsed ? weight : 0)
    store<f64>(model + row + at, isUsed ? datum : 0)
    if (!isUsed) continue
    if (count++ === 0) store<i32>(used, <i32>(at >> 3))
    store<i32>(used + 4, <i32>(at >> 3))
  }
  const slopes = model + FIRST_SLOPES * row
  const step = 2 / <f64>(channels - 1)
  for (let term: usize = 0; term < terms; term++) {
    const own = slopes + term * row
    if (term === 0) for (let at: usize = 0; at < row; at += 8) store<f64>(own + at, load<f64>(model + at))
    else
      for (let at: usize = 0; at < row; at += 8)
        store<f64>(own + at, load<f64>(own - row + at) * (<f64>(<i32>(at >> 3)) * step - 1))
    for (let other: usize = 0; other <= term; other++, normal += 8) {
      store<f64>(normal, dotOfDoubles(own, slopes + other * row, 0, channels))
    }
  }
  return count
}

/** `into` becomes `from` less `factor` times `slopes`. */
function subtractRow(into: usize, from: usize, slopes: usize, factor: f64, bytes: usize): void {
  const factors = f64x2.splat(factor)
  let at: usize = 0
  for (; at + 16 <= bytes; at += 16) {
    v128.store(into + at, f64x2.sub(v128.load(from + at), f64x2.mul(factors, v128.load(slopes + at))))
  }
  if (at < bytes) store<f64>(into + at, load<f64>(from + at) - factor * load<f64>(slopes + at))
}

/** From one channel to the next a Gaussian changes by a ratio, and that by a constant one, so three exponentials serve. */
function subtractLine(line: usize, model: usize, channels: usize, slopes: usize, spans: usize): void {
  const row = channels << 3
  const amplitude = load<f64>(line)
  const centre = load<f64>(line + 8)
  const width = load<f64>(line + 16)
  const first = <i32>max<f64>(0, ceil<f64>(centre - REACH * width))
  const end = <i32>min<f64>(<f64>channels, floor<f64>(centre + REACH * width) + 1)
  const fall = FALL / (width * width)
  const change = NativeMath.exp(-2 * fall)
  let offset = <f64>first - centre
  let shape = NativeMath.exp(-fall * offset * offset)
  let ratio = NativeMath.exp(-fall * (2 * offset + 1))
  for (let at = (<usize>first) << 3; at < (<usize>end) << 3; at += 8, offset++) {
    const weighted = load<f64>(model + at) * shape
    const slope = 2 * fall * offset * amplitude * weighted
    store<f64>(model + 2 * row + at, load<f64>(model + 2 * row + at) - amplitude * weighted)
    store<f64>(slopes + at, weighted)
    store<f64>(slopes + row + at, slope)
    store<f64>(slopes + 2 * row + at, slope * offset * (1 / width))
    shape *= ratio
    ratio *= change
  }
  for (let own = spans; own < spans + 24; own += 8) {
    store<i32>(own, first)
    store<i32>(own + 4, end)
  }
}

/** Sets a model's residuals, and its lines' slopes within their spans. */
export function evaluateLines(
  parameters: usize,
  count: Count,
  terms: Count,
  model: usize,
  channels: Count,
  spans: usize,
): void {
  const row = channels << 3
  const residuals = model + 2 * row
  const slopes = model + FIRST_SLOPES * row
  subtractRow(residuals, model + row, model, 0, row)
  for (let term: usize = 0; term < terms; term++) {
    subtractRow(residuals, residuals, slopes + term * row, load<f64>(parameters + 8 * term), row)
  }
  for (let at = terms; at < count; at += 3) {
    subtractLine(parameters + 8 * at, model, channels, slopes + at * row, spans + 8 * at)
  }
}

/** Writes the gradient, and the lines' rows of the normal matrix's lower triangle. It gives the sum of squares. */
export function lineNormalEquations(
  count: Count,
  terms: Count,
  model: usize,
  channels: Count,
  spans: usize,
  normal: usize,
  gradient: usize,
): f64 {
  const row = channels << 3
  const residuals = model + 2 * row
  const slopes = model + FIRST_SLOPES * row
  normal += 4 * terms * (terms + 1)
  for (let own: usize = 0; own < count; own++) {
    const first = load<u32>(spans + 8 * own)
    const end = load<u32>(spans + 8 * own + 4)
    store<f64>(gradient + 8 * own, dotOfDoubles(slopes + own * row, residuals, first, end))
    for (let other: usize = 0; own >= terms && other <= own; other++, normal += 8) {
      const from = max<u32>(first, load<u32>(spans + 8 * other))
      const to = min<u32>(end, load<u32>(spans + 8 * other + 4))
      store<f64>(normal, dotOfDoubles(slopes + own * row, slopes + other * row, from, to))
    }
  }
  return dotOfDoubles(residuals, residuals, 0, channels)
}

/**
 * For runs of 1, 2, 4 and so on channels, finds the one above zero and the one below whose mean lowers the sum of
 * squares most. Each writes three doubles to `found`: that gain, its first channel and its mean. `sums` is room for
 * `channels + 1` pairs.
 */
export function strongestRuns(residuals: usize, weights: usize, channels: Count, sums: usize, found: usize): void {
  let total = f64x2.splat(0)
  v128.store(sums, total)
  for (let at: usize = 0; at < channels << 3; at += 8) {
    const weight = v128.load64_splat(weights + at)
    total = f64x2.add(total, f64x2.mul(weight, f64x2.replace_lane(weight, 0, load<f64>(residuals + at))))
    v128.store(sums + 2 * at, total, 16)
  }
  for (let length: usize = 1; length < channels; length <<= 1, found += 48) {
    const stride = max<usize>(1, length >> 2)
    let least: f64 = 0
    store<f64>(found, 0)
    store<f64>(found + 24, 0)
    for (let first: usize = 0; first + length <= channels; first += stride) {
      const run = f64x2.sub(v128.load(sums + 16 * (first + length)), v128.load(sums + 16 * first))
      const sum = f64x2.extract_lane(run, 0)
      const norm = f64x2.extract_lane(run, 1)
      if (!(sum * sum > least * norm && norm > 0)) continue
      const own = sum > 0 ? found : found + 24
      if (sum * sum <= load<f64>(own) * norm) continue
      store<f64>(own, (sum * sum) / norm)
      store<f64>(own + 8, <f64>(<i32>first))
      store<f64>(own + 16, sum / norm)
      least = min<f64>(load<f64>(found), load<f64>(found + 24))
    }
  }
}

/**
 * Writes the channels' correlation matrix times `weights`, which count only from `first` up to `end`. `near` has a row
 * of `channels` for each of its `lags`, and `far` is a square of `bins`, with room after it for one more row.
 */
export function correlateChannels(
  weights: usize,
  first: Count,
  end: Count,
  channels: Count,
  near: usize,
  lags: Count,
  far: usize,
  bins: Count,
  binSize: Count,
  into: usize,
): void {
  const binSums = far + 8 * bins * bins
  const firstBin = first / binSize
  const endBin = (end + binSize - 1) / binSize
  for (let bin = firstBin; bin < endBin; bin++) {
    let sum: f64 = 0
    for (let at = max<usize>(first, bin * binSize); at < min<usize>(end, (bin + 1) * binSize); at++)
      sum += load<f64>(weights + 8 * at)
    store<f64>(binSums + 8 * bin, sum)
  }
  for (let bin: usize = 0; bin < bins; bin++) {
    const shared = dotOfDoubles(far + 8 * bins * bin, binSums, firstBin, endBin)
    for (let at = bin * binSize; at < min<usize>(channels, (bin + 1) * binSize); at++) store<f64>(into + 8 * at, shared)
  }
  for (let lag: usize = 0; lag < lags; lag++) {
    const band = near + 8 * channels * lag
    addProducts(into + 8 * lag, band + 8 * lag, weights, first, min<usize>(end, channels - lag))
    if (lag > 0) addProducts(into - 8 * lag, band, weights, max<usize>(first, lag), end)
  }
}

function addProducts(into: usize, one: usize, other: usize, first: usize, end: usize): void {
  let at = first << 3
  for (; at + 16 <= end << 3; at += 16) addToPair(into + at, f64x2.mul(v128.load(one + at), v128.load(other + at)))
  if (at < end << 3) store<f64>(into + at, load<f64>(into + at) + load<f64>(one + at) * load<f64>(other + at))
}
