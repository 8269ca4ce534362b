// The multiscale clean's inner loops. Each scale has a list of strips of eight pixels, as `listStrips` makes them.
import { Count } from './shared/types'

const STRIP_BYTES: usize = 32

function backwards(from: usize): v128 {
  const vector = v128.load(from)
  return v128.shuffle<f32>(vector, vector, 3, 2, 1, 0)
}

/** Subtracts from four pixels, and gives the running peak. NaN is passed over. */
function lower(pixels: usize, by: v128, peak: v128): v128 {
  const left = f32x4.sub(v128.load(pixels), by)
  v128.store(pixels, left)
  return f32x4.pmax(peak, f32x4.abs(left))
}

/**
 * Subtracts `flux` times a SymmetricKernel, centred on `place`, from a list, and gives the largest magnitude left.
 * `centre` is the address of the kernel's centre, and `row` the place at which the component's row begins.
 */
export function subtractFromList(
  places: usize,
  values: usize,
  count: Count,
  centre: usize,
  place: Count,
  row: Count,
  flux: f32,
): f32 {
  const scale = f32x4.splat(flux)
  const end = places + (count << 2)
  let even = f32x4.splat(0)
  let odd = even
  for (; places < end && usize(load<u32>(places)) < row; places += 4, values += STRIP_BYTES) {
    const from = centre + place - usize(load<u32>(places))
    even = inline.always(lower(values, f32x4.mul(scale, inline.always(backwards(from - 12))), even))
    odd = inline.always(lower(values + 16, f32x4.mul(scale, inline.always(backwards(from - 28))), odd))
  }
  for (; places < end; places += 4, values += STRIP_BYTES) {
    const from = centre - place + usize(load<u32>(places))
    even = inline.always(lower(values, f32x4.mul(scale, v128.load(from)), even))
    odd = inline.always(lower(values + 16, f32x4.mul(scale, v128.load(from, 16)), odd))
  }
  const peak = f32x4.pmax(even, odd)
  return max(
    max(f32x4.extract_lane(peak, 0), f32x4.extract_lane(peak, 1)),
    max(f32x4.extract_lane(peak, 2), f32x4.extract_lane(peak, 3)),
  )
}

/** The index of the first value of this magnitude. There must be one. */
export function findMagnitude(values: usize, magnitude: f32): usize {
  const wanted = f32x4.splat(magnitude)
  let at = values
  while (!v128.any_true(f32x4.eq(f32x4.abs(v128.load(at)), wanted))) at += 16
  return ((at - values) >> 2) + usize(ctz(i32x4.bitmask(f32x4.eq(f32x4.abs(v128.load(at)), wanted))))
}

/** Moves the pixels that are not zero to the front, writes where each was, from `first`, and gives their number. */
export function gatherPixels(pixels: usize, count: Count, places: usize, first: Count): usize {
  let found: usize = 0
  for (let pixel: usize = 0; pixel < count; pixel++) {
    if ((pixel & 3) === 0 && !v128.any_true(v128.load(pixels + (pixel << 2)))) {
      pixel += 3
      continue
    }
    const value = load<f32>(pixels + (pixel << 2))
    if (value === 0) continue
    store<f32>(pixels + (found << 2), value)
    store<u32>(places + (found << 2), u32(first + pixel))
    found++
  }
  return found
}
