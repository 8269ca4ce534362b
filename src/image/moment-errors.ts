// The standard errors of moments 0, 1 and 2, to first order in the noise. A change dI in each plane changes a moment by
// the sum of w dI, so its variance is the sum over pairs of planes of w w' times their covariance. With S the sum of I:
//
//   moment 0:  w = the plane's width
//   moment 1:  w = (v - M1) / S
//   moment 2:  w = ((v - M1)^2 - M2^2) / (2 M2 S)
import { floats, scoped } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { momentMemory, newSums, passOver, type Spectra } from './moments.ts'
import { type Correlation, VARIANCE_BYTES, VarianceSum } from './noise/correlation.ts'

const copyBlanks = kernel('copyBlanks')
const momentErrorTerms = kernel('momentErrorTerms')

export const MOMENTS_WITH_ERRORS: readonly number[] = [0, 1, 2]

/** The memory that `momentError` needs for spectra of this many pixels. */
export const errorMemory = (size: number): number => momentMemory(size, 0, [0]) + VARIANCE_BYTES * size

export interface SpectraNoise {
  /** For each plane, the noise where the primary beam is 1; 0 if it is not known. */
  readonly sigmas: readonly number[]
  /** Absent if the planes are independent. */
  readonly correlation?: Correlation
  /** The primary beam that a plane was divided by, if it was. It is in the kernels' memory. */
  readLevels(index: number): Float32Array | undefined
}

/** For each pixel: M1, M2^2, and what multiplies the root of the sum. That is NaN where there is no error to give. */
interface Line {
  readonly means: Float64Array
  readonly variances: Float64Array
  readonly factors: Float64Array
}

function lineOf(spectra: Spectra, moment: number): Line {
  const sums = newSums(spectra)
  passOver(spectra, sums.visit)
  const { origin, n, s0, s1: means, s2: variances, integral: factors } = sums
  kernel('lineFromSums')(spectra.size, moment, n, s0, s0.byteLength, origin)
  return { means, variances, factors }
}

/** In the kernels' memory, and in the moment's unit. */
export function momentError(spectra: Spectra, noise: SpectraNoise, moment: number): Float32Array {
  const { size, widths } = spectra
  const map = floats(size)
  scoped(() => {
    const line = moment === 0 ? undefined : lineOf(spectra, moment)
    const shape = [line?.means ?? 0, line?.variances ?? 0] as const
    const variances = new VarianceSum(size, noise.correlation)
    passOver(spectra, (pixels, velocity, index) => {
      const [sigma, levels] = [noise.sigmas[index] || Number.NaN, noise.readLevels(index) ?? 0]
      variances.add((terms) =>
        momentErrorTerms(terms, pixels, levels, size, moment, sigma, widths[index], velocity, ...shape),
      )
    })
    const totals = variances.finish()
    for (let at = 0; at < size; at++) {
      const error = Math.sqrt(totals[at]) * (line ? line.factors[at] : 1)
      map[at] = error > 0 && error < Infinity ? error : Number.NaN
    }
  })
  copyBlanks(map, map, map.length)
  return map
}
