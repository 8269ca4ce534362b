// The continuum and the noise of every cell, from passes over the channels that are so far thought free.
import { sin } from '../../kernels/math.ts'
import { sum } from '../../lists.ts'
import { withoutHills } from '../noise/hills.ts'
import { quantile } from '../noise/quantile.ts'
import type { CellLayout, Level } from './continuum-cells.ts'

/** A cube's cells, a channel at a time. */
export interface CellCube {
  readonly layout: CellLayout
  /** Each channel's frequency, scaled to run from -1 to 1. */
  readonly positions: Float64Array
  read(channel: number): Float32Array | null
}

/** For each cell, the continuum is level + slope * position. */
export interface Continuum {
  readonly level: Float64Array
  readonly slope: Float64Array
}

/** The noise of a cell in a channel is `ofCell` times `ofChannel`. */
export interface CubeNoise {
  /** NaN for a channel without data. */
  readonly ofChannel: Float64Array
  readonly ofCell: Float32Array
  /** Between channels that are 1, 2, 3 ... apart. */
  readonly correlations: readonly number[]
}

const SAMPLES = 2500
/** A scatter from fewer cells says little about a channel. */
const MIN_SAMPLES = 100
/** The greatest correlation at each lag that smoothing can explain. Any more is taken for emission. */
const MAX_CORRELATION = [0.98, 0.92, 0.83, 0.72, 0.6, 0.48, 0.37, 0.27, 0.18, 0.1]
/** Beyond the first few lags, a correlation under this ends the list. */
const [USUAL_LAGS, MIN_CORRELATION] = [3, 0.1]
/** No bandpass is flatter than this share of the continuum. */
const BANDPASS_ERROR = 3e-4

/** Weighted least squares in each cell, over the channels in which it is not blank. */
export function fitContinuum({ layout: { count }, positions, read }: CellCube, weights: Float64Array): Continuum {
  const sums = new Float64Array(5 * count)
  for (const [channel, weight] of weights.entries()) {
    const cells = weight > 0 && read(channel)
    if (!cells) continue
    const moment = weight * positions[channel]
    const second = moment * positions[channel]
    for (let cell = 0, at = 0; cell < count; cell++, at += 5) {
      const value = cells[cell]
      if (Number.isNaN(value)) continue
      sums[at] += weight
      sums[at + 1] += moment
      sums[at + 2] += second
      sums[at + 3] += weight * value
      sums[at + 4] += moment * value
    }
  }
  const [level, slope] = [new Float64Array(count), new Float64Array(count)]
  for (let cell = 0, at = 0; cell < count; cell++, at += 5) {
    const spread = sums[at] * sums[at + 2] - sums[at + 1] * sums[at + 1]
    if (spread > 1e-9 * sums[at] * sums[at])
      slope[cell] = (sums[at] * sums[at + 4] - sums[at + 1] * sums[at + 3]) / spread
    level[cell] = (sums[at + 3] - slope[cell] * sums[at + 1]) / sums[at]
  }
  return { level, slope }
}

function boxMean(values: Float32Array, { nx, ny }: Level, radius: number): Float32Array {
  return values.map((own, cell) => {
    const [x, y] = [cell % nx, Math.floor(cell / nx)]
    let [total, count] = [0 * own, 0]
    for (let row = Math.max(0, y - radius); row <= Math.min(ny - 1, y + radius); row++) {
      for (let column = Math.max(0, x - radius); column <= Math.min(nx - 1, x + radius); column++) {
        total += values[row * nx + column] || 0
        if (values[row * nx + column] >= 0) count++
      }
    }
    return total / count
  })
}

/** One value for the whole level unless the cells plainly differ, since each cell's own estimate is rough. */
function noiseMap(own: Float32Array, level: Level, radius: number): Float32Array {
  const map = withoutHills(boxMean(own, level, radius), level)
  const isFlat = quantile(map, 0.9) < 1.3 * quantile(map, 0.25)
  const typical = quantile(own, 0.5)
  return map.map((value) => (isFlat ? typical + 0 * value : 1.1 * value))
}

/** `agreements` has, for each lag and channel, the mean product of signs, which outliers cannot sway. */
function correlationsOf(agreements: readonly number[][], samples: number): number[] {
  const measured = agreements.map((list) =>
    sin((Math.PI / 2) * (samples < MIN_SAMPLES ? sum(list) / list.length : quantile(list, 0.5))),
  )
  let correlations: number[] = []
  for (let round = 0; round < 3; round++) {
    // Fitting two terms to n independent channels has lowered each by 2 / n.
    const independent = agreements[0].length / (1 + 2 * sum(correlations))
    const all = measured.map(
      (value, lag) => Math.min(MAX_CORRELATION[lag], Math.max(0, value + (2 * (1 - value)) / (independent + 2))) || 0,
    )
    const end = all.findIndex((value) => value < MIN_CORRELATION)
    correlations = end < 0 ? all : all.slice(0, Math.max(USUAL_LAGS, end + 1))
  }
  return correlations
}

