// The standard errors of moments 0, 1 and 2, to first order in the noise. A change dI in each plane changes a moment by
// the sum of w dI, so its variance is the sum over pairs of planes of w w' times their covariance. With S the sum of I:
//
//   moment 0:  w = the plane's width
//   moment 1:  w = (v - M1) / S
//   moment 2:  w = ((v - M1)^2 - M2^2) / (2 M2 S)
import { floats, scoped } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { BAND_PIXELS, type MomentPass, passOver, type Spectra, sumsOf, velocityVariance } from './moments.ts'
import { type Correlation, VARIANCE_BYTES, VarianceSum } from './noise/correlation.ts'

const copyBlanks = kernel('copyBlanks')

export const MOMENTS_WITH_ERRORS: readonly number[] = [0, 1, 2]

/** Correlated planes need more memory for each pixel, and so are done in smaller bands. */
const CORRELATED_BAND = BAND_PIXELS / 4

/** What `momentError` needs beyond the memory of a moment map. */
export const errorMemory = (size: number): number => VARIANCE_BYTES * Math.min(size, CORRELATED_BAND)

export interface SpectraNoise {
  /** For each plane, the noise where the primary beam is 1; 0 if it is not known. */
  readonly sigmas: readonly number[]
  /** Absent if the planes are independent. */
  readonly correlation?: Correlation
  /** The primary beam that a plane was divided by, if it was. */
  readLevels(index: number): Float32Array | undefined
}

/** For each pixel: M1, M2^2, and what multiplies the root of the sum. That is NaN where there is no error to give. */
interface Line {
  readonly means: Float64Array
  readonly variances: Float64Array
  readonly factors: Float64Array
}

function lineOf(spectra: Spectra, pass: MomentPass, count: number, moment: number): Line {
  const sums = sumsOf(spectra, pass, count)
  const { origin, n, s0, s1: means, s2: variances, integral: factors } = sums
  for (let at = 0; at < count; at++) {
    variances[at] = velocityVariance(sums, at)
    means[at] = origin + means[at] / s0[at]
    const divisor = Math.abs(s0[at]) * (moment === 1 ? 1 : 2 * Math.sqrt(variances[at]))
    // From one channel the formulas give zero, although it says nothing of where in that channel the line lies.
    factors[at] = n[at] > 1 && divisor > 0 ? 1 / divisor : Number.NaN
  }
  return { means, variances, factors }
}

/** In the kernels' memory, and in the moment's unit. */
export function momentError(
  spectra: Spectra,
  noise: SpectraNoise,
  moment: number,
  bandPixels = noise.correlation ? CORRELATED_BAND : BAND_PIXELS,
): Float32Array {
  const map = floats(spectra.size)
  for (let start = 0; start < map.length; start += bandPixels) {
    const count = Math.min(bandPixels, map.length - start)
    const pass = passOver(spectra, start, start + count)
    scoped(() => {
      const line = moment === 0 ? undefined : lineOf(spectra, pass, count, moment)
      const variances = new VarianceSum(count, noise.correlation)
      pass((pixels, velocity, index) => {
        const sigma = noise.sigmas[index] || Number.NaN
        const levels = noise.readLevels(index)?.subarray(start)
        const width = spectra.widths[index]
        variances.add((terms) => {
          for (let at = 0; at < count; at++) {
            const offset = line ? velocity - line.means[at] : 0
            const weight = !line ? width : moment === 1 ? offset : offset * offset - line.variances[at]
            terms[at] = Number.isNaN(pixels[at]) ? 0 : (weight * sigma) / (levels ? levels[at] : 1)
          }
        })
      })
      const totals = variances.finish()
      for (let at = 0; at < count; at++) {
        const error = Math.sqrt(totals[at]) * (line ? line.factors[at] : 1)
        map[start + at] = error > 0 && error < Infinity ? error : Number.NaN
      }
    })
  }
  copyBlanks(map, map, map.length)
  return map
}
