/** A dish's pattern: an Airy disk with a blockage, as CASA models it. Diameters are in metres. */
export interface Dish {
  readonly diameter: number
  readonly blockage: number
  /** The radius at 1 GHz, in radians, beyond which the pattern is zero. It scales as 1 / frequency. */
  readonly reach: number
  /** In Hz. If present, the EVLA's pattern as measured near this frequency takes the place of the Airy disk. */
  readonly measuredAt?: number
}

/** The primary beam of one plane. */
export interface PrimaryBeam {
  readonly dish: Dish
  /** In Hz. */
  readonly frequency: number
  /** Where the dishes point, in pixels counted from 0. */
  readonly pointing: readonly [x: number, y: number]
  /** Further pointings. As in CASA's standard gridder, their beams are added, and scaled to a peak of at most 1. */
  readonly others?: readonly (readonly [x: number, y: number])[]
  /** Pixels where the beam is at or below this level are blanked. */
  readonly limit: number
}
