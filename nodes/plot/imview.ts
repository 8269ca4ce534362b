import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import { isHandle, type Lazy, originOf } from '../../graph/core/handle.ts'
import { defineStage } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { type Decoded, parameter, parsed } from '../../graph/parameters/parameters.ts'
import { choice } from '../../graph/parameters/schemas.ts'
import { ParameterError } from '../../src/errors.ts'
import type { Geometry } from '../../src/image/header.ts'
import { blankPadding, noiseOf } from '../../src/image/noise.ts'
import { floats, scoped } from '../../src/kernels/heap.ts'
import { kernel } from '../../src/kernels/instance.ts'
import { median } from '../../src/lists.ts'
import { COLORMAPS } from '../../src/plots/colours.ts'
import { rangeOf, requireFewPanels } from '../../src/plots/figure.ts'
import { channelsGiven, checkLevels, chooseChannels, styleOf, withoutStride } from '../../src/plots/image-choices.ts'
import { type PanelPixels, skyFigure, sliceFigure } from '../../src/plots/image-figure.ts'
import {
  blocksCovering,
  extremesOf,
  isSparse,
  type PixelBlocks,
  type PixelRange,
  shrink,
} from '../../src/plots/pixels.ts'
import { STRETCHES } from '../../src/plots/stretch.ts'
import { channelName } from '../../src/plots/ticks.ts'
import { parseChannels } from '../../src/vis/selection/channels.ts'
import { type PvDescription, type PvDiagram, pvGeometry } from '../kit/planes/diagram.ts'
import type { Image, ImageDescription, Plane } from '../kit/planes/image.ts'
import { declaredImage, hasImageHeader, hasPvHeader, requireImage } from '../kit/planes/input.ts'
import { levelParameter } from '../kit/planes/level-parameter.ts'
import { planeMemory, readingMemory, readPlane } from '../kit/planes/pixels.ts'
import { gridParameters, type PlotDefinition, plotTask, titleParameters } from './plot-task.ts'

const MAX_CONTOURS = 50

const LevelList = Schema.Array(Schema.Union([Schema.Number, Schema.String]))

function levelList(expected: string, isCount: (count: number) => boolean) {
  return parsed(expected, LevelList, (levels): readonly (number | string)[] => {
    if (isCount(levels.length) && levels.every((level) => typeof level === 'string' || Number.isFinite(level)))
      return levels
    throw new Error(`It must be ${expected}.`)
  })
}

const Channels = parsed(
  "channels, such as '20~40' or '20~40^2'",
  Schema.Union([Schema.String, Schema.Number]),
  (given) => {
    const text = String(given).trim()
    if (text !== '') parseChannels(withoutStride(text)[0])
    return text
  },
)

const ContourImage = parsed('an image', Schema.Unknown, (given): Image | null => {
  if (given === null || hasImageHeader(given)) return given as Image | null
  throw new Error('It must be an image, such as maps[0].')
})

const parameters = {
  /** The values at the two ends of the colour bar: numbers, or like `'5mJy'`, `'-10%'` of the peak, `'3sigma'`. Default: all. */
  range: levelParameter(
    levelList("two levels, such as [0, 0.5] or ['-10%', '100%']", (count) => count === 0 || count === 2),
    [],
  ),
  /** How values map to colours: `'linear'` (the default), `'sqrt'`, `'asinh'`, `'log'` or `'square'`. */
  stretch: parameter(choice(STRETCHES), 'linear'),
  /** The colours. Default: `'auto'`, which is `'blue-red'` for velocities and else `'inferno'`. */
  colormap: parameter(choice(['auto', ...COLORMAPS]), 'auto'),
  /** Levels to draw contours at, written as those of `range` are. Default: none. */
  contours: levelParameter(
    levelList(`up to ${MAX_CONTOURS} levels, such as ['3sigma', '50%']`, (count) => count <= MAX_CONTOURS),
    [],
  ),
  /** The image that the contours are of. Default: the one that is shown. */
  contourimage: parameter(ContourImage as Schema.Codec<Image | null, Image | null>, null),
  /** The channels to show, a panel for each: `'30'`, `'20~40^2'`. Default: the brightest, or for plotchannels, the line's. */
  chans: parameter(Channels, ''),
  /** `'world'` or `'offset'` coordinates. Default: `'auto'`, which is world for one panel and offsets for several. */
  axes: parameter(choice(['auto', 'world', 'offset']), 'auto'),
  ...gridParameters,
  ...titleParameters,
}
type ImviewOptions = Decoded<typeof parameters>

