// makemask's modes 'copy' and 'expand', which put regions and other masks on an image's grid.
import * as Effect from 'effect/Effect'
import type { Context } from '../../graph/core/task.ts'
import { ParameterError } from '../../src/errors.ts'
import type { ImageHeader } from '../../src/image/header.ts'
import { toVelocity } from '../../src/sky/spectral/velocity.ts'
import { parseQuantity } from '../../src/units/quantity.ts'
import { selectChannels } from '../../src/vis/selection/channels.ts'
import type { Plane } from '../kit/planes/image.ts'
import { planeMemory } from '../kit/planes/pixels.ts'
import { regridImage } from '../kit/planes/regrid.ts'
import { layOutRegions } from '../kit/regions/lay-out.ts'
import { isRegionSet, type Member } from '../kit/regions/read.ts'
import { type MaskPart, type MaskPlan, planeMask } from '../tclean/masks/stages.ts'
import type { Options } from './makemask-parameters.ts'

/** The channels whose centres lie in a range of frequency or radio velocity. */
function channelsBetween(text: string, { spectral: { channels, restFrequency } }: ImageHeader): number[] {
  const ends = text.split('~')
  if (ends.length !== 2) throw new Error("Give two ends, such as '230.5GHz~230.6GHz'.")
  const { kind, value } = parseQuantity(ends[1], ['frequency', 'velocity'])
  const other = parseQuantity(ends[0], [kind], /[a-z][a-z/ ]*$/i.exec(ends[1])?.[0]).value
  if (kind === 'velocity' && !restFrequency) throw new Error('The image has no rest frequency: give channels.')
  const found = channels.flatMap(({ frequency }, at) => {
    const place = kind === 'velocity' ? toVelocity(frequency, restFrequency as number, 'radio') : frequency
    // A channel whose centre is typed as an end must not be lost to rounding.
    const slack = kind === 'velocity' ? 1e-3 : 1e-2
    return place >= Math.min(value, other) - slack && place <= Math.max(value, other) + slack ? [at] : []
  })
  if (found.length === 0) throw new Error('No channel lies in that range.')
  return found
}

export function channelsOf(name: 'inpfreqs' | 'outfreqs', options: Options, header: ImageHeader): number[] {
  const text = options[name]
  try {
    return /[a-z]/i.test(text) ? channelsBetween(text, header) : selectChannels(text, header.spectral.channels.length)
  } catch (error) {
    throw new ParameterError(`makemask: ${name} = '${text}' is not valid. ${(error as Error).message}`)
  }
}

/** For each channel of `onto`, the nearest in frequency of the channels of `from` that are in `inpfreqs`. */
function nearestChannels(from: ImageHeader, onto: ImageHeader, options: Options): number[] {
  const offered = channelsOf('inpfreqs', options, from)
  const [own, wanted] = [from.spectral, onto.spectral]
  if (offered.length > 1 && own.frame !== wanted.frame) {
    throw new ParameterError(
      `makemask: inpmask's channels are in ${own.frame} and the image's in ${wanted.frame}. Use mode 'copy' first, or give one channel as inpfreqs.`,
    )
  }
  return wanted.channels.map(({ frequency }) => {
    const distance = (at: number): number => Math.abs(own.channels[at].frequency - frequency)
    return offered.reduce((best, at) => (distance(at) < distance(best) ? at : best))
  })
}

/** What one item of `inpmask` gives each plane. */
const spread = Effect.fnUntraced(function* (member: Member, onto: ImageHeader, options: Options, context: Context) {
  const expands = options.mode === 'expand'
  const taken = <Item>(items: readonly Item[], from: ImageHeader): readonly Item[] =>
    expands ? nearestChannels(from, onto, options).map((at) => items[at]) : items
  if (isRegionSet(member)) {
    const layout = yield* layOutRegions(member, onto)
    for (const warning of layout.warnings) context.work.warn(`makemask: ${warning}`)
    return taken(layout.planes, onto).map(
      (runs): MaskPart => ({ runs: context.work.keep(runs), excluded: layout.onlyExcludes }),
    )
  }
  // Ones and zeros are regridded, not the pixels, whose blanks would eat into the mask.
  const { geometry } = member.header
  const plans = member.planes.map((image): MaskPlan => ({ geometry, parts: [{ image }] }))
  const masks = yield* context.map(planeMask, plans, { memory: 2 * planeMemory(geometry) })
  const planes = taken(masks, member.header).map((runs): Plane => ({ kind: 'mask', runs }))
  const header = expands ? { ...member.header, spectral: onto.spectral } : member.header
  return regridImage({ header, planes }, onto).planes.map((image): MaskPart => ({ image }))
})

/** Gives the MaskRuns of each plane. */
export const copyMasks = Effect.fnUntraced(function* (
  members: readonly Member[],
  header: ImageHeader,
  options: Options,
  context: Context,
) {
  const { geometry, spectral } = header
  const filled = new Set(channelsOf('outfreqs', options, header))
  const items = yield* Effect.forEach(members, (member) => spread(member, header, options, context))
  const nothing: MaskPart[] = [{ runs: context.work.keep(new Int32Array()), excluded: false }]
  const plans = spectral.channels.map(
    (_, at): MaskPlan => ({ geometry, parts: filled.has(at) ? items.map((parts) => parts[at]) : nothing }),
  )
  return yield* context.map(planeMask, plans, { label: 'makemask', memory: 3 * planeMemory(geometry) })
})
