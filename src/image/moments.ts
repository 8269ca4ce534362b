// Moment maps, by CASA's formulas and numbers. The planes are read one at a time and in order, so memory does not
// grow with their number and each pixel's sums have one order.
import { doubles, floats, integers, scoped, zeroed } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { fillMedians } from './median.ts'

const addToMomentSums = kernel('addToMomentSums')
const blankByRange = kernel('blankByRange')
const copyBlanks = kernel('copyBlanks')

export const MOMENTS: readonly number[] = [-1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]
export const MEDIAN = 3
export const MEDIAN_VELOCITY = 4
const VELOCITY_MOMENTS = [1, 2, 4, 9, 11]

export const readsVelocities = (moment: number): boolean => moment === 0 || VELOCITY_MOMENTS.includes(moment)

export function momentUnit(moment: number, unit: string): string {
  if (moment === 0) return unit === '' ? 'km/s' : `${unit}.km/s`
  return VELOCITY_MOMENTS.includes(moment) ? 'km/s' : unit
}

/** The pixel values that count: those from `low` to `high`, or else all but those strictly between. */
export interface PixelRange {
  readonly low: number
  readonly high: number
  readonly excludes: boolean
}

export interface Spectra {
  /** The number of pixels in a plane. */
  readonly size: number
  /** One for each plane, in km/s. */
  readonly velocities: readonly number[]
  /** Of one channel, in km/s, positive. */
  readonly width: number
  readonly range?: PixelRange
  /** A fresh copy of a plane in the kernels' memory. */
  read(index: number): Float32Array
}

/** Larger images are done in bands of this many pixels, each of which reads the planes again. */
export const BAND_PIXELS = 4 * 1024 * 1024
/** The sums, the count, and the working arrays of one more moment. */
const BAND_BYTES_PER_PIXEL = 48

/** The memory that `momentMaps` needs, apart from reading a plane. */
export const momentMemory = (size: number, maps: number): number =>
  4 * size * maps + BAND_BYTES_PER_PIXEL * Math.min(size, BAND_PIXELS)

/** Shows a band of each plane in turn. The pixels that do not count are blank. */
export type Pass = (visit: (pixels: Float32Array, velocity: number, index: number) => void) => void

/** For each pixel: how many planes count, and their sums of I, I v, I v^2 and I^2. */
interface Sums {
  readonly n: Int32Array
  readonly s0: Float64Array
  readonly s1: Float64Array
  readonly s2: Float64Array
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
      let sums: Sums | undefined
      const getSums = (): Sums => {
        sums ??= sumsOf(pass, end - start)
        return sums
      }
      for (const [index, moment] of moments.entries()) {
        fillBand(maps[index].subarray(start, end), moment, spectra, pass, getSums)
      }
    })
  }
  if (moments.includes(MEDIAN)) {
    fillMedians(maps[moments.indexOf(MEDIAN)], velocities.length, passOver(spectra, 0, size), scratchFolder)
  }
  for (const map of maps) copyBlanks(map, map, size)
  return maps
}

export function passOver({ velocities, range, read }: Spectra, start: number, end: number): Pass {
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

export function sumsOf(pass: Pass, count: number): Sums {
  const stride = 4 * Math.ceil(count / 4)
  const n = zeroed(integers(stride))
  const all = zeroed(doubles(4 * stride))
  pass((pixels, velocity) => addToMomentSums(pixels, count, velocity, n, all, 8 * stride))
  const [s0, s1, s2, squares] = [0, 1, 2, 3].map((index) => all.subarray(index * stride, (index + 1) * stride))
  return { n, s0, s1, s2, squares }
}

function fillBand(map: Float32Array, moment: number, spectra: Spectra, pass: Pass, getSums: () => Sums): void {
  if (moment === MEDIAN) return
  if (moment === MEDIAN_VELOCITY) fillMedianVelocities(map, pass)
  else if (moment === 7) fillMeanDeviations(map, pass, getSums())
  else if (moment >= 8) fillExtremes(map, pass, moment < 10 ? 1 : -1, moment % 2 === 1)
  else {
    const sums = getSums()
    const formula = formulaOf(moment, sums, spectra)
    for (let at = 0; at < map.length; at++) if (sums.n[at] > 0) map[at] = formula(at)
  }
}

/** Rounding v to single precision and squaring it can leave this share of v as a false dispersion. */
const SINGLE_DISPERSION = 4.3e-4

const rootOrBlank = (square: number): number => (square > 0 ? Math.sqrt(square) : Number.NaN)

function formulaOf(moment: number, sums: Sums, { velocities, width }: Spectra): (at: number) => number {
  const { n, s0, s1, s2, squares } = sums
  const mean = (at: number): number => (s0[at] === 0 ? Number.NaN : s1[at] / s0[at])
  switch (moment) {
    case -1:
      return (at) => s0[at] / n[at]
    case 0:
      return (at) => s0[at] * width
    case 1:
      return mean
    case 2: {
      // CASA squares the mean in single precision. That is followed, for the same map, until the false dispersion
      // could reach half a channel, as it does for narrow channels far from the rest frequency.
      if (velocities.some((velocity) => SINGLE_DISPERSION * Math.abs(velocity) > width / 2)) {
        return (at) => Math.sqrt(Math.abs(s2[at] / s0[at] - mean(at) * mean(at)))
      }
      return (at) => {
        const single = Math.fround(mean(at))
        return rootOrBlank(Math.abs(s2[at] / s0[at] - Math.fround(single * single)))
      }
    }
    case 5:
      return (at) => (n[at] > 1 ? rootOrBlank((squares[at] - (s0[at] * s0[at]) / n[at]) / (n[at] - 1)) : Number.NaN)
    default:
      return (at) => Math.sqrt(squares[at] / n[at])
  }
}

/** The first plane at which the running sum of |I| reaches half its total. The sums are single, as CASA's are. */
function fillMedianVelocities(map: Float32Array, pass: Pass): void {
  scoped(() => {
    const totals = zeroed(floats(map.length))
    const running = zeroed(floats(map.length))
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

function fillMeanDeviations(map: Float32Array, pass: Pass, { n, s0 }: Sums): void {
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
function fillExtremes(map: Float32Array, pass: Pass, sign: number, givesVelocity: boolean): void {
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