const refused = {
  raster: "Pass the image first, and the rest as parameters: imview(image, { range: [0, 1], colormap: 'viridis' }).",
  contour: "Give contours: ['3sigma', '10sigma'], and contourimage if they are another image's.",
  zoom: 'Cut the image out first, with imsubimage.',
  box: 'Cut the image out first, with imsubimage.',
  scaling: 'Give stretch.',
}

interface OnePlane {
  readonly plane: Plane
  readonly geometry: Geometry
}

const planeExtremes = defineStage({
  name: 'plot.extremes',
  version: 1,
  memory: ({ plane, geometry }: OnePlane) => readingMemory([plane], geometry),
  run: ({ plane, geometry }: OnePlane, work): PixelRange => scoped(() => extremesOf(readPlane(work, plane, geometry))),
})

export const shrinkPlane = defineStage({
  name: 'plot.plane',
  version: 3,
  memory: ({ plane, geometry }) => readingMemory([plane], geometry) + planeMemory(geometry),
  run: ({ plane, geometry, window, keepsPeaks }: OnePlane & { window: PixelBlocks; keepsPeaks: boolean }, work) =>
    scoped(() => {
      const pixels = readPlane(work, plane, geometry)
      const blocks = floats(window.nx * window.ny)
      blocks.set(shrink(pixels, geometry.nx, window, keepsPeaks))
      kernel('copyBlanks')(blocks, blocks, blocks.length)
      const extremes = extremesOf(pixels)
      blankPadding(pixels)
      return { ...extremes, blocks: work.keep(blocks), noise: noiseOf(pixels)?.sigma ?? 0 }
    }),
})

type Drawable = Image | PvDiagram

/** A plane is shrunk to this many blocks across, which is about as many as its panel has pixels. */
const [ONE_PANEL_BLOCKS, MANY_PANELS_BLOCKS] = [1024, 400]

function check(task: string, image: ImageDescription | PvDescription, options: ImviewOptions): void {
  const { chans, contourimage, contours, axes, gridcols } = options
  if (hasPvHeader(image)) {
    const idle = Object.entries({ chans, contourimage, gridcols, axes: axes !== 'auto' }).find(([, given]) => given)
    if (idle)
      throw new ParameterError(`${task}: ${idle[0]} does not apply to a position-velocity diagram. Leave it out.`)
  } else {
    requireImage(task, image)
    if (chans)
      requireFewPanels(
        task,
        channelsGiven(task, image.header.spectral.channels.length, chans).length,
        "Choose fewer, as with chans: '0~99^5'.",
      )
    const counts = [contourimage ?? image, image].map(({ header }) => header.spectral.channels.length)
    if (counts[0] !== 1 && counts[0] !== counts[1]) {
      throw new ParameterError(
        `${task}: contourimage has ${counts[0]} channels, and the image ${counts[1]}. Give one plane, or as many.`,
      )
    }
  }
  if (contourimage && contours.length === 0)
    throw new ParameterError(`${task}: contourimage needs contours, such as ['3sigma'].`)
  checkLevels(task, options, image.header.unit, (contourimage ?? image).header.unit)
}

