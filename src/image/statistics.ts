// The statistics of a set of pixels, by each of CASA's algorithms.
import { floats, scoped } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { chauvenetLimit } from './noise.ts'
import { heldAtRanks, type RankPair, valuesAtRanks } from './statistics-ranks.ts'
import { FINITE, joinSums, type Limits, limitsOf, type SampledSums, sumsOf, within } from './statistics-sums.ts'
import { atOnce, type Steps, type Survey, type Tally, takeSurvey } from './statistics-survey.ts'

const takeDistances = kernel('takeDistancesFromDouble')

/** A Gaussian's standard deviation, in median absolute deviations, to the digits that tclean uses. */
const NOISE_PER_DEVIATION = 1.4826
/** CASA's bound on a `maxiter` of -1. */
const MAX_CLIPS = 1000

export type Algorithm =
  | { readonly name: 'classic' }
  | { readonly name: 'chauvenet'; readonly zscore: number; readonly maxiter: number }
  | { readonly name: 'hinges-fences'; readonly fence: number }
  | { readonly name: 'fit-half'; readonly center: 'mean' | 'median' | 'zero'; readonly lside: boolean }

export const PLAIN_FIGURES = ['npts', 'sum', 'sumsq', 'mean', 'sigma', 'rms', 'min', 'max'] as const
export const ROBUST_FIGURES = ['median', 'medabsdevmed', 'noise', 'q1', 'q3', 'quartile'] as const

export type FigureName = (typeof PLAIN_FIGURES)[number] | (typeof ROBUST_FIGURES)[number]

export const figureNames = (isRobust: boolean): readonly FigureName[] =>
  isRobust ? [...PLAIN_FIGURES, ...ROBUST_FIGURES] : PLAIN_FIGURES

/** With no pixels all figures are 0, as are the robust ones unless they were asked for. */
export interface Measured extends Record<FigureName, number> {
  /** Indices among all the pixels. An extreme that is a mirror image has none. */
  minAt?: number
  maxAt?: number
  /** The share of `sum` from each part. */
  sums: number[]
}

/** Pixels in parts of `size`, such as a cube's planes. */
export interface Population<Step> {
  readonly size: number
  /** The sums of each part. */
  sums(limits: Limits): Steps<Step, readonly SampledSums[]>
  /** Among the values within the limits, whose sums are `parts`, or else among their distances from `centre`. */
  atRanks(
    limits: Limits,
    parts: readonly SampledSums[],
    wanted: readonly RankPair[],
    centre?: number,
  ): Steps<Step, number[]>
}

function prepare(pixels: Float32Array, limits: Limits, into: Float32Array, centre?: number): Float32Array {
  const values = within(pixels, limits, into)
  if (centre !== undefined) takeDistances(values, values.length, centre)
  return values
}

/** Pixels that are all in the kernels' memory, in parts of `size`. */
export const heldPixels = (pixels: Float32Array, size = pixels.length): Population<never> => ({
  size,
  sums: (limits) =>
    atOnce(
      Array.from({ length: pixels.length / size || 1 }, (_, at) =>
        sumsOf(pixels.subarray(at * size, (at + 1) * size), limits),
      ),
    ),
  atRanks: (limits, _, wanted, centre) =>
    atOnce(scoped(() => heldAtRanks(prepare(pixels, limits, floats(pixels.length), centre), wanted))),
})

/** A survey of the pixels within the limits, or else of their distances from `centre`. */
export interface PlaneSurvey {
  readonly survey: Survey
  readonly limits: Limits
  readonly centre?: number
}

/** The tally is in the caller's scope. */
export const surveyPlanes = <Source>(
  { survey, limits, centre }: PlaneSurvey,
  planes: readonly Source[],
  read: (plane: Source) => Float32Array,
): Tally =>
  takeSurvey(survey, (visit) => {
    for (const plane of planes) {
      scoped(() => {
        const pixels = read(plane)
        visit(prepare(pixels, limits, pixels, centre))
      })
    }
  })

/** The passes over those of a cube's planes that have these indices. */
export interface PlanePasses<Step> {
  sums(indices: readonly number[], limits: Limits): Steps<Step, SampledSums[]>
  survey(indices: readonly number[], survey: PlaneSurvey): Steps<Step, Tally>
}

/** Planes that are read as often as need be. `finite` has the sums of each within FINITE. */
export function streamedPlanes<Step>(
  size: number,
  finite: readonly SampledSums[],
  passes: PlanePasses<Step>,
): Population<Step> {
  const isWithin = ({ count, min, max }: SampledSums, [low, high]: Limits): boolean =>
    count === 0 || (min >= low && max <= high)
  return {
    size,
    *sums(limits) {
      const clipped = [...finite.keys()].filter((at) => !isWithin(finite[at], limits))
      const sums = [...finite]
      for (const [at, found] of (yield* passes.sums(clipped, limits)).entries()) sums[clipped[at]] = found
      return sums
    },
    atRanks(limits, parts, wanted, centre) {
      const indices = [...parts.keys()].filter((at) => parts[at].count > 0)
      const pooled = new Float32Array(parts.reduce((sum, { sample }) => sum + sample.length, 0))
      let end = 0
      for (const { sample } of parts)
        for (const value of sample) pooled[end++] = centre === undefined ? value : Math.abs(value - centre)
      const surveyor = (survey: Survey): Steps<Step, Tally> => passes.survey(indices, { survey, limits, centre })
      return valuesAtRanks(surveyor, joinSums(parts, size).count, wanted, pooled)
    },
  }
}

