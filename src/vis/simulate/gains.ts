// Errors in the antennas' gains, as the atmosphere leaves them after the ordinary calibration.
import { cos, sin } from '../../kernels/math.ts'
import { Random } from './random.ts'

export interface GainErrors {
  /** The rms of the phases at a scan's start, in radians. */
  readonly phase: number
  /** The rms of the amplitudes about 1. */
  readonly amplitude: number
}

/** Each integration moves the phases by this part of their rms. */
const DRIFT = 0.15

/** For each integration of a scan, each antenna's gain as [re, im]. Phases wander, and amplitudes hold for the scan. */
export function driftingGains(
  { phase, amplitude }: GainErrors,
  antennas: number,
  integrations: number,
  seed: number,
  scan: number,
): [number, number][][] {
  // The noise has the positive streams, so errors can be added to a simulation without changing it.
  const random = new Random(seed, -scan)
  const amplitudes = Array.from({ length: antennas }, () => 1 + amplitude * random.normal())
  let phases = amplitudes.map(() => phase * random.normal())
  return Array.from({ length: integrations }, () => {
    const gains = phases.map((angle, at): [number, number] => [
      amplitudes[at] * cos(angle),
      amplitudes[at] * sin(angle),
    ])
    phases = phases.map((angle) => angle + DRIFT * phase * random.normal())
    return gains
  })
}

/** Multiplies a spectrum of complex doubles by first * conj(second). */
export function corrupt(spectrum: Float64Array, [a, b]: readonly number[], [c, d]: readonly number[]): void {
  const [re, im] = [a * c + b * d, b * c - a * d]
  for (let at = 0; at < spectrum.length; at += 2) {
    const [x, y] = [spectrum[at], spectrum[at + 1]]
    spectrum[at] = x * re - y * im
    spectrum[at + 1] = x * im + y * re
  }
}
