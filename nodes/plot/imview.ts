import * as Effect from 'effect/Effect'
import { type Handle, isHandle, type Lazy, originOf } from '../../graph/core/handle.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Decoded, Written } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import type { Geometry } from '../../src/image/header.ts'
import { median } from '../../src/lists.ts'
import { rangeOf, type Span } from '../../src/plots/figure.ts'
import { contourColourFor, type Look, type Shown, skyFigure, sliceFigure } from '../../src/plots/image-figure.ts'
import { divergingRange, isSparse, wholeWindow } from '../../src/plots/pixels.ts'
import { channelName } from '../../src/plots/ticks.ts'
import { isVelocityUnit } from '../../src/units/pixel-unit.ts'
import { selectChannels } from '../../src/vis/selection/channels.ts'
import { type PvDescription, type PvDiagram, pvGeometry } from '../kit/planes/diagram.ts'
import type { Image, ImageDescription, Plane } from '../kit/planes/image.ts'
import { declaredImage, hasPvHeader, requireImage } from '../kit/planes/input.ts'
import { planeMemory } from '../kit/planes/pixels.ts'
import { levelOf, type Measured, parameters, refused, withoutStride } from './imview-parameters.ts'
import { PLOT_ROW, type Plot, plotOf, requireFewPanels } from './plot.ts'
import { planeExtremes, shrinkPlane } from './stages.ts'

type Options = Decoded<typeof parameters>

interface Input<Picture = Image | PvDiagram> {
  readonly image: Picture
  /** A map of moment 2 is in km/s too, but has no middle to diverge from. */
  readonly isWidth: boolean
}

/** About as many blocks as a panel has pixels. */
const [BLOCKS_ALONE, BLOCKS_AMONG] = [1024, 400]
const USUAL_MAPS = 20

/** The brightest channel, or evenly spaced ones across those whose peaks stand out. */
function chooseChannels(peaks: readonly number[], wantsMany: boolean): number[] {
  const best = peaks.reduce((most, peak, at) => (peak > peaks[most] ? at : most), 0)
  if (!wantsMany || peaks[best] === -Infinity) return [best]
  const floor = Math.min(median(peaks.filter(Number.isFinite)), peaks[best] / 4)
  const isBright = (peak: number): boolean => peak >= floor + 0.1 * (peaks[best] - floor)
  const [first, last] = [peaks.findIndex(isBright), peaks.findLastIndex(isBright)]
  const stride = Math.ceil((last - first + 1) / USUAL_MAPS)
  const start = first + (((last - first) % stride) >> 1)
  return Array.from({ length: Math.floor((last - first) / stride) + 1 }, (_, at) => start + at * stride)
}

function channelsGiven(task: string, { header }: ImageDescription, chans: string): number[] {
  try {
    const [ranges, stride] = withoutStride(chans)
    return selectChannels(ranges, header.spectral.channels.length).filter((_, at) => at % stride === 0)
  } catch (error) {
    throw new ParameterError(`${task}: chans = '${chans}' is not valid. ${(error as Error).message}`)
  }
}

function check(task: string, image: ImageDescription | PvDescription, options: Options): void {
  const { chans, contourimage, contours, axes, gridcols } = options
  if (hasPvHeader(image)) {
    const idle = Object.entries({ chans, contourimage, gridcols, axes: axes !== 'auto' }).find(([, given]) => given)
    if (idle)
      throw new ParameterError(`${task}: ${idle[0]} does not apply to a position-velocity diagram. Leave it out.`)
  } else {
    requireImage(task, image)
    if (chans)
      requireFewPanels(task, channelsGiven(task, image, chans).length, "Choose fewer, as with chans: '0~99^5'.")
    const counts = [contourimage ?? image, image].map(({ header }) => header.spectral.channels.length)
    if (counts[0] !== 1 && counts[0] !== counts[1]) {
      throw new ParameterError(
        `${task}: contourimage has ${counts[0]} channels, and the image ${counts[1]}. Give one plane, or as many.`,
      )
    }
  }
  if (contourimage && contours.length === 0)
    throw new ParameterError(`${task}: contourimage needs contours, such as ['3sigma'].`)
  const anyImage = { peak: 1, noise: 1 }
  for (const level of options.range) levelOf(`${task}: range`, level, { ...anyImage, unit: image.header.unit })
  for (const level of contours)
    levelOf(`${task}: contours`, level, { ...anyImage, unit: (contourimage ?? image).header.unit })
}

const readPlanes = Effect.fnUntraced(function* (
  planes: readonly Plane[],
  geometry: Geometry,
  unit: string,
  context: Context,
) {
  const window = wholeWindow(geometry, planes.length > 1 ? BLOCKS_AMONG : BLOCKS_ALONE)
  const inputs = planes.map((plane) => ({ plane, geometry, window, keepsPeaks: isSparse(unit) }))
  const shrunk = yield* context.map(shrinkPlane, inputs, { memory: 2 * planeMemory(geometry) })
  const range = rangeOf(
    shrunk.flatMap(({ min, max }) => [min ?? Number.NaN, max ?? Number.NaN]),
    0,
  )
  const noise = median(shrunk.map((one) => one.noise))
  const pixels = shrunk.map(({ blocks }) => context.work.readInto(blocks, new Float32Array(blocks.size / 4)))
  const isBlank = shrunk.every(({ max }) => max === null)
  return { window, pixels, range, unit, peak: range[1], noise, isBlank }
})

