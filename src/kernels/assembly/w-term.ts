// The two loops that gridding with the w term adds. `imaging/gridding/w-layers.ts` explains the method.

/**
 * Multiplies each pixel of some rows by a tabulated function of its direction cosines l and m.
 *
 * The place in the table is perN * sqrt(1 - l^2 - m^2) + perL * l + perM * m + offset, held to [0, last]. An entry is
 * two floats: a value, and the step to the next. Rows are padded to an even number of pixels.
 */
export function weighByDepth(
  rows: usize,
  rowBytes: usize,
  height: usize,
  firstL: f64,
  stepL: f64,
  firstM: f64,
  stepM: f64,
  perN: f64,
  perL: f64,
  perM: f64,
  offset: f64,
  table: usize,
  last: f64,
): void {
  const zero = f64x2.splat(0)
  for (let row: usize = 0; row < height; row++, rows += rowBytes) {
    const m = firstM + f64(row) * stepM
    const rest = f64x2.splat(1 - m * m)
    const start = f64x2.splat(perM * m + offset)
    let columns = f64x2(0, 1)
    for (let at = rows; at < rows + rowBytes; at += 8) {
      const l = f64x2.add(f64x2.splat(firstL), f64x2.mul(columns, f64x2.splat(stepL)))
      const n = f64x2.sqrt(f64x2.pmax(zero, f64x2.sub(rest, f64x2.mul(l, l))))
      const free = f64x2.add(f64x2.mul(n, f64x2.splat(perN)), f64x2.add(f64x2.mul(l, f64x2.splat(perL)), start))
      const place = f64x2.pmin(f64x2.splat(last), f64x2.pmax(zero, free))
      const whole = f64x2.floor(place)
      // Adding 2^52 leaves a whole number in a double's low bits.
      const index = f64x2.add(whole, f64x2.splat(4503599627370496.0))
      const first = v128.load64_zero(table + (usize(i32x4.extract_lane(index, 0)) << 3))
      const second = v128.load64_zero(table + (usize(i32x4.extract_lane(index, 2)) << 3))
      const steps = f32x4.mul(
        v128.shuffle<f32>(first, second, 1, 5, 2, 2),
        f32x4.demote_f64x2_zero(f64x2.sub(place, whole)),
      )
      const factors = f32x4.add(v128.shuffle<f32>(first, second, 0, 4, 2, 2), steps)
      v128.store64_lane(at, f32x4.mul(v128.load64_zero(at), factors), 0)
      columns = f64x2.add(columns, f64x2.splat(2))
    }
  }
}

/**
 * Writes the `places` that `degrid.ts` describes, from u and v as `grid.ts` takes them: a sample with negative u goes
 * to (-u, -v). A sample with no weight may lie outside the grid, so it gets NaN.
 */
export function placeSamples(places: usize, uv: usize, weights: usize, count: usize, scaleU: f64, scaleV: f64): void {
  const signBits = i64x2.splat(i64.MIN_VALUE)
  const scale = f64x2(scaleU, scaleV)
  for (const end = places + (count << 4); places < end; places += 16, uv += 16, weights += 4) {
    const folded = v128.xor(v128.load(uv), v128.and(v128.load64_splat(uv), signBits))
    v128.store(places, load<f32>(weights) == 0 ? f64x2.splat(f64.NaN) : f64x2.mul(folded, scale))
  }
}
