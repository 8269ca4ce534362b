// Images that hold as much of a cube's noise, and as little of its emission, as can be had.

import { floats } from '../../kernels/heap.ts'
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

/** Each sample less the mean of two that lie `reach` to either side, so that wide emission cancels. */
function highPass(image: Float32Array, { nx }: SampleGrid, reach: number): Float32Array {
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
  for (let at = 0; at < image.length; at++) image[at] = (image[at] - median) / sigma
  return image
}

/**
 * Each has a robust standard deviation of 1. `samples` are of some planes, and are spoilt. They and the result are in the
 * kernels' memory.
 */
export function noiseImages(samples: readonly Float32Array[], grid: SampleGrid, beamPixels: number): Float32Array[] {
  const planes = samples.filter((plane) => !plane.every(Number.isNaN))
  // Just over a beam, where the noise is independent.
  const reach = Math.ceil((1.2 * Math.sqrt(beamPixels)) / grid.step)
  const images = (planes.length > MAX_PLAIN_PLANES ? differencesOf(planes) : planes)
    .map((plain) => {
      const filtered = highPass(plain, grid, reach)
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