type Read = Effect.Success<ReturnType<typeof readPlanes>>

function lookOf(task: string, read: Read, contoured: Measured, isWidth: boolean, options: Options): Look {
  const diverges = isVelocityUnit(read.unit) && !isWidth
  const colormap = options.colormap !== 'auto' ? options.colormap : diverges ? 'blue-red' : 'inferno'
  const [low, high] = options.range.map((level) => levelOf(`${task}: range`, level, read))
  if (low >= high && options.range.every((level) => !/%|sigma|σ/i.test(String(level)))) {
    throw new ParameterError(`${task}: range runs from ${low} to ${high}. Give the lower end first.`)
  }
  const range: Span = low < high ? [low, high] : diverges ? divergingRange(read.pixels[0]) : read.range
  const levels = options.contours.map((level) => levelOf(`${task}: contours`, level, contoured))
  const { stretch } = options
  return { window: read.window, range, stretch, colormap, levels, contourColour: contourColourFor({ colormap }) }
}

const drawSky = Effect.fnUntraced(function* (
  task: string,
  { image, isWidth }: Input<Image>,
  options: Options,
  context: Context,
) {
  const { header, planes, beams } = image
  const { geometry, spectral } = header
  const peaksOf = context.map(
    planeExtremes,
    planes.map((plane) => ({ plane, geometry })),
    { label: 'plot', memory: planeMemory(geometry) },
  )
  const channels =
    options.chans || planes.length === 1
      ? channelsGiven(task, image, options.chans || '0')
      : chooseChannels(
          (yield* peaksOf).map(({ max }) => max ?? -Infinity),
          task === 'plotchannels',
        )
  const read = yield* readPlanes(
    channels.map((at) => planes[at]),
    geometry,
    header.unit,
    context,
  )
  if (read.isBlank)
    context.work.warn(`${task}: what is drawn is wholly blank. Check chans, any mask, and includepix against the peak.`)
  const other = options.contourimage
  const regridded = (of: Image, at: number): Plane => ({
    kind: 'regridded',
    of: of.planes[at] ?? of.planes[0],
    from: of.header,
    to: header,
    method: 'linear',
  })
  const contoured = other
    ? yield* readPlanes(
        channels.map((at) => regridded(other, at)),
        geometry,
        other.header.unit,
        context,
      )
    : read
  const shown = channels.map(
    (channel, at): Shown => ({
      name: planes.length > 1 ? channelName(spectral, spectral.channels[channel]) : undefined,
      pixels: read.pixels[at],
      contoured: contoured.pixels[at],
      beam: beams?.[channel],
    }),
  )
  const axes = options.axes !== 'auto' ? options.axes : shown.length > 1 ? 'offset' : 'world'
  return skyFigure(header, shown, lookOf(task, read, contoured, isWidth, options), { axes, columns: options.gridcols })
})

const drawSlice = Effect.fnUntraced(function* (task: string, diagram: PvDiagram, options: Options, context: Context) {
  const read = yield* readPlanes([diagram.plane], pvGeometry(diagram), diagram.header.unit, context)
  const [pixels] = read.pixels
  return sliceFigure(diagram.header, { pixels, contoured: pixels }, lookOf(task, read, read, false, options))
})

function isWidthMap(image: unknown): boolean {
  const origin = isHandle(image) ? originOf(image) : undefined
  return origin?.kind === 'task' && (Object(origin.input) as { moment?: number }).moment === 2
}

/** `exportpng` draws its images with one of these too, so that a mistake is told in its name. */
export function imagePlotter(
  task: string,
): (image: Lazy<Image | PvDiagram>, options?: Written<typeof parameters>) => Handle<Plot> {
  const draw = defineTask({
    name: task === 'exportpng' ? 'exportpng.picture' : task,
    version: 3,
    reportRow: PLOT_ROW,
    parameters,
    refused,
    describe: ({ image }: Input<ImageDescription | PvDescription>, options) => check(task, image, options),
    run: Effect.fnUntraced(function* ({ image, isWidth }: Input, options: Options, context: Context) {
      check(task, image, options)
      const figure = yield* 'plane' in image
        ? drawSlice(task, image, options, context)
        : drawSky(task, { image, isWidth }, options, context)
      return plotOf(context.work, figure, options)
    }),
  })
  return (image, options) => draw({ image: declaredImage(image), isWidth: isWidthMap(image) }, options)
}

/** A picture of an image or of a position-velocity diagram. Of a cube it shows the brightest channel, or `chans`. */
export const imview = imagePlotter('imview')

/** Channel maps: up to 20 channels across a cube's line, or `chans`, on one colour scale. */
export const plotchannels = imagePlotter('plotchannels')
