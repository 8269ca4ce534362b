import { BLANK, Count } from './shared/types'

/**
 * Divides pixels by a primary beam, or multiplies them by it. A pixel is blanked where the beam lies outside
 * low..high, and where the result is not finite.
 */
export function correctByBeam(pixels: usize, beam: usize, count: Count, low: f32, high: f32, divides: bool): void {
  const blank = i32x4.splat(BLANK)
  const lows = f32x4.splat(low)
  const highs = f32x4.splat(high)
  const largest = f32x4.splat(f32.MAX_VALUE)
  for (let at: usize = 0; at < count << 2; at += 16) {
    const level = v128.load(beam + at)
    const result = divides ? f32x4.div(v128.load(pixels + at), level) : f32x4.mul(v128.load(pixels + at), level)
    const isWithin = v128.and(f32x4.ge(level, lows), f32x4.le(level, highs))
    v128.store(pixels + at, v128.bitselect(result, blank, v128.and(isWithin, f32x4.le(f32x4.abs(result), largest))))
  }
}
