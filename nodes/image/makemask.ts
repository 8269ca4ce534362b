import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import { type Artifact, defineStage } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { parameter, parsed } from '../../graph/parameters/parameters.ts'
import { choice, realNumber, TextOrNumber, wholeNumber } from '../../graph/parameters/schemas.ts'
import { DataError } from '../../src/errors.ts'
import { beamArea } from '../../src/image/beam.ts'
import type { Geometry, ImageHeader } from '../../src/image/header.ts'
import { maskChannels, nearestChannels } from '../../src/image/mask-channels.ts'
import { checkMaskSettings, type MaskRequest } from '../../src/image/mask-request.ts'
import {
  cutAtLevel,
  dilate,
  dilationRadiusOf,
  growInto,
  inConsecutive,
  type MaskLevel,
  maskLevelOf,
  radiiOf,
} from '../../src/image/threshold-mask.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { plainText } from '../../src/units/quantity.ts'
import { imageTask } from '../kit/image-task.ts'
import { readMask } from '../kit/planes/clean-parts.ts'
import type { Image, Plane } from '../kit/planes/image.ts'
import { levelParameter } from '../kit/planes/level-parameter.ts'
import { noiseLevels, readEvenPlane, type UnevenPlane } from '../kit/planes/noise.ts'
import { planeMemory } from '../kit/planes/pixels.ts'
import { regridImage } from '../kit/planes/regrid.ts'
import { canonicalQuantity } from '../kit/quantities.ts'
import { layOutRegions } from '../kit/regions/lay-out.ts'
import { regionsParameter } from '../kit/regions/parameter.ts'
import { isRegionSet, type Member, regionReader } from '../kit/regions/read.ts'
import { type MaskPart, type MaskPlan, planeMask } from '../tclean/masks.ts'

interface CutPlan extends UnevenPlane {
  readonly geometry: Geometry
  readonly level: MaskLevel
  /** Islands of fewer pixels are left out. */
  readonly least: number
}

/** The MaskRuns of the pixels above a level. */
const cutPlane = defineStage<CutPlan, { runs: Artifact; lacksNoise: boolean }>({
  name: 'makemask.cut',
  version: 3,
  reportRow: 'makemask',
  memory: ({ geometry }) => 2 * planeMemory(geometry),
  run: ({ geometry, level, least: minPixels, ...uneven }, work) =>
    scoped(() => {
      const { runs, lacksNoise } = cutAtLevel(readEvenPlane(work, uneven, geometry), geometry, level, minPixels)
      return { runs: work.keep(runs), lacksNoise }
    }),
})

interface ShapePlan {
  readonly geometry: Geometry
  /** The MaskRuns of this plane, at `at`, and of those within `minchans` of it. */
  readonly seeds: readonly Artifact[]
  readonly at: number
  readonly minchans: number
  readonly wider: Artifact | null
  /** Along x and y, in pixels. */
  readonly radii: readonly [number, number]
}

const shapePlane = defineStage<ShapePlan, Artifact>({
  name: 'makemask.shape',
  version: 1,
  reportRow: 'makemask',
  memory: ({ geometry }) => 2 * planeMemory(geometry),
  run({ geometry, seeds, at, minchans, wider, radii }, work) {
    const near = seeds.map((runs) => readMask(work, runs))
    const kept = inConsecutive(near, at, minchans)
    return work.keep(dilate(wider ? growInto(kept, readMask(work, wider), geometry) : kept, geometry, radii))
  },
})

const Threshold = parsed("a number, a quantity such as '5mJy', or a level such as '4sigma'", TextOrNumber, (given) => {
  if (typeof given === 'string') return plainText(given)
  if (Number.isFinite(given)) return given + 0
  throw new Error('It must be finite.')
})

const Radius = parsed(
  "a number of pixels, an angle such as '0.5arcsec', or a share of the beam such as '0.5beam'",
  TextOrNumber,
  dilationRadiusOf,
  ({ value, unit }) => (unit === 'rad' ? canonicalQuantity(value, 'angle') : `${value}${unit}`),
)

