// A polynomial fitted to every spectrum of a cube, one plane at a time. The polynomials are orthonormal over the fitted
// channels, so a whole spectrum's coefficients are plain sums. Those with some blanks need normal equations of their
// own, which are gathered by reading the planes again.

import { ParameterError } from '../errors.ts'
import { solveNormal } from '../fitting/cholesky.ts'
import { doubles, integers, scoped, zeroed } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { orthonormalBasis } from '../vis/contsub/basis.ts'
import { type ChoiceDescription, parseChans } from './choice.ts'

const addDoublesToPixels = kernel('addDoublesToPixels')
const addScaledDoubles = kernel('addScaledDoubles')
const addScaledToDoubles = kernel('addScaledToDoubles')
const countAndZeroBlanks = kernel('countAndZeroBlanks')

/** The most room for normal equations at one time. */
const EQUATION_BYTES = 64 * 1024 * 1024
/** The upper word of the one NaN that is written among doubles. */
const BLANK_WORD = 0x7ff80000

/** The line-free planes of a cube. */
export interface FittedPlanes {
  /** The pixels in a plane. */
  readonly size: number
  /** For each plane, the value of each polynomial there. */
  readonly levels: readonly (readonly number[])[]
  /** Gives a plane in the kernels' memory, to be changed. */
  read(index: number): Float32Array
}

export interface ContinuumFit {
  /** A plane for each polynomial, in the kernels' memory. A spectrum with no fit is NaN. */
  readonly coefficients: readonly Float64Array[]
  /** The spectra that have some line-free channels, but too few for a fit. */
  readonly unfitted: number
}

const triangle = (terms: number): number => (terms * (terms + 1)) / 2

/** The most memory that `fitContinuum` needs beside one plane. */
export const continuumMemory = (size: number, terms: number): number =>
  size * (8 * terms + 8) + Math.min(EQUATION_BYTES, 8 * size * triangle(terms))

/** For each of `count` channels, the values there of polynomials in channel number, orthonormal over the `fitted`. */
export function continuumLevels(count: number, fitted: readonly number[], order: number): number[][] {
  const channels = Float64Array.from({ length: count }, (_, channel) => channel)
  const basis = orthonormalBasis(channels, fitted, order + 1)
  return Array.from(channels, (channel) => basis.map((polynomial) => polynomial[channel]))
}

/** The lower triangle of the normal equations of each of some spectra, one after another. */
function normalEquations({ levels, read }: FittedPlanes, spectra: Int32Array): Float64Array {
  const length = triangle(levels[0].length)
  const equations = zeroed(doubles(spectra.length * length))
  levels.forEach((here, index) => {
    const products = Float64Array.from(here.flatMap((level, row) => here.slice(0, row + 1).map((by) => level * by)))
    scoped(() => {
      const pixels = read(index)
      for (let spectrum = 0; spectrum < spectra.length; spectrum++) {
        if (!Number.isFinite(pixels[spectra[spectrum]])) continue
        for (let term = 0; term < length; term++) equations[spectrum * length + term] += products[term]
      }
    })
  })
  return equations
}

export function fitContinuum(planes: FittedPlanes, equationBytes: number = EQUATION_BYTES): ContinuumFit {
  const { size, levels, read } = planes
  const terms = levels[0].length
  const coefficients = levels[0].map(() => zeroed(doubles(size)))
  const counts = zeroed(integers(size))
  levels.forEach((here, index) => {
    scoped(() => {
      const pixels = read(index)
      countAndZeroBlanks(pixels, counts, size)
      for (let term = 0; term < terms; term++) addScaledToDoubles(coefficients[term], pixels, here[term], size)
    })
  })

  const words = coefficients.map((plane) => new Int32Array(plane.buffer, plane.byteOffset, 2 * size))
  let unfitted = 0
  const leaveBlank = (pixel: number): void => {
    if (counts[pixel] > 0) unfitted++
    for (const plane of words) {
      plane[2 * pixel] = 0
      plane[2 * pixel + 1] = BLANK_WORD
    }
  }
  const partial = integers(size)
  let partials = 0
  for (let pixel = 0; pixel < size; pixel++) {
    if (counts[pixel] < terms) leaveBlank(pixel)
    else if (counts[pixel] < levels.length) partial[partials++] = pixel
  }

  const [length, values] = [triangle(terms), new Float64Array(terms)]
  const batch = Math.ceil(equationBytes / (8 * length))
  for (let first = 0; first < partials; first += batch) {
    scoped(() => {
      const spectra = partial.subarray(first, Math.min(first + batch, partials))
      const equations = normalEquations(planes, spectra)
      spectra.forEach((pixel, at) => {
        for (let term = 0; term < terms; term++) values[term] = coefficients[term][pixel]
        if (!solveNormal(equations.subarray(at * length, (at + 1) * length), values)) leaveBlank(pixel)
        else for (let term = 0; term < terms; term++) coefficients[term][pixel] = values[term]
      })
    })
  }
  return { coefficients, unfitted }
}

export type Side = 'line' | 'continuum'

/** Turns a plane into its fit, or into what the fit leaves. Blanks stay. `read` gives one plane of coefficients. */
export function applyContinuum(
  pixels: Float32Array,
  side: Side,
  levels: readonly number[],
  read: (term: number) => Float64Array,
): Float32Array {
  scoped(() => {
    const sums = zeroed(doubles(pixels.length))
    const sign = side === 'line' ? -1 : 1
    for (const [term, level] of levels.entries()) {
      scoped(() => addScaledDoubles(sums, read(term), sign * level, sums.length))
    }
    addDoublesToPixels(pixels, Number(side === 'line'), sums, sums.length)
  })
  return pixels
}

/**
 * The planes of the choice that are fitted, and the canonical value of `chans`. That counts in the whole image, even if
 * a region has a range of channels.
 */
export function fittedPlanes(
  { whole, corner, isChosen }: ChoiceDescription,
  chans: string,
  fitorder: number,
): { fitted: number[]; canonical: string } {
  if (whole.spectral.channels.length === 1)
    throw new ParameterError('imcontsub: the image has one channel. Give it a cube.')
  const { channels, canonical } = parseChans('imcontsub', chans, whole)
  const fitted = channels.map((channel) => channel - corner[2]).filter((at) => isChosen[at])
  if (fitted.length > fitorder) return { fitted, canonical }
  throw new ParameterError(
    `imcontsub: fitorder = ${fitorder} needs ${fitorder + 1} or more line-free channels, and chans = '${chans}' gives ` +
      `${fitted.length}${fitted.length < channels.length ? ' within region' : ''}. Give more, or lower fitorder.`,
  )
}
