// Extrapolates an image into its blank pixels.
import { Count } from './shared/types'

function weightOf(value: f32): f32 {
  return value == value ? 1 : 0
}

function numberOf(value: f32): f32 {
  return value == value ? value : 0
}

/**
 * Sets each blank pixel that has unblanked neighbours to `factor` times their mean. The plane's outermost pixels must
 * be blank, and have no unblanked neighbour. `scratch` has room for two words a pixel.
 */
export function fillBlankRim(pixels: usize, nx: Count, ny: Count, factor: f32, scratch: usize): void {
  const stride = nx << 2
  const end = pixels + stride * (ny - 1)
  let entry = scratch
  for (let four = pixels + stride; four < end; four += 16) {
    const own = v128.load(four)
    const isBlank = f32x4.ne(own, own)
    if (!v128.any_true(isBlank)) continue
    const left = v128.load(four - 4)
    const right = v128.load(four + 4)
    const below = v128.load(four - stride)
    const above = v128.load(four + stride)
    const touches = v128.or(
      v128.or(f32x4.eq(left, left), f32x4.eq(right, right)),
      v128.or(f32x4.eq(below, below), f32x4.eq(above, above)),
    )
    for (let lanes = i32x4.bitmask(v128.and(isBlank, touches)); lanes != 0; lanes &= lanes - 1) {
      const at = four + ((<usize>ctz(lanes)) << 2)
      if (at >= end) break
      const a = load<f32>(at - 4)
      const b = load<f32>(at + 4)
      const c = load<f32>(at - stride)
      const d = load<f32>(at + stride)
      const sum = numberOf(a) + numberOf(b) + numberOf(c) + numberOf(d)
      store<u32>(entry, <u32>at)
      store<f32>(entry, (factor * sum) / (weightOf(a) + weightOf(b) + weightOf(c) + weightOf(d)), 4)
      entry += 8
    }
  }
  for (; scratch < entry; scratch += 8) store<f32>(<usize>load<u32>(scratch), load<f32>(scratch, 4))
}
