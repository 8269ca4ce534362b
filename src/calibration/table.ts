// Antenna gains, as CASA's G and T tables hold them. Observed = gain[first] * conj(gain[second]) * true.
import type { VisMeta } from '../vis/meta.ts'

/** G has a gain for each hand, and T one for both. */
export type GainType = 'G' | 'T'

export const handsOf = (type: GainType): number => (type === 'G' ? 2 : 1)

/** Every antenna's gains in one interval and window. The arrays are ordered by antenna, then hand. */
export interface Solution {
  /** UTC seconds since MJD 0. */
  readonly time: number
  /** In seconds. */
  readonly interval: number
  readonly window: number
  readonly field: number
  readonly scan: number
  readonly observation: number
  /** The antenna that the phases are referred to, or -1. */
  readonly reference: number
  /** Real and imaginary parts in turn. */
  readonly gains: Float32Array
  /** 1 where the solution failed, or the antenna was absent. */
  readonly flags: Uint8Array
  readonly errors: Float32Array
  readonly snr: Float32Array
}

/** Plain data. Ids are those of the visibilities that were solved. */
export interface GainTable extends Pick<VisMeta, 'antennas' | 'fields' | 'observations'> {
  readonly type: GainType
  /** Each has one channel, at the frequency that its solutions stand for. */
  readonly windows: VisMeta['windows']
  /** By time, then window. */
  readonly solutions: readonly Solution[]
  /** Of a table solved with `combine: 'spw'`: for each window of the data, the one that its solutions are filed under. */
  readonly spwmap?: readonly number[]
}
