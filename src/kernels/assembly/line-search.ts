// The passes over cells that the search for lines is made of. A blank cell is NaN. A last partial vector runs into the
// arrays' slack.
import { BLANK, Count } from './shared/types'
import { addToPair, largestLane } from './shared/vectors'

/** The mean of each square of `bin` pixels a side. Squares at the rim count what they lack as zero. */
export function binPixels(cells: usize, pixels: usize, nx: Count, ny: Count, bin: Count): void {
  if (bin === 1) {
    memory.copy(cells, pixels, (nx * ny) << 2)
    return
  }
  const share = 1 / f64(bin * bin)
  for (let top: usize = 0; top < ny; top += bin) {
    for (let left: usize = 0; left < nx; left += bin, cells += 4) {
      let total: f64 = 0
      for (let y = top; y < min(ny, top + bin); y++) {
        const row = pixels + ((y * nx) << 2)
        for (let x = left; x < min(nx, left + bin); x++) total += load<f32>(row + (x << 2))
      }
      store<f32>(cells, f32(share * total))
    }
  }
}

/** Blanks the cells that are zero or infinite, and tells whether any is left. */
export function blankEmptyCells(cells: usize, count: Count): bool {
  let any = i32x4.splat(0)
  for (const end = cells + (count << 2); cells < end; cells += 16) {
    const four = v128.load(cells)
    const size = f32x4.abs(four)
    const isInside = i32x4.lt_s(i32x4(0, 4, 8, 12), i32x4.splat(i32(end - cells)))
    const isKnown = v128.and(isInside, v128.and(f32x4.gt(size, f32x4.splat(0)), f32x4.lt(size, f32x4.splat(Infinity))))
    v128.store(cells, v128.bitselect(four, i32x4.splat(BLANK), isKnown))
    any = v128.or(any, isKnown)
  }
  return v128.any_true(any)
}

/**
 * Smooths by 1 2 1 each way and keeps every other cell. `row` is a workspace of `nx` + 2 floats. It may write up to three
 * floats past the last cell.
 */
export function halveCells(into: usize, from: usize, nx: Count, ny: Count, row: usize): void {
  const stride = nx << 2
  const width = ((nx + 1) >> 1) << 2
  const none = f32x4.splat(0)
  for (let y: usize = 0; y < ny; y += 2, from += stride << 1, into += width) {
    for (let at: usize = 0; at < stride; at += 16) {
      const middle = v128.load(from + at)
      const above = y > 0 ? v128.load(from + at - stride) : none
      const below = y + 1 < ny ? v128.load(from + at + stride) : none
      v128.store(row + at, f32x4.add(f32x4.add(above, below), f32x4.add(middle, middle)), 4)
    }
    store<f32>(row, 0)
    store<f32>(row + stride, 0, 4)
    for (let at: usize = 0; at < width; at += 16) {
      const near = row + (at << 1)
      const left = v128.shuffle<f32>(v128.load(near), v128.load(near, 16), 0, 2, 4, 6)
      const middle = v128.shuffle<f32>(v128.load(near), v128.load(near, 16), 1, 3, 5, 7)
      const right = v128.shuffle<f32>(v128.load(near, 8), v128.load(near, 24), 0, 2, 4, 6)
      const total = f32x4.add(f32x4.add(left, right), f32x4.add(middle, middle))
      v128.store(into + at, f32x4.mul(total, f32x4.splat(1 / 16)))
    }
  }
}

/** Adds a channel to the sums of each cell's straight line. Each pair of cells has five pairs of doubles. */
export function addToLineSums(sums: usize, cells: usize, count: Count, weight: f64, position: f64): void {
  const weights = f64x2.splat(weight)
  const moments = f64x2.splat(weight * position)
  const seconds = f64x2.splat(weight * position * position)
  for (const end = cells + (count << 2); cells < end; cells += 8, sums += 80) {
    const pair = f64x2.promote_low_f32x4(v128.load64_zero(cells))
    const isKnown = f64x2.eq(pair, pair)
    const values = v128.and(pair, isKnown)
    addToPair(sums, v128.and(weights, isKnown))
    addToPair(sums + 16, v128.and(moments, isKnown))
    addToPair(sums + 32, v128.and(seconds, isKnown))
    addToPair(sums + 48, f64x2.mul(weights, values))
    addToPair(sums + 64, f64x2.mul(moments, values))
  }
}

/** Each cell's level and slope, from the sums of `addToLineSums`. */
export function solveLineSums(level: usize, slope: usize, sums: usize, count: Count): void {
  for (let cell: usize = 0; cell < count; cell++) {
    const own = sums + 80 * (cell >> 1) + 8 * (cell & 1)
    const weight = load<f64>(own)
    const moment = load<f64>(own, 16)
    const total = load<f64>(own, 48)
    const spread = weight * load<f64>(own, 32) - moment * moment
    const rise = spread > 1e-9 * weight * weight ? (weight * load<f64>(own, 64) - moment * total) / spread : 0
    store<f32>(slope + (cell << 2), f32(rise))
    store<f32>(level + (cell << 2), f32((total - rise * moment) / weight))
  }
}

