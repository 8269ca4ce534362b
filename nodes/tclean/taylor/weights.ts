// The weights of Taylor term k: the imaging weights, times ((frequency - reference) / reference) to the power k.
import { defineStage } from '../../../graph/core/stage.ts'
import { ParameterError } from '../../../src/errors.ts'
import { inverseHessian, leastShare, whitening } from '../../../src/imaging/clean/taylor-hessian.ts'
import { forEachSegment, type Samples } from '../../../src/imaging/gridding/samples.ts'
import { floats } from '../../../src/kernels/heap.ts'
import { rawKernels } from '../../../src/kernels/instance.ts'
import { formatQuantity } from '../../../src/units/quantity.ts'
import { eachWeightedPart } from '../resident.ts'
import type { Aperture } from '../types.ts'

/** Above this ratio of the last term's noise to the first's, even a source of 100 sigma leaves that term unknown. */
const NOISY_TERM = 100

export interface Power {
  readonly power: number
  /** In Hz. */
  readonly reference: number
}

function factorOf(frequency: number, { power, reference }: Power): number {
  let factor = 1
  for (let times = 0; times < power; times++) factor *= (frequency - reference) / reference
  return factor
}

/** The new weights belong to the caller's scope. */
export function weighted(samples: Samples, term: Power): Samples {
  const weights = floats(samples.weights.length)
  forEachSegment(samples, ({ frequency, count }, _uv, from, first) => {
    rawKernels.weighByTerm(weights.byteOffset + 4 * first, from, factorOf(frequency, term), count)
  })
  return { ...samples, weights }
}

/** The peaks of the 2 * terms - 1 PSFs. It refuses a band that cannot tell the terms apart. */
export const hessian = defineStage({
  name: 'taylor.hessian',
  version: 1,
  run({ aperture, terms, reference }: { aperture: Aperture; terms: number; reference: number }, work): number[] {
    const sums = new Array<number>(2 * terms - 1).fill(0)
    eachWeightedPart(work, aperture, (samples) =>
      forEachSegment(samples, ({ frequency, count }, _uv, weights) => {
        const weight = rawKernels.sumFloats(weights, count)
        for (let power = 0; power < sums.length; power++)
          sums[power] += weight * factorOf(frequency, { power, reference })
      }),
    )
    const moments = sums.map((sum) => sum / sums[0])
    const whiten = whitening(moments, (term) => leastShare(aperture.epsilon) * moments[2 * term])
    if (!whiten) {
      const [from, middle] = [reference, reference * (1 + moments[1])].map((hertz) =>
        formatQuantity(hertz, 'frequency'),
      )
      throw new ParameterError(
        `tclean: the unflagged channels span too narrow a band to fit nterms = ${terms} about ${from}. ` +
          `Lower nterms, select more of the band with spw, or set reffreq near their middle, ${middle}.`,
      )
    }
    const noise = Math.sqrt(inverseHessian(whiten)[terms - 1][terms - 1])
    if (noise > NOISY_TERM) {
      work.warn(
        `tclean: the band is narrow for nterms = ${terms}, so tt${terms - 1} has ${Number(noise.toPrecision(2))} times ` +
          'the noise of a plain image. Unless the source is brighter than that many sigma, lower nterms.',
      )
    }
    return moments
  },
})