/**
 * A channel's noise is the robust scatter of its plane about the continuum. A cell's is its mean step from one free
 * channel to the next, which neither a wrong continuum nor a wide line changes much.
 */
export function measureNoise(cube: CellCube, { level, slope }: Continuum, isFree: Uint8Array): CubeNoise {
  const { count, levels } = cube.layout
  const finest = levels[0].nx * levels[0].ny
  const usable = Int32Array.from({ length: finest }, (_, cell) => cell).filter((cell) => !Number.isNaN(level[cell]))
  const stride = Math.max(1, usable.length / SAMPLES)
  const sampled = Int32Array.from(
    { length: Math.floor(usable.length / stride) },
    (_, at) => usable[Math.floor(at * stride)],
  )
  const ofChannel = new Float64Array(isFree.length).fill(Number.NaN)
  const [steps, stepCounts, last] = [count, count, count].map((length) => new Float32Array(length))
  const agreements = MAX_CORRELATION.map((): number[] => [])
  let recent: Float64Array[] = []
  for (const [channel, position] of cube.positions.entries()) {
    const cells = cube.read(channel)
    if (!cells || !isFree[channel]) recent = []
    if (!cells) continue
    const sample = new Float64Array(sampled.length)
    for (let at = 0; at < sample.length; at++) {
      sample[at] = cells[sampled[at]] - level[sampled[at]] - slope[sampled[at]] * position
    }
    const middle = quantile(sample, 0.5)
    const distances = sample.map((value) => Math.abs(value - middle))
    const scatter = sample.length < MIN_SAMPLES ? 1 : 1.4826 * quantile(distances, 0.5)
    // A plane that is the same everywhere has no scatter to divide by.
    ofChannel[channel] = Math.max(scatter, 1e-30)
    if (!isFree[channel]) continue
    for (let cell = 0; cell < count; cell++) {
      const value = cells[cell] - level[cell] - slope[cell] * position
      const step = Math.abs(value / ofChannel[channel] - last[cell])
      last[cell] = value / ofChannel[channel]
      if (recent.length === 0 || Number.isNaN(step)) continue
      steps[cell] += step
      stepCounts[cell]++
    }
    for (const [lag, earlier] of recent.entries()) {
      let [signs, pairs] = [0, 0]
      for (let at = 0; at < sample.length; at++) {
        const sign = Math.sign(sample[at] * earlier[at]) || 0
        signs += sign
        pairs += sign * sign
      }
      agreements[lag].push(signs / pairs)
    }
    recent = [sample, ...recent].slice(0, MAX_CORRELATION.length)
  }
  const correlations = correlationsOf(agreements, sampled.length)
  const meanStep = 2 * Math.sqrt((1 - correlations[0]) / Math.PI)
  const own = steps.map((total, cell) => total / stepCounts[cell] / meanStep)
  const ofCell = new Float32Array(count)
  for (const [index, one] of levels.entries()) {
    ofCell.set(noiseMap(own.subarray(one.start, one.start + one.nx * one.ny), one, index > 0 ? 1 : 2), one.start)
  }
  const typical = quantile(ofChannel, 0.5)
  for (let cell = 0; cell < count; cell++) {
    ofCell[cell] = Math.max(ofCell[cell], (BANDPASS_ERROR * Math.abs(level[cell])) / typical)
  }
  return { ofChannel: steadied(ofChannel, sampled.length / (4 * levels[0].cellsPerLook)), ofCell, correlations }
}

/** A scatter from few beams is rough, so a channel takes its neighbours' median unless it plainly differs. */
function steadied(scatters: Float64Array, beams: number): Float64Array {
  const tolerance = Math.min(0.4, 3 / Math.sqrt(beams))
  return scatters.map((own, channel) => {
    const around = quantile(scatters.subarray(Math.max(0, channel - 4), channel + 5), 0.5)
    return Math.abs(own / around - 1) < tolerance ? around : own
  })
}

/** The noise of the sum of so many neighbouring channels, each of noise 1. */
export function noiseOfSum(width: number, correlations: readonly number[]): number {
  return Math.sqrt(correlations.reduce((total, one, lag) => total + 2 * one * Math.max(0, width - lag - 1), width))
}
