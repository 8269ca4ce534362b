// Spreads samples onto a uv grid through a separable kernel of 6 or 8 cells.
//
// `table` has 256 entries for each cell of offset, of 64 bytes: the kernel at eight cells, then its slope there.
// A sample's position is uv * scale + origin in 256ths of a cell, measured to the first cell that it touches.
// One with negative u goes to (-u, -v), and its value must already be the conjugate.
//
// A batch of samples is located first and spread afterwards. In one loop, each sample's loads would wait for the long
// sum that gives the last sample's address, which takes twice the time.
import { Count } from './shared/types'

/** Adding this rounds a double to a whole number, which its low 32 bits then hold. */
const ROUNDER: f64 = 6755399441055744.0
const BATCH: usize = 128

/** Fills `places` with, for each sample: the addresses of its first cell and of its two table entries, a gap, and its offsets. */
function locate(
  places: usize,
  grid: usize,
  rowBytes: usize,
  cellShift: usize,
  table: usize,
  uv: usize,
  count: usize,
  scale: v128,
  origin: v128,
): void {
  const rounder = f64x2.splat(ROUNDER)
  const signBits = i64x2.splat(i64.MIN_VALUE)
  for (let place = places; place < places + (count << 5); place += 32, uv += 16) {
    const folded = v128.xor(v128.load(uv), v128.and(v128.load64_splat(uv), signBits))
    const position = f64x2.add(f64x2.mul(folded, scale), origin)
    const rounded = f64x2.add(position, rounder)
    const stepU = usize(i32x4.extract_lane(rounded, 0))
    const stepV = usize(i32x4.extract_lane(rounded, 2))
    store<usize>(place, grid + (stepV >> 8) * rowBytes + ((stepU >> 8) << cellShift))
    store<usize>(place, table + ((stepU & 255) << 6), 4)
    store<usize>(place, table + ((stepV & 255) << 6), 8)
    v128.store64_lane(place + 16, f32x4.demote_f64x2_zero(f64x2.sub(position, f64x2.sub(rounded, rounder))), 0)
  }
}

function kernelAt(entry: usize, offset: v128): v128 {
  return f32x4.add(v128.load(entry), f32x4.mul(offset, v128.load(entry, 32)))
}

/** Adds gain times the first few of (a, b, c, d) to a row. */
function addRow(at: usize, gain: v128, a: v128, b: v128, c: v128, d: v128, vectors: i32): void {
  const first = f32x4.add(v128.load(at), f32x4.mul(gain, a))
  const second = f32x4.add(v128.load(at, 16), f32x4.mul(gain, b))
  if (vectors > 2) v128.store(at, f32x4.add(v128.load(at, 32), f32x4.mul(gain, c)), 32)
  if (vectors > 3) v128.store(at, f32x4.add(v128.load(at, 48), f32x4.mul(gain, d)), 48)
  v128.store(at, first)
  v128.store(at, second, 16)
}

/** Adds the row pattern to two rows, times the first two lanes of `gains`, or the last two. */
function addRows(
  at: usize,
  rowBytes: usize,
  gains: v128,
  isHigh: bool,
  a: v128,
  b: v128,
  c: v128,
  d: v128,
  vectors: i32,
): void {
  const first = isHigh ? v128.shuffle<f32>(gains, gains, 2, 2, 2, 2) : v128.shuffle<f32>(gains, gains, 0, 0, 0, 0)
  inline.always(addRow(at, first, a, b, c, d, vectors))
  const second = isHigh ? v128.shuffle<f32>(gains, gains, 3, 3, 3, 3) : v128.shuffle<f32>(gains, gains, 1, 1, 1, 1)
  inline.always(addRow(at + rowBytes, second, a, b, c, d, vectors))
}

