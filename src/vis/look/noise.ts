// The noise to expect in a naturally weighted image. Both estimates are a sum of 1 / variance over the samples.

import { sum } from '../../lists.ts'
import { BOLTZMANN } from '../../sky/constants.ts'
import type { CoveredWindow } from './coverage.ts'

/** The rms in Jy/beam, or null where the data give no figure. */
export interface ExpectedNoise {
  readonly continuum: number | null
  readonly channel: number | null
}

/** What a window adds to 1 / variance: in all, and for each Hz of a typical channel. */
export interface Depth {
  readonly total: number
  readonly perHertz: number
}

export interface Receiver {
  /** In K. */
  readonly tsys: number
  /** The effective area over the dish's. */
  readonly efficiency: number
  /** By default, the hands that the data have. */
  readonly npol?: number
}

/** The radiometer equation: rms = 2 k Tsys / (efficiency A sqrt(N (N - 1) npol bandwidth t)). */
export function radiometerDepth(window: CoveredWindow, { tsys, efficiency, npol = window.hands }: Receiver): Depth {
  const gain = efficiency / (2 * BOLTZMANN * tsys)
  const perHertz = gain * gain * window.exposure * npol
  return { total: perHertz * window.bandwidth, perHertz }
}

const rmsOf = (weight: number): number | null => (weight > 0 && weight < Infinity ? 1 / Math.sqrt(weight) : null)

/**
 * The channel is `width` Hz wide and at the centre of the window `at`. As in a cube, every window that covers it adds
 * to it. A channel narrower than the data's holds no fewer samples, and so is no noisier.
 */
export function noiseOf(
  windows: readonly CoveredWindow[],
  depths: readonly Depth[],
  at: CoveredWindow,
  width: number,
): ExpectedNoise {
  const inChannel = windows.map(({ low, high, bandwidth, nchan }, index) => {
    const { perHertz, total } = depths[index]
    return low <= at.centre && at.centre <= high ? Math.min(total, perHertz * Math.max(width, bandwidth / nchan)) : 0
  })
  return { continuum: rmsOf(sum(depths.map(({ total }) => total))), channel: rmsOf(sum(inChannel)) }
}

/** The Hz that some window covers, counting once what several executions share. */
export function bandwidthOf(windows: readonly CoveredWindow[]): number {
  let [total, reached] = [0, -Infinity]
  for (const { low, high, bandwidth } of windows.toSorted((a, b) => a.low - b.low)) {
    if (high > Math.max(low, reached)) total += (bandwidth * (high - Math.max(low, reached))) / (high - low)
    reached = Math.max(reached, high)
  }
  return total
}
