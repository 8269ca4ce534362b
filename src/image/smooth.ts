import { addConvolution, rowsOf, type SymmetricKernel, transferOf } from '../fourier/convolve.ts'
import { filled, floats, scoped, zeroed } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { square } from '../kernels/math.ts'
import { beamOf, eigenvalues } from './beam.ts'
import { spreadBetween } from './common-beam.ts'
import { addPattern, patternOf } from './convolve-plane.ts'
import { gaussianKernel } from './gaussian.ts'
import type { Beam, Geometry } from './header.ts'

const zeroBlanks = kernel('zeroBlanks')
const copyBlanks = kernel('copyBlanks')

/** CASA leaves a plane alone if its axes are within this share of the target's, and its angle within 0.01 arcsec. */
const NEAR_AXES = 1e-5
const NEAR_ANGLE = 4.85e-8
/** A kernel of no width is given this one, in pixels, so that it can be evaluated. */
const LEAST_WIDTH = 1e-4
/** A convolution by transforms costs about as much as adding this many shifted copies. */
const MOST_SHIFTS = 70

/** The most memory that `smoothToBeam` needs beside the plane, in planes. */
export const SMOOTHING_PLANES = 6

const isNear = (beam: Beam, target: Beam): boolean =>
  Math.abs(beam.major - target.major) <= NEAR_AXES * target.major &&
  Math.abs(beam.minor - target.minor) <= NEAR_AXES * target.minor &&
  Math.abs(beam.angle - target.angle) <= NEAR_ANGLE

/**
 * Convolves a plane in place from its own beam to a larger one, as CASA's imsmooth does. The Gaussian between the two
 * is sampled at the pixels, so one much narrower than a pixel changes nothing: the usual case in a cube. Blanks count
 * as zero, and stay blank. If `isPerBeam`, a point source keeps its peak; otherwise a flat sky keeps its level.
 */
export function smoothToBeam(
  pixels: Float32Array,
  geometry: Geometry,
  beam: Beam,
  target: Beam,
  isPerBeam: boolean,
): void {
  if (isNear(beam, target)) return
  const { nx, ny, cellX, cellY } = geometry
  const between = beamOf(spreadBetween(beam, target))
  const least = LEAST_WIDTH * Math.max(Math.min(cellX, cellY), between.major)
  const widened = { ...between, major: Math.max(between.major, least), minor: Math.max(between.minor, least) }
  scoped(() => {
    const gaussian = gaussianKernel(widened, geometry, Infinity, Infinity)
    const shifts = 2 * gaussian.pixels.reduce((count, weight) => count + Number(weight > 0), 0) - 1
    if (shifts === 1) return
    const factor = 1 / overlap(gaussian, isPerBeam ? gaussianKernel(beam, geometry, Infinity, Infinity) : undefined)
    const source = filled(floats, pixels)
    zeroBlanks(source, source.length)
    const smoothed = zeroed(floats(pixels.length))
    if (shifts <= MOST_SHIFTS) addPattern(source, geometry, patternOf(gaussian), factor, smoothed)
    else addConvolution(rowsOf(source), transferOf(gaussian, nx, ny), factor, smoothed)
    copyBlanks(smoothed, pixels, pixels.length)
    pixels.set(smoothed)
  })
}

/** CASA's tclean smooths a residual only if the Gaussian between the beams is wider every way than a pixel's diagonal. */
export const smoothsResidual = (beam: Beam, target: Beam, { cellX, cellY }: Geometry): boolean =>
  eigenvalues(spreadBetween(beam, target))[1] > square(cellX) + square(cellY)

const weightAt = ({ halfX, halfY, pixels }: SymmetricKernel, x: number, y: number): number =>
  Math.abs(x) > halfX || Math.abs(y) > halfY ? 0 : pixels[Math.abs(y) * (2 * halfX + 1) + halfX + (y < 0 ? -x : x)]

/** The sum of the product of two kernels, or of one alone. */
function overlap(first: SymmetricKernel, second: SymmetricKernel | undefined): number {
  let sum = 0
  for (let y = -first.halfY; y <= first.halfY; y++) {
    for (let x = -first.halfX; x <= first.halfX; x++)
      sum += weightAt(first, x, y) * (second ? weightAt(second, x, y) : 1)
  }
  return sum
}
