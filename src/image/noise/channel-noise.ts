// The noise of a cube's planes and its correlation between them, measured from the cube itself.
//
// They come from the spectra that hold no emission, and so are right whatever was done to the cube.
// Where emission fills some planes there are no such spectra. The noise is then taken to be that of
// the other planes, with a correlation that depends only on how far apart two planes are.
import { square } from '../../kernels/math.ts'
import { median, once } from '../../lists.ts'
import { type Correlation, type CorrelationMatrix, compress, range } from './correlation.ts'
import { correlationsByLag, type Draws, dot, drawsOf, MIN_CORRELATION, standardize, sumOfDraws } from './draws.ts'
import { findContinuumFit } from './fit-error.ts'
import { quantile } from './quantile.ts'
import type { SampleGrid } from './samples.ts'

export interface ChannelNoise {
  /** One for each chosen plane. It is 0 for a plane that is blank or mostly one value. */
  readonly sigmas: readonly number[]
  /** Between the chosen planes. Absent if they are independent. */
  readonly correlation?: Correlation
  /** Emission fills every plane, and the other figures are not the noise's. */
  readonly isHidden: boolean
}

/** Planes count as independent if that puts no sum's variance out by more than this share. */
const MAX_VARIANCE_ERROR = 0.06
/** In sigma: the mean of a plane that emission fills is further than this from that of the others. */
const MIN_OFFSET = 0.3
/** Such a plane's variance is also this many times that of the quiet ones. */
const MIN_EXCESS = 1.25
/** If a plane shares all but this much of its variance with the next, it shows no noise. */
const MIN_OWN_SHARE = 0.03
/** With fewer planes that are free of emission, they cannot stand for the others. */
const MIN_QUIET_PLANES = 3

/** Those of `planes` whose variance is near the lowest. */
function quietest(draws: readonly Draws[], planes: readonly number[]): number[] {
  const variances = planes.map((plane) => square(draws[plane].sigma))
  const limit = MIN_EXCESS * quantile(variances, 0.2)
  return planes.filter((_, at) => variances[at] <= limit)
}

/** Those of the `usable` planes that emission fills, and their neighbours. */
function filledPlanes(draws: readonly Draws[], usable: readonly number[]): Set<number> {
  const quiet = quietest(draws, usable)
  const level = median(quiet.map((plane) => draws[plane].mean))
  const filled = usable.filter(
    (plane) => !quiet.includes(plane) && Math.abs(draws[plane].mean - level) > MIN_OFFSET * draws[plane].sigma,
  )
  return new Set(filled.flatMap((plane) => [plane - 1, plane, plane + 1]))
}

function measuredMatrix(draws: readonly Draws[], lags: number): CorrelationMatrix {
  const sums = new Map<string, Float64Array>()
  const sumOf = (planes: readonly number[]): Float64Array => once(sums, planes.join(), () => sumOfDraws(draws, planes))
  return {
    size: draws.length,
    lags,
    at: (row, column) => (row === column ? 1 : dot(draws[row].values, draws[column].values)),
    sum: (rows, columns) => dot(sumOf(rows), sumOf(columns)),
  }
}

/** Compares the variance of the sum of all the planes, and of each half and quarter, with their number. */
function isIndependent({ size, lags, sum: sumWithin }: CorrelationMatrix): boolean {
  const parts = [1, 2, 4].flatMap((count) =>
    range(0, count).map((part) => range(Math.floor((part * size) / count), Math.floor(((part + 1) * size) / count))),
  )
  return (
    lags === 0 &&
    parts.every((part) => Math.abs(sumWithin(part, part) - part.length) <= MAX_VARIANCE_ERROR * part.length)
  )
}

const correlationOf = (matrix: CorrelationMatrix): Pick<ChannelNoise, 'correlation'> =>
  isIndependent(matrix) ? {} : { correlation: compress(matrix) }

/**
 * The noise of the `quiet` planes, carried over to the filled ones. What distant planes have in common is either a
 * continuum in the sky, which is taken out, or the error of a continuum fit, which is carried over too.
 */
function extrapolated(draws: readonly Draws[], quiet: readonly number[], chosen: readonly number[]): ChannelNoise {
  const { near, far } = correlationsByLag(draws, quiet)
  const fit = findContinuumFit(draws, quiet, correlationsByLag(draws, quietest(draws, quiet)).near)
  const covariance =
    fit?.covariance ?? ((first: number, second: number): number => (near[Math.abs(first - second)] ?? far) - far)
  const spreads = chosen.map((plane) => Math.sqrt(covariance(plane, plane)))
  const at = (row: number, column: number): number =>
    covariance(chosen[row], chosen[column]) / (spreads[row] * spreads[column]) || 0
  const sumWithin: CorrelationMatrix['sum'] = (rows, columns) =>
    rows.reduce((all, row) => columns.reduce((total, column) => total + at(row, column), all), 0)
  const known = fit?.planes ?? quiet
  const typical = median(known.map((plane) => draws[plane].sigma))
  const sigmaOf = (plane: number): number => (known.includes(plane) ? draws[plane].sigma : typical)
  return {
    sigmas: chosen.map((plane, row) => (draws[plane].sigma && spreads[row] * sigmaOf(plane)) || 0),
    ...correlationOf({ size: chosen.length, lags: fit?.lags ?? near.length - 1, at, sum: sumWithin }),
    isHidden: isOffset(draws, quiet) && !(1 - (near[1] ?? far) > MIN_OWN_SHARE * (1 - far)),
  }
}

const isOffset = (draws: readonly Draws[], planes: readonly number[]): boolean =>
  2 * planes.filter((plane) => Math.abs(draws[plane].mean) > MIN_OFFSET * draws[plane].sigma).length > planes.length

/**
 * `samples` are of consecutive planes, in which the noise is even. They are in the kernels' memory, and are spoilt.
 * `chosen` are the indices of those whose noise is wanted, in rising order.
 */
export function measureChannelNoise(
  samples: readonly Float32Array[],
  grid: SampleGrid,
  chosen: readonly number[],
): ChannelNoise {
  const planes = samples.map(standardize)
  const usable = range(0, planes.length).filter((plane) => planes[plane].sigma > 0)
  if (usable.length === 0) return { sigmas: chosen.map(() => 0), isHidden: false }
  const draws = drawsOf(planes, usable, grid)
  const filled = filledPlanes(draws, usable)
  const quiet = usable.filter((plane) => !filled.has(plane))
  const { near, far } = correlationsByLag(draws, usable)
  const hasContinuum = far > MIN_CORRELATION && isOffset(draws, usable)
  if (quiet.length >= MIN_QUIET_PLANES && (hasContinuum || chosen.some((plane) => filled.has(plane)))) {
    return extrapolated(drawsOf(planes, quiet, grid), quiet, chosen)
  }
  const own = chosen.map((plane) => draws[plane])
  return {
    sigmas: own.map(({ sigma }) => sigma),
    ...correlationOf(measuredMatrix(own, near.length - 1)),
    isHidden: false,
  }
}
