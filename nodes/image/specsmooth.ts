import * as Effect from 'effect/Effect'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { parameter, type Written } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import { requireSpectralAxis } from '../../src/image/axis-numbers.ts'
import type { Beam, Geometry, ImageHeader } from '../../src/image/header.ts'
import {
  type SmoothedChannel,
  type SpectralSmoothing,
  smoothedChannels,
  smoothingWindow,
} from '../../src/image/spectral-smooth.ts'
import { type ChoiceDescription, choiceParameters, chooser } from '../kit/planes/choice.ts'
import type { Image } from '../kit/planes/image.ts'
import { declaredImage } from '../kit/planes/input.ts'
import { forecastPlanes, requirePlanes } from '../kit/planes/memory.ts'
import { planeBytes, planeMemory } from '../kit/planes/pixels.ts'
import { abbreviation, wholeNumber } from '../kit/schemas.ts'
import { refused } from './imsmooth.ts'
import { inCommonBeam, type Surrounded } from './imsmooth-planes.ts'
import { smoothedChannel } from './specsmooth-stage.ts'
import { SpectralAxisName } from './spectral-axis.ts'

const parameters = {
  /** 'hanning' (default) or 'boxcar'. */
  function: parameter(abbreviation(['hanning', 'boxcar']), 'hanning'),
  /** A boxcar's width, in channels. Default: 2. */
  width: parameter(wholeNumber(1), 2),
  /** 'copy' (default) keeps one channel of every `width`, or of two for Hanning; 'mean' their mean; '' all. */
  dmethod: parameter(abbreviation(['copy', 'mean', '']), 'copy'),
  /** Only `'spectral'`, or that axis's number in this image. */
  axis: parameter(SpectralAxisName, -1),
  ...choiceParameters,
}

type Settings = SpectralSmoothing & { readonly axis: number | 'spectral' }

const memoryOf = (geometry: Geometry): number => planeMemory(geometry) + planeBytes(geometry)

function plan(
  { header, isChosen }: ChoiceDescription,
  settings: Settings,
  context: Context,
): { header: ImageHeader; smoothed: SmoothedChannel[] } {
  const { width, axis } = settings
  requireSpectralAxis(header, 'specsmooth', axis)
  if (axis !== 'spectral') context.canonical('axis', 'spectral')
  const isBox = settings.function === 'boxcar'
  if (!isBox && width !== 2 && width !== 3) {
    throw new ParameterError(
      `specsmooth: width = ${width}, but Hanning's window is always 3 channels wide. Leave it out, or give function: 'boxcar'.`,
    )
  }
  if (isChosen.includes(false)) {
    throw new ParameterError('specsmooth: the chosen channels have a gap. Give chans or region one range of channels.')
  }
  const least = isBox && width > isChosen.length ? width : smoothingWindow(settings).weights.length
  if (isChosen.length < least) {
    throw new ParameterError(
      `specsmooth: ${isBox ? `width = ${width}` : 'Hanning'} needs at least ${least} channels, and there are ${isChosen.length}. Give more channels${isBox ? ', or a smaller width' : ''}.`,
    )
  }
  const smoothed = smoothedChannels(header.spectral.channels, settings)
  requirePlanes(context, 'specsmooth', header.geometry, memoryOf(header.geometry))
  const channels = smoothed.map(({ channel }) => channel)
  return { header: { ...header, spectral: { ...header.spectral, channels } }, smoothed }
}

const choose = chooser('specsmooth', parameters, refused)

const smooth = defineTask<Surrounded, typeof parameters, Image, keyof Settings>({
  name: 'specsmooth',
  forecast: (_, forecaster) => forecastPlanes(forecaster, 'specsmooth', memoryOf),
  version: 2,
  parameters,
  refused,
  reads: ['function', 'width', 'dmethod', 'axis'],
  describe: ({ chosen }: { chosen: ChoiceDescription }, settings, context) => ({
    header: plan(chosen, settings, context).header,
  }),
  run: Effect.fnUntraced(function* (source: Surrounded, settings: Settings, context: Context) {
    const { header, smoothed } = plan(source.chosen, settings, context)
    const { geometry } = header
    const image = yield* inCommonBeam('specsmooth', source, context)
    const inputs = smoothed.map(({ first, weights }) => ({
      terms: weights.map((weight, at) => ({ plane: image.planes[first + at], weight })),
      geometry,
    }))
    const planes = yield* context.map(smoothedChannel, inputs, { label: 'specsmooth', memory: memoryOf(geometry) })
    const { beams } = image
    const beamOf = ({ first, weights }: SmoothedChannel): Beam | null =>
      beams?.slice(first, first + weights.length).reduce((all, beam) => beam && all) ?? null
    return { header, planes, ...(beams && { beams: smoothed.map(beamOf) }) }
  }),
})

/** Smooths each spectrum with a boxcar or Hanning's window, and by default keeps only the independent channels. */
export function specsmooth(image: Lazy<Image>, settings: Written<typeof parameters> = {}): Handle<Image> {
  return smooth({ chosen: choose(image, settings), whole: declaredImage(image) }, settings)
}
