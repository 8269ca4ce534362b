import * as Effect from 'effect/Effect'
import { GraphError } from '../../graph/core/errors.ts'
import { type Handle, type Lazy, results } from '../../graph/core/handle.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Written } from '../../graph/parameters/parameters.ts'
import { MOMENTS } from '../../src/image/moments.ts'
import type { SpectralAxis } from '../../src/sky/spectral/axis.ts'
import { chooser } from '../kit/planes/choice.ts'
import type { Image, ImageDescription } from '../kit/planes/image.ts'
import { declaredImage } from '../kit/planes/input.ts'
import { forecastPlanes } from '../kit/planes/memory.ts'
import { errorOfMap } from './moment-error.ts'
import { MAP_SETTINGS, parameters, refused, type Settings } from './moment-parameters.ts'
import { cubeOf, type MomentInput, memoryOf, plan } from './moment-plan.ts'
import { momentsJob } from './moment-stages.ts'

/** The maps are in the order of their moments. */
interface Maps<Map> {
  readonly moments: readonly number[]
  readonly maps: readonly Map[]
  /** The first and the last channel that went into them. */
  readonly span?: SpectralAxis
}

const allMaps = defineTask<MomentInput, typeof parameters, Maps<Image>, keyof Settings>({
  name: 'immoments',
  version: 3,
  parameters,
  refused,
  reads: MAP_SETTINGS,
  shaping: () => ['moments'],
  facts: ({ span }) => ({ span }),
  forecast: ({ moments = MOMENTS }, forecaster) =>
    forecastPlanes(forecaster, 'immoments', (geometry, isCube) => memoryOf({ header: { geometry } }, moments, isCube)),
  describe: (
    { source }: MomentInput<ImageDescription, ImageDescription>,
    settings,
    context,
  ): Maps<ImageDescription> => ({
    moments: settings.moments,
    maps: plan(source, settings, context).headers.map((header) => ({ header })),
  }),
  run(input, settings, context) {
    const image = input.source
    const { moments } = settings
    const { chosen, headers } = plan(image, settings, context)
    const cube = cubeOf(input, chosen, settings, context)
    const beams = image.beams && { beams: [cube.commonBeam ?? null] }
    const memory = memoryOf(image, moments, chosen.length > 1 && cube.commonBeam !== undefined)
    const { spectral } = image.header
    const channels = [chosen[0], chosen[chosen.length - 1]].map((at) => spectral.channels[at])
    return Effect.map(context.call(momentsJob, { cube, moments }, memory), (maps) => ({
      moments,
      span: { ...spectral, channels },
      maps: maps.map(
        (pixels, index): Image => ({ header: headers[index], planes: [{ kind: 'pixels', pixels }], ...beams }),
      ),
    }))
  },
})

const notListed = (moment: number, listed: readonly unknown[]): GraphError =>
  new GraphError(
    `immoments: the map [${moment}] is used, but moments is [${listed.join(', ')}]. Add ${moment} to moments.`,
  )

function pick<Map>({ all, moment }: { all: Maps<Map>; moment: number }): Map {
  if (!all.moments.includes(moment)) throw notListed(moment, all.moments)
  return all.maps[all.moments.indexOf(moment)]
}

const oneMap = defineTask<{ all: Maps<Image>; moment: number }, Record<never, never>, Image>({
  name: 'immoments.map',
  label: 'immoments',
  describe: pick,
  run(input, _, context) {
    context.canonical('map', input.moment)
    return pick(input)
  },
})

const choose = chooser('immoments', parameters, refused)

/** A call with none of these takes whole planes, and is spared the tasks that choose pixels. */
const CHOOSING = ['box', 'region', 'mask', 'stretch', 'stokes'] as const

export type MomentMap = Handle<Image> & {
  /** The standard error of moment 0, 1 or 2, in its unit. */
  readonly error: Handle<Image>
}

/** Moment maps along the spectral axis, by moment number: `maps[0]`, `maps[-1]`. */
export function immoments(
  image: Lazy<Image>,
  settings: Written<typeof parameters> = {},
): Readonly<Record<number, MomentMap>> {
  const whole = declaredImage(image)
  const source = CHOOSING.some((name) => settings?.[name] !== undefined) ? choose(image, settings) : whole
  const all = allMaps({ whole, source }, settings)
  const given: unknown[] = [settings?.moments ?? 0].flat()
  // If moments holds a param, any map may turn out to be listed, and that is checked when the graph is run.
  const listed = given.every((moment) => typeof moment === 'number') ? given : undefined
  const maps = {}
  for (const moment of new Set([...MOMENTS, ...(listed ?? [])])) {
    const map = oneMap({ all, moment }, {}, { error: errorOfMap({ whole, source, moment }, settings) })
    const get = (): MomentMap => {
      if (listed && !listed.includes(moment)) throw notListed(moment, listed)
      return map
    }
    Object.defineProperty(maps, moment, { get, enumerable: listed?.includes(moment) })
  }
  return results('immoments', maps)
}
