// The memory that a table of gains takes, and how large a table will be.
import type { Combinable } from './intervals.ts'

/** Measured: the objects around one interval's arrays, and each gain with its error, SNR and flag. */
const BYTES_PER_INTERVAL = 2000
export const BYTES_PER_GAIN = 17
/** A table is held as it is, and packed, and again as the histories that are applied. */
const COPIES = 4

export interface TableSize {
  readonly intervals: number
  /** Antennas times hands. */
  readonly gainsInEach: number
}

/** What a thread needs in order to make, read or apply a table. */
export const tableMemory = ({ intervals, gainsInEach }: TableSize): number =>
  intervals * (BYTES_PER_INTERVAL + COPIES * BYTES_PER_GAIN * gainsInEach)

/** About how many intervals some data give. `stamps` adds up the time stamps of each window. */
export function estimateIntervals(
  { solint = 0, combine = [] }: { solint?: number; combine?: readonly Combinable[] },
  { stamps, windows, scans, seconds }: Readonly<Record<'stamps' | 'windows' | 'scans' | 'seconds', number>>,
): number {
  const inTime = Math.min(
    stamps / Math.max(1, windows),
    (combine.includes('scan') ? 1 : scans) + (solint > 0 ? seconds / solint : Infinity),
  )
  return Math.ceil(inTime * (combine.includes('spw') ? 1 : windows))
}
