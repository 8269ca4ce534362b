import { blankDetails } from '../details.ts'
import type { RowDetails } from '../file.ts'

export interface MatchedRows {
  readonly details: RowDetails
  /** For each part, the joined row that each of its rows goes to. */
  readonly places: readonly Int32Array[]
}

/** One number for a row's two antennas, which sorts by the first and then by the second. */
export const baselineKey = ({ antenna1, antenna2 }: RowDetails, row: number): number =>
  antenna1[row] * 0x10000 + antenna2[row]

/** The first of the rows that make a joined row, and all their windows. */
interface Match {
  readonly from: RowDetails
  readonly row: number
  readonly windows: number[]
  exposure: number
  flagged: number
  place: number
}

/**
 * One row, in order of time, for each time and baseline that any part has. `windows` gives each part's window. Rows
 * that repeat within a window stay apart. A joined row has its parts' mean exposure, and is flagged if all of them are.
 */
export function matchRows(parts: readonly RowDetails[], windows: readonly number[]): MatchedRows {
  const byTime = new Map<number, Map<number, Match[]>>()
  const all: Match[] = []
  const matches = parts.map((from, part) =>
    Array.from(from.time, (time, row) => {
      const baselines = byTime.get(time) ?? new Map<number, Match[]>()
      const baseline = baselineKey(from, row)
      const known = baselines.get(baseline) ?? []
      byTime.set(time, baselines.set(baseline, known))
      let match = known.find((other) => !other.windows.includes(windows[part]))
      if (!match) {
        match = { from, row, windows: [], exposure: 0, flagged: 1, place: 0 }
        known.push(match)
        all.push(match)
      }
      match.windows.push(windows[part])
      match.exposure += from.exposure[row]
      match.flagged &= from.flagged[row]
      return match
    }),
  )
  all.sort((a, b) => a.from.time[a.row] - b.from.time[b.row])
  const details = blankDetails(all.length)
  for (const [place, match] of all.entries()) {
    const { from, row } = match
    match.place = place
    for (const name of ['time', 'centroid', 'interval', 'antenna1', 'antenna2'] as const) {
      details[name][place] = from[name][row]
    }
    details.uvw.set(from.uvw.subarray(3 * row, 3 * row + 3), 3 * place)
    details.exposure[place] = match.exposure / match.windows.length
    details.flagged[place] = match.flagged
  }
  return { details, places: matches.map((rows) => Int32Array.from(rows, ({ place }) => place)) }
}
