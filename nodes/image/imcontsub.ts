import * as Effect from 'effect/Effect'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask, type TaskFunction } from '../../graph/define-task.ts'
import { type Decoded, parameter, type Written } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import { continuumLevels, continuumMemory, type Side } from '../../src/image/continuum.ts'
import type { Geometry } from '../../src/image/header.ts'
import { selectChannels } from '../../src/vis/selection/channels.ts'
import { formatIds } from '../../src/vis/selection/ranges.ts'
import { type ChoiceDescription, choiceParameters, chooser } from '../kit/planes/choice.ts'
import type { Image } from '../kit/planes/image.ts'
import { declaredImage } from '../kit/planes/input.ts'
import { forecastPlanes, requirePlanes } from '../kit/planes/memory.ts'
import { planeMemory } from '../kit/planes/pixels.ts'
import { wholeNumber } from '../kit/schemas.ts'
import { continuumFit, continuumView } from './imcontsub-stage.ts'
import { inCommonBeam, type Surrounded } from './imsmooth-planes.ts'

const parameters = {
  /** The order of the polynomial, up to 20. Default: 0. */
  fitorder: parameter(wholeNumber(0, 20), 0),
  /** The line-free channels, which are fitted: `'0~9;50~59'`. The result has all channels. Default: all. */
  chans: choiceParameters.chans,
  box: choiceParameters.box,
  region: choiceParameters.region,
  stokes: choiceParameters.stokes,
}
type Settings = Pick<Decoded<typeof parameters>, 'fitorder' | 'chans'>

const refused = {
  imagename: 'Pass the image as the first argument.',
  linefile: 'It returns the line image: pass that to exportfits.',
  contfile: "The fit is the result's .continuum: pass that to exportfits.",
}

const memoryOf = (geometry: Geometry, order: number): number =>
  planeMemory(geometry) + continuumMemory(geometry.nx * geometry.ny, order + 1)

/** The planes of the choice that are fitted. `chans` counts in the whole image, even if a region has a range. */
function fittedPlanes(chosen: ChoiceDescription, { chans, fitorder }: Settings, context: Context): number[] {
  const count = chosen.whole.spectral.channels.length
  if (count === 1) throw new ParameterError('imcontsub: the image has one channel. Give it a cube.')
  let channels: number[]
  try {
    channels = selectChannels(chans, count)
  } catch (error) {
    throw new ParameterError(`imcontsub: chans = '${chans}' is not valid. ${(error as Error).message}`)
  }
  context.canonical('chans', channels.length === count ? '' : formatIds(channels).join())
  const fitted = channels.map((channel) => channel - chosen.corner[2]).filter((at) => chosen.isChosen[at])
  if (fitted.length <= fitorder) {
    throw new ParameterError(
      `imcontsub: fitorder = ${fitorder} needs ${fitorder + 1} or more line-free channels, and chans = '${chans}' gives ` +
        `${fitted.length}${fitted.length < channels.length ? ' within region' : ''}. Give more, or lower fitorder.`,
    )
  }
  requirePlanes(context, 'imcontsub', chosen.header.geometry, memoryOf(chosen.header.geometry, fitorder))
  return fitted
}

const sideTask = (side: Side): TaskFunction<Surrounded, typeof parameters, Image> =>
  defineTask<Surrounded, typeof parameters, Image, keyof Settings>({
    name: side === 'line' ? 'imcontsub' : 'imcontsub.continuum',
    ...(side === 'continuum' && { label: 'imcontsub.continuum' }),
    version: 2,
    parameters,
    refused,
    reads: ['fitorder', 'chans'],
    forecast: ({ fitorder = 0 }, forecaster) =>
      forecastPlanes(forecaster, 'imcontsub', (geometry) => memoryOf(geometry, fitorder)),
    describe({ chosen }: { chosen: ChoiceDescription }, settings, context) {
      fittedPlanes(chosen, settings, context)
      return { header: chosen.header }
    },
    run: Effect.fnUntraced(function* (source: Surrounded, settings: Settings, context: Context) {
      const fitted = fittedPlanes(source.chosen, settings, context)
      const { header, planes, beams } = yield* inCommonBeam('imcontsub', source, context)
      const { geometry } = header
      const levels = continuumLevels(planes.length, fitted, settings.fitorder)
      const input = { planes: fitted.map((at) => ({ of: planes[at], levels: levels[at] })), geometry }
      const coefficients = yield* context.call(continuumFit, input, memoryOf(geometry, settings.fitorder))
      return {
        header,
        planes: planes.map((of, at) => continuumView({ of, levels: levels[at], side, coefficients })),
        ...(beams && { beams }),
      }
    }),
  })

const choose = chooser('imcontsub', parameters, refused)
const line = sideTask('line')
const continuum = sideTask('continuum')

/** Fits a polynomial to each spectrum's line-free channels. It gives the line image, whose `.continuum` is the fit. */
export function imcontsub(
  image: Lazy<Image>,
  settings: Written<typeof parameters> = {},
): Handle<Image> & { readonly continuum: Handle<Image> } {
  const source = { chosen: choose(image, { ...settings, chans: undefined }), whole: declaredImage(image) }
  return line(source, settings, { continuum: continuum(source, settings) })
}
