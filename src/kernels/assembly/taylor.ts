// The multi-term clean on a list of candidate pixels.
//
// A strip is four pixels of a row: one vector for each of its terms, which are whitened, so that a pixel's score is the
// sum of their squares. Its place is y * stride + x, in bytes, where `stride` is the row length of the wide PSFs.
import { Count } from './shared/types'

/** into = factor * weights. A weight of 0 stays +0, which is how the gridder knows a flagged sample. */
export function weighByTerm(into: usize, weights: usize, factor: f32, count: Count): void {
  const scale = f32x4.splat(factor)
  for (let at: usize = 0; at < count << 2; at += 16) {
    const weight = v128.load(weights + at)
    v128.store(into + at, v128.and(f32x4.mul(scale, weight), f32x4.ne(weight, f32x4.splat(0))))
  }
}

function scoreAt(first: usize, step: usize, terms: usize): v128 {
  let score = f32x4.splat(0)
  for (let term: usize = 0; term < terms; term++) {
    const value = v128.load(first + term * step)
    score = f32x4.add(score, f32x4.mul(value, value))
  }
  return score
}

/**
 * Lists the strips that hold a score above `level`, from images that lie `step` bytes apart, and gives their number.
 * If `places` is 0 it only counts. Pixels past the image's edge get NaN as their first term.
 */
export function listTermStrips(
  images: usize,
  step: Count,
  terms: Count,
  nx: Count,
  ny: Count,
  stride: Count,
  level: f32,
  places: usize,
  values: usize,
): usize {
  let count: usize = 0
  for (let y: usize = 0; y < ny; y++) {
    for (let x: usize = 0; x < nx; x += 4) {
      const at = images + ((y * nx + x) << 2)
      const inside = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(i32(nx - x)))
      if (!v128.any_true(v128.and(inside, f32x4.gt(inline.always(scoreAt(at, step, terms)), f32x4.splat(level)))))
        continue
      if (places) {
        store<u32>(places + (count << 2), u32((y * stride + x) << 2))
        const strip = values + ((count * terms) << 4)
        v128.store(strip, v128.bitselect(v128.load(at), f32x4.splat(f32.NaN), inside))
        for (let term: usize = 1; term < terms; term++) v128.store(strip + (term << 4), v128.load(at + term * step))
      }
      count++
    }
  }
  return count
}

/** Drops the strips that hold no score above `level` any more, and gives how many are left. */
export function pruneTermStrips(places: usize, values: usize, count: Count, terms: Count, level: f32): usize {
  let left: usize = 0
  for (let strip: usize = 0; strip < count; strip++) {
    const from = values + ((strip * terms) << 4)
    if (!v128.any_true(f32x4.gt(inline.always(scoreAt(from, 16, terms)), f32x4.splat(level)))) continue
    store<u32>(places + (left << 2), load<u32>(places + (strip << 2)))
    for (let term: usize = 0; term < terms; term++) {
      v128.store(values + ((left * terms + term) << 4), v128.load(from + (term << 4)))
    }
    left++
  }
  return left
}

function psfAt(entry: usize, offset: usize, isBelow: bool): v128 {
  const vector = v128.load(load<usize>(entry) + offset)
  return isBelow ? v128.shuffle<f32>(vector, vector, 3, 2, 1, 0) : vector
}

function less(value: v128, factor: usize, psf: v128): v128 {
  return f32x4.sub(value, f32x4.mul(v128.load32_splat(factor), psf))
}

/** Takes the first `count` PSFs, each times its factor, from one term of a strip. */
function lower(
  at: usize,
  factors: usize,
  count: usize,
  p0: v128,
  p1: v128,
  p2: v128,
  p3: v128,
  p4: v128,
  p5: v128,
  p6: v128,
): v128 {
  let value = inline.always(less(v128.load(at), factors, p0))
  if (count > 1) value = inline.always(less(value, factors + 4, p1))
  if (count > 2) value = inline.always(less(value, factors + 8, p2))
  if (count > 3) value = inline.always(less(value, factors + 12, p3))
  if (count > 4) value = inline.always(less(value, factors + 16, p4))
  if (count > 5) value = inline.always(less(value, factors + 20, p5))
  if (count > 6) value = inline.always(less(value, factors + 24, p6))
  v128.store(at, value)
  return value
}

function lowerStrips(
  places: usize,
  values: usize,
  count: usize,
  terms: usize,
  psfs: usize,
  rowStart: usize,
  centre: usize,
  factors: usize,
  found: usize,
): void {
  let scores = f32x4.splat(0)
  let peaks = scores
  let strips = scores
  for (let strip: usize = 0; strip < count; strip++, values += terms << 4) {
    const place = usize(load<u32>(places + (strip << 2)))
    const isBelow = place < rowStart
    const from = isBelow ? centre - place - 12 : place - centre
    const p0 = inline.always(psfAt(psfs, from, isBelow))
    const p1 = terms > 1 ? inline.always(psfAt(psfs + 4, from, isBelow)) : p0
    const p2 = terms > 1 ? inline.always(psfAt(psfs + 8, from, isBelow)) : p0
    const p3 = terms > 2 ? inline.always(psfAt(psfs + 12, from, isBelow)) : p0
    const p4 = terms > 2 ? inline.always(psfAt(psfs + 16, from, isBelow)) : p0
    const p5 = terms > 3 ? inline.always(psfAt(psfs + 20, from, isBelow)) : p0
    const p6 = terms > 3 ? inline.always(psfAt(psfs + 24, from, isBelow)) : p0
    let value = inline.always(lower(values, factors, terms, p0, p1, p2, p3, p4, p5, p6))
    peaks = f32x4.pmax(peaks, f32x4.abs(value))
    let score = f32x4.mul(value, value)
    if (terms > 1) {
      value = inline.always(lower(values + 16, factors + 32, terms + 1, p0, p1, p2, p3, p4, p5, p6))
      score = f32x4.add(score, f32x4.mul(value, value))
    }
    if (terms > 2) {
      value = inline.always(lower(values + 32, factors + 64, terms + 2, p0, p1, p2, p3, p4, p5, p6))
      score = f32x4.add(score, f32x4.mul(value, value))
    }
    if (terms > 3) {
      value = inline.always(lower(values + 48, factors + 96, terms + 3, p0, p1, p2, p3, p4, p5, p6))
      score = f32x4.add(score, f32x4.mul(value, value))
    }
    strips = v128.bitselect(i32x4.splat(i32(strip)), strips, f32x4.gt(score, scores))
    scores = f32x4.pmax(scores, score)
  }
  v128.store(found, scores)
  v128.store(found, peaks, 16)
  v128.store(found, strips, 32)
}

/**
 * Subtracts one component, at the place `centre`, from the listed strips. `psfs` lists the addresses of the
 * centres of 2 * terms - 1 SymmetricKernels, and `factors` has a row of eight floats for each term.
 * `found` receives three vectors: each lane's best score, its largest first term, and the strip of that score.
 */
export function subtractTerms(
  places: usize,
  values: usize,
  count: Count,
  terms: Count,
  psfs: usize,
  stride: Count,
  centre: Count,
  factors: usize,
  found: usize,
): void {
  const row = centre - (centre % (stride << 2))
  if (terms === 1) inline.always(lowerStrips(places, values, count, 1, psfs, row, centre, factors, found))
  else if (terms === 2) inline.always(lowerStrips(places, values, count, 2, psfs, row, centre, factors, found))
  else if (terms === 3) inline.always(lowerStrips(places, values, count, 3, psfs, row, centre, factors, found))
  else inline.always(lowerStrips(places, values, count, 4, psfs, row, centre, factors, found))
}
