// Spreads samples onto a uv grid through a separable kernel of 6 or 8 cells.
//
// `table` has 256 entries for each cell of offset, of 64 bytes: the kernel at eight cells, then its slope there.
// A sample's position is uv * scale + origin in 256ths of a cell, measured to the first cell that it touches.
// One with negative u goes to (-u, -v), and its value must already be the conjugate.

/** Adding this rounds a double to a whole number, which its low 32 bits then hold. */
const ROUNDER: f64 = 6755399441055744.0

function kernelAt(entry: usize, offset: v128): v128 {
  return f32x4.add(v128.load(entry), f32x4.mul(offset, v128.load(entry, 32)))
}

function addRow(at: usize, gain: v128, a: v128, b: v128, c: v128, d: v128, vectors: i32): void {
  v128.store(at, f32x4.add(v128.load(at), f32x4.mul(gain, a)))
  v128.store(at, f32x4.add(v128.load(at, 16), f32x4.mul(gain, b)), 16)
  if (vectors > 2) v128.store(at, f32x4.add(v128.load(at, 32), f32x4.mul(gain, c)), 32)
  if (vectors > 3) v128.store(at, f32x4.add(v128.load(at, 48), f32x4.mul(gain, d)), 48)
}

/** Adds the row pattern (a, b, c, d) to two grid rows, times two neighbouring lanes of the v kernel. */
function addRows(at: usize, rowBytes: usize, gains: v128, a: v128, b: v128, c: v128, d: v128, vectors: i32): void {
  inline.always(addRow(at, v128.shuffle<f32>(gains, gains, 0, 0, 0, 0), a, b, c, d, vectors))
  inline.always(addRow(at + rowBytes, v128.shuffle<f32>(gains, gains, 1, 1, 1, 1), a, b, c, d, vectors))
}

function spread(
  grid: usize,
  rowBytes: usize,
  table: usize,
  uv: usize,
  weights: usize,
  values: usize,
  count: usize,
  scale: v128,
  origin: v128,
  isWide: bool,
  isComplex: bool,
): void {
  const rounder = f64x2.splat(ROUNDER)
  const signBits = i64x2.splat(i64.MIN_VALUE)
  for (let sample: usize = 0; sample < count; sample++) {
    if (load<u32>(weights + (sample << 2)) == 0) continue
    const either = v128.load(uv + (sample << 4))
    const folded = v128.xor(either, v128.and(v128.load64_splat(uv + (sample << 4)), signBits))
    const position = f64x2.add(f64x2.mul(folded, scale), origin)
    const rounded = f64x2.add(position, rounder)
    const offsets = f32x4.demote_f64x2_zero(f64x2.sub(position, f64x2.sub(rounded, rounder)))
    const stepU = usize(i32x4.extract_lane(rounded, 0))
    const stepV = usize(i32x4.extract_lane(rounded, 2))
    const offsetU = v128.shuffle<f32>(offsets, offsets, 0, 0, 0, 0)
    const offsetV = v128.shuffle<f32>(offsets, offsets, 1, 1, 1, 1)
    const entryU = table + ((stepU & 255) << 6)
    const entryV = table + ((stepV & 255) << 6)
    const lowU = inline.always(kernelAt(entryU, offsetU))
    const highU = inline.always(kernelAt(entryU + 16, offsetU))
    const weight = v128.load32_splat(weights + (sample << 2))
    const lowV = f32x4.mul(weight, inline.always(kernelAt(entryV, offsetV)))
    const highV = f32x4.mul(weight, inline.always(kernelAt(entryV + 16, offsetV)))

    let a = lowU
    let b = highU
    let c = a
    let d = a
    if (isComplex) {
      const value = v128.load64_splat(values + (sample << 3))
      a = f32x4.mul(value, v128.shuffle<f32>(lowU, lowU, 0, 0, 1, 1))
      b = f32x4.mul(value, v128.shuffle<f32>(lowU, lowU, 2, 2, 3, 3))
      c = f32x4.mul(value, v128.shuffle<f32>(highU, highU, 0, 0, 1, 1))
      if (isWide) d = f32x4.mul(value, v128.shuffle<f32>(highU, highU, 2, 2, 3, 3))
    }
    const vectors = isComplex ? (isWide ? 4 : 3) : 2
    let at = grid + (stepV >> 8) * rowBytes + ((stepU >> 8) << (isComplex ? 3 : 2))
    inline.always(addRows(at, rowBytes, lowV, a, b, c, d, vectors))
    at += rowBytes << 1
    inline.always(addRows(at, rowBytes, v128.shuffle<f32>(lowV, lowV, 2, 3, 2, 3), a, b, c, d, vectors))
    at += rowBytes << 1
    inline.always(addRows(at, rowBytes, highV, a, b, c, d, vectors))
    at += rowBytes << 1
    if (isWide) inline.always(addRows(at, rowBytes, v128.shuffle<f32>(highV, highV, 2, 3, 2, 3), a, b, c, d, vectors))
  }
}

/** Grids weight times value onto a complex grid; or, if `values` is 0, the weights alone onto a real one. */
export function gridSamples(
  grid: usize,
  rowBytes: usize,
  table: usize,
  support: i32,
  uv: usize,
  weights: usize,
  values: usize,
  count: usize,
  scaleU: f64,
  scaleV: f64,
  originU: f64,
  originV: f64,
): void {
  const scale = f64x2(scaleU, scaleV)
  const origin = f64x2(originU, originV)
  // Each call is inlined with constant flags, which leaves four loops with no branch on them.
  if (support == 6) {
    if (values) inline.always(spread(grid, rowBytes, table, uv, weights, values, count, scale, origin, false, true))
    else inline.always(spread(grid, rowBytes, table, uv, weights, values, count, scale, origin, false, false))
  } else if (values) inline.always(spread(grid, rowBytes, table, uv, weights, values, count, scale, origin, true, true))
  else inline.always(spread(grid, rowBytes, table, uv, weights, values, count, scale, origin, true, false))
}
