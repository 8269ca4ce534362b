export const SPEED_OF_LIGHT = 299_792_458

export type FrequencyFrame =
  'REST' | 'LSRK' | 'LSRD' | 'BARY' | 'GEO' | 'TOPO' | 'GALACTO' | 'LGROUP' | 'CMB' | 'Undefined'

/** One plane of a cube, in Hz. It never depends on how many other planes there are. */
export interface Channel {
  readonly frequency: number
  /** Negative where frequency falls from plane to plane. */
  readonly width: number
}

export interface SpectralAxis {
  readonly frame: FrequencyFrame
  /** Evenly spaced in frequency, or else in optical velocity. */
  readonly channels: readonly Channel[]
  /** In Hz. */
  readonly restFrequency?: number
  /** The convention in which the axis was asked for. */
  readonly veltype: 'radio' | 'optical'
}
