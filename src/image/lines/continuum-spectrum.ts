// The lines of one spectrum, among the channels that no brighter spectrum has ruled out.

import type { ChannelRange } from '../../vis/chunk.ts'
import { quantile } from '../noise/quantile.ts'
import { noiseOfSum } from './continuum-noise.ts'

export interface CellSpectrum {
  readonly positions: Float64Array
  /** NaN where blank. */
  readonly values: Float64Array
  readonly noise: Float64Array
  readonly correlations: readonly number[]
}

export interface SpectralBaseline {
  readonly level: number
  readonly slope: number
}

/** In sigma: a line's wing goes on for as long as its mean stays above this. */
const WING = 0.7
/** A bright line's wing ends sooner, at this share of the line's mean height, so that it costs fewer channels. */
const WING_SHARE = 0.1
const HIGHEST_WING = 1.6
/** In sigma: the foot of a line is from its edge to where it reaches this. */
const SHOULDER = 3
/** The length of a Gaussian wing that lies under the noise, as a share of the line's foot. */
const HIDDEN = 0.55
const SEGMENTS = 8

/** The runs of channels whose flag is `wanted`. */
export function runsOf(flags: ArrayLike<number>, wanted = 1): ChannelRange[] {
  const runs: [number, number][] = []
  for (let channel = 0; channel < flags.length; channel++) {
    if (flags[channel] !== wanted) continue
    if (flags[channel - 1] === wanted) runs[runs.length - 1][1] = channel
    else runs.push([channel, channel])
  }
  return runs
}

/** The widths, in channels, of the boxes that lines are looked for with. */
export function widthsFor(channels: number): number[] {
  const widths = [1]
  for (let width = 2; width <= channels / 3; width *= 2) widths.push(width)
  return widths
}

export function fitBaseline({ positions, values, noise }: CellSpectrum, channels: readonly number[]): SpectralBaseline {
  let [weights, moment, second, total, product] = [0, 0, 0, 0, 0]
  for (const channel of channels) {
    const [weight, position] = [1 / (noise[channel] * noise[channel]), positions[channel]]
    weights += weight
    moment += weight * position
    second += weight * position * position
    total += weight * values[channel]
    product += weight * position * values[channel]
  }
  const spread = weights * second - moment * moment
  const slope = spread > 1e-9 * weights * weights ? (weights * product - moment * total) / spread : 0
  return { level: (total - slope * moment) / weights, slope }
}

/**
 * The straight line that most channels lie on, tried through low, middle and high points of every two segments.
 * A forest or a flat top may hold more channels than the continuum, so those below a line count against it: a little
 * where they could be absorption, and much where they are deeper than the continuum is bright.
 */
function likeliestBaseline(spectrum: CellSpectrum, channels: readonly number[]): SpectralBaseline {
  const { positions, values, noise } = spectrum
  const plain = fitBaseline(spectrum, channels)
  const height = (channel: number): number => values[channel] - plain.slope * positions[channel]
  const anchors = Array.from({ length: SEGMENTS }, (_, segment) => {
    const [from, to] = [segment, segment + 1].map((edge) => Math.floor((edge * channels.length) / SEGMENTS))
    const sorted = channels.slice(from, to).sort((a, b) => height(a) - height(b))
    return from < to ? [0.05, 0.2, 0.5, 0.85].map((share) => sorted[Math.floor(share * sorted.length)]) : []
  })
  const judges = channels.filter((_, at) => at % Math.ceil(channels.length / 512) === 0)
  const scoreOf = ({ level, slope }: SpectralBaseline): number => {
    let score = 0
    for (const channel of judges) {
      const offset = (values[channel] - level - slope * positions[channel]) / noise[channel]
      if (Math.abs(offset) < 2.5) score += 1 - (offset * offset) / 6.25
      else if (offset < 0) score -= values[channel] < 3 * noise[channel] && level < 3 * noise[channel] ? 0.5 : 0.15
    }
    return score
  }
  let [best, bestScore] = [plain, scoreOf(plain)]
  for (const [segment, own] of anchors.entries()) {
    for (const second of anchors.slice(segment + 1).flat()) {
      for (const first of own) {
        const slope = (values[second] - values[first]) / (positions[second] - positions[first])
        const tried = { level: values[first] - slope * positions[first], slope }
        const score = scoreOf(tried)
        if (score > bestScore) [best, bestScore] = [tried, score]
      }
    }
  }
  const isNear = (at: number): boolean =>
    Math.abs(values[at] - best.level - best.slope * positions[at]) < 2.5 * noise[at]
  const near = channels.filter(isNear)
  return near.length > 2 ? fitBaseline(spectrum, near) : best
}

function wingLimit(heights: Float64Array, marks: Uint8Array): number {
  const marked = heights.filter((_, channel) => marks[channel])
  const mean = marked.reduce((a, b) => a + b, 0) / marked.length
  return Math.min(HIGHEST_WING, Math.max(WING, WING_SHARE * mean))
}

