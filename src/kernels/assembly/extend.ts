// Extrapolates an image into its blank pixels.
import { BLANK, Count } from './shared/types'

function weightOf(value: f32): f32 {
  return value == value ? 1 : 0
}

function numberOf(value: f32): f32 {
  return value == value ? value : 0
}

/** Lists the address of each four pixels that hold a blank, but for the first and last rows, and gives their number. */
export function listBlanks(pixels: usize, nx: Count, ny: Count, blanks: usize): usize {
  let count: usize = 0
  for (let four = pixels + (nx << 2), end = pixels + (nx << 2) * (ny - 1); four < end; four += 16) {
    if (v128.any_true(f32x4.ne(v128.load(four), v128.load(four)))) store<usize>(blanks + (count++ << 2), four)
  }
  return count
}

/**
 * Sets each blank pixel that has unblanked neighbours to `factor` times their mean. The plane's outermost pixels must
 * be blank, and have no unblanked neighbour. `scratch` has room for two words a pixel. It drops from `blanks` the
 * entries that no longer hold one, and gives how many are left.
 */
export function fillBlankRim(
  pixels: usize,
  nx: Count,
  ny: Count,
  blanks: usize,
  count: Count,
  factor: f32,
  scratch: usize,
): usize {
  const stride = nx << 2
  const end = pixels + stride * (ny - 1)
  let entry = scratch
  let kept: usize = 0
  for (let index: usize = 0; index < count; index++) {
    const four = load<usize>(blanks + (index << 2))
    const own = v128.load(four)
    const isBlank = f32x4.ne(own, own)
    if (!v128.any_true(isBlank)) continue
    store<usize>(blanks + (kept++ << 2), four)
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
  return kept
}

/** Replaces each pixel that is not blank by `factor` times that of `from`. It is divisible (`../divide.ts`), by rows. */
export function scaleUnblanked(
  first: Count,
  end: Count,
  _workspace: usize,
  pixels: usize,
  nx: Count,
  from: usize,
  stride: Count,
  factor: f32,
): void {
  const scale = f32x4.splat(factor)
  for (let y = first; y < end; y++) {
    const row = pixels + ((y * nx) << 2)
    const source = from + ((y * stride) << 2)
    let at: usize = 0
    for (; at + 16 <= nx << 2; at += 16) {
      const old = v128.load(row + at)
      const scaled = f32x4.mul(scale, v128.load(source + at))
      v128.store(
        row + at,
        v128.bitselect(scaled, i32x4.splat(BLANK), v128.and(f32x4.eq(old, old), f32x4.eq(scaled, scaled))),
      )
    }
    for (; at < nx << 2; at += 4) {
      const scaled = factor * load<f32>(source + at)
      store<i32>(row + at, Number.isNaN(load<f32>(row + at)) || Number.isNaN(scaled) ? BLANK : reinterpret<i32>(scaled))
    }
  }
}