function spread(
  places: usize,
  rowBytes: usize,
  weights: usize,
  values: usize,
  count: usize,
  isWide: bool,
  isComplex: bool,
): void {
  for (let place = places; place < places + (count << 5); place += 32, weights += 4, values += 8) {
    // A sample with no weight may lie outside the grid.
    if (load<u32>(weights) == 0) continue
    const entryU = load<usize>(place, 4)
    const entryV = load<usize>(place, 8)
    const offsetU = v128.load32_splat(place, 16)
    const offsetV = v128.load32_splat(place, 20)
    const lowU = inline.always(kernelAt(entryU, offsetU))
    const highU = inline.always(kernelAt(entryU + 16, offsetU))
    const weight = v128.load32_splat(weights)
    const lowV = f32x4.mul(weight, inline.always(kernelAt(entryV, offsetV)))
    const highV = f32x4.mul(weight, inline.always(kernelAt(entryV + 16, offsetV)))

    let a = lowU
    let b = highU
    let c = a
    let d = a
    if (isComplex) {
      const value = v128.load64_splat(values)
      a = f32x4.mul(value, v128.shuffle<f32>(lowU, lowU, 0, 0, 1, 1))
      b = f32x4.mul(value, v128.shuffle<f32>(lowU, lowU, 2, 2, 3, 3))
      c = f32x4.mul(value, v128.shuffle<f32>(highU, highU, 0, 0, 1, 1))
      if (isWide) d = f32x4.mul(value, v128.shuffle<f32>(highU, highU, 2, 2, 3, 3))
    }
    const vectors = isComplex ? (isWide ? 4 : 3) : 2
    let at = load<usize>(place)
    inline.always(addRows(at, rowBytes, lowV, false, a, b, c, d, vectors))
    at += rowBytes << 1
    inline.always(addRows(at, rowBytes, lowV, true, a, b, c, d, vectors))
    at += rowBytes << 1
    inline.always(addRows(at, rowBytes, highV, false, a, b, c, d, vectors))
    if (isWide) inline.always(addRows(at + (rowBytes << 1), rowBytes, highV, true, a, b, c, d, vectors))
  }
}

/** The bytes of an entry in a table of segments: the addresses of u and v, of the weights and of the values, the count, and the scales. */
const SEGMENT_BYTES: usize = 32

/** Grids up to a batch of one segment's samples, from `first`. */
function gridBatch(
  places: usize,
  grid: usize,
  rowBytes: usize,
  table: usize,
  support: i32,
  segment: usize,
  first: usize,
  origin: v128,
): void {
  const batch = min(BATCH, load<usize>(segment, 12) - first)
  const isComplex = load<usize>(segment, 8) != 0
  const weights = load<usize>(segment, 4) + (first << 2)
  const values = load<usize>(segment, 8) + (first << 3)
  locate(
    places,
    grid,
    rowBytes,
    isComplex ? 3 : 2,
    table,
    load<usize>(segment) + (first << 4),
    batch,
    v128.load(segment, 16),
    origin,
  )
  // Each call is inlined with constant flags, which leaves four loops with no branch on them.
  if (support == 6) {
    if (isComplex) inline.always(spread(places, rowBytes, weights, values, batch, false, true))
    else inline.always(spread(places, rowBytes, weights, 0, batch, false, false))
  } else if (isComplex) inline.always(spread(places, rowBytes, weights, values, batch, true, true))
  else inline.always(spread(places, rowBytes, weights, 0, batch, true, false))
}

function haveSameRows(one: usize, other: usize): bool {
  return load<usize>(one) == load<usize>(other) && load<usize>(one, 12) == load<usize>(other, 12)
}

/**
 * Grids weight times value onto complex grids; or, where the values' address is 0, the weights alone onto real ones.
 * It is divisible (`../divide.ts`). Its items are the grids, whose addresses are listed, and which share the segments.
 *
 * A row's neighbouring channels fall on nearly the same cells. So with `byRows`, segments that have the same rows take
 * turns, a batch each, and find those cells still in the processor's cache.
 */
export function gridSamples(
  first: Count,
  end: Count,
  places: usize,
  grids: usize,
  gridCount: Count,
  rowBytes: Count,
  table: usize,
  support: i32,
  segments: usize,
  segmentCount: Count,
  byRows: bool,
  originU: f64,
  originV: f64,
): void {
  for (let item = first; item < end; item++) {
    const grid = load<usize>(grids + (item << 2))
    const last = segments + (((item + 1) * segmentCount) / gridCount) * SEGMENT_BYTES
    for (let from = segments + ((item * segmentCount) / gridCount) * SEGMENT_BYTES; from < last; ) {
      let to = from + SEGMENT_BYTES
      while (byRows && to < last && haveSameRows(from, to)) to += SEGMENT_BYTES
      for (let row: usize = 0; row < load<usize>(from, 12); row += BATCH) {
        for (let segment = from; segment < to; segment += SEGMENT_BYTES) {
          gridBatch(places, grid, rowBytes, table, support, segment, row, f64x2(originU, originV))
        }
      }
      from = to
    }
  }
}
