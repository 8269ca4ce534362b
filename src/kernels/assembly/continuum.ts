// Polynomial fits to spectra, and their subtraction.
//
// The basis is orthonormal over the fitted channels, so a spectrum with no flag and equal weights needs only dot
// products. Coefficients are floats by row, term, correlation and part. A spectrum with no usable channel has NaN.
import { Count } from './shared/types'

const MAX_TERMS: usize = 32
/** Row i holds the lower triangle of the normal equations, and then its Cholesky factor. */
const GRAM = memory.data(32 * 32 * 8, 16)
/** One complex double for each term. */
const SUMS = memory.data(32 * 16, 16)

function gramAt(row: usize, column: usize): usize {
  return GRAM + ((row * MAX_TERMS + column) << 3)
}

function hasAnyByte(bytes: usize, count: usize): bool {
  let any = i64x2.splat(0)
  const end = bytes + count
  for (; bytes + 16 <= end; bytes += 16) any = v128.or(any, v128.load(bytes))
  for (; bytes < end; bytes++) any = v128.or(any, v128.load8_splat(bytes))
  return v128.any_true(any)
}

/** Projects two correlations at a time onto each term. False if a value was not finite. */
function project(
  data: usize,
  correlations: usize,
  channels: usize,
  count: usize,
  basis: usize,
  terms: usize,
  coefficients: usize,
): bool {
  const cellBytes = correlations << 3
  for (let term: usize = 0; term < terms; term++) {
    const gains = basis + ((term * count) << 2)
    for (let pair: usize = 0; pair < cellBytes; pair += 16) {
      let even = f32x4.splat(0)
      let odd = even
      let at: usize = 0
      for (; at + 8 <= count << 2; at += 8) {
        const first = v128.load(data + pair + usize(load<u32>(channels + at)) * cellBytes)
        const second = v128.load(data + pair + usize(load<u32>(channels + at, 4)) * cellBytes)
        even = f32x4.add(even, f32x4.mul(first, v128.load32_splat(gains + at)))
        odd = f32x4.add(odd, f32x4.mul(second, v128.load32_splat(gains + at, 4)))
      }
      if (at < count << 2) {
        const last = v128.load(data + pair + usize(load<u32>(channels + at)) * cellBytes)
        even = f32x4.add(even, f32x4.mul(last, v128.load32_splat(gains + at)))
      }
      let sum = f32x4.add(even, odd)
      if (pair + 8 == cellBytes) sum = i64x2.replace_lane(sum, 1, 0)
      if (v128.any_true(f32x4.ne(f32x4.sub(sum, sum), f32x4.splat(0)))) return false
      v128.store(coefficients + term * cellBytes + pair, sum)
    }
  }
  return true
}

/** Solves the normal equations in place, leaving out the terms that the channels cannot tell apart. Gives how many are in. */
function solve(terms: usize): usize {
  for (let row: usize = 0; row < terms; row++) {
    let sum = v128.load(SUMS + (row << 4))
    const diagonal = load<f64>(gramAt(row, row))
    let rest = diagonal
    for (let column: usize = 0; column < row; column++) {
      let entry = load<f64>(gramAt(row, column))
      for (let inner: usize = 0; inner < column; inner++) {
        entry -= load<f64>(gramAt(row, inner)) * load<f64>(gramAt(column, inner))
      }
      entry /= load<f64>(gramAt(column, column))
      store<f64>(gramAt(row, column), entry)
      rest -= entry * entry
      sum = f64x2.sub(sum, f64x2.mul(f64x2.splat(entry), v128.load(SUMS + (column << 4))))
    }
    if (!(rest > 1e-12 * diagonal)) {
      terms = row
      break
    }
    store<f64>(gramAt(row, row), sqrt(rest))
    v128.store(SUMS + (row << 4), f64x2.div(sum, f64x2.splat(sqrt(rest))))
  }
  for (let row = terms; row-- > 0; ) {
    let sum = v128.load(SUMS + (row << 4))
    for (let later = row + 1; later < terms; later++) {
      sum = f64x2.sub(sum, f64x2.mul(v128.load64_splat(gramAt(later, row)), v128.load(SUMS + (later << 4))))
    }
    v128.store(SUMS + (row << 4), f64x2.div(sum, v128.load64_splat(gramAt(row, row))))
  }
  return terms
}

