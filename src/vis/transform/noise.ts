// What mixing channels does to their noise.
import { square } from '../../kernels/math.ts'
import type { SincGains } from '../../sky/spectral/sinc.ts'
import type { NewChannel } from './taps.ts'

/** The correlation of the noise between channels that are 1, 2, 3 and so on apart. It is empty for independent ones. */
export type NoiseCorrelation = readonly number[]

const MAX_LAG = 64
/** A correlation is the mean over this many channels. */
const SAMPLES = 24
/** Channels are sampled at steps of this part of the band, which matches no period that the gains may have. */
const GOLDEN_RATIO = 0.618034

/** The covariance of two new channels, if the variance of each old one is 1. */
function covariance(a: SincGains, b: SincGains, correlation: NoiseCorrelation): number {
  let sum = 0
  for (let i = 0; i < a.gains.length; i++) {
    const same = a.first + i - b.first
    const end = Math.min(b.gains.length, same + correlation.length + 1)
    for (let j = Math.max(0, same - correlation.length); j < end; j++) {
      sum += a.gains[i] * b.gains[j] * (j === same ? 1 : correlation[Math.abs(j - same) - 1])
    }
  }
  return sum
}

/** The variance of a new channel, if that of each old one is 1. */
export const varianceOf = (gains: SincGains, correlation: NoiseCorrelation): number =>
  covariance(gains, gains, correlation)

/** The factors that turn the old channels' variances into the new one's. It is exact unless they are both unequal and correlated. */
export function varianceGains(own: SincGains, correlation: NoiseCorrelation): SincGains {
  const excess = correlation.length > 0 ? varianceOf(own, correlation) / varianceOf(own, []) : 1
  return { first: own.first, gains: own.gains.map((gain) => excess * square(gain)) }
}

/** The mean correlation of the new channels, to three decimals. */
export function correlationAfter(all: readonly NewChannel[], before: NoiseCorrelation): NoiseCorrelation {
  const channels = all.filter(({ isLost }) => !isLost)
  const variances: number[] = []
  const variance = (at: number): number => (variances[at] ??= varianceOf(channels[at], before))
  const after = Array.from({ length: Math.min(MAX_LAG, channels.length - 1) }, (_, index) => {
    const lag = index + 1
    let sum = 0
    for (let sample = 0; sample < SAMPLES; sample++) {
      const at = Math.floor(((0.5 + sample * GOLDEN_RATIO) % 1) * (channels.length - lag))
      const shared = covariance(channels[at], channels[at + lag], before)
      if (shared !== 0) sum += shared / Math.sqrt(variance(at) * variance(at + lag))
    }
    return Math.round((1000 * sum) / SAMPLES) / 1000 + 0
  })
  return after.slice(0, after.findLastIndex((value) => value !== 0) + 1)
}
