/** The days (MJD) from which UTC lagged TAI by 11 s, 12 s and so on, from IERS Bulletin C. */
import { DAY_SECONDS } from '../../sky/time.ts'

const LEAP_DAYS = [
  41499, 41683, 42048, 42413, 42778, 43144, 43509, 43874, 44239, 44786, 45151, 45516, 46247, 47161, 47892, 48257, 48804,
  49169, 49534, 50083, 50630, 51179, 53736, 54832, 56109, 57204, 57754,
]
const LAG_IN_1972 = 10

/** UTC from TAI, both in seconds since MJD 0. Older VLA and AIPS files keep TAI. */
export function utcFromAtomic(seconds: number): number {
  let leaps = LEAP_DAYS.length
  while (leaps > 0 && seconds - LAG_IN_1972 - leaps < LEAP_DAYS[leaps - 1] * DAY_SECONDS) leaps--
  return seconds - LAG_IN_1972 - leaps
}
