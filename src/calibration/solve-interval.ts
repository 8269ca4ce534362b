// One interval's gains, from the sums of its rows.
import { hypot } from '../kernels/math.ts'
import type { IntervalPiece, SolutionInterval } from './intervals.ts'
import { addDatum, type BaselineSums, constrained, emptyBaselineSums, fitGains } from './solver.ts'
import { HAND_LENGTH, ROW_LENGTH, type RowSums } from './sums.ts'
import { type GainType, handsOf } from './table.ts'

export type CalMode = 'p' | 'a' | 'ap'

export interface SolveRule {
  /** How many the set has. */
  readonly antennas: number
  readonly gaintype: GainType
  readonly calmode: CalMode
  readonly minblperant: number
}

/** A block's sums. The rows of blocks of one `group` are averaged together before the fit. */
export interface Summed {
  load(): RowSums
  readonly group: number
}

/** Each piece with its block's sums, which are held only from the block's first piece to its last. */
function* withSums(pieces: SolutionInterval, blocks: readonly Summed[]): Generator<[IntervalPiece, RowSums]> {
  const lasts = new Map(pieces.map(([block], at) => [block, at]))
  const held = new Map<number, RowSums>()
  for (const [at, piece] of pieces.entries()) {
    const [block] = piece
    const rows = held.get(block) ?? blocks[block].load()
    if (lasts.get(block) === at) held.delete(block)
    else held.set(block, rows)
    yield [piece, rows]
  }
}

/** The values of `fates`: how far each gain got towards a solution. */
export const ABSENT = 0
export const FLAGGED = 1
export const FEW_BASELINES = 2
export const FITTED = 3

/** Gains before any is judged by its SNR, or referred to an antenna. The arrays are ordered by antenna, then hand. */
export interface RawSolution {
  readonly time: number
  readonly gains: Float32Array
  readonly errors: Float32Array
  readonly snr: Float32Array
  readonly fates: Uint8Array
}

/** The antennas that have rows, and each antenna's place among them. Sets that were joined have many that do not. */
function presentIn(interval: SolutionInterval, blocks: readonly Summed[], antennas: number): [number[], Int32Array] {
  const seen = new Uint8Array(antennas)
  for (const [[, first, count], { antenna1, antenna2 }] of withSums(interval, blocks)) {
    for (let row = first; row < first + count; row++) {
      if (antenna1[row] !== antenna2[row]) seen[antenna1[row]] = seen[antenna2[row]] = 1
    }
  }
  const present = [...seen.keys()].filter((antenna) => seen[antenna])
  const places = new Int32Array(antennas)
  present.forEach((antenna, place) => {
    places[antenna] = place
  })
  return [present, places]
}

/** Adds pieces to `means`, by baseline and hand. */
function average(
  means: Float64Array,
  pieces: SolutionInterval,
  blocks: readonly Summed[],
  places: Int32Array,
  size: number,
) {
  for (const [[, first, count], { antenna1, antenna2, sums }] of withSums(pieces, blocks)) {
    for (let row = first; row < first + count; row++) {
      const i = places[antenna1[row]]
      const j = places[antenna2[row]]
      const sign = i < j ? 1 : -1
      const to = (i < j ? i * size + j : j * size + i) * ROW_LENGTH
      for (let hand = 0; hand < ROW_LENGTH; hand += HAND_LENGTH) {
        const from = row * ROW_LENGTH + hand
        means[to + hand] += sums[from]
        means[to + hand + 1] += sign * sums[from + 1]
        means[to + hand + 2] += sums[from + 2]
      }
    }
  }
}

/** As in CASA, a mode changes the data: 'p' keeps their phases, weighted by their power, and 'a' their amplitudes. */
function addMeans(data: readonly BaselineSums[], means: Float64Array, calmode: CalMode): void {
  const size = data[0].antennas
  for (let i = 0; i < size; i++) {
    for (let j = i + 1; j < size; j++) {
      for (let hand = 0; hand < 2; hand++) {
        const at = (i * size + j) * ROW_LENGTH + hand * HAND_LENGTH
        const weight = means[at + 2]
        const real = means[at] / weight
        const imaginary = means[at + 1] / weight
        const amplitude = hypot(real, imaginary)
        if (!(amplitude > 0 && amplitude < Infinity)) continue
        const to = data[hand % data.length]
        if (calmode === 'ap') addDatum(to, i, j, real, imaginary, weight)
        else if (calmode === 'a') addDatum(to, i, j, amplitude, 0, weight)
        else addDatum(to, i, j, real / amplitude, imaginary / amplitude, weight * amplitude * amplitude)
      }
    }
  }
}

/** The mean time of the data, by weight, or the middle of the interval if there are none. */
function centroidOf(interval: SolutionInterval, blocks: readonly Summed[]): number {
  const start = interval[0][3]
  let [moment, total] = [0, 0]
  for (const [[, first, count, time], { sums, lags }] of withSums(interval, blocks)) {
    for (let row = first; row < first + count; row++) {
      const weight = sums[row * ROW_LENGTH + 2] + sums[row * ROW_LENGTH + HAND_LENGTH + 2]
      moment += weight * (time - start + lags[row])
      total += weight
    }
  }
  return start + (total > 0 && total < Infinity ? moment / total : (interval[interval.length - 1][3] - start) / 2)
}

export function solveInterval(interval: SolutionInterval, blocks: readonly Summed[], rule: SolveRule): RawSolution {
  const hands = handsOf(rule.gaintype)
  const [present, places] = presentIn(interval, blocks, rule.antennas)
  const data = Array.from({ length: hands }, () => emptyBaselineSums(present.length))
  const means = new Float64Array(present.length * present.length * ROW_LENGTH)
  for (const group of new Set(interval.map(([block]) => blocks[block].group))) {
    const pieces = interval.filter(([block]) => blocks[block].group === group)
    average(means.fill(0), pieces, blocks, places, present.length)
    addMeans(data, means, rule.calmode)
  }
  const fits = data.map((own) => fitGains(own, constrained(own, rule.minblperant)))
  // The errors come from the scatter of both hands about the fit, so the weights' scale does not matter.
  const freedom = fits.reduce((sum, fit) => sum + 2 * fit.freedom, 0)
  const variance = (2 * fits.reduce((sum, fit) => sum + fit.chiSquared, 0)) / Math.max(1, freedom)

  const length = rule.antennas * hands
  const gains = new Float32Array(2 * length).map((_, index) => 1 - (index % 2))
  const [errors, snr, fates] = [new Float32Array(length), new Float32Array(length), new Uint8Array(length)]
  fits.forEach(({ real, imaginary, curvature }, hand) => {
    const withData = new Set(constrained(data[hand], 1))
    present.forEach((antenna, place) => {
      const at = antenna * hands + hand
      const amplitude = hypot(real[place], imaginary[place])
      const error = Math.sqrt(variance / curvature[place])
      fates[at] = withData.has(place) ? FEW_BASELINES : FLAGGED
      if (!(amplitude > 0 && error < Infinity)) return
      const scale = rule.calmode === 'p' ? 1 / amplitude : 1
      gains[2 * at] = real[place] * scale
      gains[2 * at + 1] = imaginary[place] * scale
      errors[at] = error
      snr[at] = amplitude / error
      fates[at] = FITTED
    })
  })
  return { time: centroidOf(interval, blocks), gains, errors, snr, fates }
}
