// The model visibilities of one block of rows.
import { DataError } from '../../errors.ts'
import { doubles, filled, floats, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { grouped } from '../../lists.ts'
import type { Vector } from '../../sky/direction.ts'
import { SPEED_OF_LIGHT } from '../../sky/spectral/axis.ts'
import type { RowDetails } from '../../vis/file.ts'
import type { Tuning } from '../regrid/taps.ts'
import { type Degridder, TapTable } from './degridder.ts'
import type { Placement } from './placement.ts'
import { forEachShare, type ModelSpectrum } from './spectrum.ts'

/** The rows between two kinds of dish: those kinds, the lower first, and each antenna's kind. */
export interface DishPairRows {
  readonly pair: readonly [number, number]
  readonly kinds: readonly number[]
}

/** What some of a block's rows see. Within one layer, no row sees more than one. */
export interface Contribution {
  readonly placement: Placement
  /** By default every row sees it. */
  readonly sees?: (row: number) => boolean
  /** Its layer of the w term, if that is corrected. */
  readonly layer?: number
  /** Without planes it is a point of 1 Jy at the placement's middle. */
  readonly planes?: {
    readonly spectrum: ModelSpectrum
    /** Undefined for an empty plane. It need last only until the next is asked for. */
    degridderOf(plane: number): Degridder | undefined
  }
}

export const isBetween =
  ({ pair, kinds }: DishPairRows, { antenna1, antenna2 }: RowDetails) =>
  (row: number): boolean =>
    Math.min(kinds[antenna1[row]], kinds[antenna2[row]]) === pair[0] &&
    Math.max(kinds[antenna1[row]], kinds[antenna2[row]]) === pair[1]

/** What each correlation holds of a point with these Stokes parameters: real and imaginary parts in turn. */
export function handsOf(correlations: readonly string[], [i, q, u, v]: readonly number[]): number[] {
  const linear = { XX: [i + q, 0], XY: [u, v], YX: [u, -v], YY: [i - q, 0] }
  const circular = { RR: [i + v, 0], RL: [q, u], LR: [q, -u], LL: [i - v, 0] }
  const known: Record<string, number[]> = { ...linear, ...circular, I: [i, 0], Q: [q, 0], U: [u, 0], V: [v, 0] }
  return correlations.flatMap((name) => {
    if (known[name]) return known[name].map((part) => part + 0)
    throw new DataError(`There is no model for the correlation ${name}. Leave it out with split's correlation.`)
  })
}

/** For each plane, and each run of rows that has any: the first row, the rows, and frequency, channel and gain by tap. */
function tapsByPlane({ band, runs }: Tuning, spectrum: ModelSpectrum) {
  const planes: { first: number; rows: number; taps: number[] }[][] = []
  for (let run = 0, first = 0; run < runs.length; first += runs[run + 1], run += 2) {
    for (let channel = 0; channel < band.frequencies.length; channel++) {
      const frequency = band.frequencies[channel] * runs[run]
      forEachShare(spectrum, frequency, Math.abs(band.widths[channel]) * runs[run], (plane, gain) => {
        planes[plane] ??= []
        if (planes[plane].at(-1)?.first !== first) planes[plane].push({ first, rows: runs[run + 1], taps: [] })
        planes[plane].at(-1)?.taps.push(frequency, channel, gain)
      })
    }
  }
  return planes
}

function addPlanes(
  values: Float32Array,
  places: Float64Array,
  tuning: Tuning,
  planes: Required<Contribution>['planes'],
): void {
  const rowBytes = 8 * tuning.band.frequencies.length
  const table = new TapTable(tuning.band.frequencies.length)
  tapsByPlane(tuning, planes.spectrum).forEach((runs, plane) => {
    const degrid = planes.degridderOf(plane)
    if (!degrid) return
    for (const { first, rows, taps } of runs) {
      const count = taps.length / 3
      for (let tap = 0; tap < count; tap++) table.set(tap, taps[3 * tap], taps[3 * tap + 1], taps[3 * tap + 2])
      degrid([
        values.byteOffset + first * rowBytes,
        rowBytes,
        places.byteOffset + 16 * first,
        rows,
        table.address,
        count,
      ])
    }
  })
}

/** One complex value for each row and channel. */
function predictLayer(uvw: Float64Array, tuning: Tuning, contributions: readonly Contribution[]): Float32Array {
  const { band, runs } = tuning
  const [rows, channels] = [uvw.length / 3, band.frequencies.length]
  const values = zeroed(floats(2 * rows * channels))
  const [places, delays] = [doubles(2 * rows), zeroed(doubles(rows))]
  const seconds = (row: number, along: Vector): number =>
    (uvw[3 * row] * along[0] + uvw[3 * row + 1] * along[1] + uvw[3 * row + 2] * along[2]) / SPEED_OF_LIGHT
  for (const { placement, sees, planes } of contributions) {
    places.fill(Number.NaN)
    for (let run = 0, row = 0; run < runs.length; run += 2) {
      for (const end = row + runs[run + 1]; row < end; row++) {
        const delay = seconds(row, placement.middle)
        // Light takes under a day to cross any baseline.
        if (!(Math.abs(delay) < 1e5) || (sees && !sees(row))) continue
        delays[row] = delay * runs[run]
        places[2 * row] = seconds(row, placement.alongX)
        places[2 * row + 1] = seconds(row, placement.alongY)
        if (!planes) for (let at = row * channels; at < (row + 1) * channels; at++) values[2 * at] = 1
      }
    }
    if (planes) addPlanes(values, places, tuning, planes)
  }
  if (delays.every((delay) => delay === 0)) return values
  const [turned, centres] = [floats(values.length), filled(doubles, band.frequencies)]
  kernel('delaySpectra')(turned, values, rows, channels, 1, centres, delays, floats(channels), floats(channels))
  return turned
}

/** Ordered as a Chunk's data, in the kernels' memory. `hands` is from `handsOf`. A row with no finite uvw gets zeros. */
export function predictBlock(
  uvw: Float64Array,
  tuning: Tuning,
  hands: readonly number[],
  contributions: readonly Contribution[],
): Float32Array {
  const samples = (uvw.length / 3) * tuning.band.frequencies.length
  const data = floats(samples * hands.length)
  scoped(() => {
    const [first = [], ...later] = grouped(contributions, ({ layer = 0 }) => layer)
    const values = predictLayer(uvw, tuning, first)
    for (const layer of later)
      scoped(() => kernel('addScaled')(values, predictLayer(uvw, tuning, layer), 1, 2 * samples))
    kernel('spreadOverHands')(data, values, samples, hands.length / 2, filled(floats, [...hands, 0, 0]))
  })
  return data
}