/** Takes each marked run as far into its wings as they add up, by at most half its width and half way to the next. NaN ends a wing. */
function growWings(heights: Float64Array, marks: Uint8Array): void {
  const [runs, limit] = [runsOf(marks), wingLimit(heights, marks)]
  for (const [index, [first, last]] of runs.entries()) {
    const gaps = [first - (runs[index - 1]?.[1] ?? -Infinity) - 1, (runs[index + 1]?.[0] ?? Infinity) - last - 1]
    for (const [side, edge] of [first, last].entries()) {
      const way = 2 * side - 1
      const furthest = Math.min(Math.ceil(gaps[side] / 2), 2 + (last - first) / 2)
      let [total, best, reach] = [0, 0, 0]
      for (let step = 1; step <= furthest && total > best - 2; step++) {
        total += heights[edge + way * step] - limit
        if (total > best) [best, reach] = [total, step]
      }
      for (let step = 1; step <= reach; step++) marks[edge + way * step] = 1
    }
  }
}

/** Adds the wings that lie under the noise. A line that rises slowly has long ones. */
function addHiddenWings(heights: Float64Array, marks: Uint8Array): void {
  const raised = Math.sqrt(wingLimit(heights, marks) / WING)
  const [share, shoulder] = [HIDDEN / raised, SHOULDER * raised]
  for (const [first, last] of runsOf(marks)) {
    for (const [side, edge] of [first, last].entries()) {
      const way = 2 * side - 1
      let foot = 0
      while (2 * foot < last - first && heights[edge - way * foot] + heights[edge - way * (foot + 1)] < 2 * shoulder)
        foot++
      for (let step = 1; step <= Math.max(1, Math.round(share * foot)); step++) marks[edge + way * step] = 1
    }
  }
}

/** Marks the rises in `heights`, which are in sigma. Narrow boxes go first, so that wide ones do not bridge a forest's gaps. */
function markRises(
  heights: Float64Array,
  { correlations }: CellSpectrum,
  threshold: (width: number) => number,
): Uint8Array {
  const marks = new Uint8Array(heights.length)
  for (const width of widthsFor(heights.length)) {
    const limit = threshold(width) * noiseOfSum(width, correlations)
    const boxes: { first: number; total: number }[] = []
    for (let channel = 0, length = 0, total = 0; channel < heights.length; channel++) {
      if (marks[channel] || Number.isNaN(heights[channel])) [length, total] = [0, 0]
      else total += heights[channel] - (++length > width ? heights[channel - width] : 0)
      if (length >= width && total > limit) boxes.push({ first: channel - width + 1, total })
    }
    for (const { first } of boxes.sort((a, b) => b.total - a.total)) {
      if (!marks[first] && !marks[first + width - 1]) marks.fill(1, first, first + width)
    }
    if (boxes.length > 0) growWings(heights, marks)
  }
  addHiddenWings(heights, marks)
  return marks
}

/** Flags the free channels that hold emission or absorption. `threshold` is in sigma, for a box of so many channels. */
export function linesOf(spectrum: CellSpectrum, isFree: Uint8Array, threshold: (width: number) => number): Uint8Array {
  const { positions, values, noise } = spectrum
  const channels = [...isFree.keys()].filter(
    (channel) => isFree[channel] && !Number.isNaN(values[channel] / noise[channel]),
  )
  let marks: Uint8Array = new Uint8Array(isFree.length)
  if (channels.length < 3) return marks
  // A baseline that is fitted to other channels has its own error, which adds up across a wide box.
  let doubt = 0
  const limit = (width: number): number => threshold(width) * Math.sqrt(1 + doubt * width)
  const marksAbout = ({ level, slope }: SpectralBaseline): Uint8Array[] =>
    [1, -1].map((sign) => {
      const heights = new Float64Array(isFree.length).fill(Number.NaN)
      for (const at of channels) heights[at] = (sign * (values[at] - level - slope * positions[at])) / noise[at]
      return markRises(heights, spectrum, limit)
    })
  let baseline = fitBaseline(spectrum, channels)
  if (marksAbout(baseline).every((found) => !found.includes(1))) return marks
  baseline = likeliestBaseline(spectrum, channels)
  for (let round = 0; round < 5; round++) {
    const [up, down] = marksAbout(baseline)
    marks = up.map((mark, channel) => (mark | down[channel]) & isFree[channel])
    // A faint, wide line lifts the baseline, and the rest then looks absorbed. So the stronger sign is left out first.
    const strength = (found: Uint8Array): number => {
      const offsets = channels
        .filter((at) => found[at])
        .map((at) => Math.abs(values[at] - baseline.level - baseline.slope * positions[at]) / noise[at])
      return (quantile(offsets, 0.8) || 0) * Math.sqrt(offsets.length)
    }
    const [rise, fall] = [strength(up), strength(down)]
    const isPlain = round > 1 || Math.min(rise, fall) > 15
    const left = channels.filter((channel) => !(isPlain ? marks : fall > 1.2 * rise ? down : up)[channel])
    if (left.length < 3) break
    baseline = fitBaseline(spectrum, left)
    doubt = 2 / left.length
  }
  return marks
}
