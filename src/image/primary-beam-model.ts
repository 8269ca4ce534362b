/** The telescopes whose patterns are not Airy disks. */
export type FitName = 'ATCA' | 'BIMA' | 'EVLA' | 'MeerKAT' | 'SMA' | 'WSRT'

/** A dish's pattern: an Airy disk with a blockage, as CASA models it. Diameters are in metres. */
export interface Dish {
  readonly diameter: number
  readonly blockage: number
  /** The radius at 1 GHz, in radians, beyond which the pattern is zero. It scales as 1 / frequency. */
  readonly reach: number
  /** If present, this telescope's own pattern takes the place of the Airy disk. */
  readonly fit?: FitName
  /** In Hz. The pattern is the one that was fitted near this frequency. */
  readonly measuredAt?: number
}

/** The primary beam of one plane. */
export interface PrimaryBeam {
  readonly dish: Dish
  /** In Hz. */
  readonly frequency: number
  /** Where the dishes point, in pixels counted from 0. */
  readonly pointing: readonly [x: number, y: number]
  /** Pixels where the beam is at or below this level are blanked. */
  readonly limit: number
}
