import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import type { Context } from '../../graph/core/task.ts'
import { parameter, parsed } from '../../graph/parameters/parameters.ts'
import { choice, realNumber, TextOrNumber, wholeNumber } from '../../graph/parameters/schemas.ts'
import type { ImageHeader } from '../../src/image/header.ts'
import { maskChannels, nearestChannels } from '../../src/image/mask-channels.ts'
import { checkMaskSettings, type MaskRequest, withDefaults } from '../../src/image/mask-request.ts'
import { dilationRadiusOf } from '../../src/image/threshold-mask.ts'
import { plainText } from '../../src/units/quantity.ts'
import { imageTask } from '../kit/image-task.ts'
import type { Image, Plane } from '../kit/planes/image.ts'
import { levelParameter } from '../kit/planes/level-parameter.ts'
import { checkNoise, noiseParameter } from '../kit/planes/noise-model.ts'
import { regridImage } from '../kit/planes/regrid.ts'
import { canonicalQuantity } from '../kit/quantities.ts'
import { layOutRegions } from '../kit/regions/lay-out.ts'
import { regionsParameter } from '../kit/regions/parameter.ts'
import { isRegionSet, type Member, regionReader } from '../kit/regions/read.ts'
import { type MaskPart, type MaskPlan, planeMask } from '../tclean/masks.ts'
import { drawMasks } from './draw-masks.ts'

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
  /** `'threshold'` draws a clean mask and `'signal'` a mask for moments; `'copy'` and `'expand'` put `inpmask` on the image's grid. Default: `'threshold'`. */
  mode: parameter(
    choice(['threshold', 'signal', 'copy', 'expand'], {
      list: NO_INNER_MASKS,
      delete: NO_INNER_MASKS,
      setdefaultmask: NO_INNER_MASKS,
    }),
    'threshold',
  ),
  /** Pixels above it are in the mask: a number in the image's unit, `'5mJy'`, or `'4sigma'` of the noise at each pixel. Default for `'signal'`: `'4sigma'`. */
  threshold: levelParameter(Threshold, ''),
  /** The mask grows through the pixels above this: within each plane, and for `'signal'` between planes too. Default: no growing, or `'2sigma'` for `'signal'`. */
  lowthreshold: levelParameter(Threshold, ''),
  /** Islands above `threshold` that are smaller than this share of the beam's area are left out. Default: 0. */
  minbeamfrac: parameter(realNumber(0), 0),
  /** A pixel must be above `threshold` in this many consecutive channels. Default: 0, which is 1, or 2 for `'signal'`. */
  minchans: parameter(wholeNumber(0), 0),
  /** For `'signal'`: the same for `lowthreshold`. Default: 0, which is `minchans`. */
  lowminchans: parameter(wholeNumber(0), 0),
  /** First smooths each plane by a Gaussian of this full width: pixels, `'2arcsec'`, or `'1.5beam'` of the major axis. Default: 0. */
  smooth: parameter(Radius, 0),
  /** First smooths each spectrum by a boxcar of this many channels. Default: 1. */
  smoothchans: parameter(wholeNumber(1, 99), 1),
  /** For levels in sigma: a level, one for each channel, or a noise cube. Default: [measured](shared/noise.md). */
  noise: noiseParameter,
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

/** A mask on the grid of an image, for a clean or for moments: 1 within it, and 0 elsewhere. */
export const makemask = imageTask({
  name: 'makemask',
  version: 4,
  parameters,
  refused: {
    inpimage: 'Pass the image as the first argument.',
    output: RETURNED,
    overwrite: RETURNED,
    nsigma: "Write it as threshold: '4sigma'.",
  },
  example: { mode: 'signal', threshold: '2sigma', lowthreshold: '1sigma', smooth: 2, smoothchans: 2 },
  chooses: [],
  ignores: ['inpmask'],
  inputs: { members: (_, { inpmask }) => (inpmask === undefined ? [] : readMasks(inpmask)) },
  describe({ header }, settings) {
    checkMaskSettings(header, settings)
    checkNoise('makemask', header, settings.noise)
    return { header: { ...header, unit: '' } }
  },
  run(image, settings, context, { header }) {
    const draws = settings.mode === 'threshold' || settings.mode === 'signal'
    return Effect.map(
      draws
        ? drawMasks(image, withDefaults(header, settings), settings.noise, context)
        : copyMasks(header, settings, context),
      (masks): Image => {
        if (masks.every(({ size }) => size === 0)) {
          const remedy = draws ? 'Lower threshold, minbeamfrac or minchans' : 'Check that inpmask lies on the image'
          const effect = settings.mode === 'signal' ? 'measured' : 'cleaned'
          context.work.warn(`makemask: the mask is empty, so nothing would be ${effect}. ${remedy}.`)
        }
        return { header, planes: masks.map((runs) => ({ kind: 'mask', runs })) }
      },
    )
  },
})
