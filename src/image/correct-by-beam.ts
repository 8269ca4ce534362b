import { scoped } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'

/**
 * Divides pixels, in place, by a primary beam, or multiplies them by it. They are blanked where the beam is below
 * `cutoff` when dividing, and above it when multiplying.
 */
export function correctByBeam(
  pixels: Float32Array,
  readBeam: () => Float32Array,
  divides: boolean,
  cutoff: number | null,
): Float32Array {
  const [low, high] = divides ? [cutoff ?? -Infinity, Infinity] : [-Infinity, cutoff ?? Infinity]
  scoped(() => kernel('correctByBeam')(pixels, readBeam(), pixels.length, low, high, Number(divides)))
  return pixels
}
