// Thresholding, growing and smoothing of masks. A mask is a list of edges: for each run of set pixels, its first pixel
// and the pixel after its last.
import { Count } from './shared/types'

function addEdge(edges: usize, count: i32, edge: i32): i32 {
  // A run that starts where the last one ended continues it.
  if (count > 0 && load<i32>(edges + ((count - 1) << 2)) === edge) return count - 1
  store<i32>(edges + (count << 2), edge)
  return count + 1
}

/** Adds to `count` edges the runs where sign * value > level, numbering the values from `first`. Gives the new count. */
export function appendRunsAbove(
  edges: usize,
  count: i32,
  values: usize,
  length: i32,
  first: i32,
  sign: f32,
  level: f32,
): i32 {
  const signs = f32x4.splat(sign)
  const levels = f32x4.splat(level)
  for (let at = 0; at < length; at += 8, values += 32) {
    let above = i16x8.bitmask(
      i16x8.narrow_i32x4_s(
        f32x4.gt(f32x4.mul(signs, v128.load(values)), levels),
        f32x4.gt(f32x4.mul(signs, v128.load(values, 16)), levels),
      ),
    )
    if (length - at < 8) above &= (1 << (length - at)) - 1
    for (let changes = (above ^ ((above << 1) | (count & 1))) & 255; changes; changes &= changes - 1) {
      count = addEdge(edges, count, first + at + ctz(changes))
    }
  }
  return count & 1 ? addEdge(edges, count, first + length) : count
}

function reachPixel(marks: usize, pixels: usize, level: f32, pixel: i32, tail: usize): usize {
  const at = usize(pixel) << 2
  if (!(load<f32>(pixels + at) > level) || load<f32>(marks + at) !== 1) return tail
  store<f32>(marks + at, 2)
  store<i32>(tail, pixel)
  return tail + 4
}

/**
 * Among the pixels that are marked 1 and are above `level`, marks with 2 those within `steps` steps of the runs, going
 * along rows and columns. `queue` has room for every pixel.
 */
export function floodAbove(
  marks: usize,
  pixels: usize,
  nx: i32,
  ny: i32,
  level: f32,
  edges: usize,
  count: i32,
  steps: i32,
  queue: usize,
): void {
  let tail = queue
  for (let end = edges + (count << 2); edges < end; edges += 8) {
    for (let pixel = load<i32>(edges); pixel < load<i32>(edges, 4); pixel++) {
      tail = reachPixel(marks, pixels, level, pixel, tail)
    }
  }
  for (; steps > 0 && queue < tail; steps--) {
    for (let end = tail; queue < end; queue += 4) {
      const pixel = load<i32>(queue)
      const x = pixel % nx
      if (x > 0) tail = reachPixel(marks, pixels, level, pixel - 1, tail)
      if (x < nx - 1) tail = reachPixel(marks, pixels, level, pixel + 1, tail)
      if (pixel >= nx) tail = reachPixel(marks, pixels, level, pixel - nx, tail)
      if (pixel < nx * (ny - 1)) tail = reachPixel(marks, pixels, level, pixel + nx, tail)
    }
  }
}

/** Adds a stamp of integers at `rise`, and subtracts it `length` columns on. Its width is a multiple of 4. */
export function stampSpan(rise: usize, stride: Count, length: Count, stamp: usize, width: Count, height: i32): void {
  for (; height > 0; height--, rise += stride << 2, stamp += width << 2) {
    const fall = rise + (length << 2)
    for (let at: usize = 0; at < width << 2; at += 16) {
      v128.store(rise + at, i32x4.add(v128.load(rise + at), v128.load(stamp + at)))
    }
    for (let at: usize = 0; at < width << 2; at += 16) {
      v128.store(fall + at, i32x4.sub(v128.load(fall + at), v128.load(stamp + at)))
    }
  }
}

/** Replaces integers by their running sum, as floats, and gives the greatest. `count` is a multiple of 4. */
export function runningSums(values: usize, count: Count): f32 {
  const zero = i32x4.splat(0)
  let carried = zero
  let largest = zero
  for (let end = values + (count << 2); values < end; values += 16) {
    let sums = v128.load(values)
    sums = i32x4.add(sums, i32x4.shuffle(zero, sums, 0, 4, 5, 6))
    sums = i32x4.add(i32x4.add(sums, i32x4.shuffle(zero, sums, 0, 1, 4, 5)), carried)
    carried = i32x4.shuffle(sums, sums, 3, 3, 3, 3)
    largest = i32x4.max_s(largest, sums)
    v128.store(values, f32x4.convert_i32x4_s(sums))
  }
  largest = i32x4.max_s(largest, i32x4.shuffle(largest, largest, 2, 3, 0, 1))
  return f32(max(i32x4.extract_lane(largest, 0), i32x4.extract_lane(largest, 1)))
}
