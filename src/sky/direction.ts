/** A place on the sky, in radians. */
export interface Direction {
  /** As CASA names it: 'J2000' and 'ICRS' can be converted; a file may hold others, such as 'B1950' or 'AZEL'. */
  readonly frame: string
  readonly ra: number
  readonly dec: number
}

export type Vector = readonly [x: number, y: number, z: number]
