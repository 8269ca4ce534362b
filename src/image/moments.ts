// Moment maps, by CASA's numbers, summed in double precision. The planes are read one at a time and in order, so memory does not
// grow with their number and each pixel's sums have one order.

import { doubles, floats, integers, scoped, zeroed } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { multiplyUnits } from '../units/pixel-unit.ts'
import { fillMedians } from './median.ts'

const addToMomentSums = kernel('addToMomentSums')
const blankByRange = kernel('blankByRange')
const copyBlanks = kernel('copyBlanks')

export const MOMENTS: readonly number[] = [-1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]
export const MEDIAN = 3
export const MEDIAN_VELOCITY = 4
const VELOCITY_MOMENTS = [1, 2, 4, 9, 11]

export const readsVelocities = (moment: number): boolean => VELOCITY_MOMENTS.includes(moment)

export function momentUnit(moment: number, unit: string): string {
  if (moment === 0) return multiplyUnits(unit, 'km/s')
  return VELOCITY_MOMENTS.includes(moment) ? 'km/s' : unit
}

/** The pixel values that count: those from `low` to `high`, or else all but those strictly between. */
export interface MomentRange {
  readonly low: number
  readonly high: number
  readonly excludes: boolean
}

export interface Spectra {
  /** The number of pixels in a plane. */
  readonly size: number
  /** One for each plane, in km/s. */
  readonly velocities: readonly number[]
  /** One for each plane, in km/s, positive. */
  readonly widths: readonly number[]
  readonly range?: MomentRange
  /** A fresh copy of a plane in the kernels' memory. */
  read(index: number): Float32Array
}

/** Larger images are done in bands of this many pixels, each of which reads the planes again. */
export const BAND_PIXELS = 4 * 1024 * 1024
/** The sums, the count, and the working arrays of one more moment. */
const BAND_BYTES_PER_PIXEL = 60

/** The memory that `momentMaps` needs, apart from reading a plane. */
export const momentMemory = (size: number, maps: number): number =>
  4 * size * maps + BAND_BYTES_PER_PIXEL * Math.min(size, BAND_PIXELS)

/** Shows a band of each plane in turn. The pixels that do not count are blank. */
export type MomentPass = (visit: (pixels: Float32Array, velocity: number, index: number) => void) => void

/** For each pixel, over the planes that count. u is a plane's velocity less `origin`, which keeps the sums small. */
export interface MomentSums {
  readonly origin: number
  readonly n: Int32Array
  /** Of I, I u and I u^2. */
  readonly s0: Float64Array
  readonly s1: Float64Array
  readonly s2: Float64Array
  /** Of I times the plane's width. */
  readonly integral: Float64Array
  /** Of I^2. Empty unless it was asked for. */
  readonly squares: Float64Array
}

/** One map for each moment, in the kernels' memory. The median keeps a temporary file in `scratchFolder`. */
export function momentMaps(
  spectra: Spectra,
  moments: readonly number[],
  scratchFolder: string,
  bandPixels = BAND_PIXELS,
): Float32Array[] {
  const { size, velocities } = spectra
  const maps = moments.map(() => floats(size).fill(Number.NaN))
  for (let start = 0; start < size && moments.some((moment) => moment !== MEDIAN); start += bandPixels) {
    const end = Math.min(start + bandPixels, size)
    const pass = passOver(spectra, start, end)
    scoped(() => {
      let sums: MomentSums | undefined
      const getSums = (): MomentSums => {
        sums ??= sumsOf(spectra, pass, end - start, moments.includes(5) || moments.includes(6))
        return sums
      }
      for (const [index, moment] of moments.entries()) {
        fillBand(maps[index].subarray(start, end), moment, pass, getSums)
      }
    })
  }
  if (moments.includes(MEDIAN)) {
    fillMedians(maps[moments.indexOf(MEDIAN)], velocities.length, passOver(spectra, 0, size), scratchFolder)
  }
  for (const map of maps) copyBlanks(map, map, size)
  return maps
}

export function passOver({ velocities, range, read }: Spectra, start: number, end: number): MomentPass {
  return (visit) => {
    for (const [index, velocity] of velocities.entries()) {
      scoped(() => {
        const pixels = read(index).subarray(start, end)
        if (range) blankByRange(pixels, pixels.length, range.low, range.high, Number(range.excludes))
        visit(pixels, velocity, index)
      })
    }
  }
}

