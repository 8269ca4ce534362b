// The weights of Taylor term k: the imaging weights, times ((frequency - reference) / reference) to the power k.
import { ParameterError } from '../../errors.ts'
import { floats } from '../../kernels/heap.ts'
import { rawKernels } from '../../kernels/instance.ts'
import { formatQuantity } from '../../units/quantity.ts'
import type { Warn } from '../../warn.ts'
import { inverseHessian, minTermShare, whitening } from '../clean/taylor-hessian.ts'
import { forEachSegment, type PlaneSamples, type Samples } from '../gridding/samples.ts'

/** Above this ratio of the last term's noise to the first's, even a source of 100 sigma leaves that term unknown. */
const NOISY_TERM = 100

export interface TaylorPower {
  readonly power: number
  /** In Hz. */
  readonly reference: number
}

export function termFactor(frequency: number, { power, reference }: TaylorPower): number {
  let factor = 1
  for (let times = 0; times < power; times++) factor *= (frequency - reference) / reference
  return factor
}

/** The new weights belong to the caller's scope. */
export function withTermWeights(samples: Samples, term: TaylorPower): Samples {
  const weights = floats(samples.weights.length)
  forEachSegment(samples, ({ frequency, count }, _uv, from, first) => {
    rawKernels.weighByTerm(weights.byteOffset + 4 * first, from, termFactor(frequency, term), count)
  })
  return { ...samples, weights }
}

/** The peaks of the 2 * terms - 1 PSFs. It refuses a band that cannot tell the terms apart. */
export function taylorMoments(samples: PlaneSamples, terms: number, reference: number, warn: Warn): number[] {
  const sums = new Array<number>(2 * terms - 1).fill(0)
  samples.forEachPart((part) =>
    forEachSegment(part, ({ frequency, count }, _uv, weights) => {
      const weight = rawKernels.sumFloats(weights, count)
      for (let power = 0; power < sums.length; power++)
        sums[power] += weight * termFactor(frequency, { power, reference })
    }),
  )
  const moments = sums.map((sum) => sum / sums[0])
  const whiten = whitening(moments, (term) => minTermShare(samples.epsilon) * moments[2 * term])
  if (!whiten) {
    const [from, middle] = [reference, reference * (1 + moments[1])].map((hertz) => formatQuantity(hertz, 'frequency'))
    throw new ParameterError(
      `tclean: the unflagged channels span too narrow a band to fit nterms = ${terms} about ${from}. ` +
        `Lower nterms, select more of the band with spw, or set reffreq near their middle, ${middle}.`,
    )
  }
  const noise = Math.sqrt(inverseHessian(whiten)[terms - 1][terms - 1])
  if (noise > NOISY_TERM) {
    warn(
      `tclean: the band is narrow for nterms = ${terms}, so tt${terms - 1} has ${Number(noise.toPrecision(2))} times ` +
        'the noise of a plain image. Unless the source is brighter than that many sigma, lower nterms.',
    )
  }
  return moments
}