const middle = (count: number): RankPair => [Math.floor((count - 1) / 2), Math.floor(count / 2)]
const twice = (rank: number): RankPair => [rank, rank]
/** CASA's quartiles are values of the set: the first at or past each fraction. */
const quartileRanks = (count: number): RankPair[] => [0.25, 0.75].map((share) => twice(Math.ceil(share * count) - 1))
const sigmaOf = (spread: number, count: number): number => (count > 1 ? Math.sqrt(spread / (count - 1)) : 0)

const zscores = new Map<number, number>()

/** CASA halves an interval only until it finds a limit that holds for `count` values and not for one more. */
function chauvenetZscore(count: number): number {
  let zscore = zscores.get(count)
  if (zscore === undefined) {
    const [lowest, beyond] = [chauvenetLimit(count), chauvenetLimit(count + 1)]
    zscore = lowest
    for (let step = 4; lowest < beyond && (step === 4 || zscore >= beyond); step /= 2) {
      zscore = Math.ceil(lowest / step) * step
    }
    zscores.set(count, zscore)
  }
  return zscore
}

interface Kept {
  readonly limits: Limits
  readonly parts: readonly SampledSums[]
  /** What the values are mirrored about, for fit-half. */
  readonly mirror?: number
}

function* between<Step>(population: Population<Step>, limits: Limits): Steps<Step, Kept> {
  return { limits, parts: yield* population.sums(limits) }
}

/** The values that an algorithm counts. */
function* keptBy<Step>(algorithm: Algorithm, population: Population<Step>): Steps<Step, Kept> {
  let kept = yield* between(population, FINITE)
  let { count, sum, spread } = joinSums(kept.parts, population.size)
  if (count === 0) return kept
  if (algorithm.name === 'chauvenet') {
    const { zscore, maxiter } = algorithm
    for (let clip = 0, before = 0; clip <= (maxiter < 0 ? MAX_CLIPS : maxiter); clip++) {
      if (count === before || spread === 0) break
      const reach = (zscore < 0 ? chauvenetZscore(count) : zscore) * sigmaOf(spread, count)
      kept = yield* between(population, limitsOf(sum / count - reach, sum / count + reach))
      before = count
      ;({ count, sum, spread } = joinSums(kept.parts, population.size))
    }
  } else if (algorithm.name === 'hinges-fences' && algorithm.fence >= 0) {
    const [q1, q3] = yield* population.atRanks(FINITE, kept.parts, quartileRanks(count))
    const reach = algorithm.fence * (q3 - q1)
    return yield* between(population, limitsOf(q1 - reach, q3 + reach))
  } else if (algorithm.name === 'fit-half') {
    const { center, lside } = algorithm
    const [median] = center === 'median' ? yield* population.atRanks(FINITE, kept.parts, [middle(count)]) : []
    const mirror = median ?? (center === 'mean' ? sum / count : 0)
    return { ...(yield* between(population, lside ? limitsOf(-Infinity, mirror) : limitsOf(mirror, Infinity))), mirror }
  }
  return kept
}

/** The quartiles and the median of the values and their mirror images, which lie above them if `isLower`. */
function* mirroredQuartiles<Step>(
  population: Population<Step>,
  { limits, parts }: Kept,
  count: number,
  mirror: number,
): Steps<Step, number[]> {
  const isLower = limits[0] === FINITE[0]
  const ranks = quartileRanks(2 * count).map(([rank]) => (isLower ? rank : rank - count))
  const real = ranks.map((rank) => (rank >= count ? 2 * count - 1 - rank : rank < 0 ? -1 - rank : rank))
  const values = yield* population.atRanks(limits, parts, real.map(twice))
  return [...values.map((value, at) => (real[at] === ranks[at] ? value : 2 * mirror - value)), mirror]
}

export function* measure<Step>(
  population: Population<Step>,
  algorithm: Algorithm,
  isRobust: boolean,
): Steps<Step, Measured> {
  const kept = yield* keptBy(algorithm, population)
  const { limits, parts, mirror } = kept
  const { count, sum, spread, min, max, minAt, maxAt } = joinSums(parts, population.size)
  const sums = parts.map((part) => (mirror === undefined ? part.sum : 2 * part.count * mirror))
  const found: Measured = {
    ...{ npts: count, sum, sumsq: 0, mean: 0, sigma: 0, rms: 0, min, max },
    ...{ median: 0, medabsdevmed: 0, noise: 0, q1: 0, q3: 0, quartile: 0, sums },
  }
  if (count === 0) return found

  let scatter = spread
  if (mirror === undefined) Object.assign(found, { mean: sum / count, minAt, maxAt })
  else {
    const offset = sum / count - mirror
    scatter = 2 * (spread + count * offset * offset)
    const ends = limits[0] === FINITE[0] ? { minAt, max: 2 * mirror - min } : { maxAt, min: 2 * mirror - max }
    Object.assign(found, { npts: 2 * count, sum: 2 * count * mirror, mean: mirror }, ends)
  }
  found.sumsq = scatter + found.sum * found.mean
  found.sigma = sigmaOf(scatter, found.npts)
  found.rms = Math.sqrt(found.sumsq / found.npts)
  if (!isRobust) return found

  const [q1, q3, median] =
    mirror === undefined
      ? yield* population.atRanks(limits, parts, [...quartileRanks(count), middle(count)])
      : yield* mirroredQuartiles(population, kept, count, mirror)
  const [medabsdevmed] = yield* population.atRanks(limits, parts, [middle(count)], median)
  return Object.assign(found, {
    median,
    medabsdevmed,
    noise: NOISE_PER_DEVIATION * medabsdevmed,
    q1,
    q3,
    quartile: q3 - q1,
  })
}
