// Turning the phase of visibilities.

/** What is left of two channels' phases, in turns, once whole turns are taken off in double precision. */
function fractionOfTurn(frequencies: usize, delay: v128): v128 {
  const turns = f64x2.mul(v128.load(frequencies), delay)
  return f32x4.demote_f64x2_zero(f64x2.sub(turns, f64x2.nearest(turns)))
}

/** One step of a Taylor series in nested form: 1 - inner * square / divisor. */
function nest(inner: v128, square: v128, divisor: f32): v128 {
  return f32x4.sub(f32x4.splat(1), f32x4.mul(inner, f32x4.mul(square, f32x4.splat(1 / divisor))))
}

/** The cosine and sine of 2 pi x frequency x delay, four channels at a time. */
export function fillPhasors(frequencies: usize, channels: usize, delay: f64, cosines: usize, sines: usize): void {
  const delays = f64x2.splat(delay)
  const one = f32x4.splat(1)
  for (let at: usize = 0; at < channels << 2; at += 16) {
    const low = fractionOfTurn(frequencies + (at << 1), delays)
    const high = fractionOfTurn(frequencies + (at << 1) + 16, delays)
    const turns = v128.shuffle<f32>(low, high, 0, 1, 4, 5)
    // Taking off a half turn changes only the sign, and leaves an angle at which the series end within rounding.
    const halves = f32x4.nearest(f32x4.add(turns, turns))
    const sign = f32x4.sub(one, f32x4.abs(f32x4.add(halves, halves)))
    const angle = f32x4.mul(f32x4.sub(turns, f32x4.mul(halves, f32x4.splat(0.5))), f32x4.splat(f32(2 * Math.PI)))
    const square = f32x4.mul(angle, angle)
    const cosineTail = nest(nest(nest(one, square, 132), square, 90), square, 56)
    const sineTail = nest(nest(nest(one, square, 156), square, 110), square, 72)
    const cosine = nest(nest(nest(cosineTail, square, 30), square, 12), square, 2)
    const sine = f32x4.mul(angle, nest(nest(nest(sineTail, square, 42), square, 20), square, 6))
    v128.store(cosines + at, f32x4.mul(sign, cosine))
    v128.store(sines + at, f32x4.mul(sign, sine))
  }
}

/**
 * into = from x exp(2 pi i x frequency x delay), with a delay in seconds for each row. `into` must not be `from`.
 * `cosines` and `sines` are scratch, of a float for each channel.
 */
export function delaySpectra(
  into: usize,
  from: usize,
  rows: usize,
  channels: usize,
  correlations: usize,
  frequencies: usize,
  delays: usize,
  cosines: usize,
  sines: usize,
): void {
  const cellBytes = correlations << 3
  const signs = f32x4(-1, 1, -1, 1)
  const blank = i32x4.splat(0x7fc00000)
  for (let row: usize = 0; row < rows; row++) {
    fillPhasors(frequencies, channels, load<f64>(delays + (row << 3)), cosines, sines)
    for (let at: usize = 0; at < channels << 2; at += 4) {
      const cosine = v128.load32_splat(cosines + at)
      const sine = f32x4.mul(signs, v128.load32_splat(sines + at))
      for (let pair: usize = 0; pair < cellBytes; pair += 16) {
        const value = v128.load(from + pair)
        const turned = f32x4.add(f32x4.mul(value, cosine), f32x4.mul(v128.shuffle<f32>(value, value, 1, 0, 3, 2), sine))
        v128.store(into + pair, v128.bitselect(turned, blank, f32x4.eq(turned, turned)))
      }
      into += cellBytes
      from += cellBytes
    }
  }
}
