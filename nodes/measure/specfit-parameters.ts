import * as Schema from 'effect/Schema'
import { parameter, parsed } from '../../graph/parameters/parameters.ts'
import { Flag, NumberOrList, only, wholeNumber } from '../../graph/parameters/schemas.ts'
import { MAX_LINES } from '../../src/image/spectra/line-request.ts'
import { noiseParameter } from '../kit/planes/noise-model.ts'
import { SpectralAxisName } from '../kit/planes/parameters.ts'
import { MeanOrFlux, Significance } from './spectra.ts'

const Estimates = parsed(
  'a number, or a list with one for each line',
  Schema.Union([NumberOrList, Schema.Literal('')]),
  (given) => {
    const list = given === '' ? [] : [given].flat()
    if (!list.every(Number.isFinite)) throw new Error('Give finite numbers.')
    return list
  },
)

const Fixed = parsed(
  "text such as 'cf', or a list with one for each line",
  Schema.Union([Schema.String, Schema.Array(Schema.String)]),
  (given) => {
    const list = given === '' ? [] : [given].flat().map((letters) => letters.trim().toLowerCase())
    if (list.every((letters) => /^[pcf]*$/.test(letters))) return list
    throw new Error("Use the letters 'p' for the amplitude, 'c' for the centre and 'f' for the width.")
  },
)

const Limits = parsed(
  'two numbers, [low, high]',
  NumberOrList,
  (given): readonly [low: number, high: number] | null => {
    const ends = [given].flat()
    if (ends.length === 0 || (ends.length === 1 && ends[0] === 0)) return null
    if (ends.length !== 2 || ends.some(Number.isNaN) || ends[0] === ends[1])
      throw new Error('Give [low, high], or 0 for no limits.')
    return [Math.min(...ends), Math.max(...ends)]
  },
  (ends) => ends ?? 0,
)

const Order = parsed('a whole number up to 10', Schema.Number, (order) => {
  if (Number.isInteger(order) && order <= 10) return Math.max(-1, order)
  throw new Error('Give an order from 0 to 10, or -1 for no baseline.')
})

export const specfitParameters = {
  /** The most Gaussians to fit. Fewer come back if the others are not significant. Default: 1. */
  ngauss: parameter(wholeNumber(0, MAX_LINES), 1),
  /** The order of a polynomial baseline that is fitted with them. Default: -1, for none. */
  poly: parameter(Order, -1),
  /** Whether to fit each pixel's spectrum and give maps, in place of the region's spectrum. Default: false. */
  multifit: parameter(Flag, false),
  /** The region's spectrum: the `'mean'` of its pixels (the default, as in CASA), or its `'flux density'`. */
  function: parameter(MeanOrFlux, 'mean'),
  /** How significant each line must be. Default: `'auto'`, about 4, which noise passes in a few spectra of 1,000. */
  nsigma: parameter(Significance, 'auto'),
  /** The noise: a level, one for each channel, or a cube such as [imnoise](imnoise.md)'s. Default: [measured](shared/noise.md). */
  noise: noiseParameter,
  /** A spectrum with fewer channels that are not blank is not fitted. Default: 1. */
  minpts: parameter(wholeNumber(0), 1),
  /** With `pcenterest` and `pfwhmest`, a first guess of each line's amplitude, in the spectrum's unit. Default: its own guess. */
  pampest: parameter(Estimates, ''),
  /** The first guess of each centre, in channels from the first that is fitted, as in CASA. */
  pcenterest: parameter(Estimates, ''),
  /** The first guess of each full width, in channels. */
  pfwhmest: parameter(Estimates, ''),
  /** What stays at its guess: any of `'p'` for the amplitude, `'c'` for the centre and `'f'` for the width. */
  pfix: parameter(Fixed, ''),
  /** A line whose amplitude is outside this range is no solution. Default: any. */
  goodamprange: parameter(Limits, 0),
  /** The same for its centre, in channels from the first that is fitted. */
  goodcenterrange: parameter(Limits, 0),
  /** The same for its full width, in channels. */
  goodfwhmrange: parameter(Limits, 0),
  /** Only `'spectral'`, or that axis's number in this image. */
  axis: parameter(SpectralAxisName, 'spectral'),
  pfunc: only(['', 'gaussian', 'g'], 'Only Gaussians are fitted.'),
  gmncomps: only([0], 'Multiplets are not fitted. Give each line its estimates, and hold what is known with pfix.'),
  estimates: only([''], 'Give the estimates as pampest, pcenterest and pfwhmest.'),
  wantreturn: only([true], 'It always returns its result.'),
  logresults: only([true, false], 'It keeps no log.'),
}

const each = (names: string, reason: string): Record<string, string> =>
  Object.fromEntries(names.split(' ').map((name) => [name, reason]))

export const refusedBySpecfit = {
  ...each(
    'amp amperr center centererr fwhm fwhmerr integral integralerr',
    'With multifit it returns maps, such as .components[0].center: pass one to exportfits.',
  ),
  ...each('model residual', 'With multifit it returns .model and .residual: pass one to exportfits.'),
  ...each('gmampcon gmcentercon gmfwhmcon gmampest gmcenterest gmfwhmest gmfix', 'Multiplets are not fitted.'),
  ...each('logfile append', 'Write the result with exportcsv or exportjson.'),
  ...each('sigma outsigma', 'Give the standard deviation as noise.'),
}