/** Sets up one spectrum's normal equations. The addresses are those of its first channel. Gives the channels used. */
function gather(
  data: usize,
  flags: usize,
  weights: usize,
  correlations: usize,
  channels: usize,
  count: usize,
  basis: usize,
  terms: usize,
): usize {
  for (let row: usize = 0; row < terms; row++) {
    v128.store(SUMS + (row << 4), f64x2.splat(0))
    for (let column: usize = 0; column <= row; column++) store<f64>(gramAt(row, column), 0)
  }
  let usable: usize = 0
  for (let index: usize = 0; index < count; index++) {
    const cell = usize(load<u32>(channels + (index << 2))) * correlations
    if (load<u8>(flags + cell)) continue
    const weight: f64 = weights ? load<f32>(weights + (cell << 2)) : 1
    const value = f64x2.promote_low_f32x4(v128.load64_zero(data + (cell << 3)))
    if (!(weight > 0 && weight < Infinity) || v128.any_true(f64x2.ne(f64x2.sub(value, value), f64x2.splat(0)))) continue
    usable++
    const gains = basis + ((index * terms) << 3)
    for (let row: usize = 0; row < terms; row++) {
      const gain = weight * load<f64>(gains + (row << 3))
      v128.store(SUMS + (row << 4), f64x2.add(v128.load(SUMS + (row << 4)), f64x2.mul(f64x2.splat(gain), value)))
      for (let column: usize = 0; column <= row; column++) {
        store<f64>(gramAt(row, column), load<f64>(gramAt(row, column)) + gain * load<f64>(gains + (column << 3)))
      }
    }
  }
  return usable
}

/** Solves the normal equations for one correlation's coefficients. Gives the terms fitted. */
function finish(usable: usize, terms: usize, correlations: usize, coefficients: usize): usize {
  const fitted = solve(min(terms, usable))
  for (let term: usize = 0; term < terms; term++) {
    const value =
      term < fitted ? f32x4.demote_f64x2_zero(v128.load(SUMS + (term << 4))) : f32x4.splat(fitted ? 0 : f32.NaN)
    v128.store64_lane(coefficients + term * (correlations << 3), value, 0)
  }
  return fitted
}

/**
 * Fits every spectrum of a chunk. `channels` lists the `count` channels to use. The basis at those comes twice:
 * as floats by term, and as doubles by channel. `weights` is 0 unless they vary by channel. `outcomes` receives
 * one byte for each spectrum: the number of terms fitted.
 */
export function fitSpectra(
  data: usize,
  flags: usize,
  weights: usize,
  rows: Count,
  cells: Count,
  correlations: Count,
  channels: usize,
  count: Count,
  basisByTerm: usize,
  basisByChannel: usize,
  terms: Count,
  coefficients: usize,
  outcomes: usize,
): void {
  for (let row: usize = 0; row < rows; row++) {
    const isPlain =
      !weights &&
      !hasAnyByte(flags, cells) &&
      project(data, correlations, channels, count, basisByTerm, terms, coefficients)
    for (let hand: usize = 0; hand < correlations; hand++) {
      const spectrum = weights ? weights + (hand << 2) : 0
      const into = coefficients + (hand << 3)
      let fitted = terms
      if (!isPlain) {
        const first = data + (hand << 3)
        const usable = gather(first, flags + hand, spectrum, correlations, channels, count, basisByChannel, terms)
        fitted = finish(usable, terms, correlations, into)
      }
      store<u8>(outcomes++, u8(fitted))
    }
    data += cells << 3
    flags += cells
    if (weights) weights += cells << 2
    coefficients += (terms * correlations) << 3
  }
}

/** A pool is the normal equations of many spectra, as doubles: the samples used, then each term's sum and row. */
function poolBytes(terms: usize): usize {
  return (1 + ((terms * (terms + 5)) >> 1)) << 3
}

/**
 * Adds each spectrum to its pool. `slots` has, for each row, which solution it belongs to, or -1; a solution has a
 * pool for each correlation. Weights are divided by `divisor`, or if that is 0 by the spectrum's usable channels.
 */
