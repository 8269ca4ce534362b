// Factors for weights that depend on where a sample lies in the uv plane. Those that take `uv` fill whole vectors of
// four samples, so they may write past `count`, and consecutive segments must be done in order.
import { Count } from './shared/types'

/** A taper is 0 below 2 to this power, so that no weight is ever a denormal number. */
const MIN_POWER: f32 = -80

/** uu * u * u + uv * u * v + vv * v * v for two samples, as the first two of four floats. */
function formOfPair(at: usize, uu: v128, uv: v128, vv: v128): v128 {
  const u = v128.shuffle<f64>(v128.load(at), v128.load(at, 16), 0, 2)
  const v = v128.shuffle<f64>(v128.load(at), v128.load(at, 16), 1, 3)
  const withU = f64x2.mul(u, f64x2.add(f64x2.mul(uu, u), f64x2.mul(uv, v)))
  return f32x4.demote_f64x2_zero(f64x2.add(withU, f64x2.mul(vv, f64x2.mul(v, v))))
}

function formOfFour(at: usize, uu: f64, uv: f64, vv: f64): v128 {
  const first = inline.always(formOfPair(at, f64x2.splat(uu), f64x2.splat(uv), f64x2.splat(vv)))
  const second = inline.always(formOfPair(at + 32, f64x2.splat(uu), f64x2.splat(uv), f64x2.splat(vv)))
  return v128.shuffle<f64>(first, second, 0, 2)
}

/** One step of Horner's rule for the series of exp(x): 1 + rest * x / order. */
function seriesStep(rest: v128, x: v128, order: f32): v128 {
  return f32x4.add(f32x4.splat(1), f32x4.mul(rest, f32x4.mul(x, f32x4.splat(1 / order))))
}

function powerOfTwo(power: v128): v128 {
  const whole = f32x4.nearest(power)
  const x = f32x4.mul(f32x4.sub(power, whole), f32x4.splat(Mathf.LN2))
  let series = f32x4.splat(1)
  for (let order: f32 = 6; order > 0; order--) series = inline.always(seriesStep(series, x, order))
  const scaled = i32x4.add(series, i32x4.shl(i32x4.trunc_sat_f32x4_s(whole), 23))
  return v128.and(scaled, f32x4.gt(power, f32x4.splat(MIN_POWER)))
}

/** Writes 2 to the power of a quadratic form in u and v, which is never positive. */
export function gaussianFactors(into: usize, uv: usize, count: Count, uu: f64, cross: f64, vv: f64): void {
  for (let at = into; at < into + (count << 2); at += 16, uv += 64) {
    v128.store(at, inline.always(powerOfTwo(inline.always(formOfFour(uv, uu, cross, vv)))))
  }
}

/**
 * A transfer function, for groups of four whole u and for each of the `count` floats of `vs`: `scalesU` times
 * 2^power - 1, where the power is a quadratic form in u and v, held to `maxPower`. It is divisible (`../divide.ts`).
 */
export function gaussianGains(
  first: Count,
  end: Count,
  _workspace: usize,
  into: usize,
  vs: usize,
  count: Count,
  scalesU: usize,
  uu: f32,
  cross: f32,
  vv: f32,
  maxPower: f32,
): void {
  into += first * (count << 4)
  for (let group = first; group < end; group++) {
    const u = f32x4.add(f32x4.splat(<f32>(group << 2)), f32x4(0, 1, 2, 3))
    const constant = f32x4.mul(f32x4.splat(uu), f32x4.mul(u, u))
    const slope = f32x4.mul(f32x4.splat(cross), u)
    const scale = v128.load(scalesU + (group << 4))
    for (let at = vs; at < vs + (count << 2); at += 4, into += 16) {
      const v = v128.load32_splat(at)
      const power = f32x4.add(constant, f32x4.mul(v, f32x4.add(slope, f32x4.mul(f32x4.splat(vv), v))))
      const gain = inline.always(powerOfTwo(f32x4.pmin(power, f32x4.splat(maxPower))))
      v128.store(into, f32x4.mul(scale, f32x4.sub(gain, f32x4.splat(1))))
    }
  }
}

/** Writes the length of (scaleU * u, scaleV * v). */
export function uvRadii(into: usize, uv: usize, count: Count, scaleU: f64, scaleV: f64): void {
  for (let at = into; at < into + (count << 2); at += 16, uv += 64) {
    v128.store(at, f32x4.sqrt(inline.always(formOfFour(uv, scaleU * scaleU, 0, scaleV * scaleV))))
  }
}

/**
 * Turns each Briggs factor 1 / (1 + d) into 1 / (1 + d / q). With n for its entry in `cells`, q is n + 1/2, or
 * (4 - n) / (4 - 2 n) if n is below 1.
 */
export function diluteFactors(factors: usize, cells: usize, count: Count): void {
  const one = f32x4.splat(1)
  const four = f32x4.splat(4)
  for (let at: usize = 0; at < count << 2; at += 16) {
    const n = v128.load(cells + at)
    const near = f32x4.div(f32x4.sub(four, n), f32x4.sub(four, f32x4.add(n, n)))
    const q = v128.bitselect(near, f32x4.add(n, f32x4.splat(0.5)), f32x4.lt(n, one))
    const factor = v128.load(factors + at)
    v128.store(factors + at, f32x4.div(f32x4.mul(q, factor), f32x4.add(one, f32x4.mul(f32x4.sub(q, one), factor))))
  }
}

/** Multiplies each of exactly `count` weights by its factor. */
export function multiplyWeights(weights: usize, factors: usize, count: Count): void {
  let at: usize = 0
  for (; at + 16 <= count << 2; at += 16) {
    v128.store(weights + at, f32x4.mul(v128.load(weights + at), v128.load(factors + at)))
  }
  for (; at < count << 2; at += 4) store<f32>(weights + at, load<f32>(weights + at) * load<f32>(factors + at))
}
