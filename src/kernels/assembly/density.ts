// The density of weight in the uv plane, for uniform and Briggs weighting.
//
// The cells form a box of `columns` by `rows`, with v varying slowest.

const ROUNDER: f64 = 6755399441055744.0

/** Adds each weight to the cell round(uv * scale + origin). */
export function addDensity(
  density: usize,
  columns: u32,
  rows: u32,
  uv: usize,
  weights: usize,
  count: usize,
  scaleU: f64,
  scaleV: f64,
  originU: f64,
  originV: f64,
): void {
  const scale = f64x2(scaleU, scaleV)
  const origin = f64x2(originU, originV)
  const rounder = f64x2.splat(ROUNDER)
  for (let sample: usize = 0; sample < count; sample++) {
    const cell = f64x2.add(f64x2.add(f64x2.mul(v128.load(uv + (sample << 4)), scale), origin), rounder)
    const column = u32(i32x4.extract_lane(cell, 0))
    const row = u32(i32x4.extract_lane(cell, 2))
    if (column >= columns || row >= rows) continue
    const at = density + (usize(row * columns + column) << 3)
    store<f64>(at, load<f64>(at) + f64(load<f32>(weights + (sample << 2))))
  }
}

/** Adds to each cell the one opposite it. */
export function addMirror(density: usize, cells: usize): void {
  for (let first = density, last = density + ((cells - 1) << 3); first <= last; first += 8, last -= 8) {
    const both = load<f64>(first) + load<f64>(last)
    store<f64>(first, both)
    store<f64>(last, both)
  }
}

/**
 * Writes what a weight in each cell is multiplied by: 1 / (floor + f2 * density), or 0 where there is none. For
 * Briggs weights, floor is 1 and f2 is `strength` * sum(D) / sum(D * D). For uniform weights `strength` is 0, and the
 * factor is 1 / density.
 */
export function densityToFactors(density: usize, cells: usize, strength: f64, factors: usize): void {
  store<f64>(density + (cells << 3), 0)
  let sums = f64x2.splat(0)
  let squares = sums
  for (let at = density; at < density + (cells << 3); at += 16) {
    sums = f64x2.add(sums, v128.load(at))
    squares = f64x2.add(squares, f64x2.mul(v128.load(at), v128.load(at)))
  }
  const sum = f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1)
  const square = f64x2.extract_lane(squares, 0) + f64x2.extract_lane(squares, 1)
  const floor = f64x2.splat(strength > 0 ? 1 : 0)
  const gain = f64x2.splat(strength > 0 ? (strength * sum) / square : 1)
  for (let cell: usize = 0; cell < cells; cell += 2) {
    const values = v128.load(density + (cell << 3))
    const factor = f64x2.div(f64x2.splat(1), f64x2.add(floor, f64x2.mul(gain, values)))
    v128.store64_lane(
      factors + (cell << 2),
      f32x4.demote_f64x2_zero(v128.and(factor, f64x2.gt(values, f64x2.splat(0)))),
      0,
    )
  }
}

/**
 * A sample's column and row in the box, in lanes 0 and 1, worked out in single precision as CASA does. `frame` holds
 * pairs of floats: cells for each wavelength, the cell of u = v = 0, what to add before rounding down, and 2^23 less
 * the box's first cell, which leaves the place in the box in the low bits.
 */
function singleCell(uv: usize, frequency: v128, frame: usize): v128 {
  const wavelengths = f32x4.demote_f64x2_zero(f64x2.mul(v128.load(uv), frequency))
  const place = f32x4.add(f32x4.mul(wavelengths, v128.load64_zero(frame)), v128.load64_zero(frame, 8))
  const whole = f32x4.add(f32x4.floor(f32x4.add(place, v128.load64_zero(frame, 16))), v128.load64_zero(frame, 24))
  return i32x4.sub(whole, f32x4.splat(8388608))
}

/** Like `addDensity`, with cells found by `singleCell`. */
export function addSingleDensity(
  density: usize,
  columns: u32,
  rows: u32,
  uv: usize,
  weights: usize,
  count: usize,
  frequency: f64,
  frame: usize,
): void {
  const frequencies = f64x2.splat(frequency)
  for (let sample: usize = 0; sample < count; sample++) {
    const cell = inline.always(singleCell(uv + (sample << 4), frequencies, frame))
    const column = u32(i32x4.extract_lane(cell, 0))
    const row = u32(i32x4.extract_lane(cell, 1))
    if (column >= columns || row >= rows) continue
    const at = density + (usize(row * columns + column) << 3)
    store<f64>(at, load<f64>(at) + f64(load<f32>(weights + (sample << 2))))
  }
}

/** Multiplies each weight by its cell's factor, or by 0 outside the box. */
export function applyFactors(
  factors: usize,
  columns: u32,
  rows: u32,
  uv: usize,
  weights: usize,
  count: usize,
  frequency: f64,
  frame: usize,
): void {
  const frequencies = f64x2.splat(frequency)
  for (let sample: usize = 0; sample < count; sample++) {
    const cell = inline.always(singleCell(uv + (sample << 4), frequencies, frame))
    const column = u32(i32x4.extract_lane(cell, 0))
    const row = u32(i32x4.extract_lane(cell, 1))
    const at = weights + (sample << 2)
    if (column >= columns || row >= rows) store<f32>(at, 0)
    else store<f32>(at, load<f32>(at) * load<f32>(factors + (usize(row * columns + column) << 2)))
  }
}

/** Zeroes the weights of samples with |u| or |v| at or past its limit, and gives how many there were. */
export function dropBeyond(uv: usize, weights: usize, count: usize, limitU: f64, limitV: f64): u32 {
  const limit = f64x2(limitU, limitV)
  let dropped: u32 = 0
  for (let sample: usize = 0; sample < count; sample++) {
    if (!v128.any_true(f64x2.ge(f64x2.abs(v128.load(uv + (sample << 4))), limit))) continue
    if (load<f32>(weights + (sample << 2)) > 0) dropped++
    store<f32>(weights + (sample << 2), 0)
  }
  return dropped
}
