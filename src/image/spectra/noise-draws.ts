// Spectra of unit noise with a cube's correlation between neighbouring channels. They are the same every time, and are
// made so that their mean is exactly zero and their variances and correlations are exact.

import { floats } from '../../kernels/heap.ts'
import { Random } from '../../vis/simulate/random.ts'
import { type Correlation, correlationBetween } from '../noise/correlation.ts'

export const DRAWS = 128

/** A channel's own part is made independent of this many before it. */
const MEMORY = 16
/** Of a channel's variance, at least this share is its own. */
const MIN_OWN = 1e-4

const CONSTANT = new Float64Array(DRAWS).fill(1)

/** The own parts of as many channels as any cube has needed so far. */
const independent: Float64Array[] = []

function meanProduct(one: Float64Array, other: Float64Array): number {
  let total = 0
  for (let at = 0; at < DRAWS; at++) total += one[at] * other[at]
  return total / DRAWS
}

function independentDraws(channel: number): Float64Array {
  while (independent.length <= channel) {
    const random = new Random(1, independent.length)
    const draws = Float64Array.from(CONSTANT, () => random.normal())
    for (const other of [CONSTANT, ...independent.slice(-MEMORY)]) {
      const share = meanProduct(draws, other)
      for (let at = 0; at < DRAWS; at++) draws[at] -= share * other[at]
    }
    const rms = Math.sqrt(meanProduct(draws, draws))
    independent.push(draws.map((draw) => draw / rms))
  }
  return independent[channel]
}

/** `DRAWS` for each channel, in the kernels' memory. Each channel is a sum of the two before it and its own part. */
export function noiseDraws(channels: number, correlation: Correlation | undefined): Float32Array {
  const draws = floats(channels * DRAWS)
  const between = (one: number, other: number): number => (other < 0 ? 0 : correlationBetween(correlation, one, other))
  for (let channel = 0; channel < channels; channel++) {
    const [one, two, shared] = [
      between(channel, channel - 1),
      between(channel, channel - 2),
      between(channel - 1, channel - 2),
    ]
    const rest = Math.max(MIN_OWN, 1 - shared * shared)
    const [last, second] = [(one - shared * two) / rest, (two - shared * one) / rest]
    const own = Math.sqrt(Math.max(MIN_OWN, 1 - last * one - second * two))
    const fresh = independentDraws(channel)
    let squares = 0
    for (let at = 0, to = channel * DRAWS; at < DRAWS; at++, to++) {
      draws[to] =
        own * fresh[at] +
        (channel > 0 ? last * draws[to - DRAWS] : 0) +
        (channel > 1 ? second * draws[to - 2 * DRAWS] : 0)
      squares += draws[to] * draws[to]
    }
    // Measured correlations may be a little more than any noise can have.
    const rms = Math.sqrt(squares / DRAWS)
    for (let to = channel * DRAWS; to < (channel + 1) * DRAWS; to++) draws[to] /= rms
  }
  return draws
}
