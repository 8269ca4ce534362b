// Which channels each block is fitted on, and at what order.

import { ParameterError } from '../../../src/errors.ts'
import { distinct } from '../../../src/lists.ts'
import type { ChannelRange } from '../../../src/vis/chunk.ts'
import { contDatChannels } from '../../../src/vis/contsub/cont-dat-channels.ts'
import type { VisMeta } from '../../../src/vis/meta.ts'
import { selectFields } from '../../../src/vis/selection/field.ts'
import { complement, formatIds } from '../../../src/vis/selection/ranges.ts'
import { selectWindows } from '../../../src/vis/selection/window.ts'
import { isContDat } from '../../kit/blocks/cont-dat-schema.ts'
import { formatWindows, type PerFile, resolveTerm, type SetInTask } from '../../kit/blocks/selection.ts'
import type { Block } from '../../kit/blocks/vis.ts'
import type { FitsByField, Options } from './parameters.ts'

/** With no channels, the block is not fitted. */
export interface Choice {
  readonly channels: readonly ChannelRange[]
  readonly order: number
  /** Whether the user said to leave it as it is. */
  readonly isExempt?: boolean
}

export const listIds = (ids: readonly number[]): string => formatIds(ids).join(', ')

const windowsOf = (blocks: readonly Block[]): number[] => distinct(blocks.map(({ window }) => window))

function channelsByText(text: string, meta: VisMeta, blocks: readonly Block[]): ChannelRange[][] {
  const named = new Map(selectWindows(text, meta, windowsOf(blocks)).map(({ window, channels }) => [window, channels]))
  return blocks.map(({ window }) => named.get(window) ?? [])
}

/** One text if each window has one set of channels, and else one for each field and observation. */
function spellChannels(meta: VisMeta, blocks: readonly Block[], found: readonly (readonly ChannelRange[])[]): string {
  const fitted = blocks
    .map((block, index) => ({ ...block, channels: found[index] }))
    .filter(({ channels }) => channels.length > 0)
  const unrepeated = (some: typeof fitted): typeof fitted =>
    [...new Map(some.map((one) => [`${one.window} ${one.channels}`, one])).values()].sort((a, b) => a.window - b.window)
  const all = unrepeated(fitted)
  if (new Set(all.map(({ window }) => window)).size === all.length) return formatWindows(all, meta)
  const nameOf = ({ field, observation }: Omit<Block, 'sources'>): string => `field ${field} observation ${observation}`
  return [...new Set(fitted.map(nameOf))]
    .map((name) => `${name}: ${formatWindows(unrepeated(fitted.filter((one) => nameOf(one) === name)), meta)}`)
    .join(' | ')
}

/** `blocks` may be fitted. Those in `wanted` are given out, and must have channels unless windows are combined. */
export function choicesOfFitspw(
  place: SetInTask,
  meta: VisMeta,
  blocks: readonly Block[],
  wanted: ReadonlySet<number>,
  { fitspw, excludechans, combine, fitorder }: Options,
): Choice[] {
  return resolveTerm(place, 'fitspw', isContDat(fitspw) ? 'cont.dat' : fitspw, (text) => {
    const listed = isContDat(fitspw) ? contDatChannels(fitspw, meta, blocks) : channelsByText(text, meta, blocks)
    const found = listed.map((channels, index) =>
      excludechans && text !== '' && channels.length > 0
        ? complement(channels, meta.windows[blocks[index].window].frequencies.length)
        : channels,
    )
    const isCombined = combine.includes('spw')
    const unitOf = ({ observation, window }: Block): number => (isCombined ? observation : window)
    const fitted = new Set(blocks.filter((_, index) => isCombined && found[index].length > 0).map(unitOf))
    const lacking = (channels: readonly (readonly ChannelRange[])[]): string =>
      listIds(
        blocks
          .filter((block, index) => wanted.has(block.window) && !channels[index].length && !fitted.has(unitOf(block)))
          .map(({ window }) => window),
      )
    if (lacking(listed)) {
      throw new ParameterError(
        `It has no channels for spw ${lacking(listed)}${isCombined ? ' or any window observed with it' : ''}, where the continuum would stay unsubtracted. ` +
          `Add them to fitspw, ${isCombined ? '' : "give combine = 'spw', "}or leave those windows out with spw.`,
      )
    }
    if (lacking(found)) {
      throw new ParameterError(
        `With excludechans it leaves no channel of spw ${lacking(found)} to fit. List only the line's channels.`,
      )
    }
    place.spell('fitspw', spellChannels(meta, blocks, found))
    place.spell('excludechans', '')
    return found.map((channels) => ({ channels, order: fitorder }))
  })
}

const isByField = (fitspec: PerFile | FitsByField): fitspec is FitsByField =>
  typeof fitspec === 'object' && !Array.isArray(fitspec)

export function choicesOfFitspec(
  place: SetInTask,
  meta: VisMeta,
  blocks: readonly Block[],
  fitspec: PerFile | FitsByField,
  order: number,
): Choice[] {
  if (!isByField(fitspec)) {
    const found = resolveTerm(place, 'fitspec', fitspec, (text) => channelsByText(text, meta, blocks))
    place.spell('fitspec', spellChannels(meta, blocks, found) || '*')
    return found.map((channels) => ({ channels, order }))
  }
  const choices = new Map<string, Choice>()
  const choose = (fields: readonly number[], window: number, choice: Choice): void => {
    for (const field of fields) {
      if (choices.has(`${field} ${window}`)) {
        throw new ParameterError(`Field ${field}, spw ${window} is given two fits. Keep one of them.`)
      }
      choices.set(`${field} ${window}`, choice)
    }
  }
  resolveTerm(place, 'fitspec', JSON.stringify(fitspec), () => {
    for (const [names, windows] of Object.entries(fitspec)) {
      const fields = selectFields(names, meta)
      if (windows === 'NONE') {
        for (const window of meta.windows.keys()) choose(fields, window, { channels: [], order, isExempt: true })
        continue
      }
      for (const [ids, { chan, fitorder = order }] of Object.entries(windows)) {
        const observed = windowsOf(blocks.filter(({ field }) => fields.includes(field)))
        const named = selectWindows(ids, meta).filter(({ window }) => observed.includes(window))
        const terms = named.map(({ window }) => (chan ? `${window}:${chan}` : `${window}`))
        for (const { window, channels } of terms.flatMap((term) => selectWindows(term, meta))) {
          choose(fields, window, { channels, order: fitorder })
        }
      }
    }
  })
  return blocks.map(({ field, window }) => choices.get(`${field} ${window}`) ?? { channels: [], order })
}
