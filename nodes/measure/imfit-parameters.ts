import { basename } from 'node:path'
import * as Schema from 'effect/Schema'
import { defineTask } from '../../graph/define-task.ts'
import { parsed } from '../../graph/parameters/parameters.ts'
import { TextOrNumber } from '../../graph/parameters/schemas.ts'
import { requireText } from '../../src/formats/text-file.ts'
import { kernelWidthOf, showWidth } from '../../src/image/smooth-request.ts'
import { type Estimate, estimateLine, MAX_COMPONENTS, parseEstimates } from '../../src/image/source-fit/estimates.ts'
import { Flag, parameter, wholeNumber } from '../kit/index.ts'
import { levelParameter } from '../kit/planes/level-parameter.ts'
import { noiseParameter, primaryBeamParameter } from '../kit/planes/noise-model.ts'
import { PixelRange } from '../kit/planes/parameters.ts'

const Estimates = parsed(
  "lines such as '0.01, 120, 98, 1.2arcsec, 0.8arcsec, 30deg', a list of them, or a file's path",
  Schema.Union([Schema.String, Schema.Array(Schema.String)]),
  (given) => [given].flat().join('\n').trim(),
)

const Level = parsed("a number in the image's unit, or a quantity such as '2mJy/beam'", TextOrNumber, (level) => {
  if (typeof level === 'string' || Number.isFinite(level)) return level
  throw new Error('It must be finite.')
})

const NoiseWidth = parsed(
  "an angle such as '0.5arcsec', or a number of pixels",
  TextOrNumber,
  (given) =>
    /^0+\.?0*[a-z]*$/.test(`${given}`) ? 0 : kernelWidthOf(typeof given === 'number' ? `${given}pix` : given),
  (width) => (width === 0 ? 0 : showWidth(width)),
)

export const imfitParameters = {
  /** A line for each component: peak, x, y, major axis, minor axis, angle, and which of `fxyabp` are fixed. Default: it finds its own. */
  estimates: parameter(Estimates, ''),
  /** The most components to search for, if there are no `estimates`. Fewer come back if the others are not significant. Default: 1. */
  ngauss: parameter(wholeNumber(1, MAX_COMPONENTS), 1),
  /** Whether every component has the shape of its plane's beam. Default: false. */
  point: parameter(Flag, false),
  /** Whether to fit a zero level too. Default: false. */
  dooff: parameter(Flag, false),
  /** With `dooff`, the first guess of the zero level. Default: 0, for the median. */
  offset: levelParameter(Level, 0),
  /** With `dooff`, whether the zero level stays at `offset`. Default: false. */
  fixoffset: parameter(Flag, false),
  /** Only pixels from low to high count: numbers in the image's unit, or such as `'5mJy'`. Default: all. */
  includepix: levelParameter(PixelRange, -1),
  /** Pixels between low and high do not count. Written as `includepix`. Default: none. */
  excludepix: levelParameter(PixelRange, -1),
  /** The noise: a level, one for each channel, or a cube such as [imnoise](imnoise.md)'s. Default: [measured](shared/noise.md). */
  noise: noiseParameter,
  /** CASA's name for one level of `noise`. Default: 0, for measured. */
  rms: levelParameter(Level, 0),
  /** The primary beam that the image was divided by. Default: that of tclean's `.pbcor`, or measured from the noise. */
  pbimage: primaryBeamParameter,
  /** Takes the noise to be independent pixels smoothed by a round Gaussian this wide, as CASA does. Default: its correlation is measured. */
  noisefwhm: parameter(NoiseWidth, ''),
}

const TABLE = 'Pass its result to exportcsv or exportjson.'

export const refusedByImfit = {
  model: 'Its result has .model: pass that to exportfits.',
  residual: 'Its result has .residual: pass that to exportfits.',
  newestimates: 'Its result has .newestimates: pass that to exporttext, or to another imfit as estimates.',
  ...Object.fromEntries(['logfile', 'append', 'summary', 'complist', 'overwrite'].map((name) => [name, TABLE])),
}

/** The file is read on every run, so that an edit is never missed. A line has five commas, which a path seldom does. */
export const readEstimates = defineTask({
  name: 'imfit.read-estimates',
  parameters: { estimates: imfitParameters.estimates },
  readsFiles: true,
  cached: false,
  describe(_: null, { estimates: text }, context): Estimate[] {
    if (text === '') return []
    const isText = text.includes('\n') || /^[^,/\\]*,[^,/\\]*,/.test(text)
    const remedy = "Give imfit's estimates a file of CASA's, or its lines as text."
    const estimates = isText
      ? parseEstimates(text, 'estimates')
      : parseEstimates(requireText(context.files.input(text), remedy), basename(text))
    context.canonical('estimates', estimates.map(estimateLine))
    return estimates
  },
})
