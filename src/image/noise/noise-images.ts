// Images that hold as much of a cube's noise, and as little of its emission, as can be had.

import { floats } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { noiseOf } from '../noise.ts'
import { quantile } from './quantile.ts'
import type { SampleGrid } from './samples.ts'

/** With more planes than this, their differences are taken, in which a continuum cancels. */
const MAX_PLAIN_PLANES = 3
/** An image whose scatter is this many times that on the scale of a beam is full of wide emission. */
const MAX_WIDE = 1.3
/** An image with this much more of it than the cleanest have is left out. */
const MAX_EXTRA_WIDE = 1.06

/** In place: each plane but the last has the next subtracted. */
function differencesOf(planes: readonly Float32Array[]): Float32Array[] {
  return planes.slice(0, -1).map((plane, index) => {
    const next = planes[index + 1]
    for (let at = 0; at < plane.length; at++) plane[at] -= next[at]
    return plane
  })
}

/** Each sample less the mean of one to either side, so that wide emission cancels. */
function highPass(image: Float32Array, { nx, step }: SampleGrid, beamPixels: number): Float32Array {
  // Just over a beam, where the noise is independent.
  const reach = Math.ceil((1.2 * Math.sqrt(beamPixels)) / step)
  const filtered = floats(image.length)
  for (let at = 0; at < image.length; at++) {
    const isInside = at % nx >= reach && (at % nx) + reach < nx
    const across = isInside ? image[at - reach] + image[at + reach] : Number.NaN
    const beside = Number.isNaN(across) ? image[at - reach * nx] + image[at + reach * nx] : across
    // The divisor keeps the variance of independent samples.
    filtered[at] = (image[at] - beside / 2) / Math.sqrt(1.5)
  }
  return filtered
}

function standardize(image: Float32Array): Float32Array {
  const { median = 0, sigma = 0 } = noiseOf(image) ?? {}
  kernel('toScores')(image, image.length, median, sigma)
  return image
}

/**
 * Each has a robust standard deviation of 1. `samples` are of some planes, and are spoilt. They and the result are in the
 * kernels' memory.
 */
export function noiseImages(samples: readonly Float32Array[], grid: SampleGrid, beamPixels: number): Float32Array[] {
  const planes = samples.filter((plane) => !plane.every(Number.isNaN))
  const images = (planes.length > MAX_PLAIN_PLANES ? differencesOf(planes) : planes)
    .map((plain) => {
      const filtered = highPass(plain, grid, beamPixels)
      return { plain, filtered, wide: (noiseOf(plain)?.sigma ?? 0) / (noiseOf(filtered)?.sigma ?? 0) }
    })
    .filter(({ wide }) => wide > 0 && wide < Infinity)
  const cleanest = quantile(
    images.map(({ wide }) => wide),
    0.25,
  )
  // The filter loses the rim of the image, so it is the last resort.
  if (cleanest > MAX_WIDE) return images.map(({ filtered }) => standardize(filtered))
  return images.filter(({ wide }) => wide <= MAX_EXTRA_WIDE * cleanest).map(({ plain }) => standardize(plain))
}

/** In sigma: the median of a plane that holds only emission is further than this from zero. */
const MIN_LEVEL = 0.5
/** A plane that a mask has blanked keeps less than this share of its pixels. */
const MAX_KEPT = 0.3

/**
 * Whether a plane's scatter is that of its emission: it lies to one side of zero, and a mask has blanked the rest of it,
 * or it is smoother than noise. That shows only if the plane `isAlone`: in a cube, a continuum cancels between planes.
 * `samples` are in the kernels' memory.
 */
export function holdsOnlyEmission(
  samples: Float32Array,
  grid: SampleGrid,
  beamPixels: number,
  isAlone: boolean,
): boolean {
  const { median = 0, sigma = 0 } = noiseOf(samples) ?? {}
  if (!(Math.abs(median) > MIN_LEVEL * sigma)) return false
  const kept = samples.reduce((count, value) => count + Number(!Number.isNaN(value)), 0)
  if (kept < MAX_KEPT * samples.length) return true
  return isAlone && sigma > MAX_WIDE * (noiseOf(highPass(samples, grid, beamPixels))?.sigma ?? Infinity)
}
