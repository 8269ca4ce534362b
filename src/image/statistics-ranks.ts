// Exact order statistics of more values than memory holds.
//
// As in Floyd and Rivest (1975), a sample gives two values that nearly always bracket a rank. One pass counts what lies
// below each bracket and keeps what lies within it, and that is searched in the same way. When a bracket misses or
// holds too much, two more passes find the value from counts of its bits: the upper 16, then the lower 16.
import { filled, floats, scoped } from '../kernels/heap.ts'
import { atOnce, BINS, resultOf, SLICE, type Steps, type Survey, type Tally, takeSurvey } from './statistics-survey.ts'

/** Up to this many values are simply sorted. */
export const MAX_SORTED = 512
/** The most values kept from one bracket. */
const MAX_KEPT = 2 * 1024 * 1024
/** A rank's place in a sample of n has a standard deviation of at most sqrt(n) / 2. This is 3.5 of them. */
const MARGIN = 1.75

/** Makes one pass over all the values. */
export type Surveyor<Step> = (survey: Survey) => Steps<Step, Tally>

/** A rank, counted from 0, and either the same again or the next. It stands for the mean of their values. */
export type RankPair = readonly [lower: number, upper: number]

/** For three brackets and the search within one of them. */
export const ranksMemory = (count: number): number => 4 * 5 * (Math.min(count, MAX_KEPT) + SLICE) + 7 * 8 * BINS

/** Places spread evenly over the values by the golden ratio, which never falls in step with an image's rows. */
export function sampleOf(values: Float32Array, size: number): Float32Array {
  const sample = new Float32Array(size)
  for (let at = 0, place = 0.5; at < size; at++) {
    sample[at] = values[Math.floor(place * values.length)]
    place += place < 0.3819660112501051 ? 0.6180339887498949 : -0.3819660112501051
  }
  return sample
}

function binOf(bins: Float64Array, rank: number): { bin: number; rank: number } {
  let bin = 0
  for (; rank >= bins[bin]; bin++) rank -= bins[bin]
  return { bin, rank }
}

/** `ranksOf` is given the number of values. */
export function* byCounting<Step>(
  surveyor: Surveyor<Step>,
  ranksOf: (count: number) => readonly RankPair[],
): Steps<Step, number[]> {
  const [coarse] = yield* surveyor({ uppers: [-1] })
  const wanted = ranksOf(coarse.counts.reduce((sum, inBin) => sum + inBin))
  if (wanted.length === 0) return []
  const places = wanted.map((ranks) => ranks.map((rank) => binOf(coarse.counts, rank)))
  const uppers = [...new Set(places.flat().map(({ bin }) => bin))]
  const fine = yield* surveyor({ uppers })
  return places.map((pair) => {
    const keys = Int32Array.from(
      pair,
      ({ bin, rank }) => (bin << 16) | binOf(fine[uppers.indexOf(bin)].counts, rank).bin,
    )
    const [lower, upper] = new Float32Array(keys.map((key) => (key < 0 ? key & 0x7fffffff : ~key)).buffer)
    return (lower + upper) / 2
  })
}

/**
 * The value at each of the ranks among `count` values.
 *
 * @param sample Some of the values. It is sorted in place, and decides only how long the search takes.
 */
export function* valuesAtRanks<Step>(
  surveyor: Surveyor<Step>,
  count: number,
  wanted: readonly RankPair[],
  sample: Float32Array,
  maxKept = MAX_KEPT,
): Steps<Step, number[]> {
  const margin = Math.ceil(MARGIN * Math.sqrt(sample.length))
  if ((2 * margin * count) / sample.length > maxKept && count > maxKept)
    return yield* byCounting(surveyor, () => wanted)
  sample.sort()
  const brackets = wanted.map(([rank]) => {
    const place = Math.floor((rank / count) * sample.length)
    return [sample[place - margin] ?? -Infinity, sample[place + margin] ?? Infinity] as const
  })
  const tally = yield* surveyor({ brackets, room: Math.min(count, maxKept) })
  const found = tally.map(({ counts: [below, within], kept }, at) => {
    const [[low, high], [lower, upper]] = [brackets[at], wanted[at].map((rank) => rank - below)]
    if (lower < 0 || upper >= within) return undefined
    if (low === high) return low
    // Many equal values can keep a bracket from ever shrinking.
    const isStuck = within > MAX_SORTED && within > 0.9 * count && 4 * margin < sample.length
    if (kept.length < within || isStuck) return undefined
    return scoped(() => heldAtRanks(filled(floats, kept), [[lower, upper]])[0])
  })
  const missed = wanted.filter((_, at) => found[at] === undefined)
  const counted = missed.length > 0 ? yield* byCounting(surveyor, () => missed) : []
  return found.map((value) => value ?? (counted.shift() as number))
}

/** As `valuesAtRanks`, for values in the kernels' memory, whose order it may change. */
export function heldAtRanks(values: Float32Array, wanted: readonly RankPair[]): number[] {
  if (values.length <= MAX_SORTED) {
    values.sort()
    return wanted.map(([lower, upper]) => (values[lower] + values[upper]) / 2)
  }
  const sample = sampleOf(values, Math.max(144, Math.ceil(Math.sqrt(values.length))))
  const surveyor: Surveyor<never> = (survey) => atOnce(takeSurvey(survey, (visit) => visit(values)))
  return scoped(() => resultOf(valuesAtRanks(surveyor, values.length, wanted, sample)))
}
