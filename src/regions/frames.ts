// The two formats differ by half an arcsecond on where B1950 and galactic positions lie, and each is read as its own
// program writes it. DS9 follows the IAU. CASA takes a B1950 position to hold in 2000, not in 1950,
// and leaves the correction to B1950's equinox out of its galactic frame.
import type { Direction, Vector } from '../sky/direction.ts'
import { frameConversion } from '../sky/map-frames.ts'
import { add, directionOf, unitVector } from '../sky/vectors.ts'
import type { RegionSet } from './region.ts'

/** From CASA's frames to the IAU's, as axis times angle. The first undoes fifty years of the drift of B1950's axes against J2000's. */
const BACK_TO_1950: Vector = [0.0073e-6, -1.0556e-6, -0.577e-6]
const EQUINOX_SHIFT: Vector = [0, 0, 2.545e-6]

export function inFrame(direction: Direction, frame: string, format: RegionSet['format']): Direction {
  if (direction.frame === frame) return direction
  const turnOf = (other: string): Vector => {
    if (other === 'GALACTIC' && format === 'ds9') return EQUINOX_SHIFT
    return other === 'B1950' && format === 'ds9' ? BACK_TO_1950 : [0, 0, 0]
  }
  const [p, q, r] = add(turnOf(direction.frame), turnOf(frame), -1)
  const [x, y, z] = frameConversion(direction.frame, 'J2000')(unitVector(direction))
  const turned = add([x, y, z], [q * z - r * y, r * x - p * z, p * y - q * x])
  return directionOf(frameConversion('J2000', frame)(turned), frame)
}
