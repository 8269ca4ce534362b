// Convolution with a Gaussian of any width, and so the change from one beam to another.
//
// A Gaussian that is sampled at the pixels smooths too little once it is under about two pixels wide. The plane's
// transform is then multiplied by the Gaussian's own instead, which is exact for an image whose beam is well sampled.
// That kernel rings at a sharp edge, so the image is first carried on for a few pixels into its blanks and beyond its
// edges, and faded out there.
import { addConvolution, gainScales, newTransfer, type Transfer } from '../imaging/fourier/convolve.ts'
import { divided } from '../kernels/divide.ts'
import { floats, integers, scoped } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { log, pow, square } from '../kernels/math.ts'
import { beamArea, beamOf, eigenvalues, FALL, type Spread, spreadInPixels } from './beam.ts'
import { isNearBeam, minWidthRatio, spreadBetween } from './common-beam.ts'
import { blankInfinities, convolveSampledGaussian } from './convolve-plane.ts'
import { gaussianReach } from './gaussian.ts'
import type { Beam, Geometry, SkyGrid } from './header.ts'

const fillBlankRim = kernel('fillBlankRim')
const gaussianGains = divided('gaussianGains')
const copyPatch = kernel('copyPatch')
const fillFloats = kernel('fillFloats')
const scaleUnblanked = divided('scaleUnblanked')
const listBlanks = kernel('listBlanks')
const zeroBlanks = kernel('zeroBlanks')

/** A Gaussian with this squared width, in pixels, sums to its integral within 1e-7. */
const WELL_SAMPLED = 5
/** The share of the edge's value in each pixel beyond it: a step smoothed by (1 4 6 4 1), which leaves nothing to ring. */
const FADE = [1, 1, 15 / 16, 11 / 16, 5 / 16, 1 / 16]
const MARGIN = FADE.length + 1

/** A beam may be narrowed to this share of its width. Beyond that, the noise of the longest baselines takes over. */
export const MIN_WIDTH_RATIO = 0.8
/**
 * Where a beam's transform has fallen below this, a PSF's is no longer like it, so narrowing raises it no further.
 * At MIN_WIDTH_RATIO a point's peak is then 2 to 8 % low in simulated PSFs. With no limit it can be a third too high.
 */
const LAST_NARROWED_LEVEL = 0.05

/** The most memory that `smoothToBeam` needs beside the plane, in planes. */
export const SMOOTHING_PLANES = 6

/** The transform of a Gaussian of unit sum, less 1: it gives what the Gaussian adds to an image. */
function changeTransfer({ xx, xy, yy }: Spread, maxGain: number, nx: number, ny: number): Transfer {
  const [reachX, reachY] = [xx, yy].map((part) => Math.ceil(gaussianReach(Math.abs(part))))
  const transfer = newTransfer(nx, ny, reachX, reachY)
  const [width, { length: height, positions }] = [transfer.planX.length, transfer.planY]
  scoped(() => {
    const vs = floats(height)
    for (let v = 0; v < height; v++) vs[positions[v]] = v > height / 2 ? v - height : v
    // At u cycles a pixel, a Gaussian of full width w has fallen to exp(-(pi w u)^2 / FALL).
    const fall = -square(Math.PI) / (FALL * Math.LN2)
    const form = [
      fall * (xx / square(width)),
      fall * ((2 * xy) / (width * height)),
      fall * (yy / square(height)),
    ] as const
    const scales = gainScales(transfer)
    const load = { items: scales.length / 4, nanoseconds: 12 * height }
    gaussianGains(load, transfer.gains, vs, height, scales, ...form, log(maxGain) / Math.LN2)
  })
  return transfer
}

/** The plane within a margin, with its blanks and that margin filled as FADE says. */
function extended(pixels: Float32Array, { nx, ny }: Geometry): Float32Array {
  const [width, height] = [nx + 2 * MARGIN, ny + 2 * MARGIN]
  const wide = floats(width * height)
  fillFloats(wide, Number.NaN, wide.length)
  copyPatch(wide.subarray(MARGIN * width + MARGIN), width, pixels, nx, nx, ny)
  scoped(() => {
    const [scratch, blanks] = [integers(2 * wide.length), integers((wide.length >> 2) + 1)]
    let count = listBlanks(wide, width, height, blanks)
    for (const [ring, share] of FADE.entries())
      count = fillBlankRim(wide, width, height, blanks, count, share / (FADE[ring - 1] ?? 1), scratch)
  })
  zeroBlanks(wide, wide.length)
  return wide
}

function convolveByTransform(
  pixels: Float32Array,
  geometry: Geometry,
  spread: Spread,
  sum: number,
  maxGain: number,
): void {
  const { nx, ny } = geometry
  const width = nx + 2 * MARGIN
  scoped(() => {
    blankInfinities(pixels)
    const wide = extended(pixels, geometry)
    scoped(() => addConvolution({ pixels: wide }, changeTransfer(spread, maxGain, width, ny + 2 * MARGIN), 1, wide))
    scaleUnblanked({ items: ny, nanoseconds: nx }, pixels, nx, wide.subarray(MARGIN * width + MARGIN), width, sum)
  })
}

/**
 * Convolves a plane in place with a Gaussian whose integral is `sum`. Its spread is in square pixels, and narrows the
 * beam in a direction where it is negative, raising no spatial frequency by more than `maxGain`. Blanks stay blank.
 */
export function convolveGaussian(
  pixels: Float32Array,
  geometry: Geometry,
  spread: Spread,
  sum: number,
  maxGain = 1,
): void {
  const shape = beamOf(spread)
  if (eigenvalues(spread)[1] >= WELL_SAMPLED) convolveSampledGaussian(pixels, geometry, shape, sum / beamArea(shape))
  else convolveByTransform(pixels, geometry, spread, sum, maxGain)
}

/** How many pixels from an edge the result of `convolveGaussian` is affected by it. */
export const smoothingReach = ({ xx, yy }: Spread): number => Math.ceil(gaussianReach(Math.max(xx, yy, 0))) + MARGIN

/** What keeps the flux when the beam changes. Per beam, a point source then keeps its peak; otherwise a flat sky its level. */
export const beamChangeFactor = (beam: Beam, target: Beam, isPerBeam: boolean): number =>
  isPerBeam ? beamArea(target) / beamArea(beam) : 1

/** Takes a plane in place from its own beam to another, which is nowhere narrower than MIN_WIDTH_RATIO times that. */
export function smoothToBeam(
  pixels: Float32Array,
  geometry: Geometry,
  beam: Beam,
  target: Beam,
  isPerBeam: boolean,
  rotation?: SkyGrid['rotation'],
): void {
  if (isNearBeam(beam, target)) return
  const spread = spreadInPixels(spreadBetween(beam, target), { geometry, rotation })
  const maxGain = pow(LAST_NARROWED_LEVEL, Math.min(square(minWidthRatio(beam, target)) - 1, 0))
  convolveGaussian(pixels, geometry, spread, beamChangeFactor(beam, target, isPerBeam), maxGain)
}
