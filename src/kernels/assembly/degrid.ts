// Model visibilities: read off a uv grid through a separable kernel of 6 cells, or summed over points.
//
// `places` holds two doubles for each row: its fringe's turns per pixel along x and y, at 1 Hz. A row with NaN there is
// left alone. A tap is 16 bytes: a frequency as a double, the byte offset of its channel in a row of `into`, and a gain.
// Each sample adds gain times the model's value to its complex cell of `into`.
import { fillPhasors } from './phase'

/** Adding this rounds a double to a whole number, which its low 32 bits then hold. */
const TO_WHOLE: f64 = 6755399441055744.0
const QUEUE_BYTES: usize = 128 * 48
/** For each waiting sample: the addresses of its first cell, two table entries and result; its offsets; its gains. */
const QUEUE = memory.data(128 * 48, 64)

/** Four cells of the kernel, from the table that `grid.ts` describes. */
function tabled(entry: usize, offset: v128): v128 {
  return f32x4.add(v128.load(entry), f32x4.mul(offset, v128.load(entry, 32)))
}

/** Six cells of one row, weighted along u, and all times `gain`. The two halves are yet to be added. */
function weighRow(at: usize, gain: v128, a: v128, b: v128, c: v128): v128 {
  const near = f32x4.add(f32x4.mul(a, v128.load(at)), f32x4.mul(b, v128.load(at, 16)))
  return f32x4.mul(gain, f32x4.add(near, f32x4.mul(c, v128.load(at, 32))))
}

function gather(end: usize, rowBytes: usize): void {
  for (let sample = QUEUE; sample < end; sample += 48) {
    const entryU = load<usize>(sample, 4)
    const entryV = load<usize>(sample, 8)
    const offsetU = v128.load32_splat(sample, 16)
    const offsetV = v128.load32_splat(sample, 20)
    const lowU = inline.always(tabled(entryU, offsetU))
    const highU = inline.always(tabled(entryU + 16, offsetU))
    const low = inline.always(tabled(entryV, offsetV))
    const high = inline.always(tabled(entryV + 16, offsetV))
    const a = v128.shuffle<f32>(lowU, lowU, 0, 0, 1, 1)
    const b = v128.shuffle<f32>(lowU, lowU, 2, 2, 3, 3)
    const c = v128.shuffle<f32>(highU, highU, 0, 0, 1, 1)
    let at = load<usize>(sample)
    let even = inline.always(weighRow(at, v128.shuffle<f32>(low, low, 0, 0, 0, 0), a, b, c))
    let odd = inline.always(weighRow(at + rowBytes, v128.shuffle<f32>(low, low, 1, 1, 1, 1), a, b, c))
    at += rowBytes << 1
    even = f32x4.add(even, inline.always(weighRow(at, v128.shuffle<f32>(low, low, 2, 2, 2, 2), a, b, c)))
    odd = f32x4.add(odd, inline.always(weighRow(at + rowBytes, v128.shuffle<f32>(low, low, 3, 3, 3, 3), a, b, c)))
    at += rowBytes << 1
    even = f32x4.add(even, inline.always(weighRow(at, v128.shuffle<f32>(high, high, 0, 0, 0, 0), a, b, c)))
    odd = f32x4.add(odd, inline.always(weighRow(at + rowBytes, v128.shuffle<f32>(high, high, 1, 1, 1, 1), a, b, c)))
    const sum = f32x4.add(even, odd)
    const value = f32x4.mul(v128.load64_zero(sample, 24), f32x4.add(sum, v128.shuffle<f32>(sum, sum, 2, 3, 0, 1)))
    const into = load<usize>(sample, 12)
    v128.store64_lane(into, f32x4.add(v128.load64_zero(into), value), 0)
  }
}

/**
 * The grid starts two cells before u = 0, and `reachV` + 2 cells before v = 0. A sample with negative u is read at
 * (-u, -v) and conjugated. Samples are located a batch at a time, so that their loads need not wait for their addresses.
 */
