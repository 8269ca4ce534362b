// Imaging weights that depend only on where a sample lies in the uv plane.
import { FALL, spreadOf } from '../../image/beam.ts'
import type { Beam } from '../../image/header.ts'
import { floats, scoped } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { square } from '../../kernels/math.ts'
import { forEachSegment, type Samples } from './samples.ts'

const gaussianFactors = kernel('gaussianFactors')
const multiplyWeights = kernel('multiplyWeights')
const uvRadii = kernel('uvRadii')

/** A taper is known by the Gaussian that it convolves the sky with. Its `major` is the width along its angle. */
export type Taper = Beam

/** The full width on the sky, in radians, of a taper that falls to half at this many wavelengths. */
export const widthOnSky = (wavelengths: number): number => FALL / (2 * Math.PI * wavelengths)

/** Multiplies the weights by the Fourier transform of the taper's Gaussian. */
export function applyTaper(samples: Samples, taper: Taper): void {
  const { xx, xy, yy } = spreadOf(taper)
  scoped(() => {
    const factors = floats(samples.weights.length)
    forEachSegment(samples, ({ count, frequency }, uv, _, first) => {
      // The kernel takes a power of 2, and u points east where x points west.
      const scale = -square(Math.PI * frequency) / (FALL * Math.LN2)
      gaussianFactors(factors.byteOffset + 4 * first, uv, count, scale * xx, -2 * scale * xy, scale * yy)
    })
    multiplyWeights(samples.weights, factors, factors.length)
  })
}

/** Each sample's distance from u = v = 0, when its u and v in wavelengths are multiplied by these scales. */
export function radiiOf(samples: Samples, scaleU: number, scaleV: number): Float32Array {
  const radii = floats(samples.weights.length)
  forEachSegment(samples, ({ count, frequency }, uv, _, first) => {
    uvRadii(radii.byteOffset + 4 * first, uv, count, scaleU * frequency, scaleV * frequency)
  })
  return radii
}

/** Multiplies each weight by its baseline's length in wavelengths. */
export function applyRadial(samples: Samples): void {
  scoped(() => multiplyWeights(samples.weights, radiiOf(samples, 1, 1), samples.weights.length))
}