export function poolSpectra(
  data: usize,
  flags: usize,
  weights: usize,
  hasSpectrum: bool,
  rows: Count,
  cells: Count,
  correlations: Count,
  channels: usize,
  count: Count,
  basis: usize,
  terms: Count,
  divisor: f64,
  slots: usize,
  pools: usize,
): void {
  for (let row: usize = 0; row < rows; row++) {
    const slot = load<i32>(slots + (row << 2))
    if (slot < 0) continue
    for (let hand: usize = 0; hand < correlations; hand++) {
      const cell = row * cells + hand
      const weight: f64 = hasSpectrum ? 1 : load<f32>(weights + ((row * correlations + hand) << 2))
      if (!(weight > 0 && weight < Infinity)) continue
      const spectrum = hasSpectrum ? weights + (cell << 2) : 0
      const usable = gather(data + (cell << 3), flags + cell, spectrum, correlations, channels, count, basis, terms)
      if (!usable) continue
      const scale = weight / (divisor > 0 ? divisor : f64(usable))
      let at = pools + (usize(slot) * correlations + hand) * poolBytes(terms)
      store<f64>(at, load<f64>(at) + f64(usable))
      at += 8
      for (let term: usize = 0; term < terms; term++) {
        v128.store(at, f64x2.add(v128.load(at), f64x2.mul(f64x2.splat(scale), v128.load(SUMS + (term << 4)))))
        at += 16
        for (let column: usize = 0; column <= term; column++, at += 8) {
          store<f64>(at, load<f64>(at) + scale * load<f64>(gramAt(term, column)))
        }
      }
    }
  }
}

/** Solves the pools, giving for each solution what `fitSpectra` gives for each row. */
export function solvePools(
  pools: usize,
  solutions: Count,
  correlations: Count,
  terms: Count,
  coefficients: usize,
  outcomes: usize,
): void {
  for (let solution: usize = 0; solution < solutions; solution++) {
    for (let hand: usize = 0; hand < correlations; hand++) {
      const usable = usize(min<f64>(load<f64>(pools), f64(terms)))
      pools += 8
      for (let term: usize = 0; term < terms; term++) {
        v128.store(SUMS + (term << 4), v128.load(pools))
        pools += 16
        for (let column: usize = 0; column <= term; column++, pools += 8) {
          store<f64>(gramAt(term, column), load<f64>(pools))
        }
      }
      store<u8>(outcomes++, u8(finish(usable, terms, correlations, coefficients + (hand << 3))))
    }
    coefficients += (terms * correlations) << 3
  }
}

function usableCoefficients(at: usize, isHalf: bool, sign: v128): v128 {
  const value = isHalf ? v128.load64_zero(at) : v128.load(at)
  return f32x4.mul(sign, v128.and(value, f32x4.eq(value, value)))
}

/**
 * into = from + sign * fit, and flags each spectrum that has no fit. `basis` is by term, at every channel, with a row
 * of zeros after the last term. With an odd number of correlations, `into` must be `from`.
 */
export function addFits(
  into: usize,
  from: usize,
  flags: usize,
  rows: Count,
  channels: Count,
  correlations: Count,
  basis: usize,
  terms: Count,
  coefficients: usize,
  sign: f32,
): void {
  const cellBytes = correlations << 3
  const signs = f32x4.splat(sign)
  for (let row: usize = 0; row < rows; row++) {
    for (let term: usize = 0; term < terms; term += 2) {
      const source = term == 0 ? from : into
      for (let pair: usize = 0; pair < cellBytes; pair += 16) {
        const isHalf = pair + 8 == cellBytes
        const at = coefficients + term * cellBytes + pair
        const first = usableCoefficients(at, isHalf, signs)
        const second = term + 1 < terms ? usableCoefficients(at + cellBytes, isHalf, signs) : f32x4.splat(0)
        let gains = basis + ((term * channels) << 2)
        for (let cell = pair; cell < channels * cellBytes; cell += cellBytes) {
          const low = f32x4.mul(first, v128.load32_splat(gains))
          const high = f32x4.mul(second, v128.load32_splat(gains + (channels << 2)))
          v128.store(into + cell, f32x4.add(v128.load(source + cell), f32x4.add(low, high)))
          gains += 4
        }
      }
    }
    for (let hand: usize = 0; hand < correlations; hand++) {
      const mean = load<f32>(coefficients + (hand << 3))
      if (mean == mean) continue
      for (let channel: usize = 0; channel < channels; channel++) store<u8>(flags + channel * correlations + hand, 1)
    }
    into += channels * cellBytes
    from += channels * cellBytes
    flags += channels * correlations
    coefficients += terms * cellBytes
  }
}