function residualsAt(at: usize, cells: usize, level: usize, slope: usize, position: f32): v128 {
  const aboveLevel = f32x4.sub(v128.load(cells + at), v128.load(level + at))
  return f32x4.sub(aboveLevel, f32x4.mul(v128.load(slope + at), f32x4.splat(position)))
}

/** What the continuum leaves in the `count` cells that `chosen` lists. */
export function sampleResiduals(
  into: usize,
  chosen: usize,
  count: Count,
  cells: usize,
  level: usize,
  slope: usize,
  position: f32,
): void {
  for (let index: usize = 0; index < count << 2; index += 4) {
    const at = usize(load<i32>(chosen + index)) << 2
    store<f32>(into + index, f32x4.extract_lane(residualsAt(at, cells, level, slope, position), 0))
  }
}

/** Puts each cell's residual over `noise` in `last`. If `follows`, it first adds the step from there to `steps`, and counts it. */
export function addResidualSteps(
  steps: usize,
  counts: usize,
  last: usize,
  count: Count,
  cells: usize,
  level: usize,
  slope: usize,
  position: f32,
  noise: f32,
  follows: bool,
): void {
  const isCounted = i32x4.splat(follows ? -1 : 0)
  for (let at: usize = 0; at < count << 2; at += 16) {
    const heights = f32x4.div(residualsAt(at, cells, level, slope, position), f32x4.splat(noise))
    const step = f32x4.abs(f32x4.sub(heights, v128.load(last + at)))
    const isKnown = v128.and(f32x4.eq(step, step), isCounted)
    v128.store(last + at, heights)
    v128.store(steps + at, f32x4.add(v128.load(steps + at), v128.and(step, isKnown)))
    v128.store(counts + at, f32x4.add(v128.load(counts + at), v128.and(f32x4.splat(1), isKnown)))
  }
}

/** The mean product of the signs of two arrays, over the places where neither is zero or blank. */
export function meanSignProduct(first: usize, second: usize, count: Count): f64 {
  const zeros = f32x4.splat(0)
  let pairs = 0
  let opposed = 0
  for (let at: usize = 0; at < count << 2; at += 16) {
    const a = v128.load(first + at)
    const b = v128.load(second + at)
    const isInside = i32x4.lt_s(i32x4(0, 4, 8, 12), i32x4.splat(i32((count << 2) - at)))
    const isPair = v128.and(isInside, v128.and(f32x4.gt(f32x4.abs(a), zeros), f32x4.gt(f32x4.abs(b), zeros)))
    pairs += popcnt(i32x4.bitmask(isPair))
    opposed += popcnt(i32x4.bitmask(v128.and(isPair, v128.xor(a, b))))
  }
  return f64(pairs - 2 * opposed) / f64(pairs)
}

/** The mean of the values within `radius` of each, along x and y, blanks aside. None is negative, and a blank stays blank. */
export function meanOfBoxes(into: usize, values: usize, nx: i32, ny: i32, radius: i32): void {
  for (let y = 0; y < ny; y++) {
    for (let x = 0; x < nx; x++, into += 4) {
      let total: f32 = 0 * load<f32>(values + ((y * nx + x) << 2))
      let count = 0
      for (let row = max(0, y - radius); row <= min(ny - 1, y + radius) && total >= 0; row++) {
        const last = values + ((row * nx + min(nx - 1, x + radius)) << 2)
        for (let at = values + ((row * nx + max(0, x - radius)) << 2); at <= last; at += 4) {
          const value = load<f32>(at)
          if (!(value >= 0)) continue
          total += value
          count++
        }
      }
      store<f32>(into, total / f32(count))
    }
  }
}

/** Each cell's residual in sigma, or 0 if it is blank, to the end of the last vector. It gives the largest magnitude. */
export function heightsOfCells(
  heights: usize,
  count: Count,
  cells: usize,
  level: usize,
  slope: usize,
  position: f32,
  ofChannel: f32,
  ofCell: usize,
): f32 {
  let largest = f32x4.splat(0)
  for (let at: usize = 0; at < count << 2; at += 16) {
    const noise = f32x4.mul(f32x4.splat(ofChannel), v128.load(ofCell + at))
    const four = f32x4.div(residualsAt(at, cells, level, slope, position), noise)
    const isInside = i32x4.lt_s(i32x4(0, 4, 8, 12), i32x4.splat(i32((count << 2) - at)))
    const known = v128.and(four, v128.and(f32x4.eq(four, four), isInside))
    v128.store(heights + at, known)
    largest = f32x4.pmax(largest, f32x4.abs(known))
  }
  return largestLane(largest)
}

/** Adds `last` to `sums`, whose old values go to `last`, and gives the largest magnitude. `count` is a multiple of 4. */
export function addLastBlock(sums: usize, last: usize, count: Count): f32 {
  let largest = f32x4.splat(0)
  for (let at: usize = 0; at < count << 2; at += 16) {
    const four = v128.load(sums + at)
    const total = f32x4.add(v128.load(last + at), four)
    v128.store(last + at, four)
    v128.store(sums + at, total)
    largest = f32x4.pmax(largest, f32x4.abs(total))
  }
  return largestLane(largest)
}