export function degridSamples(
  into: usize,
  intoRowBytes: usize,
  places: usize,
  rows: usize,
  taps: usize,
  tapCount: usize,
  grid: usize,
  rowBytes: usize,
  table: usize,
  lengthX: f64,
  lengthY: f64,
  reachV: f64,
): void {
  const rounder = f64x2.splat(TO_WHOLE)
  const signBits = i64x2.splat(i64.MIN_VALUE)
  const scale = f64x2(256 * lengthX, 256 * lengthY)
  const origin = f64x2(0, 256 * reachV)
  let next = QUEUE
  for (let row: usize = 0; row < rows; row++, places += 16, into += intoRowBytes) {
    if (load<f64>(places) != load<f64>(places)) continue
    const place = v128.load(places)
    for (let tap = taps; tap < taps + (tapCount << 4); tap += 16) {
      const turns = f64x2.mul(place, v128.load64_splat(tap))
      const part = f64x2.sub(turns, f64x2.nearest(turns))
      const sign = v128.and(v128.shuffle<f64>(part, part, 0, 0), signBits)
      const position = f64x2.add(f64x2.mul(v128.xor(part, sign), scale), origin)
      const rounded = f64x2.add(position, rounder)
      const stepU = usize(i32x4.extract_lane(rounded, 0))
      const stepV = usize(i32x4.extract_lane(rounded, 2))
      store<usize>(next, grid + (stepV >> 8) * rowBytes + ((stepU >> 8) << 3))
      store<usize>(next, table + ((stepU & 255) << 6), 4)
      store<usize>(next, table + ((stepV & 255) << 6), 8)
      store<usize>(next, into + load<usize>(tap, 8), 12)
      v128.store64_lane(next + 16, f32x4.demote_f64x2_zero(f64x2.sub(position, f64x2.sub(rounded, rounder))), 0)
      // A double's sign bit lies where that of the second of two floats does.
      v128.store64_lane(next + 24, v128.xor(v128.load32_splat(tap, 12), sign), 0)
      next += 48
      if (next < QUEUE + QUEUE_BYTES) continue
      gather(next, rowBytes)
      next = QUEUE
    }
  }
  gather(next, rowBytes)
}

function sumOfLanes(lanes: v128): f64 {
  const pairs = f32x4.add(lanes, v128.shuffle<f32>(lanes, lanes, 2, 3, 0, 1))
  return f64(f32x4.extract_lane(pairs, 0)) + f64(f32x4.extract_lane(pairs, 1))
}

/**
 * The direct sum over `count` points, a multiple of four. `xs` and `ys` are doubles, and `fluxes` floats.
 * `scratch` has 16 bytes for each point.
 */
export function sumPoints(
  into: usize,
  intoRowBytes: usize,
  places: usize,
  rows: usize,
  taps: usize,
  tapCount: usize,
  xs: usize,
  ys: usize,
  fluxes: usize,
  count: usize,
  scratch: usize,
): void {
  const cosines = scratch + (count << 3)
  const sines = cosines + (count << 2)
  for (let row: usize = 0; row < rows; row++, places += 16, into += intoRowBytes) {
    if (load<f64>(places) != load<f64>(places)) continue
    const alongX = v128.load64_splat(places)
    const alongY = v128.load64_splat(places, 8)
    for (let at: usize = 0; at < count << 3; at += 16) {
      v128.store(scratch + at, f64x2.add(f64x2.mul(alongX, v128.load(xs + at)), f64x2.mul(alongY, v128.load(ys + at))))
    }
    for (let tap = taps; tap < taps + (tapCount << 4); tap += 16) {
      fillPhasors(scratch, count, load<f64>(tap), cosines, sines)
      let re = f32x4.splat(0)
      let im = re
      for (let at: usize = 0; at < count << 2; at += 16) {
        re = f32x4.add(re, f32x4.mul(v128.load(fluxes + at), v128.load(cosines + at)))
        im = f32x4.add(im, f32x4.mul(v128.load(fluxes + at), v128.load(sines + at)))
      }
      const cell = into + load<usize>(tap, 8)
      const gain = f64(load<f32>(tap, 12))
      store<f32>(cell, load<f32>(cell) + f32(gain * inline.always(sumOfLanes(re))))
      store<f32>(cell, load<f32>(cell, 4) + f32(gain * inline.always(sumOfLanes(im))), 4)
    }
  }
}

/** Gives each correlation a sample's value times its own complex factor. `hands` is padded to an even number. */
export function spreadOverHands(into: usize, from: usize, samples: usize, correlations: usize, hands: usize): void {
  const cellBytes = correlations << 3
  const signs = f32x4(-1, 1, -1, 1)
  for (const end = from + (samples << 3); from < end; from += 8, into += cellBytes) {
    const re = v128.load32_splat(from)
    const im = f32x4.mul(signs, v128.load32_splat(from, 4))
    for (let pair: usize = 0; pair < cellBytes; pair += 16) {
      const hand = v128.load(hands + pair)
      v128.store(into + pair, f32x4.add(f32x4.mul(re, hand), f32x4.mul(im, v128.shuffle<f32>(hand, hand, 1, 0, 3, 2))))
    }
  }
}

/** into = first + sign * second, with one pattern for every NaN. */
export function combineSamples(into: usize, first: usize, second: usize, sign: f32, count: usize): void {
  const signs = f32x4.splat(sign)
  const blank = i32x4.splat(0x7fc00000)
  for (let at: usize = 0; at < count << 2; at += 16) {
    const sum = f32x4.add(v128.load(first + at), f32x4.mul(signs, v128.load(second + at)))
    v128.store(into + at, v128.bitselect(sum, blank, f32x4.eq(sum, sum)))
  }
}
