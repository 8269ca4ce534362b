import type { Direction, Vector } from '../sky/direction.ts'
import type { Ephemeris } from '../sky/ephemeris.ts'
import type { FrequencyFrame } from '../sky/spectral/axis.ts'

/** The subtable rows that a row stands for, each as a place in the set's list of files and an id in that file. */
export type Ancestry = readonly (readonly [file: number, id: number])[]

/** A row that remembers where it came from, so that an export can carry over the columns that recube does not read. */
export interface Descended {
  readonly from?: Ancestry
}

export interface Antenna extends Descended {
  readonly name: string
  /** The pad. */
  readonly station: string
  /** ITRF, in metres. */
  readonly position: Vector
  /** In metres; 0 if the file does not say. */
  readonly diameter: number
}

export interface Field extends Descended {
  readonly name: string
  /** The phase centre as the file lists it, which for a field that moves is no place on the sky. Use `directionAt`. */
  readonly direction: Direction
  readonly source: number
  /** Whether the phase centre follows an ephemeris or a polynomial in time, so that `direction` is not all of it. */
  readonly moves: boolean
  /** The body that it follows, if the file holds its table. `direction` is then an offset from the body. */
  readonly ephemeris?: Ephemeris
  /** The polynomial that it follows: the terms of order 1 and up, in rad/s^order, about an epoch in MJD seconds. */
  readonly drift?: { readonly epoch: number; readonly terms: readonly (readonly [ra: number, dec: number])[] }
  /** Where the dishes pointed, if not at the phase centre. It is listed as `direction` is. Use `pointingAt`. */
  readonly pointing?: Direction
}

/** A spectral window. */
export interface Window extends Descended {
  readonly name: string
  readonly frame: FrequencyFrame
  /** Channel centres in Hz, rising or falling. */
  readonly frequencies: Float64Array
  /** In Hz, with whatever sign the file gives. */
  readonly widths: Float64Array
  /** REF_FREQUENCY, unless it is the lowest channel's. It holds only while the end channels are `first` and `last`. */
  readonly reference?: { readonly frequency: number; readonly first: number; readonly last: number }
  /** EFFECTIVE_BW and RESOLUTION, in Hz. Each is left out where it is the absolute value of `widths`. */
  readonly bandwidths?: Float64Array
  readonly resolutions?: Float64Array
}

export interface Observation extends Descended {
  readonly telescope: string
  readonly observer: string
  readonly project: string
  /** TIME_RANGE, in UTC seconds since MJD 0, if the file states one. It tells executions of one project apart. */
  readonly span?: readonly number[]
}

/** A line listed for a source. `window` is -1 where it holds for all windows. */
export interface RestFrequency {
  readonly source: number
  readonly window: number
  readonly frequency: number
}

/** The subtables of a set of visibilities. Ids are places in these lists. It is plain data, and holds no path. */
export interface VisMeta {
  readonly antennas: readonly Antenna[]
  readonly fields: readonly Field[]
  readonly windows: readonly Window[]
  /** For each polarization id, its correlations in the order of the data: 'XX', 'RL', 'I' and so on. */
  readonly polarizations: readonly (readonly string[])[]
  /** For each DATA_DESC_ID. */
  readonly descriptions: readonly { readonly window: number; readonly polarization: number }[]
  /** For each STATE_ID, its OBS_MODE: intents joined by commas. */
  readonly states: readonly string[]
  readonly statesFrom?: readonly Ancestry[]
  readonly observations: readonly Observation[]
  readonly restFrequencies: readonly RestFrequency[]
  /** Whether an export is to leave the POINTING table empty. */
  readonly dropsPointing?: true
}

/** A file's subtables, with each row marked as its own origin. */
export function withAncestry(meta: VisMeta): VisMeta {
  const mark = <Row>(rows: readonly Row[]): Row[] => rows.map((row, id) => ({ ...row, from: [[0, id]] }))
  return {
    ...meta,
    antennas: mark(meta.antennas),
    fields: mark(meta.fields),
    windows: mark(meta.windows),
    observations: mark(meta.observations),
    statesFrom: meta.states.map((_, id) => [[0, id]]),
  }
}

/** In Hz. */
export const windowBandwidth = ({ widths }: Window): number => widths.reduce((sum, width) => sum + Math.abs(width), 0)
