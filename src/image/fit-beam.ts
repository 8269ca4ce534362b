// The restoring beam, fitted as CASA fits it, since the answer depends on the method by several per cent:
// 1. Find the main lobe: the pixels above the cutoff near the peak.
// 2. Interpolate a window round it, with cubics, to about 3,000 points.
// 3. Fit a Gaussian of height 1 to the points of the lobe, by least squares. If that fails, lower the cutoff.
// A PSF is symmetric about its peak, so only the half with y >= 0 is used.
import type { SymmetricKernel } from '../imaging/fourier/convolve.ts'
import { filled, floats, scoped } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { exp, log } from '../kernels/math.ts'
import { beamOf, determinant, FALL, inverse, type Spread } from './beam.ts'
import { gaussianKernel } from './gaussian.ts'
import type { Beam, Geometry } from './header.ts'

const addPatch = kernel('addPatch')
const largestPixel = kernel('largestPixel')

const SEARCH_PIXELS = 20
const MARGIN_PIXELS = 5
const WINDOW_POINTS = 3001
const LOWEST_CUTOFF = 0.009
const CUTOFF_STEP = 1.5
const MAX_STEPS = 200

/** Offsets from the peak, in pixels, and the PSF there. */
interface LobePoint {
  readonly x: number
  readonly y: number
  readonly value: number
}

export interface BeamFit {
  readonly beam: Beam
  /** The larger of the PSF's deepest trough and its highest rise above the beam. */
  readonly sidelobe: number
}

/** Fits a PSF whose peak is 1, in the kernels' memory. It gives nothing if no ellipse fits the main lobe. */
export function fitBeam(psf: SymmetricKernel, geometry: Geometry, cutoff: number): BeamFit | undefined {
  const { cellX, cellY } = geometry
  for (let level = cutoff; level === cutoff || level > LOWEST_CUTOFF; level /= CUTOFF_STEP) {
    const form = fitLobe(psf, geometry, level)
    if (form) {
      const { xx, xy, yy } = inverse(form)
      const beam = beamOf({
        xx: FALL * xx * cellX * cellX,
        xy: FALL * xy * cellX * cellY,
        yy: FALL * yy * cellY * cellY,
      })
      return { beam, sidelobe: sidelobeLevel(psf, beam, geometry) }
    }
    if (!(level > 0)) break
  }
  return undefined
}

function fitLobe(psf: SymmetricKernel, { nx, ny }: Geometry, cutoff: number): Spread | undefined {
  const { halfX, halfY } = psf
  const coarse = lobePoints(psf, Math.min(SEARCH_PIXELS, halfX), Math.min(SEARCH_PIXELS, halfY), 1, cutoff)
  const reachX = coarse.reduce((furthest, { x }) => Math.max(furthest, Math.abs(x)), 0) + MARGIN_PIXELS
  const reachY = coarse.reduce((furthest, { y }) => Math.max(furthest, y), 0) + MARGIN_PIXELS
  const reach = Math.max(reachX, reachY)
  const fitWithin = (pixels: number): Spread | undefined => {
    const steps = Math.max(1, Math.floor(Math.sqrt(WINDOW_POINTS / pixels)))
    return fitGaussian(lobePoints(psf, Math.min(reach, halfX), Math.min(reach, halfY), steps, cutoff))
  }
  // CASA squares its window in the image's own pixel numbers, so an oblong image gets a wider one and fewer steps.
  const low = Math.max(0, Math.min(halfX - reachX, halfY - reachY))
  const high = Math.max(halfX + reachX, halfY + reachY) + 1
  const window = Math.max(1, Math.min(high, nx) - low) * Math.max(1, Math.min(high, ny) - low)
  return fitWithin(window) ?? fitWithin((2 * reach + 1) * (2 * reach + 1))
}

/** Catmull and Rom's cubic, a fraction `t` of the way from `b` to `c`. */
const cubic = (a: number, b: number, c: number, d: number, t: number): number =>
  b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)))

