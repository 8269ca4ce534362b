// Which channels each block is fitted on, and at what order.

import { ParameterError } from '../../errors.ts'
import { distinct } from '../../lists.ts'
import type { BlockRows, BlockSet } from '../block-rows.ts'
import type { ChannelRange } from '../chunk.ts'
import { selectFields } from '../selection/field.ts'
import { formatWindows } from '../selection/format.ts'
import { complement, formatIds } from '../selection/ranges.ts'
import { type SelectedWindow, selectWindows } from '../selection/window.ts'
import type { FitsByField } from './fitspec.ts'

/** With no channels, the block is not fitted. */
export interface FitChoice {
  readonly channels: readonly ChannelRange[]
  readonly order: number
  /** Whether the user said to leave it as it is. */
  readonly isExempt?: boolean
}

export const listIds = (ids: readonly number[]): string => formatIds(ids).join(', ')

const windowsOf = (blocks: readonly BlockRows[]): number[] => distinct(blocks.map(({ window }) => window))

/** The channels of each block that a selection names, which are none if it leaves the window out. */
export function channelsByText(text: string, { meta, blocks }: BlockSet): (readonly ChannelRange[])[] {
  const named = new Map(selectWindows(text, meta, windowsOf(blocks)).map(({ window, channels }) => [window, channels]))
  return blocks.map(({ window }) => named.get(window) ?? [])
}

/** One text if each window has one set of channels, and else one for each field and observation. */
export function formatFitChannels({ meta, blocks }: BlockSet, found: readonly (readonly ChannelRange[])[]): string {
  const fitted = blocks
    .map((block, index) => ({ ...block, channels: found[index] }))
    .filter(({ channels }) => channels.length > 0)
  const unrepeated = (some: typeof fitted): typeof fitted =>
    [...new Map(some.map((one) => [`${one.window} ${one.channels}`, one])).values()].sort((a, b) => a.window - b.window)
  const all = unrepeated(fitted)
  if (new Set(all.map(({ window }) => window)).size === all.length) return formatWindows(all, meta)
  const nameOf = ({ field, observation }: BlockRows): string => `field ${field} observation ${observation}`
  return [...new Set(fitted.map(nameOf))]
    .map((name) => `${name}: ${formatWindows(unrepeated(fitted.filter((one) => nameOf(one) === name)), meta)}`)
    .join(' | ')
}

export interface FitspwRules {
  /** Whether the listed channels are those to leave out. */
  readonly excludes: boolean
  /** Whether one fit spans the windows, so that a window needs no channels of its own. */
  readonly isCombined: boolean
  /** The windows that are given out. Others may still be fitted. */
  readonly wanted: ReadonlySet<number>
}

/** The channels to fit in each block, from those that fitspw lists for it. It refuses to leave a wanted window unfitted. */
export function channelsOfFitspw(
  { meta, blocks }: BlockSet,
  listed: readonly (readonly ChannelRange[])[],
  { excludes, isCombined, wanted }: FitspwRules,
): (readonly ChannelRange[])[] {
  const found = listed.map((channels, index) =>
    excludes && channels.length > 0
      ? complement(channels, meta.windows[blocks[index].window].frequencies.length)
      : channels,
  )
  const unitOf = ({ observation, window }: BlockRows): number => (isCombined ? observation : window)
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
  return found
}

/** Each block's fit, from a fitspec by field. `order` is for those that give none. */
export function choicesByField({ meta, blocks }: BlockSet, fitspec: FitsByField, order: number): FitChoice[] {
  const choices = new Map<string, FitChoice>()
  const choose = (fields: readonly number[], window: number, choice: FitChoice): void => {
    for (const field of fields) {
      if (choices.has(`${field} ${window}`)) {
        throw new ParameterError(`Field ${field}, spw ${window} is given two fits. Keep one of them.`)
      }
      choices.set(`${field} ${window}`, choice)
    }
  }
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
  return blocks.map(({ field, window }) => choices.get(`${field} ${window}`) ?? { channels: [], order })
}

/** A block, and the channels that it is fitted on. With none, it is left unsubtracted unless its fit is pooled. */
export interface BlockFit {
  readonly block: BlockRows
  readonly fit: { readonly channels: readonly ChannelRange[] }
}

export const isFitted = ({ fit }: BlockFit): boolean => fit.channels.length > 0

/** A fit is trusted this far past its outermost channels, as a share of their span, since edges are usually left out. */
const TRUSTED_REACH = 0.2

/** The windows whose selected channels reach well past those that are fitted. */
export function extrapolatedWindows(
  selected: BlockSet & { readonly windows: readonly SelectedWindow[] },
  fits: readonly BlockFit[],
  isCombined: boolean,
): number[] {
  const endsOf = (window: number, channels: readonly ChannelRange[]): number[] =>
    [channels[0][0], channels[channels.length - 1][1]].map((end) => selected.meta.windows[window].frequencies[end])
  const keyOf = ({ field, observation, window }: BlockRows): string => `${field} ${observation} ${isCombined || window}`
  const spans = new Map<string, [number, number]>()
  for (const { block, fit } of fits.filter(isFitted)) {
    const ends = [...endsOf(block.window, fit.channels), ...(spans.get(keyOf(block)) ?? [])]
    spans.set(keyOf(block), [Math.min(...ends), Math.max(...ends)])
  }
  const given = new Map(selected.windows.map(({ window, channels }) => [window, endsOf(window, channels)]))
  const stretched = selected.blocks.filter((block) => {
    const [low, high] = spans.get(keyOf(block)) ?? [-Infinity, Infinity]
    return given.get(block.window)?.some((end) => Math.max(low - end, end - high) > TRUSTED_REACH * (high - low))
  })
  return stretched.map(({ window }) => window)
}
