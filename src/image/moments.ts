// Moment maps, by CASA's numbers, summed in double precision. The planes are read one at a time and in order, so memory
// does not grow with their number and each pixel's sums have one order.

import { doubles, floats, integers, scoped, zeroed } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { multiplyUnits } from '../units/pixel-unit.ts'
import { medianMemory, medians } from './median.ts'
import { fillPlane } from './plane.ts'

const addDistances = kernel('addDistances')
const addToMomentSums = kernel('addToMomentSums')
const blankByRange = kernel('blankByRange')
const copyBlanks = kernel('copyBlanks')
const keepExtremes = kernel('keepExtremes')
const momentFromSums = kernel('momentFromSums')
const markHalfway = kernel('markHalfway')

export const MOMENTS: readonly number[] = [-1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]
const MEDIAN = 3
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
  /** The number of pixels in a plane, or in the band of it that `read` gives. */
  readonly size: number
  /** One for each plane, in km/s. */
  readonly velocities: readonly number[]
  /** One for each plane, in km/s, positive. */
  readonly widths: readonly number[]
  readonly range?: MomentRange
  /** A fresh copy of a plane in the kernels' memory. */
  read(index: number): Float32Array
}

/** The sums, the count and a plane; then each map and its working arrays. */
const [SUM_BYTES, MAP_BYTES] = [48, 28]

/** The memory that `momentMaps` needs for spectra of this many pixels and planes. */
export const momentMemory = (size: number, planes: number, moments: readonly number[]): number =>
  size * (SUM_BYTES + MAP_BYTES * moments.length) + (moments.includes(MEDIAN) ? medianMemory(size, planes) : 0)

/** Is shown each plane in turn. The pixels that do not count are blank. */
type Visit = (pixels: Float32Array, velocity: number, index: number) => void

/**
 * For each pixel, over the planes that count. u is a plane's velocity less `origin`, which keeps the sums small. The
 * arrays of doubles follow one another, and that of I^2 comes last if it was asked for.
 */
export interface MomentSums {
  readonly origin: number
  readonly n: Int32Array
  /** Of I, I u and I u^2. */
  readonly s0: Float64Array
  readonly s1: Float64Array
  readonly s2: Float64Array
  /** Of I times the plane's width. */
  readonly integral: Float64Array
}

/** What a map does in the first pass over the planes, which all maps share, and how it is then made. */
interface MapMaker {
  readonly visit?: Visit
  finish(): Float32Array
}

/** One map for each moment, in the kernels' memory. */
export function momentMaps(spectra: Spectra, moments: readonly number[]): Float32Array[] {
  let summing: ReturnType<typeof newSums> | undefined
  const getSums = (): MomentSums => (summing ??= newSums(spectra, moments.includes(5) || moments.includes(6)))
  const makers = moments.map((moment) => makerOf(spectra, moment, getSums))
  const visits = [summing, ...makers].flatMap((maker) => maker?.visit ?? [])
  if (visits.length > 0) passOver(spectra, ...visits)
  const maps = makers.map(({ finish }) => finish())
  for (const map of maps) copyBlanks(map, map, map.length)
  return maps
}

export function passOver({ velocities, range, read }: Spectra, ...visits: Visit[]): void {
  for (const [index, velocity] of velocities.entries()) {
    scoped(() => {
      const pixels = read(index)
      if (range) blankByRange(pixels, pixels.length, range.low, range.high, Number(range.excludes))
      for (const visit of visits) visit(pixels, velocity, index)
    })
  }
}

/** Sums of no planes yet, to which `visit` adds one. */
export function newSums({ size, velocities, widths }: Spectra, withSquares = false): MomentSums & { visit: Visit } {
  const origin = velocities[velocities.length >> 1]
  // The 24 keeps arrays of a power of two from sharing one set of the processor's cache.
  const stride = 4 * Math.ceil(size / 4) + 24
  const n = zeroed(integers(stride))
  const all = zeroed(doubles((withSquares ? 5 : 4) * stride))
  const visit: Visit = (pixels, velocity, index) =>
    addToMomentSums(pixels, size, velocity - origin, widths[index], n, all, 8 * stride, Number(withSquares))
  const [s0, s1, s2, integral] = [0, 1, 2, 3].map((at) => all.subarray(at * stride, (at + 1) * stride))
  return { origin, n, s0, s1, s2, integral, visit }
}

function makerOf(spectra: Spectra, moment: number, getSums: () => MomentSums): MapMaker {
  const { size, velocities } = spectra
  if (moment === MEDIAN) return { finish: () => medians(size, velocities.length, (visit) => passOver(spectra, visit)) }
  const map = fillPlane(floats(size), Number.NaN)
  if (moment === MEDIAN_VELOCITY) return medianVelocities(map, spectra)
  if (moment >= 8) return extremes(map, moment < 10 ? 1 : -1, moment % 2 === 1)
  const sums = getSums()
  return { finish: () => (moment === 7 ? fillMeanDeviations(map, spectra, sums) : fillFromSums(map, moment, sums)) }
}

function fillFromSums(map: Float32Array, moment: number, { n, s0, origin }: MomentSums): Float32Array {
  momentFromSums(map, map.length, moment, n, s0, s0.byteLength, origin)
  return map
}

/** The first plane at which the running sum of |I| reaches half its total. */
function medianVelocities(map: Float32Array, spectra: Spectra): MapMaker {
  const [zeros, totals, running] = [0, 1, 2].map(() => zeroed(doubles(map.length)))
  return {
    visit: (pixels) => addDistances(pixels, map.length, zeros, totals),
    finish() {
      passOver(spectra, (pixels, velocity) => {
        addDistances(pixels, map.length, zeros, running)
        markHalfway(pixels, map.length, running, totals, map, velocity)
      })
      return map
    },
  }
}

function fillMeanDeviations(map: Float32Array, spectra: Spectra, { n, s0 }: MomentSums): Float32Array {
  const [means, totals] = [doubles(map.length), zeroed(doubles(map.length))]
  for (let at = 0; at < map.length; at++) means[at] = s0[at] / n[at]
  passOver(spectra, (pixels) => addDistances(pixels, map.length, means, totals))
  for (let at = 0; at < map.length; at++) map[at] = totals[at] / n[at]
  return map
}

/** The first largest value of `sign` times I: I there, or its velocity. */
function extremes(map: Float32Array, sign: number, givesVelocity: boolean): MapMaker {
  const best = fillPlane(floats(map.length), -Infinity)
  return {
    visit: (pixels, velocity) => keepExtremes(pixels, map.length, sign, best, map, Number(givesVelocity), velocity),
    finish: () => map,
  }
}