const Channels = parsed(
  "channels such as [3, 4, 5] or '3~5', or a range such as '230.5GHz~230.6GHz' or '-2km/s~4km/s'",
  Schema.Union([TextOrNumber, Schema.Array(Schema.Number)]),
  (given) => plainText(String(given)),
)

const NO_INNER_MASKS = 'An image has no named masks: its masked pixels are blank.'

const parameters = {
  /** `'threshold'` draws a mask from the pixels; `'copy'` and `'expand'` put `inpmask` on their grid. Default: `'threshold'`. */
  mode: parameter(
    choice(['threshold', 'copy', 'expand'], {
      list: NO_INNER_MASKS,
      delete: NO_INNER_MASKS,
      setdefaultmask: NO_INNER_MASKS,
    }),
    'threshold',
  ),
  /** Pixels above it are in the mask: a number in the image's unit, `'5mJy'`, or `'4sigma'` of the noise at each pixel. */
  threshold: levelParameter(Threshold, ''),
  /** The mask grows, within each plane, through the pixels above this. Written as `threshold`. Default: no growing. */
  lowthreshold: levelParameter(Threshold, ''),
  /** Islands above `threshold` that are smaller than this share of the beam's area are left out. Default: 0. */
  minbeamfrac: parameter(realNumber(0), 0),
  /** A pixel must be above `threshold` in this many consecutive channels. Default: 1. */
  minchans: parameter(wholeNumber(1), 1),
  /** Widens the mask by a radius: pixels, `'0.5arcsec'`, or `'0.5beam'` of the major axis. Default: 0. */
  dilate: parameter(Radius, 0),
  /** For `'copy'` and `'expand'`: CRTF or DS9 text, a region or image file, an image, or a list of these. */
  inpmask: regionsParameter,
  /** For `'expand'`: the channels of `inpmask` to take, by number, frequency or radio velocity. Default: all. */
  inpfreqs: parameter(Channels, ''),
  /** For `'expand'`: the channels to fill, each from the nearest of `inpfreqs`. Default: all. */
  outfreqs: parameter(Channels, ''),
}

/** `members` are the items of `inpmask`, as a task of its own has read them. */
type MaskSettings = Omit<MaskRequest, 'members'> & { readonly members: readonly Member[] }

/** Mode 'threshold'. It gives the MaskRuns of each plane. */
const drawMasks = Effect.fnUntraced(function* (image: Image, settings: MaskSettings, context: Context) {
  const { header, planes, beams } = image
  const { geometry } = header
  const { minbeamfrac, minchans, dilate: radius } = settings
  if (!beams && (minbeamfrac > 0 || radius.unit === 'beam')) {
    throw new DataError('makemask: the image has no beam. Leave out minbeamfrac, and give dilate in pixels or arcsec.')
  }
  const cut = Effect.fnUntraced(function* (name: 'threshold' | 'lowthreshold', share: number) {
    const level = maskLevelOf(name, settings[name], header.unit)
    if (!level) return []
    const levels = level.inSigma ? yield* noiseLevels(image, context) : []
    const plans = planes.map((plane, at): CutPlan => {
      const minPixels = (share * (beams?.[at] ? beamArea(beams[at]) : 0)) / (geometry.cellX * geometry.cellY)
      return { plane, levels: levels[at] ?? null, geometry, level, least: minPixels }
    })
    const cuts = yield* context.map(cutPlane, plans, { label: 'makemask' })
    const flat = cuts.findIndex(({ runs, lacksNoise }) => lacksNoise && runs.size > 0)
    if (flat < 0) return cuts.map(({ runs }) => runs)
    const problem = `most pixels of plane ${flat} are equal, so it has no noise to measure`
    return yield* Effect.fail(new DataError(`makemask: ${problem}. Give ${name} as a value, not in sigma.`))
  })
  const seeds = yield* cut('threshold', minbeamfrac)
  const wider = yield* cut('lowthreshold', 0)
  if (wider.length === 0 && minchans === 1 && radius.value === 0) return seeds
  const plans = planes.map((_, at): ShapePlan => {
    const first = Math.max(0, at - minchans + 1)
    const [near, radii] = [seeds.slice(first, at + minchans), radiiOf(radius, geometry, beams?.[at])]
    return { geometry, seeds: near, at: at - first, minchans, wider: wider[at] ?? null, radii }
  })
  return yield* context.map(shapePlane, plans, { label: 'makemask' })
})

