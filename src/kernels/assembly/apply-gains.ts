// Dividing visibilities by antenna gains. A factor is four floats: real, imaginary, weight and good (1 or 0).
import { BLANK, Count } from './shared/types'

/**
 * The factor of each row and correlation: the first antenna's times the conjugate of the second's.
 * `antennas` holds a factor for each antenna and hand, and `hands` the two antennas' hands for each correlation.
 */
export function baselineFactors(
  into: usize,
  antennas: usize,
  first: usize,
  second: usize,
  rows: Count,
  correlations: Count,
  hands: usize,
): void {
  const signs = f32x4(1, -1, 0, 0)
  for (let row: usize = 0; row < rows << 2; row += 4) {
    const one = antennas + (usize(load<i32>(first + row)) << 5)
    const other = antennas + (usize(load<i32>(second + row)) << 5)
    for (let at: usize = 0; at < correlations << 3; at += 8) {
      const a = v128.load(one + (usize(load<i32>(hands + at)) << 4))
      const b = v128.load(other + (usize(load<i32>(hands + at + 4)) << 4))
      const straight = f32x4.mul(a, v128.shuffle<f32>(b, b, 0, 0, 2, 3))
      const crossed = f32x4.mul(v128.shuffle<f32>(a, a, 1, 0, 0, 0), v128.shuffle<f32>(b, b, 1, 1, 1, 1))
      v128.store(into, f32x4.add(straight, f32x4.mul(signs, crossed)))
      into += 16
    }
  }
}

/** into = from x factor, in every channel. `into` must not be `from`. */
export function multiplySpectra(
  into: usize,
  from: usize,
  factors: usize,
  rows: Count,
  channels: Count,
  correlations: Count,
): void {
  const signs = f32x4(-1, 1, -1, 1)
  const blank = i32x4.splat(BLANK)
  const cellBytes = correlations << 3
  const rowBytes = channels * cellBytes
  for (let row: usize = 0; row < rows; row++) {
    for (let place: usize = 0; place < correlations; place += 2) {
      const a = v128.load(factors + (place << 4))
      const b = v128.load(factors + (place << 4) + 16)
      const real = v128.shuffle<f32>(a, b, 0, 0, 4, 4)
      const imaginary = f32x4.mul(signs, v128.shuffle<f32>(a, b, 1, 1, 5, 5))
      const isPair = place + 1 < correlations
      for (let at = place << 3; at < rowBytes; at += cellBytes) {
        const value = v128.load(from + at)
        const swapped = v128.shuffle<f32>(value, value, 1, 0, 3, 2)
        const product = f32x4.add(f32x4.mul(value, real), f32x4.mul(swapped, imaginary))
        const result = v128.bitselect(product, blank, f32x4.eq(product, product))
        if (isPair) v128.store(into + at, result)
        else v128.store64_lane(into + at, result, 0)
      }
    }
    into += rowBytes
    from += rowBytes
    factors += correlations << 4
  }
}

/** into = from x the factor's weight. `channels` is 1 for weights by row. */
export function calibrateWeights(
  into: usize,
  from: usize,
  factors: usize,
  rows: Count,
  channels: Count,
  correlations: Count,
): void {
  const cellBytes = correlations << 2
  const rowBytes = channels * cellBytes
  for (let row: usize = 0; row < rows; row++) {
    for (let place: usize = 0; place < cellBytes; place += 4) {
      const weight = load<f32>(factors, 8)
      for (let at = place; at < rowBytes; at += cellBytes) store<f32>(into + at, load<f32>(from + at) * weight)
      factors += 16
    }
    into += rowBytes
    from += rowBytes
  }
}

/** Sets the flags of every channel where the factor is not good. */
export function flagFailures(flags: usize, factors: usize, rows: Count, channels: Count, correlations: Count): void {
  const rowBytes = channels * correlations
  for (let row: usize = 0; row < rows; row++) {
    for (let place: usize = 0; place < correlations; place++) {
      if (load<f32>(factors, 12) === 0) {
        for (let at = place; at < rowBytes; at += correlations) store<u8>(flags + at, 1)
      }
      factors += 16
    }
    flags += rowBytes
  }
}
