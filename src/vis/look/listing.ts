// What listobs reports, as plain data.

import { distinct, grouped, sum } from '../../lists.ts'
import type { Vector } from '../../sky/direction.ts'
import { directionAt, hasDirectionAt } from '../field-direction.ts'
import type { DataColumn } from '../file.ts'
import type { Field } from '../meta.ts'
import { distancesFromCentre } from './antennas.ts'
import { inherited, texts } from './header.ts'
import type { Observed, Portion } from './observed.ts'
import { spanOf } from './science.ts'

interface Period {
  /** The start of the first integration, in UTC, as ISO 8601. */
  readonly begin: string
  /** The end of the last integration. */
  readonly end: string
  /** Seconds from `begin` to `end`. */
  readonly elapsed: number
  readonly rows: number
}

/** One field's part of a scan. */
export interface ListedScan extends Period {
  readonly observation: number
  readonly array: number
  readonly scan: number
  readonly field: number
  readonly fieldName: string
  readonly spws: readonly number[]
  /** The mean integration time in each of `spws`, in seconds. */
  readonly intervals: readonly number[]
  readonly intents: readonly string[]
}

export interface ListedField {
  readonly id: number
  readonly name: string
  readonly code: string
  /** In degrees, from 0 to 360, when its rows begin. Null if it moves, and the file does not say where. */
  readonly ra: number | null
  readonly dec: number | null
  readonly frame: string
  readonly source: number
  readonly rows: number
  readonly intents: readonly string[]
}

/** Frequencies are in Hz. */
export interface ListedWindow {
  readonly id: number
  readonly name: string
  readonly nchan: number
  readonly frame: string
  readonly firstFrequency: number
  readonly centreFrequency: number
  /** Of the first channel, with the file's sign. */
  readonly channelWidth: number
  readonly bandwidth: number
  readonly baseband: number | null
  readonly correlations: readonly string[]
  readonly restFrequencies: readonly number[]
  readonly rows: number
}

/** Lengths are in metres. */
export interface ListedAntenna {
  readonly id: number
  readonly name: string
  readonly station: string
  readonly diameter: number
  /** ITRF. */
  readonly position: Vector
  /** From the median of the listed antennas' positions. */
  readonly distance: number
}

/** Only what has rows is listed. */
export interface Listing extends Period {
  readonly name: string
  readonly columns: readonly DataColumn[]
  readonly observations: readonly { id: number; telescope: string; observer: string; project: string }[]
  readonly scans: readonly ListedScan[]
  readonly fields: readonly ListedField[]
  readonly spws: readonly ListedWindow[]
  readonly antennas: readonly ListedAntenna[]
}

interface Timed extends Portion {
  readonly begin: number
  readonly end: number
  /** The sum of the rows' intervals. */
  readonly seconds: number
}

const MJD_OF_1970 = 40587

export const isoTime = (seconds: number): string =>
  new Date(Math.round(1000 * (seconds - MJD_OF_1970 * 86400))).toJSON() ?? ''

/** Also marks the portion's antennas in `isUsed`, so that its rows are read once. */
function timed(portion: Portion, isUsed: Uint8Array): Timed {
  const { time, interval, antenna1, antenna2 } = portion.details()
  let begin = Infinity
  let end = -Infinity
  let seconds = 0
  for (let row = 0; row < time.length; row++) {
    const half = interval[row] / 2
    if (time[row] - half < begin) begin = time[row] - half
    if (time[row] + half > end) end = time[row] + half
    seconds += interval[row]
    isUsed[antenna1[row]] = 1
    isUsed[antenna2[row]] = 1
  }
  return { ...portion, begin, end, seconds }
}

const rowsOf = (parts: readonly Timed[]): number => sum(parts.map(({ rows }) => rows))
const beginOf = (parts: readonly Timed[]): number =>
  parts.reduce((least, { begin }) => Math.min(least, begin), Infinity)

function periodOf(parts: readonly Timed[]): Period {
  const begin = beginOf(parts)
  const end = parts.reduce((most, part) => Math.max(most, part.end), -Infinity)
  return { begin: isoTime(begin), end: isoTime(end), elapsed: Number((end - begin).toFixed(3)), rows: rowsOf(parts) }
}

