// The parameters of tclean's cycles.

import * as Schema from 'effect/Schema'
import { type Parameter, parameter, parsed } from '../../graph/parameters/parameters.ts'
import { choice, only, realNumber, wholeNumber } from '../../graph/parameters/schemas.ts'
import { MAX_SCALES } from '../../src/imaging/clean/scales.ts'
import { parseQuantity } from '../../src/units/quantity.ts'
import type { Image } from '../kit/planes/image.ts'
import { hasImageHeader } from '../kit/planes/input.ts'
import { levelParameter } from '../kit/planes/level-parameter.ts'
import { canonicalQuantity } from '../kit/quantities.ts'
import { DECONVOLVERS } from './deconvolvers/index.ts'

export const MAX_TERMS = 4

const Threshold = parsed(
  "a flux density such as '5mJy', or a number of Jy",
  Schema.Union([Schema.String, Schema.Number]),
  (written) => {
    const { value } = parseQuantity(`${written}`.trim() === '' ? 0 : written, ['flux'], 'Jy')
    if (value >= 0) return value
    throw new Error("It must not be negative. Write it like '5mJy'.")
  },
  (flux) => canonicalQuantity(flux, 'flux'),
)

const Scales = parsed('a list of radii in pixels, such as [0, 5, 15]', Schema.Array(realNumber(0)), (radii) => {
  if (new Set(radii).size > MAX_SCALES) throw new Error(`Give at most ${MAX_SCALES}.`)
  return [...new Set(radii)].sort((a, b) => a - b)
})

/** An image, or the path of one. '' stands for none. */
export type StartModel = string | Image

const START_MODELS = 'an image in Jy/pixel such as cube.model, the path of one, or a list with one for each Taylor term'

/** One for each term that is given. */
function startModelsOf(given: unknown): StartModel[] {
  return (Array.isArray(given) ? given : [given]).map((model) => {
    if (typeof model === 'string' ? !model.includes('\0') : hasImageHeader(model)) return model
    throw new Error(`It must be ${START_MODELS}.`)
  })
}

const EITHER = only([true, false], 'It must be true or false.')

export const cleanParameters = {
  /** The minor cycle's algorithm: `'hogbom'` (the default), `'clark'`, `'multiscale'` or `'mtmfs'`. */
  deconvolver: parameter(choice(DECONVOLVERS.map(({ name }) => name)), 'hogbom'),
  /** For `'multiscale'` and `'mtmfs'`: the components' radii in pixels, 0 being a point. Default: `[]`, points alone. */
  scales: parameter(Scales, []),
  /** From -1 to 1; above 0 it favours the smaller scales. Default: 0. */
  smallscalebias: parameter(realNumber(-1, 1), 0),
  /** For `'mtmfs'`: the number of Taylor terms, at most 4. Default: 2. */
  nterms: parameter(wholeNumber(1, MAX_TERMS), 2),
  /** The most components to take, over the whole cube. Default: 0, no clean. */
  niter: parameter(wholeNumber(0), 0),
  /** The part of the peak that each component takes. Default: 0.1. */
  gain: parameter(realNumber(1e-6, 1), 0.1),
  /** Where the clean stops: `'5mJy'`, or a number of Jy. Default: 0. */
  threshold: levelParameter(Threshold, 0),
  /** The most cycles of any plane. Default: -1, no limit. */
  nmajor: parameter(wholeNumber(-1), -1),
  /** The most components in one cycle of one plane. Default: -1, no limit. */
  cycleniter: parameter(wholeNumber(-1), -1),
  /** A cycle stops at the plane's peak times its sidelobe level times this. Default: 1. */
  cyclefactor: parameter(realNumber(0), 1),
  /** The least part of its peak at which a cycle stops. Default: 0.05. */
  minpsffraction: parameter(realNumber(0, 1), 0.05),
  /** The greatest part of its peak at which a cycle stops. Default: 0.8. */
  maxpsffraction: parameter(realNumber(0, 1), 0.8),
  /** Only `false`: there is no interactive clean. */
  interactive: only(
    [false, 0],
    'recube has no interactive clean. Give a mask, or usemask: "auto-multithresh", look at the result with recube view, and run again.',
  ),

  /** No effect: the cache reuses a PSF that still holds. */
  calcpsf: EITHER,
  /** No effect: the cache reuses a residual that still holds. */
  calcres: EITHER,
  /** No effect: the cache reuses the cycles that still hold. */
  restart: EITHER,
  /** No effect: work is always divided to fit the machine. */
  parallel: EITHER,
  /** It has no effect: work is always divided to fit the memory. Default: 1. */
  chanchunks: parameter(wholeNumber(-1), 1),
  /** No effect: every product is there, and costs nothing until it is used. */
  restoration: EITHER,
  /** No effect: `.summary` always lists every plane. */
  fullsummary: EITHER,
  /** No effect: the input is never written to, and the model is `.model`. */
  savemodel: parameter(choice(['none', 'virtual', 'modelcolumn']), 'none'),
  /** Only `true`. To take all the data, leave out the selection parameters. */
  selectdata: only([true], 'Leave out the selection parameters instead.'),

  /** The model that the clean starts from, in Jy/pixel: an image or a path, or a list of them by Taylor term. Default: `''`, none. */
  startmodel: parameter(parsed(START_MODELS, Schema.Unknown, startModelsOf), '') as Parameter<
    readonly StartModel[],
    StartModel | readonly StartModel[]
  >,
}
