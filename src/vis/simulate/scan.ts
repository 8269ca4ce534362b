// The visibilities of one simulated scan in one window.

import { square } from '../../kernels/math.ts'
import type { Chunk } from '../chunk.ts'
import { baselineRows, type Moment, scatterAntennas } from './array.ts'
import { addVisibilities, type Disk, diskBlobs, seenFrom } from './disk.ts'
import { corrupt, driftingGains, type GainErrors } from './gains.ts'
import { Random } from './random.ts'

export const MAX_SCANS = 10_000

export interface ScanInput {
  readonly disk: Disk
  readonly frequencies: Float64Array
  readonly antennas: number
  readonly noise: number
  readonly seed: number
  readonly dec: number
  readonly scan: number
  readonly moments: readonly Moment[]
  /** The length of one integration. */
  readonly seconds: number
  readonly errors: GainErrors
  /** Windows after the first have noise of their own. */
  readonly window?: number
  /** For a mosaic: where the dishes point, east and north of the disk, in radians. */
  readonly pointing?: readonly [number, number]
}

/** A scan's integrations on every baseline, in XX and YY. */
export function observeScan(input: ScanInput): Chunk {
  const { disk, frequencies, antennas, noise, seed, dec, scan, moments, seconds, errors, window = 0, pointing } = input
  const details = baselineRows(scatterAntennas(antennas, seed), moments, seconds, dec)
  const gains = driftingGains(errors, antennas, moments.length, seed, scan)
  const blobs = diskBlobs(disk, frequencies).map((blob) => (pointing ? seenFrom(blob, pointing, frequencies[0]) : blob))
  const random = new Random(seed, scan + MAX_SCANS * window)
  const [rows, channels] = [details.time.length, frequencies.length]
  const data = new Float32Array(4 * rows * channels)
  const spectrum = new Float64Array(2 * channels)
  for (let row = 0, at = 0; row < rows; row++) {
    spectrum.fill(0)
    addVisibilities(blobs, details.uvw[3 * row], details.uvw[3 * row + 1], frequencies, spectrum)
    const now = gains[Math.floor((row * moments.length) / rows)]
    if (errors.phase > 0 || errors.amplitude > 0)
      corrupt(spectrum, now[details.antenna1[row]], now[details.antenna2[row]])
    for (let channel = 0; channel < channels; channel++) {
      for (let part = 0; part < 4; part++) data[at++] = spectrum[2 * channel + (part & 1)] + noise * random.normal()
    }
  }
  const weights = new Float32Array(2 * rows).fill(noise > 0 ? 1 / square(noise) : 1)
  const flags = new Uint8Array(2 * rows * channels)
  return { rows, channels, correlations: 2, details, data, flags, weights, hasSpectrum: false }
}
