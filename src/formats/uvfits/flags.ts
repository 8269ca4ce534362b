// AIPS's table of flags, FG (AIPS Memo 117). Each row flags what matches all of its columns, and in each column 0
// stands for "all". Only the highest version counts, as in AIPS, whose tasks copy the old flags into a new version.
import { type FitsTable, versionOf } from '../fits/read-table.ts'
import type { GroupCursor } from './groups.ts'
import { type GroupLayout, STOKES_FROM_MINUS_8 } from './layout.ts'

/** Ids count from 1, and ranges hold both their ends. */
interface FlagRow {
  readonly source: number
  readonly subarray: number
  readonly setup: number
  /** In days from the reference day's start. */
  readonly start: number
  readonly end: number
  readonly firstBand: number
  readonly lastBand: number
  readonly firstChannel: number
  readonly lastChannel: number
  /** A bit for each of the file's correlations. */
  readonly correlations: number
}

/** A Julian date in double precision is good to about a twentieth of this, in days. */
const TIME_ROUNDING = 1e-8

/** The flags of one baseline, antenna or array. Finding those in force is quick as long as time goes forward. */
class Timeline {
  private readonly flags: readonly FlagRow[]
  private inForce: FlagRow[] = []
  private next = 0
  private time = -Infinity

  constructor(flags: FlagRow[]) {
    this.flags = flags.sort((a, b) => a.start - b.start || 0)
  }

  at(time: number): readonly FlagRow[] {
    if (time === this.time) return this.inForce
    if (time < this.time) [this.inForce, this.next] = [[], 0]
    this.time = time
    this.inForce = this.inForce.filter(({ end }) => end >= time)
    for (; this.next < this.flags.length && this.flags[this.next].start <= time; this.next++) {
      if (this.flags[this.next].end >= time) this.inForce.push(this.flags[this.next])
    }
    return this.inForce
  }
}

/** A key for two antenna numbers, in either order. The number 0 means any antenna. */
const pairKey = (a: number, b: number): number => Math.max(Math.min(a, b), 0) * 65_536 + Math.max(a, b, 0)

/** PFLAGS is in the order RR LL RL LR, XX YY XY YX or I Q U V, whichever of those the file holds. */
const bitOf = (correlation: string): number => (Math.abs(STOKES_FROM_MINUS_8.indexOf(correlation) - 8) - 1) % 4

function readFlags(table: FitsTable, layout: GroupLayout, byPair: Map<number, FlagRow[]>): void {
  const [sources, subarrays, setups] = ['SOURCE', 'SUBARRAY', 'FREQ ID'].map((name) =>
    table.has(name) ? table.numbers(name) : [],
  )
  const timeColumn = table.has('TIMERANG') ? 'TIMERANG' : 'TIME RANGE'
  const [antennas, times, bands, channels] = ['ANTS', timeColumn, 'IFS', 'CHANS'].map((name) => table.arrays(name, 2))
  const bits = layout.correlations.map(({ name }) => bitOf(name))
  const upTo = (last: number, length: number): number => (last > 0 ? Math.min(last, length) : length)
  table.flags('PFLAGS').forEach((hands, row) => {
    const [start, end] = times[row].some(Boolean) ? times[row] : [-Infinity, Infinity]
    if (Number.isNaN(start) || Number.isNaN(end)) table.fail(`has no time in row ${row + 1}`)
    const key = pairKey(antennas[row][0], antennas[row][1])
    const flags = byPair.get(key) ?? []
    byPair.set(key, flags)
    flags.push({
      source: sources[row] ?? 0,
      subarray: subarrays[row] ?? 0,
      setup: setups[row] ?? 0,
      start: Math.fround(start) - TIME_ROUNDING,
      end: Math.fround(end) + TIME_ROUNDING,
      firstBand: bands[row][0],
      lastBand: upTo(bands[row][1], layout.band.length),
      firstChannel: Math.max(channels[row][0], 1),
      lastChannel: upTo(channels[row][1], layout.frequency.length),
      correlations: bits.reduce((mask, bit, place) => (hands[bit] ? mask | (1 << place) : mask), 0),
    })
  })
}

/** Whether a flag's id matches a group's. A group that lacks the parameter matches any id. */
const matches = (flagged: number, own: number | undefined): boolean =>
  flagged <= 0 || own === undefined || Math.round(own) === flagged

export class FlagTable {
  private readonly timelines = new Map<number, Timeline>()
  private readonly correlationCount: number

  /** `tables` are the file's, by rising version. */
  constructor(tables: readonly FitsTable[], layout: GroupLayout) {
    const byPair = new Map<number, FlagRow[]>()
    const highest = tables.filter((table) => versionOf(table) === versionOf(tables[tables.length - 1]))
    for (const table of highest) if (table.rowCount > 0) readFlags(table, layout, byPair)
    for (const [key, flags] of byPair) this.timelines.set(key, new Timeline(flags))
    this.correlationCount = layout.correlations.length
  }

  /** Sets `into` to 1, from `offset` on, for the flagged samples of one IF (from 0) of the cursor's group. */
  apply(groups: GroupCursor, band: number, into: Uint8Array, offset: number): void {
    const [first, second] = groups.antennas().map((antenna) => antenna + 1)
    // AIPS holds the times of both data and flags in single precision, and compares them so.
    const time = Math.fround(groups.days())
    const [source, setup] = [groups.parameter('SOURCE'), groups.parameter('FREQSEL')]
    const subarray = groups.subarray() + 1
    const count = this.correlationCount
    for (const key of [pairKey(0, 0), pairKey(0, first), pairKey(0, second), pairKey(first, second)]) {
      for (const flag of this.timelines.get(key)?.at(time) ?? []) {
        if (band + 1 < flag.firstBand || band + 1 > flag.lastBand) continue
        if (!matches(flag.source, source) || !matches(flag.setup, setup) || !matches(flag.subarray, subarray)) continue
        for (let place = 0; place < count; place++) {
          if (!(flag.correlations & (1 << place))) continue
          for (let channel = flag.firstChannel - 1; channel < flag.lastChannel; channel++)
            into[offset + channel * count + place] = 1
        }
      }
    }
  }
}
