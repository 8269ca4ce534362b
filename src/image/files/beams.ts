// A beam as a file states it.
import type { Beam, Geometry } from '../header.ts'

/** A plane with no beam is given one of 0, NaN, 1e-6 arcsec or the least float. No true beam is this narrow, in pixels. */
const MIN_BEAM_PIXELS = 0.01

/** Angles are in radians. It is null if the numbers only stand in for a beam. */
export function statedBeam(first: number, second: number, angle: number, { cellX, cellY }: Geometry): Beam | null {
  const [major, minor] = [Math.max(first, second), Math.min(first, second)]
  if (!Number.isFinite(major + angle) || !(minor >= MIN_BEAM_PIXELS * Math.min(cellX, cellY))) return null
  // The angle is that of the first width, even if that is the smaller.
  return { major, minor, angle: first >= second ? angle : angle + (angle > 0 ? -Math.PI : Math.PI) / 2 }
}

/** One beam, by Stokes plane and then by channel. */
export const everyPlane = (beam: Beam, channels: number, hands: number): Beam[][] =>
  new Array(hands).fill(new Array(channels).fill(beam))
