// The density of weight in the uv plane, for uniform and Briggs weighting.
//
// A sample's cell is round(uv * scale + origin) in a box of `columns` by `rows`, with v varying slowest.

const ROUNDER: f64 = 6755399441055744.0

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

/**
 * Adds each cell's mirror to it, then writes what a weight in the cell is multiplied by: 1 / (floor + f2 * density),
 * or 0 where there is none. For Briggs weights, floor is 1 and f2 is `strength` * sum(D) / sum(D * D). For uniform
 * weights `strength` is 0, and the factor is 1 / density.
 */
export function densityToFactors(density: usize, cells: usize, strength: f64, factors: usize): void {
  let sum: f64 = 0
  let squares: f64 = 0
  const last = density + ((cells - 1) << 3)
  for (let at: usize = 0; density + at <= last - at && at < cells << 3; at += 8) {
    const both = load<f64>(density + at) + load<f64>(last - at)
    const copies: f64 = density + at == last - at ? 1 : 2
    store<f64>(density + at, both)
    store<f64>(last - at, both)
    sum += copies * both
    squares += copies * both * both
  }
  const floor: f64 = strength > 0 ? 1 : 0
  const gain: f64 = strength > 0 ? (strength * sum) / squares : 1
  for (let cell: usize = 0; cell < cells; cell++) {
    const value = load<f64>(density + (cell << 3))
    store<f32>(factors + (cell << 2), value > 0 ? f32(1 / (floor + gain * value)) : 0)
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
