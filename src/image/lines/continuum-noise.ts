// The continuum and the noise of every cell, from passes over the channels that are so far thought free.
import { doubles, filled, floats, integers, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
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
  /** In the kernels' memory, and valid until the next is read. */
  read(channel: number): Float32Array | null
}

/** For each cell, the continuum is level + slope * position. Both are in the kernels' memory. */
export interface Continuum {
  readonly level: Float32Array
  readonly slope: Float32Array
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

/** Fills a continuum by weighted least squares in each cell, over the channels in which the cell is not blank. */
export function fitContinuum({ level, slope }: Continuum, cube: CellCube, weights: Float64Array): void {
  const { count } = cube.layout
  scoped(() => {
    const sums = zeroed(doubles(5 * (count + 1)))
    for (const [channel, weight] of weights.entries()) {
      const cells = weight > 0 && cube.read(channel)
      if (cells) kernel('addToLineSums')(sums, cells, count, weight, cube.positions[channel])
    }
    kernel('solveLineSums')(level, slope, sums, count)
  })
}

/** One value for the whole level unless the cells plainly differ, since each cell's own estimate is rough. */
function noiseMap(own: Float32Array, level: Level, radius: number): Float32Array {
  const map = scoped(() => {
    const means = floats(own.length)
    kernel('meanOfBoxes')(means, own, level.nx, level.ny, radius)
    return withoutHills(means, level)
  })
  const isFlat = quantile(map, 0.9) < 1.3 * quantile(map, 0.25)
  const typical = quantile(own, 0.5)
  for (let cell = 0; cell < map.length; cell++) map[cell] = isFlat ? typical + 0 * map[cell] : 1.1 * map[cell]
  return map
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

/** Evenly spread cells of the finest level, among those that have a continuum. They belong to the caller's scope. */
function sampledCells({ nx, ny }: Level, level: Float32Array): Int32Array {
  const usable = new Int32Array(nx * ny)
  let count = 0
  for (let cell = 0; cell < usable.length; cell++) if (!Number.isNaN(level[cell])) usable[count++] = cell
  const stride = Math.max(1, count / SAMPLES)
  return filled(
    integers,
    Array.from({ length: Math.floor(count / stride) }, (_, at) => usable[Math.floor(at * stride)]),
  )
}

function scatterOf(sample: Float32Array): number {
  if (sample.length < MIN_SAMPLES) return 1
  const [middle, distances] = [quantile(sample, 0.5), new Float64Array(sample)]
  for (let at = 0; at < distances.length; at++) distances[at] = Math.abs(distances[at] - middle)
  // A plane that is the same everywhere has no scatter to divide by.
  return Math.max(1.4826 * quantile(distances, 0.5), 1e-30)
}

/**
 * A channel's noise is the robust scatter of its plane about the continuum. A cell's is its mean step from one free
 * channel to the next, which neither a wrong continuum nor a wide line changes much. It fills `ofCell`.
 */
export function measureNoise(
  ofCell: Float32Array,
  cube: CellCube,
  { level, slope }: Continuum,
  isFree: Uint8Array,
): CubeNoise {
  const { count, levels } = cube.layout
  const ofChannel = new Float64Array(isFree.length).fill(Number.NaN)
  return scoped(() => {
    const sampled = sampledCells(levels[0], level)
    const [steps, stepCounts, last] = [count, count, count].map((length) => zeroed(floats(length)))
    const agreements = MAX_CORRELATION.map((): number[] => [])
    // The samples of the channel at hand and of those before it, of which the first `unbroken` are free.
    const samples = Array.from({ length: agreements.length + 1 }, () => floats(sampled.length))
    let unbroken = 0
    for (const [channel, position] of cube.positions.entries()) {
      const cells = cube.read(channel)
      if (!cells || !isFree[channel]) unbroken = 0
      if (!cells) continue
      const sample = samples.pop() as Float32Array
      samples.unshift(sample)
      kernel('sampleResiduals')(sample, sampled, sampled.length, cells, level, slope, position)
      ofChannel[channel] = scatterOf(sample)
      if (!isFree[channel]) continue
      const [own, follows] = [ofChannel[channel], Number(unbroken > 0)]
      kernel('addResidualSteps')(steps, stepCounts, last, count, cells, level, slope, position, own, follows)
      for (const [lag, earlier] of samples.slice(1, 1 + unbroken++).entries())
        agreements[lag].push(kernel('meanSignProduct')(sample, earlier, sample.length))
    }
    const correlations = correlationsOf(agreements, sampled.length)
    const meanStep = 2 * Math.sqrt((1 - correlations[0]) / Math.PI)
    for (let cell = 0; cell < count; cell++) steps[cell] = steps[cell] / stepCounts[cell] / meanStep
    for (const [index, one] of levels.entries()) {
      ofCell.set(noiseMap(steps.subarray(one.start, one.start + one.nx * one.ny), one, index > 0 ? 1 : 2), one.start)
    }
    const typical = quantile(ofChannel, 0.5)
    for (let cell = 0; cell < count; cell++) {
      ofCell[cell] = Math.max(ofCell[cell], (BANDPASS_ERROR * Math.abs(level[cell])) / typical)
    }
    return { ofChannel: steadied(ofChannel, sampled.length / (4 * levels[0].cellsPerLook)), ofCell, correlations }
  })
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