/** Walks each half row outward, `steps` to a pixel, and takes its first run of points above the cutoff. */
function lobePoints(psf: SymmetricKernel, reachX: number, reachY: number, steps: number, cutoff: number): LobePoint[] {
  const { halfX, halfY, pixels } = psf
  const pixel = (x: number, y: number): number =>
    y < 0 ? pixel(-x, -y) : pixels[Math.min(y, halfY) * (2 * halfX + 1) + halfX + Math.max(-halfX, Math.min(x, halfX))]
  const points: LobePoint[] = []
  const line = new Float64Array(2 * reachX + 4)
  for (let row = 0; row <= reachY * steps; row++) {
    const y = row / steps
    const below = Math.floor(y)
    for (let index = 0, x = -reachX - 1; index < line.length; index++, x++) {
      line[index] = cubic(pixel(x, below - 1), pixel(x, below), pixel(x, below + 1), pixel(x, below + 2), y - below)
    }
    for (let side = 1; side >= (row === 0 ? 1 : -1); side -= 2) {
      let isInside = line[reachX + 1] > cutoff
      for (let column = side > 0 ? 0 : 1; column <= reachX * steps; column++) {
        const x = (side * column) / steps
        const at = Math.floor(x) + reachX
        const value = cubic(line[at], line[at + 1], line[at + 2], line[at + 3], x - Math.floor(x))
        if (value > cutoff) {
          points.push({ x, y, value })
          isInside = true
        } else if (isInside) break
      }
    }
  }
  return points
}

/** The form Q that makes the sum of squares of weight * (Q(x, y) - target) least, if the points determine it. */
function solveForm(points: readonly LobePoint[], weights: Float64Array, targets: Float64Array): Spread | undefined {
  let [aa, ab, ac, bc, cc, at, bt, ct] = [0, 0, 0, 0, 0, 0, 0, 0]
  for (let index = 0; index < points.length; index++) {
    const { x, y } = points[index]
    const weight = weights[index]
    const a = weight * x * x
    const b = weight * x * y
    const c = weight * y * y
    const target = weight * targets[index]
    aa += a * a
    ab += a * b
    ac += a * c
    bc += b * c
    cc += c * c
    at += a * target
    bt += b * target
    ct += c * target
  }
  // Cramer's rule. The sum of b * b is that of a * c.
  const [m0, m1, m2] = [ac * cc - bc * bc, ac * bc - ab * cc, ab * bc - ac * ac]
  const [m3, m4, m5] = [aa * cc - ac * ac, ab * ac - aa * bc, aa * ac - ab * ab]
  const scale = aa * m0 + ab * m1 + ac * m2
  if (!(scale > 1e-12 * aa * ac * cc)) return undefined
  return {
    xx: (m0 * at + m1 * bt + m2 * ct) / scale,
    xy: (m1 * at + m3 * bt + m4 * ct) / (2 * scale),
    yy: (m2 * at + m4 * bt + m5 * ct) / scale,
  }
}

/** The form Q of the best exp(-Q(x, y)), by Gauss-Newton steps from a fit to the logarithms near the peak. */
function fitGaussian(points: readonly LobePoint[]): Spread | undefined {
  const weights = new Float64Array(points.length)
  const targets = new Float64Array(points.length)
  points.forEach(({ x, y, value }, index) => {
    // The walk can take in a high sidelobe, which must not lead the first guess astray.
    weights[index] = value / (1 + x * x + y * y)
    targets[index] = -log(value)
  })
  let form = solveForm(points, weights, targets)
  for (let step = 0; form && step < MAX_STEPS; step++) {
    const { xx, xy, yy } = form
    for (let index = 0; index < points.length; index++) {
      const { x, y, value } = points[index]
      const exponent = Math.min(xx * x * x + 2 * xy * x * y + yy * y * y, 100)
      weights[index] = exp(-exponent)
      targets[index] = exponent + 1 - value / weights[index]
    }
    form = solveForm(points, weights, targets)
    if (form && Math.abs(form.xx - xx) + Math.abs(form.xy - xy) + Math.abs(form.yy - yy) < 1e-7 * (xx + yy)) {
      return form.xx > 0 && determinant(form) > 0 ? form : undefined
    }
  }
  return undefined
}

function sidelobeLevel({ halfX, halfY, pixels }: SymmetricKernel, beam: Beam, geometry: Geometry): number {
  return scoped(() => {
    const gaussian = gaussianKernel(beam, geometry, halfX, halfY)
    const stride = 2 * halfX + 1
    const width = 2 * gaussian.halfX + 1
    const near = filled(floats, pixels.subarray(0, stride * (gaussian.halfY + 1)))
    const far = pixels.subarray(near.length)
    addPatch(near.subarray(halfX - gaussian.halfX), stride, gaussian.pixels, width, width, gaussian.halfY + 1, -1)
    return Math.max(
      largestPixel(pixels, pixels.length, -1),
      largestPixel(near, near.length, 1),
      largestPixel(far, far.length, 1),
    )
  })
}
