// What the DATE of a UVFITS file's groups counts from, and on which clock.
import { DAY_SECONDS } from '../../sky/time.ts'
import type { FitsHeader } from '../fits/read-header.ts'
import { observationTimeOf, parseDate } from '../fits/read-keywords.ts'
import type { GroupLayout } from './layout.ts'

export const JULIAN_DAY_OF_MJD_0 = 2_400_000.5

export interface Calendar {
  /** What is added to DATE to make an MJD. */
  readonly origin: number
  /** The MJD that the times in tables count from. */
  readonly referenceDay: number
  /** Whether times are in TAI, not UTC. */
  readonly isAtomic: boolean
}

/**
 * A DATE of at least MIN_JULIAN_DATE is a Julian date. Otherwise one of at least MIN_MJD, which is in 1900, is an MJD.
 */
const [MIN_JULIAN_DATE, MIN_MJD] = [1e6, 15_020]

/** `antennas` is the header of the first AN table, and `firstDate` the first group's DATE. */
export function calendarOf(header: FitsHeader, antennas: FitsHeader, layout: GroupLayout, firstDate: number): Calendar {
  const stated = [parseDate(antennas.text('RDATE')), observationTimeOf(header)].flatMap((seconds) =>
    seconds ? Math.floor(seconds / DAY_SECONDS) : [],
  )
  // RDATE and DATE-OBS should agree. If they do not, the zero of DATE shows which the writer counted from.
  const zero = (layout.parameters.get('DATE')?.[0].zero ?? 0) - JULIAN_DAY_OF_MJD_0
  const day = stated.includes(zero) ? zero : stated.at(0)
  const origin = firstDate >= MIN_JULIAN_DATE ? -JULIAN_DAY_OF_MJD_0 : firstDate >= MIN_MJD ? 0 : (day ?? 0)
  const system = antennas.text('TIMSYS') ?? antennas.text('TIMESYS') ?? 'IAT'
  return {
    origin,
    referenceDay: day ?? Math.floor(zero > 0 ? zero : firstDate + origin),
    isAtomic: /^(IAT|TAI)$/i.test(system),
  }
}