const readPlanes = Effect.fnUntraced(function* (
  planes: readonly Plane[],
  geometry: Geometry,
  unit: string,
  context: Context,
) {
  const window = blocksCovering(geometry, planes.length > 1 ? MANY_PANELS_BLOCKS : ONE_PANEL_BLOCKS)
  const inputs = planes.map((plane) => ({ plane, geometry, window, keepsPeaks: isSparse(unit) }))
  const shrunk = yield* context.map(shrinkPlane, inputs)
  const range = rangeOf(
    shrunk.flatMap(({ min, max }) => [min ?? Number.NaN, max ?? Number.NaN]),
    0,
  )
  const noise = median(shrunk.map((one) => one.noise))
  const pixels = shrunk.map(({ blocks }) => context.work.readInto(blocks, new Float32Array(blocks.size / 4)))
  const isBlank = shrunk.every(({ max }) => max === null)
  return { window, pixels, range, unit, peak: range[1], noise, isBlank }
})

const drawSky = Effect.fnUntraced(function* (
  task: string,
  image: Image,
  isWidth: boolean,
  options: ImviewOptions,
  context: Context,
) {
  const { header, planes, beams } = image
  const { geometry, spectral } = header
  let channels = channelsGiven(task, planes.length, options.chans || '0')
  if (!options.chans && planes.length > 1) {
    const inputs = planes.map((plane) => ({ plane, geometry }))
    const peaks = (yield* context.map(planeExtremes, inputs, { label: 'plot' })).map(({ max }) => max ?? -Infinity)
    channels = chooseChannels(peaks, task === 'plotchannels')
  }
  const readChannels = (planeAt: (channel: number) => Plane, unit: string) =>
    readPlanes(channels.map(planeAt), geometry, unit, context)
  const read = yield* readChannels((at) => planes[at], header.unit)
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
  const contoured = other ? yield* readChannels((at) => regridded(other, at), other.header.unit) : read
  const shown = channels.map(
    (channel, at): PanelPixels => ({
      name: planes.length > 1 ? channelName(spectral, spectral.channels[channel]) : undefined,
      pixels: read.pixels[at],
      contoured: contoured.pixels[at],
      beam: beams?.[channel],
    }),
  )
  const axes = options.axes !== 'auto' ? options.axes : shown.length > 1 ? 'offset' : 'world'
  return skyFigure(header, shown, styleOf(task, read, contoured, isWidth, options), { axes, columns: options.gridcols })
})

const drawSlice = Effect.fnUntraced(function* (
  task: string,
  diagram: PvDiagram,
  options: ImviewOptions,
  context: Context,
) {
  const read = yield* readPlanes([diagram.plane], pvGeometry(diagram), diagram.header.unit, context)
  const [pixels] = read.pixels
  return sliceFigure(diagram.header, { pixels, contoured: pixels }, styleOf(task, read, read, false, options))
})

function isWidthMap(image: unknown): boolean {
  const origin = isHandle(image) ? originOf(image) : undefined
  return origin?.kind === 'task' && (Object(origin.input) as { moment?: number }).moment === 2
}

/** What imview, plotchannels and exportpng draw. Each has a task of its own, so that messages bear its name. */
export function imagePlot(
  name: string,
): PlotDefinition<Lazy<Drawable>, { image: Drawable; isWidth: boolean }, typeof parameters> {
  const [task] = name.split('.')
  return {
    name,
    version: 3,
    input: 'image',
    parameters,
    refused,
    declare: (image) => ({ image: declaredImage(image), isWidth: isWidthMap(image) }),
    check: ({ image }, options) => check(task, image, options),
    figure({ image, isWidth }, options, context) {
      check(task, image, options)
      return 'plane' in image
        ? drawSlice(task, image, options, context)
        : drawSky(task, image, isWidth, options, context)
    },
  }
}

/** A picture of an image or of a position-velocity diagram. Of a cube it shows the brightest channel, or `chans`. */
export const imview = plotTask(imagePlot('imview'))
