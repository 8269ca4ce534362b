// What the selected rows of one pointing cover: baselines, time and frequency. No data or channel flags are read.
import { DataError } from '../../errors.ts'
import { intensityHands } from '../../imaging/regrid/regrid-chunk.ts'
import { distinct, grouped, median, sum } from '../../lists.ts'
import { dot, unitVector } from '../../sky/vectors.ts'
import { asPointed } from '../field-direction.ts'
import type { Field } from '../meta.ts'
import { antennaName, lengthOfRow } from './antennas.ts'
import type { Observed, Portion } from './observed.ts'
import type { ArrayFacts } from './scales.ts'
import { type FrequencyCover, spanOf } from './science.ts'

/** The cosine of one arcsecond. */
const SAME_POINTING = 1 - 1.2e-11

/** One window of one set. */
export interface CoveredWindow extends FrequencyCover {
  /** The set's place in the list. */
  readonly file: number
  readonly spw: number
  readonly nchan: number
  /** Twice the sum, over rows, of seconds times both dishes' areas: N (N - 1) t A^2 for one array. */
  readonly exposure: number
  /** How many hands make Stokes I. */
  readonly hands: number
}

export interface UvCoverage extends ArrayFacts {
  readonly field: string
  readonly antennas: number
  /** In seconds. */
  readonly timeOnSource: number
  readonly windows: readonly CoveredWindow[]
}

/** The sets with only the rows of the pointing that has most, and how many pointings there were. */
export function deepestPointing<Set extends Observed>(sets: readonly Set[]): { sets: Set[]; pointings: number } {
  const pointings: { field: Field; rows: number }[] = []
  // Fields that follow one body are compared by their offsets from it.
  const isSame = (a: Field, b: Field): boolean =>
    a === b ||
    (a.moves === b.moves &&
      (!a.moves || a.name === b.name) &&
      dot(unitVector(asPointed(a).direction), unitVector(asPointed(b).direction)) >= SAME_POINTING)
  for (const { meta, portions } of sets) {
    for (const parts of grouped(portions, ({ field }) => field)) {
      const field = meta.fields[parts[0].field]
      const rows = sum(parts.map((part) => part.rows))
      const known = pointings.find((other) => isSame(other.field, field))
      if (known) known.rows += rows
      else pointings.push({ field, rows })
    }
  }
  const deepest = pointings.reduce((best, other) => (other.rows > best.rows ? other : best)).field
  const narrow = (set: Set): Set => {
    const isChosen = set.meta.fields.map((field) => isSame(deepest, field))
    return { ...set, portions: set.portions.filter(({ field }) => isChosen[field]) }
  }
  return { sets: sets.map(narrow), pointings: pointings.length }
}

/** Gathers the unflagged cross-correlations of any number of windows. */
class Gatherer {
  shortest = Infinity
  longest = 0
  diameter = Infinity
  readonly names = new Set<string>()
  /** The start and end of each integration. */
  private readonly periods = new Map<number, number>()

  /** Gives the portions' exposure, or nothing if none of their rows can be imaged. */
  add({ meta: { antennas } }: Observed, portions: readonly Portion[], diameter?: number): number | undefined {
    const sizes = antennas.map((antenna) => diameter ?? antenna.diameter)
    const areas = sizes.map((size) => (Math.PI * size * size) / 4)
    const isUsed = new Uint8Array(antennas.length)
    let total = 0
    for (const portion of portions) {
      const { time, interval, exposure, antenna1, antenna2, uvw, flagged } = portion.details()
      const step = interval.includes(0) ? usualStep(time) : 0
      let last = Number.NaN
      for (let row = 0; row < time.length; row++) {
        const length = lengthOfRow(uvw, row)
        if (flagged[row] || antenna1[row] === antenna2[row] || !(length > 0 && length < Infinity)) continue
        this.shortest = Math.min(this.shortest, length)
        this.longest = Math.max(this.longest, length)
        isUsed[antenna1[row]] = 1
        isUsed[antenna2[row]] = 1
        const seconds = exposure[row] > 0 ? exposure[row] : interval[row] || step
        total += 2 * seconds * areas[antenna1[row]] * areas[antenna2[row]]
        if (time[row] !== last) this.periods.set(time[row] - seconds / 2, time[row] + seconds / 2)
        last = time[row]
      }
    }
    for (const id of antennas.keys()) {
      if (!isUsed[id]) continue
      this.names.add(antennaName(antennas, id))
      if (sizes[id] > 0) this.diameter = Math.min(this.diameter, sizes[id])
    }
    return isUsed.includes(1) ? total : undefined
  }

  /** Windows are observed at once, so time that several cover counts once. */
  get seconds(): number {
    let [total, reached] = [0, -Infinity]
    for (const [begin, end] of [...this.periods].sort(([a], [b]) => a - b)) {
      total += Math.max(0, end - Math.max(begin, reached))
      reached = Math.max(reached, end)
    }
    return Number(total.toFixed(3))
  }
}

/** Stands in for the integration time, which UVFITS files often leave out. */
function usualStep(times: Float64Array): number {
  const stamps = distinct(times)
  return median(stamps.slice(1).map((time, at) => time - stamps[at]))
}

/** @param diameter Replaces the files' diameters, in metres. */
export function coverageOf(sets: readonly Observed[], diameter?: number): UvCoverage {
  const gatherer = new Gatherer()
  const windows = sets.flatMap((set, file) =>
    grouped(set.portions, ({ window }) => window)
      .sort(([a], [b]) => a.window - b.window)
      .flatMap((portions): CoveredWindow[] => {
        const [{ window: spw, polarization }] = portions
        const exposure = gatherer.add(set, portions, diameter)
        if (exposure === undefined) return []
        const window = set.meta.windows[spw]
        const hands = new Set(intensityHands(set.meta.polarizations[polarization]) ?? [0]).size
        return [{ file, spw, nchan: window.frequencies.length, ...spanOf(window), exposure, hands }]
      }),
  )
  const names = sets.map(({ name }) => name).join(', ')
  if (windows.length === 0) {
    throw new DataError(
      `The chosen rows of ${names} are all flagged, autocorrelations or without UVW, so they cannot make an image. ` +
        'Choose another field or spw, or check the flags.',
    )
  }
  const frequency = sum(windows.map(({ centre }) => centre)) / windows.length
  if (!(frequency > 0)) throw new DataError(`The frequencies of ${names} average ${frequency} Hz. Check its windows.`)
  const { meta, portions } = sets[windows[0].file]
  return {
    field: meta.fields[portions[0].field].name,
    frequency,
    diameter: gatherer.diameter < Infinity ? gatherer.diameter : null,
    shortestBaseline: gatherer.shortest,
    longestBaseline: gatherer.longest,
    antennas: gatherer.names.size,
    timeOnSource: gatherer.seconds,
    windows,
  }
}
