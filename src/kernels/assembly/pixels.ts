// Passes over runs of pixels that may hold blanks. Counts are of floats, and unless it is said otherwise a last
// partial vector runs into the array's slack.
import { BLANK, Count } from './shared/types'

export function zeroBlanks(pixels: usize, count: Count): void {
  for (let at: usize = 0; at < count << 2; at += 16) {
    const values = v128.load(pixels + at)
    v128.store(pixels + at, v128.and(values, f32x4.eq(values, values)))
  }
}

/** Blanks `into` wherever `from` is blank. Given one array twice, it makes all its blanks alike. */
export function copyBlanks(into: usize, from: usize, count: Count): void {
  const blank = i32x4.splat(BLANK)
  for (let at: usize = 0; at < count << 2; at += 16) {
    const values = v128.load(from + at)
    v128.store(into + at, v128.bitselect(v128.load(into + at), blank, f32x4.eq(values, values)))
  }
}

/** Blanks the pixels outside low..high, or else those inside it. A pixel equal to either end always stays. */
export function blankByRange(pixels: usize, count: Count, low: f32, high: f32, blanksInside: bool): void {
  const blank = i32x4.splat(BLANK)
  const lows = f32x4.splat(low)
  const highs = f32x4.splat(high)
  for (let at: usize = 0; at < count << 2; at += 16) {
    const values = v128.load(pixels + at)
    const stays = blanksInside
      ? v128.or(f32x4.le(values, lows), f32x4.ge(values, highs))
      : v128.and(f32x4.ge(values, lows), f32x4.le(values, highs))
    v128.store(pixels + at, v128.bitselect(values, blank, stays))
  }
}
