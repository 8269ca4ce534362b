import * as Schema from 'effect/Schema'
import { parameter, parsed } from '../../graph/parameters/parameters.ts'
import { pixelLevel } from '../../src/image/pixel-level.ts'
import { COLORMAPS } from '../../src/plots/colours.ts'
import { STRETCHES } from '../../src/plots/stretch.ts'
import { plainText } from '../../src/units/quantity.ts'
import { parseChannels } from '../../src/vis/selection/channels.ts'
import type { Image } from '../kit/planes/image.ts'
import { hasImageHeader } from '../kit/planes/input.ts'
import { levelParameter } from '../kit/planes/level-parameter.ts'
import { choice } from '../kit/schemas.ts'
import { gridParameters, refusedPlotParameters, titleParameters } from './plot.ts'

const MAX_CONTOURS = 50

const Levels = Schema.Array(Schema.Union([Schema.Number, Schema.String]))

function levelList(expected: string, isCount: (count: number) => boolean) {
  return parsed(expected, Levels, (levels): readonly (number | string)[] => {
    if (isCount(levels.length) && levels.every((level) => typeof level === 'string' || Number.isFinite(level)))
      return levels
    throw new Error(`It must be ${expected}.`)
  })
}

/** `'20~40^2'` gives `['20~40', 2]`. */
export function withoutStride(chans: string): [string, number] {
  const [, ranges = chans, stride = 1] = /^(.*)\^\s*([1-9]\d*)\s*$/.exec(chans) ?? []
  return [ranges, Number(stride)]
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

export const parameters = {
  /** The values at the two ends of the colour bar: numbers, or like `'5mJy'`, `'-10%'` of the peak, `'3sigma'`. Default: all. */
  range: levelParameter(
    levelList("two levels, such as [0, 0.5] or ['-10%', '100%']", (count) => count === 0 || count === 2),
    [],
  ),
  /** `'linear'` (the default), `'sqrt'`, `'asinh'`, `'log'` or `'square'`. */
  stretch: parameter(choice(STRETCHES), 'linear'),
  /** Default: `'auto'`, which is `'blue-red'` for velocities and else `'inferno'`. */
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

export const refused = {
  ...refusedPlotParameters,
  raster: "Pass the image first, and the rest as parameters: imview(image, { range: [0, 1], colormap: 'viridis' }).",
  contour: "Give contours: ['3sigma', '10sigma'], and contourimage if they are another image's.",
  zoom: 'Cut the image out first, with imsubimage.',
  box: 'Cut the image out first, with imsubimage.',
  scaling: 'Give stretch.',
}

/** What relative levels count from. */
export interface Measured {
  readonly unit: string
  readonly peak: number
  readonly noise: number
}

export function levelOf(label: string, written: number | string, { unit, peak, noise }: Measured): number {
  const [, digits, kind] = /^([+-]?(?:\d+\.?\d*|\.\d+)) ?(%|sigma|σ)$/i.exec(plainText(String(written))) ?? []
  if (!digits) return pixelLevel(label, written, unit)
  return Number(digits) * (kind === '%' ? peak / 100 : noise)
}
