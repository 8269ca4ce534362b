/** A spectrum as plain data: lists of one length, with an entry for each chosen channel, in the image's order. */
export interface Spectrum {
  /** Channel numbers in the image that was measured, from 0. */
  channel: number[]
  /** In Hz. */
  frequency: number[]
  /** In km/s, if the image has a rest frequency. Those of specflux are relativistic, as CASA's are. */
  velocity?: number[]
  /** How many pixels were chosen and not blank. */
  npixels: number[]
  /** In `unit`; null for a channel with no pixels. */
  value: (number | null)[]
  unit: string
}

export type SpectrumFunction = 'flux density' | 'mean' | 'median' | 'sum'

/** The spectrum of a region of an image. */
export interface RegionSpectrum extends Spectrum {
  /** In km/s, in the convention of tclean and immoments. */
  radioVelocity?: number[]
  function: SpectrumFunction
  /** The unit along the spectrum, which `totalFlux` is summed over. */
  spectralUnit: string
  /** The flux density summed over the channels, whatever the function. Null if the image cannot tell it. */
  totalFlux: number | null
  totalFluxUnit: string
}

/** With standard errors, which are null where they are not known. */
export interface MeasuredSpectrum extends RegionSpectrum {
  /** Of each `value`. A median has none. */
  error: (number | null)[]
  totalFluxError: number | null
}
