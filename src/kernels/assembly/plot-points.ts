// The passes over samples that plotms makes. Each call takes one correlation of one row, whose samples are `step` apart.
import { Count } from './shared/types'

const TAN_EIGHTH_TURN: f64 = Math.SQRT2 - 1

function nextTerm(sum: v128, power: v128, factor: f64): v128 {
  return f64x2.add(f64x2.mul(sum, power), f64x2.splat(factor))
}

/** 1 / first + power / (first + 4) + power^2 / (first + 8) ..., to four terms. */
function everyOtherTerm(power: v128, first: f64): v128 {
  const last = nextTerm(f64x2.splat(1 / (first + 12)), power, 1 / (first + 8))
  return nextTerm(nextTerm(last, power, 1 / (first + 4)), power, 1 / first)
}

/** atan2 in degrees, to about 1e-6. It has no branches, which the phases of noise would defeat. */
function phasesOf(real: v128, imaginary: v128): v128 {
  const across = f64x2.abs(real)
  const up = f64x2.abs(imaginary)
  const isSteep = f64x2.gt(up, across)
  const less = v128.bitselect(across, up, isSteep)
  const more = v128.bitselect(up, across, isSteep)
  // Above 22.5 degrees, the angle is measured from 45.
  const isHigh = f64x2.gt(less, f64x2.mul(more, f64x2.splat(TAN_EIGHTH_TURN)))
  const ratio = f64x2.div(f64x2.sub(less, v128.and(more, isHigh)), f64x2.add(more, v128.and(less, isHigh)))
  const tangent = v128.andnot(ratio, f64x2.eq(f64x2.add(more, less), f64x2.splat(0)))
  const square = f64x2.mul(tangent, tangent)
  const fourth = f64x2.mul(square, square)
  // The series 1 - t^2 / 3 + t^4 / 5 ..., as its positive terms less its negative ones.
  const positive = everyOtherTerm(fourth, 1)
  const negative = everyOtherTerm(fourth, 3)
  const radians = f64x2.mul(tangent, f64x2.sub(positive, f64x2.mul(negative, square)))
  let angle = f64x2.add(f64x2.mul(radians, f64x2.splat(180 / Math.PI)), v128.and(f64x2.splat(45), isHigh))
  angle = v128.bitselect(f64x2.sub(f64x2.splat(90), angle), angle, isSteep)
  angle = v128.bitselect(f64x2.sub(f64x2.splat(180), angle), angle, i64x2.shr_s(real, 63))
  return v128.xor(angle, v128.and(imaginary, f64x2.splat(-0.0)))
}

/** As doubles: 0 the real parts, 1 the imaginary parts, 2 the amplitudes, 3 the phases in degrees. */
export function plottedValues(into: usize, data: usize, step: Count, count: Count, quantity: i32): void {
  for (let at: usize = 0; at < count; at += 2, data += step << 4) {
    const pair = v128.load64_lane(at + 1 < count ? data + (step << 3) : data, v128.load64_zero(data), 1)
    const real = f64x2.promote_low_f32x4(f32x4.shuffle(pair, pair, 0, 2, 0, 2))
    const imaginary = f64x2.promote_low_f32x4(f32x4.shuffle(pair, pair, 1, 3, 1, 3))
    let value = quantity === 0 ? real : imaginary
    if (quantity === 2) value = f64x2.sqrt(f64x2.add(f64x2.mul(real, real), f64x2.mul(imaginary, imaginary)))
    if (quantity === 3) value = phasesOf(real, imaginary)
    v128.store(into + (at << 3), value)
  }
}

/** Brings the unflagged points to the front of `xs` and `ys`, and gives their number. */
export function keepUnflaggedPoints(xs: usize, ys: usize, flags: usize, step: Count, count: Count): usize {
  let to: usize = 0
  for (let at: usize = 0; at < count << 3; at += 8, flags += step) {
    store<u64>(xs + to, load<u64>(xs + at))
    store<u64>(ys + to, load<u64>(ys + at))
    to += usize(load<u8>(flags) === 0) << 3
  }
  return to >> 3
}

/**
 * Adds each unflagged, finite sample to the four doubles of its channel's bin: real, imaginary times `sign` and, if
 * `scalar`, amplitude, each times the weight, and the weight. It gives `total` plus those weights.
 */
export function addToMeans(
  sums: usize,
  bins: usize,
  data: usize,
  flags: usize,
  step: Count,
  count: Count,
  weights: usize,
  weightStep: Count,
  sign: f64,
  scalar: bool,
  total: f64,
): f64 {
  const signs = f64x2(1, sign)
  for (; count > 0; count--, bins += 4, data += step << 3, flags += step, weights += weightStep << 2) {
    const weight = f64(load<f32>(weights))
    const value = f64x2.promote_low_f32x4(v128.load64_zero(data))
    const isNumber = i64x2.all_true(f64x2.lt(f64x2.abs(value), f64x2.splat(Infinity)))
    if (load<u8>(flags) !== 0 || !(weight > 0) || !isNumber) continue
    const to = sums + ((load<usize>(bins) * step) << 5)
    v128.store(to, f64x2.add(v128.load(to), f64x2.mul(f64x2.mul(f64x2.splat(weight), signs), value)))
    if (scalar) {
      const squares = f64x2.mul(value, value)
      store<f64>(
        to,
        load<f64>(to, 16) + weight * sqrt(f64x2.extract_lane(squares, 0) + f64x2.extract_lane(squares, 1)),
        16,
      )
    }
    store<f64>(to, load<f64>(to, 24) + weight, 24)
    total += weight
  }
  return total
}
