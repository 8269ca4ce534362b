import * as Effect from 'effect/Effect'
import { type Handle, type Lazy, results } from '../../graph/core/handle.ts'
import { defineTask } from '../../graph/define-task.ts'
import { parameter, type Written } from '../../graph/parameters/parameters.ts'
import { publicTask } from '../../graph/registry.ts'
import { chosenPlanes } from '../../src/image/choice.ts'
import { detectionLevel } from '../../src/image/spectra/detection.ts'
import { requireChannels, requireVelocities } from '../../src/image/spectra/line-axis.ts'
import { findPeaks, PEAK_MAPS, type PeakPlan, peakMemory } from '../../src/image/spectra/peaks.ts'
import { imageTaskParts } from '../kit/image-task.ts'
import type { Image } from '../kit/planes/image.ts'
import { checkNoise, noiseInputs, noiseParameter } from '../kit/planes/noise-model.ts'
import type { choiceParameters } from '../kit/planes/parameters.ts'
import { planeMemory } from '../kit/planes/pixels.ts'
import { drawnAs, presentation } from '../kit/presentation.ts'
import { mapHeader, mapSpectra, Significance, spectraStage, tableOfMaps } from './spectra.ts'

const peaks = spectraStage<PeakPlan>({
  name: 'impeak',
  version: 1,
  memory: (_, planes, size) => peakMemory(planes, size),
  run: findPeaks,
})

const parameters = {
  /** A lower peak is blank, and 0 keeps all. Default: `'auto'`, the level that noise passes in one spectrum of 1,000. */
  nsigma: parameter(Significance, 'auto'),
  /** The noise: a level, one for each channel, or a cube such as [imnoise](imnoise.md)'s. Default: [measured](shared/noise.md). */
  noise: noiseParameter,
}

type MapName = (typeof PEAK_MAPS)[number]
type PeakMaps<Map = Image> = Readonly<Record<MapName, Map>>

const eachMap = <Map>(unit: string, make: (unit: string, at: number) => Map): PeakMaps<Map> =>
  Object.fromEntries(
    PEAK_MAPS.map((name, at) => [name, make(name.startsWith('value') ? unit : 'km/s', at)]),
  ) as PeakMaps<Map>

const { entry, inputOf, task } = imageTaskParts({
  name: 'impeak',
  returns: 'maps, such as .velocity',
  parameters,
  inputs: noiseInputs,
  example: { nsigma: 0 },
  memory: planeMemory,
  describe(image, { noise }) {
    requireChannels('impeak', image, 3)
    requireVelocities('impeak', image.header.spectral)
    checkNoise('impeak', image.whole, noise)
    return eachMap(image.header.unit, (unit) => ({ header: mapHeader(image.header, unit) }))
  },
  run: (image, { nsigma, ...noise }, context) =>
    Effect.gen(function* () {
      const tries = chosenPlanes(image).length
      const plan = { axis: image.header.spectral, tries, nsigma: nsigma === 'auto' ? detectionLevel(tries) : nsigma }
      const request = { image, noise, plan, count: PEAK_MAPS.length }
      const { planes, mapOf, failures, isBlank } = yield* mapSpectra('impeak', peaks, request, context)
      if (failures > 0) {
        context.work[isBlank ? 'warn' : 'note'](
          `impeak: ${failures} peaks are blank, since they lie beside a blank or at an end of the channels.`,
        )
      } else if (isBlank) {
        context.work.warn(
          `impeak found no peak above ${plan.nsigma.toPrecision(2)} sigma, so its maps are blank. Check chans and mask, or lower nsigma.`,
        )
      }
      return eachMap(image.header.unit, (unit, at) => mapOf(planes[at], unit))
    }),
})

const pick = ({ all, name }: { all: PeakMaps; name: MapName }): Image => all[name]

const oneMap = defineTask<Parameters<typeof pick>[0], Record<never, never>, Image>({
  name: 'impeak.map',
  label: 'impeak',
  describe: pick,
  run(input, _, context) {
    context.canonical('map', input.name)
    return pick(input)
  },
})

const present = presentation<PeakMaps>({
  name: 'impeak',
  table: (all, context) =>
    tableOfMaps(
      PEAK_MAPS.map((name) => [name, all[name]]),
      context,
    ),
})

type PeakMap = Handle<Image> & {
  /** Its standard error, in its unit. */
  readonly error: Handle<Image>
}

interface Peaks {
  /** The height of the peak, in the cube's unit. */
  readonly value: PeakMap
  /** The radio velocity of the peak, in km/s. */
  readonly velocity: PeakMap
}

/** Maps of the height and the velocity of each spectrum's peak, found between the channels. */
export const impeak = publicTask(
  entry,
  (image: Lazy<Image>, options?: Written<typeof parameters & typeof choiceParameters>): Peaks => {
    const all = task(inputOf(image, options), options)
    const [value, velocity] = (['value', 'velocity'] as const).map((name) =>
      oneMap({ all, name }, {}, { error: oneMap({ all, name: `${name}Error` }) }),
    )
    return present(drawnAs(results('impeak', { value, velocity }), velocity), all)
  },
)
