import { ParameterError } from '../../errors.ts'
import { plainText } from '../../units/quantity.ts'
import type { ChannelRange } from '../../vis/chunk.ts'
import type { VisMeta } from '../../vis/meta.ts'
import { mergeRanges } from '../../vis/selection/ranges.ts'
import { selectWindows } from '../../vis/selection/window.ts'
import { type ChannelTerm, parseWindows, type WindowTerm } from '../../vis/selection/window-syntax.ts'
import { formatInWindows, formatRanges, gapsBetween } from './ranges.ts'

/** Far more than any correlator gives. They bound the lists that a step or a span of windows unfolds into. */
export const MAX_CHANNELS = 10_000_000
const MAX_WINDOWS = 10_000

export interface Bounds {
  readonly startchan: number
  /** 0 if it is not known. */
  readonly nchan: number
  /** The windows that ranges apply to if they name none. */
  readonly spw: string
}

export interface Inversion {
  /** The selection itself, sorted and merged. */
  readonly given: string
  /** '' if nothing is left. */
  readonly inverse: string
  /** The windows that the selection names. */
  readonly windows: readonly string[]
}

interface WindowRanges {
  readonly window: string
  readonly ranges: readonly ChannelRange[]
  readonly count: number
}

/** The terms of a list of windows, which must have no channels. */
export function windowTerms(spw: string): string[] {
  const terms = parseWindows(spw)
  if (terms.some(({ channels }) => channels.length > 0))
    throw new ParameterError("Give only the window, as in '2', without channels.")
  return terms.map(({ text }) => text.trim())
}

function rangesOf(term: ChannelTerm, nchan: number): ChannelRange[] {
  if ('low' in term || 'hertz' in term.step)
    throw new ParameterError(`Only the data can say which channels '${term.text}' means. Give vis.`)
  const { first } = term
  const isOpen = term.last === Number.POSITIVE_INFINITY
  if (isOpen && nchan === 0) throw new ParameterError(`'${term.text}' has no end. Give nchan or vis.`)
  const last = isOpen ? nchan - 1 : term.last
  const count = nchan || MAX_CHANNELS
  if (Math.max(first, last) >= count)
    throw new ParameterError(`'${term.text}' goes past the last channel, which is ${count - 1}. Check it and nchan.`)
  if (last < first) throw new ParameterError(`'${term.text}' holds no channel.`)
  const step = term.step.channels
  if (step === 1) return [[first, last]]
  return Array.from({ length: Math.floor((last - first) / step) + 1 }, (_, index) => {
    const channel = first + index * step
    return [channel, channel]
  })
}

function idsOf({ windows, text }: WindowTerm, terms: readonly WindowTerm[]): string[] {
  if ('first' in windows && windows.last < MAX_WINDOWS)
    return Array.from({ length: windows.last - windows.first + 1 }, (_, index) => String(windows.first + index))
  // A name or a wildcard can stay as it is, unless another term might mean the same window.
  const label = (term: string): string => term.split(':')[0].trim()
  if (terms.every((other) => label(other.text) === label(text))) return [label(text)]
  throw new ParameterError(`Only the data can say which windows '${label(text)}' means. Give vis, or the ids.`)
}

function chosenAlone(text: string, nchan: number): WindowRanges[] {
  const terms = parseWindows(text)
  const byWindow = new Map<string, ChannelRange[]>()
  for (const [index, term] of terms.entries()) {
    const isWhole = term.channels.length === 0
    if (isWhole && term.text.includes('~') && terms[index - 1]?.channels.length > 0) {
      throw new ParameterError(
        `After a comma, '${term.text}' means windows. For channels, put a semicolon before it; for windows, write '${term.text}:*'.`,
      )
    }
    const ranges: ChannelRange[] = isWhole
      ? [[0, (nchan || MAX_CHANNELS) - 1]]
      : term.channels.flatMap((part) => rangesOf(part, nchan))
    for (const id of idsOf(term, terms)) byWindow.set(id, mergeRanges([...(byWindow.get(id) ?? []), ...ranges]))
  }
  return [...byWindow].map(([window, ranges]) => ({ window, ranges, count: nchan || ranges[ranges.length - 1][1] + 1 }))
}

/** The number of channels of a window, which `nchan` may only repeat. */
export function channelsIn(meta: VisMeta, window: number, nchan: number): number {
  const count = meta.windows[window].frequencies.length
  if (nchan === 0 || nchan === count) return count
  throw new ParameterError(`nchan is ${nchan}, but window ${window} has ${count} channels. Leave nchan out.`)
}

function chosenIn(text: string, nchan: number, meta: VisMeta): WindowRanges[] {
  return selectWindows(text, meta).map(({ window, channels }) => ({
    window: String(window),
    ranges: channels,
    count: channelsIn(meta, window, nchan),
  }))
}

/** The one window that ranges without a window can mean. */
export function onlyWindow(meta: VisMeta): string {
  if (meta.windows.length === 1) return '0'
  throw new ParameterError(`There are ${meta.windows.length} windows. Say with spw which one the channels are of.`)
}

/** Text without a colon is channels. With neither `nchan` nor `meta`, nothing is added after the last range. */
export function invertRanges(written: string, { startchan, nchan, spw }: Bounds, meta?: VisMeta): Inversion {
  const text = plainText(written)
  const choose = (selection: string): WindowRanges[] =>
    meta ? chosenIn(selection, nchan, meta) : chosenAlone(selection, nchan)
  const gapsOf = ({ ranges, count }: Omit<WindowRanges, 'window'>): ChannelRange[] => {
    if (startchan < count || !(nchan || meta)) return gapsBetween(ranges, startchan, count)
    throw new ParameterError(`startchan is ${startchan}, past the last channel, which is ${count - 1}.`)
  }
  const hasWindows = text.includes(':')
  const windows = windowTerms(spw || (meta && !hasWindows ? onlyWindow(meta) : ''))
  if (text === '' && (windows.length > 0 || nchan === 0))
    throw new ParameterError("It holds no ranges. Give some, as in '0:5~10;50~100'.")
  const inWindow = (window: string): string => `${window}:${text.replaceAll(',', ';')}`

  if (!hasWindows && windows.length === 0) {
    const [chosen] = text === '' ? [{ ranges: [], count: nchan }] : choose(inWindow('0'))
    if (text !== '' && parseWindows(inWindow('0')).length > 1)
      throw new ParameterError("It is not a list of channels, such as '5~10;50~100'.")
    const separator = /[,;] ?/.exec(text)?.[0] ?? ';'
    return { given: formatRanges(chosen.ranges, separator), inverse: formatRanges(gapsOf(chosen), separator), windows }
  }

  const chosen = choose(hasWindows ? text : windows.map(inWindow).join())
  if (hasWindows && spw) {
    const wanted = choose(windows.map((window) => `${window}:0`).join()).map(({ window }) => window)
    if (wanted.length !== chosen.length || chosen.some(({ window }) => !wanted.includes(window)))
      throw new ParameterError(`It names other windows than spw = '${spw}'. Leave spw out.`)
  }
  const separator = /, ?/.exec(hasWindows ? text : spw)?.[0]
  const format = (ranges: (one: WindowRanges) => readonly ChannelRange[]): string =>
    formatInWindows(
      chosen.map((one) => [one.window, ranges(one)]),
      separator,
    )
  return { given: format(({ ranges }) => ranges), inverse: format(gapsOf), windows: chosen.map(({ window }) => window) }
}
