// Convolutions of one plane, in place. Blanks and the sky beyond the edges count as zero, and blanks stay.
import { addConvolution, type SymmetricKernel, transferOf } from '../imaging/fourier/convolve.ts'
import { copyInto, filled, floats, scoped, zeroed } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { gaussianKernel, wholeKernel } from './gaussian.ts'
import type { Beam, Geometry } from './header.ts'

const addPatch = kernel('addPatch')
const blankByRange = kernel('blankByRange')
const copyBlanks = kernel('copyBlanks')
const zeroBlanks = kernel('zeroBlanks')

const MAX_FLOAT = 3.4028234663852886e38
/** A Gaussian of more pixels than this is quicker by transforms. */
const MAX_DIRECT_PIXELS = 81

/** The most memory that a convolution needs beside the plane, in planes: the Gaussian may be as wide as the image. */
export const CONVOLVING_PLANES = 14

/** The image of a point, row by row. The point is at the pixel (floor(nx / 2), floor(ny / 2)). */
export interface Pattern {
  readonly nx: number
  readonly ny: number
  readonly weights: ArrayLike<number>
}

/** One infinite pixel would spoil all of a transform. */
export const blankInfinities = (pixels: Float32Array): void =>
  void blankByRange(pixels, pixels.length, -MAX_FLOAT, MAX_FLOAT, 0)

function convolveWith(pixels: Float32Array, add: (source: Float32Array, into: Float32Array) => void): void {
  const { length } = pixels
  scoped(() => {
    blankInfinities(pixels)
    const source = filled(floats, pixels)
    zeroBlanks(source, length)
    const smoothed = zeroed(floats(length))
    add(source, smoothed)
    copyBlanks(smoothed, smoothed, length)
    copyBlanks(smoothed, pixels, length)
    copyInto(pixels, smoothed)
  })
}

function patternOf(symmetric: SymmetricKernel): Pattern {
  const nx = 2 * symmetric.halfX + 1
  return { nx, ny: 2 * symmetric.halfY + 1, weights: wholeKernel(symmetric, nx) }
}

/** Adds `by` times the convolution, as one shifted copy for each weight. Both planes are in the kernels' memory. */
function addPattern(
  source: Float32Array,
  { nx, ny }: Geometry,
  pattern: Pattern,
  by: number,
  into: Float32Array,
): void {
  const offset = (x: number, y: number): number => 4 * (Math.max(y, 0) * nx + Math.max(x, 0))
  for (let at = 0; at < pattern.nx * pattern.ny; at++) {
    const [x, y] = [(at % pattern.nx) - (pattern.nx >> 1), Math.floor(at / pattern.nx) - (pattern.ny >> 1)]
    const weight = pattern.weights[at]
    if (!weight || Math.abs(x) >= nx || Math.abs(y) >= ny) continue
    const [to, from] = [into.byteOffset + offset(x, y), source.byteOffset + offset(-x, -y)]
    addPatch(to, nx, from, nx, nx - Math.abs(x), ny - Math.abs(y), by * weight)
  }
}

/** Convolves with `factor` times a pattern, whose blanks count as zero. */
export function convolvePattern(pixels: Float32Array, geometry: Geometry, pattern: Pattern, factor: number): void {
  convolveWith(pixels, (source, into) => addPattern(source, geometry, pattern, factor, into))
}

/** A box's side, centred on a pixel. An even side ends half-way across a pixel, which has half the weight. */
export function boxWeights(side: number): Float64Array {
  const weights = new Float64Array(side | 1).fill(1 / side)
  if (side % 2 === 0) weights[0] = weights[side] = 0.5 / side
  return weights
}

/** Gives `factor` times the mean over a box, whose sides are in pixels. */
export function convolveBox(
  pixels: Float32Array,
  geometry: Geometry,
  width: number,
  height: number,
  factor: number,
): void {
  const [across, up] = [width, height].map(boxWeights)
  convolveWith(pixels, (source, into) => {
    const rows = zeroed(floats(source.length))
    addPattern(source, geometry, { nx: across.length, ny: 1, weights: across }, 1, rows)
    addPattern(rows, geometry, { nx: 1, ny: up.length, weights: up }, factor, into)
  })
}

/** Convolves with a Gaussian sampled at the pixels. Its widths are in pixels, and its angle counts from y toward -x. */
export function convolveSampledGaussian(pixels: Float32Array, geometry: Geometry, shape: Beam, peak: number): void {
  const { nx, ny } = geometry
  convolveWith(pixels, (source, into) => {
    const gaussian = gaussianKernel(shape, { nx, ny, cellX: 1, cellY: 1 }, nx - 1, ny - 1)
    const area = (2 * gaussian.halfX + 1) * (2 * gaussian.halfY + 1)
    if (area > MAX_DIRECT_PIXELS) addConvolution({ pixels: source }, transferOf(gaussian, nx, ny), peak, into)
    else addPattern(source, geometry, patternOf(gaussian), peak, into)
  })
}