const byId = (parts: readonly Timed[], name: 'field' | 'window'): Timed[][] =>
  grouped(parts, (part) => part[name]).sort(([a], [b]) => a[name] - b[name])

function intentsOf({ meta }: Observed, parts: readonly Timed[]): string[] {
  const modes = distinct(parts.map(({ state }) => state)).flatMap((state) => meta.states[state]?.split(',') ?? [])
  return [...new Set(modes)].filter(Boolean).sort()
}

function scansOf(set: Observed, all: readonly Timed[]): ListedScan[] {
  return grouped(all, ({ observation, array, scan, field }) => `${observation} ${array} ${scan} ${field}`)
    .sort((a, b) => a[0].observation - b[0].observation || a[0].array - b[0].array || beginOf(a) - beginOf(b))
    .map((parts) => {
      const [{ observation, array, scan, field }] = parts
      const windows = byId(parts, 'window')
      return {
        observation,
        array,
        scan,
        field,
        fieldName: set.meta.fields[field].name,
        ...periodOf(parts),
        spws: windows.map(([{ window }]) => window),
        intervals: windows.map((own) => Number((sum(own.map(({ seconds }) => seconds)) / rowsOf(own)).toPrecision(9))),
        intents: intentsOf(set, parts),
      }
    })
}

function placeOf(field: Field, time: number): Pick<ListedField, 'ra' | 'dec' | 'frame'> {
  if (!hasDirectionAt(field, time)) return { ra: null, dec: null, frame: 'unknown' }
  const direction = directionAt(field, time)
  const [ra, dec] = [direction.ra, direction.dec].map((angle) => (angle * 180) / Math.PI)
  return { ra: ra - 360 * Math.floor(ra / 360), dec, frame: direction.frame }
}

function fieldsOf(set: Observed, all: readonly Timed[]): ListedField[] {
  const codes = texts(inherited(set, set.meta.fields, 'FIELD', 'CODE'))
  return byId(all, 'field').map((parts) => {
    const id = parts[0].field
    const { name, source } = set.meta.fields[id]
    const place = placeOf(set.meta.fields[id], beginOf(parts))
    return { id, name, code: codes[id], ...place, source, rows: rowsOf(parts), intents: intentsOf(set, parts) }
  })
}

function windowsOf(set: Observed, all: readonly Timed[]): ListedWindow[] {
  const { windows, polarizations, restFrequencies, fields } = set.meta
  const basebands = inherited(set, windows, 'SPECTRAL_WINDOW', 'BBC_NO')
  return byId(all, 'window').map((parts) => {
    const id = parts[0].window
    const { name, frame, frequencies, widths } = windows[id]
    const { centre, bandwidth } = spanOf(windows[id])
    const sources = new Set(parts.map(({ field }) => fields[field].source))
    const lines = restFrequencies.filter(({ source, window }) => sources.has(source) && [id, -1].includes(window))
    return {
      id,
      name,
      nchan: frequencies.length,
      frame,
      firstFrequency: frequencies[0],
      centreFrequency: centre,
      channelWidth: widths[0],
      bandwidth,
      baseband: (basebands[id][0] as number | undefined) ?? null,
      correlations: [...new Set(parts.flatMap(({ polarization }) => polarizations[polarization]))],
      restFrequencies: distinct(lines.map(({ frequency }) => frequency)),
      rows: rowsOf(parts),
    }
  })
}

export function listingOf(set: Observed): Listing {
  const { antennas, observations } = set.meta
  const isUsed = new Uint8Array(antennas.length)
  const parts = set.portions.map((portion) => timed(portion, isUsed))
  const used = [...antennas.keys()].filter((id) => isUsed[id])
  const distances = distancesFromCentre(used.map((id) => antennas[id]))
  return {
    name: set.name,
    columns: set.columns,
    ...periodOf(parts),
    observations: distinct(parts.map(({ observation }) => observation)).map((id) => {
      const { telescope, observer, project } = observations[id]
      return { id, telescope, observer, project }
    }),
    scans: scansOf(set, parts),
    fields: fieldsOf(set, parts),
    spws: windowsOf(set, parts),
    antennas: used.map((id, at) => {
      const { name, station, diameter, position } = antennas[id]
      return { id, name, station, diameter, position, distance: distances[at] }
    }),
  }
}