export function sumsOf(
  { velocities, widths }: Spectra,
  pass: MomentPass,
  count: number,
  withSquares = false,
): MomentSums {
  const origin = velocities[velocities.length >> 1]
  const stride = 4 * Math.ceil(count / 4)
  const n = zeroed(integers(stride))
  const all = zeroed(doubles((withSquares ? 5 : 4) * stride))
  pass((pixels, velocity, index) =>
    addToMomentSums(pixels, count, velocity - origin, widths[index], n, all, 8 * stride, Number(withSquares)),
  )
  const [s0, s1, s2, integral, squares] = [0, 1, 2, 3, 4].map((at) => all.subarray(at * stride, (at + 1) * stride))
  return { origin, n, s0, s1, s2, integral, squares }
}

function fillBand(map: Float32Array, moment: number, pass: MomentPass, getSums: () => MomentSums): void {
  if (moment === MEDIAN) return
  if (moment === MEDIAN_VELOCITY) fillMedianVelocities(map, pass)
  else if (moment === 7) fillMeanDeviations(map, pass, getSums())
  else if (moment >= 8) fillExtremes(map, pass, moment < 10 ? 1 : -1, moment % 2 === 1)
  else {
    const sums = getSums()
    const formula = formulaOf(moment, sums)
    for (let at = 0; at < map.length; at++) if (sums.n[at] > 0) map[at] = formula(at)
  }
}

/** A variance under this share of the mean square is rounding alone, as when a single plane counts. */
const ROUNDING = 1e-14

/** The square of moment 2. Negative pixels can make it negative. */
export function velocityVariance({ s0, s1, s2 }: MomentSums, at: number): number {
  const [mean, meanSquare] = [s1[at] / s0[at], s2[at] / s0[at]]
  const variance = meanSquare - mean * mean
  return Math.abs(variance) <= ROUNDING * meanSquare ? 0 : variance
}

const rootOrBlank = (square: number): number => (square > 0 ? Math.sqrt(square) : Number.NaN)

function formulaOf(moment: number, sums: MomentSums): (at: number) => number {
  const { origin, n, s0, s1, integral, squares } = sums
  switch (moment) {
    case -1:
      return (at) => s0[at] / n[at]
    case 0:
      return (at) => integral[at]
    case 1:
      return (at) => (s0[at] === 0 ? Number.NaN : origin + s1[at] / s0[at])
    case 2:
      return (at) => (s0[at] === 0 ? Number.NaN : Math.sqrt(velocityVariance(sums, at)))
    case 5:
      return (at) => (n[at] > 1 ? rootOrBlank((squares[at] - (s0[at] * s0[at]) / n[at]) / (n[at] - 1)) : Number.NaN)
    default:
      return (at) => Math.sqrt(squares[at] / n[at])
  }
}

/** The first plane at which the running sum of |I| reaches half its total. */
function fillMedianVelocities(map: Float32Array, pass: MomentPass): void {
  scoped(() => {
    const totals = zeroed(doubles(map.length))
    const running = zeroed(doubles(map.length))
    pass((pixels) => {
      for (let at = 0; at < map.length; at++) if (!Number.isNaN(pixels[at])) totals[at] += Math.abs(pixels[at])
    })
    pass((pixels, velocity) => {
      for (let at = 0; at < map.length; at++) {
        if (Number.isNaN(pixels[at]) || !Number.isNaN(map[at])) continue
        running[at] += Math.abs(pixels[at])
        if (running[at] >= totals[at] / 2) map[at] = velocity
      }
    })
  })
}

function fillMeanDeviations(map: Float32Array, pass: MomentPass, { n, s0 }: MomentSums): void {
  scoped(() => {
    const totals = zeroed(doubles(map.length))
    pass((pixels) => {
      for (let at = 0; at < map.length; at++) {
        if (!Number.isNaN(pixels[at])) totals[at] += Math.abs(pixels[at] - s0[at] / n[at])
      }
    })
    for (let at = 0; at < map.length; at++) map[at] = totals[at] / n[at]
  })
}

/** The first largest value of `sign` times I: I there, or its velocity. */
function fillExtremes(map: Float32Array, pass: MomentPass, sign: number, givesVelocity: boolean): void {
  scoped(() => {
    const best = floats(map.length).fill(-Infinity)
    pass((pixels, velocity) => {
      for (let at = 0; at < map.length; at++) {
        if (!(sign * pixels[at] > best[at])) continue
        best[at] = sign * pixels[at]
        map[at] = givesVelocity ? velocity : pixels[at]
      }
    })
  })
}
