// What a picture of an image shows: which channels, in which colours, and with which contours.

import { ParameterError } from '../errors.ts'
import { pixelLevel } from '../image/pixel-level.ts'
import { median } from '../lists.ts'
import { isVelocityUnit } from '../units/pixel-unit.ts'
import { plainText } from '../units/quantity.ts'
import { selectChannels } from '../vis/selection/channels.ts'
import type { Colormap } from './colours.ts'
import { contourColourFor, type ImageStyle } from './image-figure.ts'
import { divergingRange, type PixelBlocks } from './pixels.ts'
import type { AxisRange } from './scatter.ts'
import type { ColourStretch } from './stretch.ts'

/** imview's parameters. Levels are as the user wrote them. */
export interface PictureChoices {
  readonly range: readonly (number | string)[]
  readonly contours: readonly (number | string)[]
  readonly stretch: ColourStretch
  readonly colormap: Colormap | 'auto'
}

/** What relative levels count from. */
export interface LevelScale {
  readonly unit: string
  readonly peak: number
  readonly noise: number
}

/** Planes at the resolution of a picture. */
export interface ShownPlanes extends LevelScale {
  readonly window: PixelBlocks
  readonly pixels: readonly Float32Array[]
  readonly range: AxisRange
}

const USUAL_MAPS = 20

/** `'20~40^2'` gives `['20~40', 2]`. */
export function withoutStride(chans: string): [string, number] {
  const [, ranges = chans, stride = 1] = /^(.*)\^\s*([1-9]\d*)\s*$/.exec(chans) ?? []
  return [ranges, Number(stride)]
}

export function channelsGiven(task: string, count: number, chans: string): number[] {
  try {
    const [ranges, stride] = withoutStride(chans)
    return selectChannels(ranges, count).filter((_, at) => at % stride === 0)
  } catch (error) {
    throw new ParameterError(`${task}: chans = '${chans}' is not valid. ${(error as Error).message}`)
  }
}

/** The brightest channel, or evenly spaced ones across those whose peaks stand out. */
export function chooseChannels(peaks: readonly number[], wantsMany: boolean): number[] {
  const best = peaks.reduce((brightest, peak, at) => (peak > peaks[brightest] ? at : brightest), 0)
  if (!wantsMany || peaks[best] === -Infinity) return [best]
  const floor = Math.min(median(peaks.filter(Number.isFinite)), peaks[best] / 4)
  const isBright = (peak: number): boolean => peak >= floor + 0.1 * (peaks[best] - floor)
  const [first, last] = [peaks.findIndex(isBright), peaks.findLastIndex(isBright)]
  const stride = Math.ceil((last - first + 1) / USUAL_MAPS)
  const start = first + (((last - first) % stride) >> 1)
  return Array.from({ length: Math.floor((last - first) / stride) + 1 }, (_, at) => start + at * stride)
}

/** A level as the user wrote it, such as '3sigma', '50%' or '5mJy', in the image's unit. */
export function levelOf(label: string, written: number | string, { unit, peak, noise }: LevelScale): number {
  const [, digits, kind] = /^([+-]?(?:\d+\.?\d*|\.\d+)) ?(%|sigma|σ)$/i.exec(plainText(String(written))) ?? []
  if (!digits) return pixelLevel(label, written, unit)
  return Number(digits) * (kind === '%' ? peak / 100 : noise)
}

/** Refuses levels that cannot be read in these units, whatever the pixels. */
export function checkLevels(
  task: string,
  { range, contours }: PictureChoices,
  unit: string,
  contourUnit: string,
): void {
  for (const level of range) levelOf(`${task}: range`, level, { peak: 1, noise: 1, unit })
  for (const level of contours) levelOf(`${task}: contours`, level, { peak: 1, noise: 1, unit: contourUnit })
}

/** `isWidth` is true for a map of moment 2, which is in km/s but has no middle for its colours to diverge from. */
export function styleOf(
  task: string,
  read: ShownPlanes,
  contoured: LevelScale,
  isWidth: boolean,
  options: PictureChoices,
): ImageStyle {
  const diverges = isVelocityUnit(read.unit) && !isWidth
  const colormap = options.colormap !== 'auto' ? options.colormap : diverges ? 'blue-red' : 'inferno'
  const [low, high] = options.range.map((level) => levelOf(`${task}: range`, level, read))
  if (low >= high && options.range.every((level) => !/%|sigma|σ/i.test(String(level)))) {
    throw new ParameterError(`${task}: range runs from ${low} to ${high}. Give the lower end first.`)
  }
  const range: AxisRange = low < high ? [low, high] : diverges ? divergingRange(read.pixels[0]) : read.range
  const levels = options.contours.map((level) => levelOf(`${task}: contours`, level, contoured))
  const { stretch } = options
  return { window: read.window, range, stretch, colormap, levels, contourColour: contourColourFor({ colormap }) }
}
