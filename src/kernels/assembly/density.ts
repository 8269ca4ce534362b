// The density of weight in the uv plane, for uniform and Briggs weighting.
//
// The cells form a box of `columns` by `rows`, with v varying slowest, and one more cell after them stands for all
// that lies outside. Samples' cells are found first, four at a time, and are used by a second loop.
import { Count } from './shared/types'

const ROUNDER: f64 = 6755399441055744.0

/** Stores the cells of four samples, given as columns and rows in turn. */
function storeCells(into: usize, first: v128, second: v128, columns: v128, rows: v128): void {
  const column = v128.shuffle<i32>(first, second, 0, 2, 4, 6)
  const row = v128.shuffle<i32>(first, second, 1, 3, 5, 7)
  const isInside = v128.and(i32x4.lt_u(column, columns), i32x4.lt_u(row, rows))
  v128.store(into, v128.bitselect(i32x4.add(i32x4.mul(row, columns), column), i32x4.mul(rows, columns), isInside))
}

function roundedPair(uv: usize, scale: v128, origin: v128): v128 {
  const first = f64x2.add(f64x2.mul(v128.load(uv), scale), origin)
  const second = f64x2.add(f64x2.mul(v128.load(uv, 16), scale), origin)
  return v128.shuffle<i32>(first, second, 0, 2, 4, 6)
}

/** Finds each sample's cell, as round(uv * scale) from the middle of a box with odd sides. */
export function findCells(
  cells: usize,
  columns: u32,
  rows: u32,
  uv: usize,
  count: Count,
  scaleU: f64,
  scaleV: f64,
): void {
  const scale = f64x2(scaleU, scaleV)
  const origin = f64x2(ROUNDER + f64(columns >> 1), ROUNDER + f64(rows >> 1))
  for (let at = cells; at < cells + (count << 2); at += 16, uv += 64) {
    const first = inline.always(roundedPair(uv, scale, origin))
    const second = inline.always(roundedPair(uv + 32, scale, origin))
    inline.always(storeCells(at, first, second, i32x4.splat(columns), i32x4.splat(rows)))
  }
}

function singlePair(uv: usize, frequency: v128, frame: usize): v128 {
  const first = f32x4.demote_f64x2_zero(f64x2.mul(v128.load(uv), frequency))
  const second = f32x4.demote_f64x2_zero(f64x2.mul(v128.load(uv, 16), frequency))
  const place = f32x4.add(
    f32x4.mul(v128.shuffle<f64>(first, second, 0, 2), v128.load64_splat(frame)),
    v128.load64_splat(frame, 8),
  )
  const whole = f32x4.add(f32x4.floor(f32x4.add(place, v128.load64_splat(frame, 16))), v128.load64_splat(frame, 24))
  return i32x4.sub(whole, f32x4.splat(8388608))
}

/**
 * Finds each sample's cell in single precision, as CASA does. `frame` holds pairs of floats: cells for each
 * wavelength, the cell of u = v = 0, what to add before rounding down, and 2^23 less the box's first cell, which
 * leaves the place in the box in the low bits.
 */
export function findSingleCells(
  cells: usize,
  columns: u32,
  rows: u32,
  uv: usize,
  count: Count,
  frequency: f64,
  frame: usize,
): void {
  const frequencies = f64x2.splat(frequency)
  for (let at = cells; at < cells + (count << 2); at += 16, uv += 64) {
    const first = inline.always(singlePair(uv, frequencies, frame))
    const second = inline.always(singlePair(uv + 32, frequencies, frame))
    inline.always(storeCells(at, first, second, i32x4.splat(columns), i32x4.splat(rows)))
  }
}

export function addDensity(density: usize, cells: usize, weights: usize, count: Count): void {
  for (let at: usize = 0; at < count << 2; at += 4) {
    const cell = density + (load<usize>(cells + at) << 3)
    store<f64>(cell, load<f64>(cell) + f64(load<f32>(weights + at)))
  }
}

/** Multiplies each weight by its cell's factor. */
export function applyFactors(factors: usize, cells: usize, weights: usize, count: Count): void {
  for (let at: usize = 0; at < count << 2; at += 4) {
    store<f32>(weights + at, load<f32>(weights + at) * load<f32>(factors + (load<usize>(cells + at) << 2)))
  }
}

/** Adds to each cell the one opposite it. */
export function addMirror(density: usize, cells: Count): void {
  for (let first = density, last = density + ((cells - 1) << 3); first <= last; first += 8, last -= 8) {
    const both = load<f64>(first) + load<f64>(last)
    store<f64>(first, both)
    store<f64>(last, both)
  }
}

/** Adds `count` cells to as many others. */
export function addCells(into: usize, from: usize, count: Count): void {
  let at: usize = 0
  for (; at + 16 <= count << 3; at += 16) v128.store(into + at, f64x2.add(v128.load(into + at), v128.load(from + at)))
  if (at < count << 3) store<f64>(into + at, load<f64>(into + at) + load<f64>(from + at))
}

/** Briggs's f2, which is `strength` * sum(D) / sum(D * D). The cell that stands for the outside must be 0. */
export function briggsGain(density: usize, cells: Count, strength: f64): f64 {
  let sums = f64x2.splat(0)
  let squares = sums
  for (let at = density; at < density + (cells << 3); at += 16) {
    sums = f64x2.add(sums, v128.load(at))
    squares = f64x2.add(squares, f64x2.mul(v128.load(at), v128.load(at)))
  }
  const sum = f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1)
  return (strength * sum) / (f64x2.extract_lane(squares, 0) + f64x2.extract_lane(squares, 1))
}

/** Writes what a weight in each cell is multiplied by: 1 / (offset + slope * density), or 0 where there is none. */
export function invertDensity(density: usize, cells: Count, offset: f64, slope: f64, factors: usize): void {
  const floor = f64x2.splat(offset)
  const gain = f64x2.splat(slope)
  for (let cell: usize = 0; cell <= cells; cell += 2) {
    const values = v128.load(density + (cell << 3))
    const factor = f64x2.div(f64x2.splat(1), f64x2.add(floor, f64x2.mul(gain, values)))
    v128.store64_lane(
      factors + (cell << 2),
      f32x4.demote_f64x2_zero(v128.and(factor, f64x2.gt(values, f64x2.splat(0)))),
      0,
    )
  }
}

/** Zeroes the weights of samples with |u| or |v| at or past its limit, and gives how many there were. */
export function dropBeyond(uv: usize, weights: usize, count: Count, limitU: f64, limitV: f64): u32 {
  const limit = f64x2(limitU, limitV)
  let dropped: u32 = 0
  for (let sample: usize = 0; sample < count; sample++) {
    if (!v128.any_true(f64x2.ge(f64x2.abs(v128.load(uv + (sample << 4))), limit))) continue
    if (load<f32>(weights + (sample << 2)) > 0) dropped++
    store<f32>(weights + (sample << 2), 0)
  }
  return dropped
}