/** What one item of `inpmask` gives each plane. */
const spread = Effect.fnUntraced(function* (
  member: Member,
  onto: ImageHeader,
  settings: MaskSettings,
  context: Context,
) {
  const expands = settings.mode === 'expand'
  const taken = <Item>(items: readonly Item[], from: ImageHeader): readonly Item[] =>
    expands ? nearestChannels(from, onto, settings.inpfreqs).map((at) => items[at]) : items
  if (isRegionSet(member)) {
    const layout = yield* layOutRegions(member, onto, (text) => context.work.warn(`makemask: ${text}`))
    return taken(layout.planes, onto).map(
      (runs): MaskPart => ({ runs: context.work.keep(runs), excluded: layout.onlyExcludes }),
    )
  }
  // Ones and zeros are regridded, not the pixels, whose blanks would eat into the mask.
  const { geometry } = member.header
  const plans = member.planes.map((image): MaskPlan => ({ geometry, parts: [{ image }] }))
  const masks = yield* context.map(planeMask, plans)
  const planes = taken(masks, member.header).map((runs): Plane => ({ kind: 'mask', runs }))
  const header = expands ? { ...member.header, spectral: onto.spectral } : member.header
  return regridImage({ header, planes }, onto).planes.map((image): MaskPart => ({ image }))
})

/** Modes 'copy' and 'expand'. It gives the MaskRuns of each plane. */
const copyMasks = Effect.fnUntraced(function* (header: ImageHeader, settings: MaskSettings, context: Context) {
  const { geometry, spectral } = header
  const wanted = new Set(maskChannels('outfreqs', settings.outfreqs, header))
  const items = yield* Effect.forEach(settings.members, (member) => spread(member, header, settings, context))
  const nothing: MaskPart[] = [{ runs: context.work.keep(new Int32Array()), excluded: false }]
  const plans = spectral.channels.map(
    (_, at): MaskPlan => ({ geometry, parts: wanted.has(at) ? items.map((parts) => parts[at]) : nothing }),
  )
  return yield* context.map(planeMask, plans, { label: 'makemask' })
})

const readMasks = regionReader('makemask', 'inpmask')

const RETURNED = 'It returns the mask: pass that to tclean or exportfits.'

/** A clean mask on the grid of an image: 1 where to clean, and 0 elsewhere. */
export const makemask = imageTask({
  name: 'makemask',
  version: 3,
  parameters,
  refused: {
    inpimage: 'Pass the image as the first argument.',
    output: RETURNED,
    overwrite: RETURNED,
    nsigma: "Write it as threshold: '4sigma'.",
  },
  chooses: [],
  ignores: ['inpmask'],
  inputs: { members: (_, { inpmask }) => (inpmask === undefined ? [] : readMasks(inpmask)) },
  describe({ header }, settings) {
    checkMaskSettings(header, settings)
    return { header: { ...header, unit: '' } }
  },
  run(image, settings, context, { header }) {
    const draws = settings.mode === 'threshold'
    return Effect.map(
      draws ? drawMasks(image, settings, context) : copyMasks(header, settings, context),
      (masks): Image => {
        if (masks.every(({ size }) => size === 0)) {
          const remedy = draws ? 'Lower threshold, minbeamfrac or minchans' : 'Check that inpmask lies on the image'
          context.work.warn(`makemask: the mask is empty, so nothing would be cleaned. ${remedy}.`)
        }
        return { header, planes: masks.map((runs) => ({ kind: 'mask', runs })) }
      },
    )
  },
})
