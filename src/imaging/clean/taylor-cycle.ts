// The minor cycle of the multi-term, multi-scale clean (Rau and Cornwell 2011, A&A 532, A71).
//
// Each step takes the scale and pixel at which a blob with a polynomial spectrum lowers chi-squared most, weighed by the
// scale's bias, and subtracts `gain` of it from the residuals of every scale and term. The cycle ends when the first
// term's unsmoothed residual is down to the threshold. As in hogbom.ts, and unlike in CASA, the PSFs cover every offset
// and only the pixels that could be taken are kept up to date.

import type { Geometry } from '../../image/header.ts'
import { scoped } from '../../kernels/heap.ts'
import { square } from '../../kernels/math.ts'
import { imageBytes } from '../planes/memory.ts'
import type { Components } from './components.ts'
import type { MaskRuns } from './mask.ts'
import { cutToFrame, frameOf, maskInFrame, placeInImage } from './multiscale-frame.ts'
import { multiscaleMemory, type Responses } from './multiscale-responses.ts'
import { borderOf, fitsImage, reachOf } from './scales.ts'
import { minTermShare, whitening } from './taylor-hessian.ts'
import { centresOf, Layer } from './taylor-layer.ts'

/** Sidelobes may lift a pixel from this part of the threshold to above it. */
const LISTED_FROM = 0.75
const STEPS_TO_PRUNE = 48

export interface TermControls {
  readonly geometry: Geometry
  /** Radii in pixels, rising. */
  readonly scales: readonly number[]
  readonly bias: number
  readonly gain: number
  readonly threshold: number
  /** The accuracy of the PSFs. */
  readonly epsilon: number
  readonly cap?: number
}

export interface TermCycle {
  /** For each term, in layers. */
  readonly components: readonly Components[]
  readonly iterations: number
  readonly reachedThreshold: boolean
  /** The radii that the baselines do not see well enough to be used. */
  readonly unseen: readonly number[]
}

function cleanFrame(
  residuals: readonly Float32Array[],
  responses: readonly Responses[],
  { geometry, scales, bias, gain, threshold, epsilon, cap = Infinity }: TermControls,
  mask?: MaskRuns,
): TermCycle {
  const stride = 2 * geometry.nx - 1
  const momentsOf = (radius: number): number[] =>
    responses.map((one) => one.between(radius, radius).pixels[geometry.nx - 1])
  const minScore = square(LISTED_FROM * threshold)
  // The first PSF peaks at 1, whatever its packing says, so that the points' first term is the residual itself.
  const ofPoint = [1, ...momentsOf(0).slice(1)]
  const layers: { layer: Layer; favour: number; offset: number }[] = []
  const unseen: number[] = []
  try {
    for (const [index, radius] of [0, ...scales.filter((scale) => scale > 0)].entries()) {
      const isPoint = radius === 0
      const favour = isPoint ? Number(scales[0] === 0) : 1 - (bias * radius) / scales[scales.length - 1]
      if (!isPoint && (favour <= 0 || !fitsImage(radius, geometry))) continue
      const whiten = isPoint
        ? whitening(ofPoint, () => 0)
        : whitening(momentsOf(radius), (term) => minTermShare(epsilon) * ofPoint[2 * term])
      if (!whiten) {
        if (isPoint) throw new Error('The Hessian of the Taylor terms is singular.')
        unseen.push(radius)
        continue
      }
      const centres = isPoint ? mask : centresOf(radius, geometry, responses[0], mask)
      const layer = new Layer(
        { radius, whiten, centres, level: isPoint ? minScore : minScore / favour },
        residuals,
        responses,
        geometry,
      )
      layers.push({ layer, favour, offset: index * geometry.nx * geometry.ny })
    }

    const taken = new Map<number, number[]>()
    for (let iterations = 0; ; iterations++) {
      const { layer, favour, offset } = layers.reduce((best, other) =>
        other.favour * other.layer.score > best.favour * best.layer.score ? other : best,
      )
      const reachedThreshold = layers[0].layer.peak <= Math.fround(threshold) || !(favour * layer.score > minScore)
      if (reachedThreshold || iterations === cap) {
        const pixels = Int32Array.from(taken.keys()).sort()
        const components = residuals.map((_, term) => ({
          pixels,
          fluxes: Float32Array.from(pixels, (pixel) => (taken.get(pixel) as number[])[term]),
        }))
        return { components, iterations, reachedThreshold, unseen }
      }
      const { place, fluxes: whole } = layer.best()
      const fluxes = whole.map((flux) => gain * flux)
      const pixel = offset + Math.floor(place / stride) * geometry.nx + (place % stride)
      taken.set(pixel, taken.get(pixel)?.map((flux, term) => flux + fluxes[term]) ?? fluxes)
      for (const other of layers) {
        if (iterations % STEPS_TO_PRUNE === STEPS_TO_PRUNE - 1) other.layer.prune()
        other.layer.subtract(layer.scale.radius, place, fluxes)
      }
    }
  } finally {
    for (const { layer } of layers) layer.release()
  }
}

/** `residuals` has one image for each term, and `responsesFor` gives those of each PSF in a frame of the image. */
export function cleanTerms(
  residuals: readonly Float32Array[],
  responsesFor: (frame: Geometry) => readonly Responses[],
  controls: TermControls,
  mask?: MaskRuns,
): TermCycle {
  const { geometry, scales } = controls
  const largest = scales.findLast((radius) => fitsImage(radius, geometry)) ?? 0
  // A blob may be centred outside the mask, and the frame's own border must not keep it from there.
  const frame = frameOf(geometry, mask, reachOf(largest) + borderOf(largest))
  const responses = responsesFor(frame)
  return scoped(() => {
    const cut = residuals.map((pixels) => cutToFrame(pixels, geometry, frame))
    const cycle = cleanFrame(
      cut,
      responses,
      { ...controls, geometry: frame },
      mask && maskInFrame(mask, geometry, frame),
    )
    return { ...cycle, components: cycle.components.map((term) => placeInImage(term, geometry, frame)) }
  })
}

/** A Taylor term's residual, its working copy, and its model as pixels and fluxes. */
const IMAGES_PER_TERM = 4

/** The bytes needed beyond a Högbom cycle's. Each of the PSFs needs what a multiscale clean's does. */
export const termsMemory = (geometry: Geometry, scales: readonly number[], terms: number): number =>
  (2 * terms - 1) * multiscaleMemory(geometry, scales) + IMAGES_PER_TERM * terms * imageBytes(geometry)
