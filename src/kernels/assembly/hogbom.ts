// Högbom's clean on a list of candidate pixels, and the direct form of the major cycle.
//
// `psf` is the address of the centre of a SymmetricKernel that spans twice the image, with rows of `stride` floats.
// Rows below the centre are not stored: they are the rows above it, read backwards.
import { Count } from './shared/types'
import { largestLane } from './shared/vectors'

const STRIP: usize = 8
/** The peak is first narrowed down to this many strips, and then found among them. */
const BATCH: usize = 16

function reversed(vector: v128): v128 {
  return v128.shuffle<f32>(vector, vector, 3, 2, 1, 0)
}

/** The largest absolute value. NaN is passed over. */
export function largestMagnitude(pixels: usize, count: Count): f32 {
  let first = f32x4.splat(0)
  let second = first
  const end = pixels + (count << 2)
  for (; pixels + 32 <= end; pixels += 32) {
    first = f32x4.pmax(first, f32x4.abs(v128.load(pixels)))
    second = f32x4.pmax(second, f32x4.abs(v128.load(pixels, 16)))
  }
  for (; pixels < end; pixels += 4) first = f32x4.pmax(first, f32x4.abs(v128.load32_splat(pixels)))
  return largestLane(f32x4.pmax(first, second))
}

/**
 * Lists the strips of eight pixels that hold a value above `level`, and gives their number. If `places` is not 0,
 * it receives each strip's y * stride + x, in bytes, and `values` its pixels, with NaN past the image's edge.
 */
export function listStrips(
  residual: usize,
  nx: Count,
  ny: Count,
  stride: Count,
  level: f32,
  places: usize,
  values: usize,
): usize {
  const levels = f32x4.splat(level)
  const blank = f32x4.splat(f32.NaN)
  let count: usize = 0
  for (let y: usize = 0; y < ny; y++) {
    for (let x: usize = 0; x < nx; x += STRIP) {
      const at = residual + ((y * nx + x) << 2)
      let low = v128.load(at)
      let high = v128.load(at, 16)
      if (x + STRIP > nx) {
        const left = i32x4.splat(i32(nx - x))
        low = v128.bitselect(low, blank, i32x4.lt_s(i32x4(0, 1, 2, 3), left))
        high = v128.bitselect(high, blank, i32x4.lt_s(i32x4(4, 5, 6, 7), left))
      }
      if (!v128.any_true(v128.or(f32x4.gt(f32x4.abs(low), levels), f32x4.gt(f32x4.abs(high), levels)))) continue
      if (places) {
        store<u32>(places + (count << 2), u32((y * stride + x) << 2))
        v128.store(values + (count << 5), low)
        v128.store(values + (count << 5), high, 16)
      }
      count++
    }
  }
  return count
}

/** Subtracts flux times the PSF from strips `first` to `end`, and gives the largest magnitude left in each lane. */
function subtractStrips(
  places: usize,
  values: usize,
  first: usize,
  end: usize,
  psf: usize,
  flux: v128,
  isBelow: bool,
): v128 {
  let largestLow = f32x4.splat(0)
  let largestHigh = largestLow
  for (let strip = first; strip < end; strip++) {
    const place = usize(load<u32>(places + (strip << 2)))
    const from = isBelow ? psf - place : psf + place
    const at = values + (strip << 5)
    const low = f32x4.sub(v128.load(at), f32x4.mul(flux, isBelow ? reversed(v128.load(from, 16)) : v128.load(from)))
    const high = f32x4.sub(
      v128.load(at, 16),
      f32x4.mul(flux, isBelow ? reversed(v128.load(from)) : v128.load(from, 16)),
    )
    v128.store(at, low)
    v128.store(at, high, 16)
    largestLow = f32x4.pmax(largestLow, f32x4.abs(low))
    largestHigh = f32x4.pmax(largestHigh, f32x4.abs(high))
  }
  return f32x4.pmax(largestLow, largestHigh)
}

function firstStripFrom(places: usize, count: usize, place: usize): usize {
  let low: usize = 0
  while (low < count) {
    const middle = (low + count) >> 1
    if (usize(load<u32>(places + (middle << 2))) < place) low = middle + 1
    else count = middle
  }
  return low
}

/**
 * Takes components from the listed strips until none is above `threshold` or `cap` is reached, adding each to
 * `fluxes`, which is laid out like `values`. Gives the number taken. Of equal peaks, the first is taken.
 */
