import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import type { Handle, Lazy } from '../../graph/handle.ts'
import { parameter, parsed, type Written } from '../../graph/parameters.ts'
import { type Context, defineTask } from '../../graph/task.ts'
import { ParameterError } from '../../src/errors.ts'
import { requireSpectralAxis } from '../../src/image/axis-numbers.ts'
import { isSameBeam } from '../../src/image/beam.ts'
import { commonBeam } from '../../src/image/common-beam.ts'
import type { Geometry, ImageHeader } from '../../src/image/header.ts'
import {
  type SmoothedChannel,
  SPECTRAL_SMOOTHING_PLANES,
  type SpectralSmoothing,
  smoothedChannels,
  type Window,
} from '../../src/image/spectral-smooth.ts'
import { wholeNumber } from '../schemas.ts'
import { type ChoiceOutline, type Chosen, choiceParameters, chooser } from './choice.ts'
import type { Image } from './image.ts'
import { refused } from './imsmooth.ts'
import { showBeam, smoothGaussian } from './imsmooth-planes.ts'
import { planeBytes, planeMemory } from './pixels.ts'
import { type ChannelInput, smoothedChannel } from './specsmooth-stage.ts'
import { SpectralAxisName } from './spectral-axis.ts'

/** One of two words, or the start of one, as CASA takes them. */
function abbreviated<const Word extends string>(words: readonly Word[]): Schema.Codec<Word, string> {
  const listed = `one of ${words.map((word) => `'${word}'`).join(', ')}`
  return parsed(listed, Schema.String, (given) => {
    const start = given.trim().toLowerCase()
    const word = words.find((one) => (start === '' ? one === '' : one.startsWith(start)))
    if (word === undefined) throw new Error(`It must be ${listed}.`)
    return word
  })
}

const parameters = {
  /** 'hanning' (default) or 'boxcar'. */
  function: parameter(abbreviated(['hanning', 'boxcar']), 'hanning'),
  /** A boxcar's width, in channels. Default: 2. */
  width: parameter(wholeNumber(1), 2),
  /** 'copy' (default) keeps one channel of every `width`, or of two for Hanning; 'mean' their mean; '' all. */
  dmethod: parameter(abbreviated(['copy', 'mean', '']), 'copy'),
  /** Only `'spectral'`, or that axis's number in this image. */
  axis: parameter(SpectralAxisName, -1),
  ...choiceParameters,
}

type Settings = SpectralSmoothing & { readonly axis: number | 'spectral' }

const memoryOf = (geometry: Geometry): number =>
  planeMemory(geometry) + SPECTRAL_SMOOTHING_PLANES * planeBytes(geometry)

function plan(
  { header, isChosen }: ChoiceOutline,
  settings: Settings,
  context: Context,
): { header: ImageHeader; smoothed: SmoothedChannel[] } {
  const { width, dmethod, axis } = settings
  requireSpectralAxis(header, 'specsmooth', axis)
  if (axis !== 'spectral') context.spell('axis', 'spectral')
  const isBox = settings.function === 'boxcar'
  if (!isBox && width !== 2 && width !== 3) {
    throw new ParameterError(
      `specsmooth: width = ${width}, but Hanning's window is always 3 channels wide. Leave it out, or give function: 'boxcar'.`,
    )
  }
  if (isChosen.includes(false)) {
    throw new ParameterError('specsmooth: the chosen channels have a gap. Give chans or region one range of channels.')
  }
  const smoothed = smoothedChannels(header.spectral.channels, settings)
  if (smoothed.length === 0) {
    const [what, least] = isBox ? [`width = ${width}`, dmethod === 'mean' ? 2 * width - 1 : width] : ['Hanning', 3]
    throw new ParameterError(
      `specsmooth: ${what} needs at least ${least} channels, and there are ${isChosen.length}. Give more channels${isBox ? ', or a smaller width' : ''}.`,
    )
  }
  context.requireMemory('specsmooth', memoryOf(header.geometry))
  const channels = smoothed.map(({ channel }) => channel)
  return { header: { ...header, spectral: { ...header.spectral, channels } }, smoothed }
}

function inputOf({ header, planes }: Image, windows: readonly Window[]): ChannelInput {
  const [start, last] = [windows[0].first, windows[windows.length - 1]]
  return {
    planes: planes.slice(start, last.first + last.weights.length),
    windows: windows.map(({ first, weights, gate }) => ({ first: first - start, weights, gate: gate - start })),
    geometry: header.geometry,
  }
}

const choose = chooser('specsmooth', parameters, refused)

const smooth = defineTask<Chosen, typeof parameters, Image, keyof Settings>({
  name: 'specsmooth',
  version: 1,
  parameters,
  refused,
  reads: ['function', 'width', 'dmethod', 'axis'],
  outline: (chosen: ChoiceOutline, settings, context) => ({ header: plan(chosen, settings, context).header }),
  run: Effect.fnUntraced(function* (chosen: Chosen, settings: Settings, context: Context) {
    const { header, smoothed } = plan(chosen, settings, context)
    const offset = (smoothed[0].windows.length - 1) / 2
    if (offset > 0) {
      context.work.warn(
        `specsmooth: with dmethod = 'mean', each channel is labelled ${offset} of an input channel before the middle of ` +
          "its data, as in CASA, so lines are moved by that much. dmethod: 'copy' keeps their velocities.",
      )
    }
    const common = commonBeam(chosen.beams ?? [])
    let image: Image = chosen
    if (common && chosen.beams?.some((beam) => beam && !isSameBeam(beam, common))) {
      context.work.note(`specsmooth: the planes' beams differ, so they are first smoothed to ${showBeam(common)}.`)
      image = yield* smoothGaussian(chosen, common, true, context)
    }
    const inputs = smoothed.map(({ windows }) => inputOf(image, windows))
    const memory = memoryOf(header.geometry)
    const planes = yield* context.each(smoothedChannel, inputs, { label: 'specsmooth', memory })
    return {
      header: { ...header, unit: image.header.unit },
      planes,
      ...(chosen.beams && { beams: planes.map(() => common ?? null) }),
    }
  }),
})

/** Smooths each spectrum with a boxcar or Hanning's window, and by default keeps only the independent channels. */
export function specsmooth(image: Lazy<Image>, settings: Written<typeof parameters> = {}): Handle<Image> {
  return smooth(choose(image, settings), settings)
}
