// The parameters of an inclined disk and of its rotation. src/image/disk.ts has the geometry.

import { parameter } from '../../../graph/parameters/parameters.ts'
import { realNumber } from '../../../graph/parameters/schemas.ts'
import { quantity, quantityOrNone } from '../quantities.ts'
import { Angle, Position } from './sky-parameters.ts'

export const diskParameters = {
  /** The disk's centre: `[x, y]` in pixels from 0, `['11h01m51.8s', '-34d42m17s']`, or `'ICRS 165.4deg -34.7deg'`. Default: the phase centre. */
  center: parameter(Position, ''),
  /** The inclination, such as `'47deg'`. With `z0` its sign counts: it is positive if the disk turns clockwise. Default: face-on. */
  inc: parameter(Angle, ''),
  /** The position angle of the major axis's receding side, east of north. `inc` needs it. */
  pa: parameter(Angle, ''),
  /** The height of the emitting surface at a radius of 1 arcsec. Default: `'0arcsec'`, a flat disk. */
  z0: parameter(quantity('angle', '0.3arcsec', 0), '0arcsec'),
  /** The power of the radius that the height grows with. Default: 1, a cone. */
  psi: parameter(realNumber(0, 5), 1),
}

export const keplerParameters = {
  /** The central mass, in solar masses. Default: 0, for none. */
  mstar: parameter(realNumber(0), 0),
  /** The distance, in parsecs. `mstar` needs it. */
  dist: parameter(realNumber(0), 0),
  /** The systemic radio velocity, in the image's frame, such as `'5.8km/s'`. `mstar` needs it. */
  vlsr: parameter(quantityOrNone('velocity', "a velocity with its unit, such as '5.8km/s'"), ''),
}