export function cleanStrips(
  places: usize,
  values: usize,
  fluxes: usize,
  count: Count,
  psf: usize,
  stride: Count,
  gain: f32,
  threshold: f32,
  cap: u32,
): u32 {
  let peak = largestMagnitude(values, count * STRIP)
  let near: usize = 0
  let taken: u32 = 0
  for (; taken < cap && peak > threshold; taken++) {
    let offset = near << 5
    while (abs(load<f32>(values + offset)) != peak) offset += 4
    const flux = gain * load<f32>(values + offset)
    store<f32>(fluxes + offset, load<f32>(fluxes + offset) + flux)

    const place = usize(load<u32>(places + ((offset >> 5) << 2))) + (offset & 31)
    const firstAbove = firstStripFrom(places, count, place - (place % (stride << 2)))
    const fluxes4 = f32x4.splat(flux)
    let peaks = f32x4.splat(0)
    for (let first: usize = 0; first < count; ) {
      const end = min(first + BATCH, first < firstAbove ? firstAbove : count)
      const largest =
        first < firstAbove
          ? inline.always(subtractStrips(places, values, first, end, psf + place - 28, fluxes4, true))
          : inline.always(subtractStrips(places, values, first, end, psf - place, fluxes4, false))
      if (v128.any_true(f32x4.gt(largest, peaks))) {
        peaks = f32x4.splat(inline.always(largestLane(largest)))
        near = first
      }
      first = end
    }
    peak = f32x4.extract_lane(peaks, 0)
  }
  return taken
}

/** Drops the strips that have given no component and hold nothing above `level` any more. Gives how many are left. */
export function pruneStrips(places: usize, values: usize, fluxes: usize, count: Count, level: f32): usize {
  const levels = f32x4.splat(level)
  let left: usize = 0
  for (let strip: usize = 0; strip < count; strip++) {
    const low = v128.load(values + (strip << 5))
    const high = v128.load(values + (strip << 5), 16)
    const lowFlux = v128.load(fluxes + (strip << 5))
    const highFlux = v128.load(fluxes + (strip << 5), 16)
    const isHigh = v128.or(f32x4.gt(f32x4.abs(low), levels), f32x4.gt(f32x4.abs(high), levels))
    if (!v128.any_true(v128.or(isHigh, v128.or(lowFlux, highFlux)))) continue
    store<u32>(places + (left << 2), load<u32>(places + (strip << 2)))
    v128.store(values + (left << 5), low)
    v128.store(values + (left << 5), high, 16)
    v128.store(fluxes + (left << 5), lowFlux)
    v128.store(fluxes + (left << 5), highFlux, 16)
    left++
  }
  return left
}

/** Subtracts flux times the PSF from the whole residual, for each of `count` components at pixels y * nx + x. */
export function subtractComponents(
  residual: usize,
  nx: i32,
  ny: i32,
  psf: usize,
  stride: i32,
  pixels: usize,
  fluxes: usize,
  count: Count,
): void {
  const rowBytes = usize(nx) << 2
  const wholeBytes = rowBytes & ~31
  for (let y = 0; y < ny; y++) {
    const row = residual + usize(y) * rowBytes
    for (let component: usize = 0; component < count; component++) {
      const pixel = load<i32>(pixels + (component << 2))
      const flux = load<f32>(fluxes + (component << 2))
      const fluxes4 = f32x4.splat(flux)
      const offset = (y - pixel / nx) * stride - (pixel % nx)
      let x: usize = 0
      if (y >= pixel / nx) {
        const from = psf + usize(offset << 2)
        for (; x < wholeBytes; x += 32) {
          v128.store(row + x, f32x4.sub(v128.load(row + x), f32x4.mul(fluxes4, v128.load(from + x))))
          v128.store(row + x, f32x4.sub(v128.load(row + x, 16), f32x4.mul(fluxes4, v128.load(from + x, 16))), 16)
        }
        for (; x < rowBytes; x += 4) store<f32>(row + x, load<f32>(row + x) - flux * load<f32>(from + x))
      } else {
        const from = psf - usize(offset << 2)
        for (; x < wholeBytes; x += 32) {
          const low = reversed(v128.load(from - x - 12))
          const high = reversed(v128.load(from - x - 28))
          v128.store(row + x, f32x4.sub(v128.load(row + x), f32x4.mul(fluxes4, low)))
          v128.store(row + x, f32x4.sub(v128.load(row + x, 16), f32x4.mul(fluxes4, high)), 16)
        }
        for (; x < rowBytes; x += 4) store<f32>(row + x, load<f32>(row + x) - flux * load<f32>(from - x))
      }
    }
  }
}
