import { ParameterError } from '../../errors.ts'
import { formatQuantity } from '../../units/quantity.ts'
import type { ChannelRange } from '../chunk.ts'
import type { VisMeta, Window } from '../meta.ts'
import { mergeRanges } from './ranges.ts'
import { listed } from './scanner.ts'
import { matchTerm } from './terms.ts'
import { referenceFrequency } from './uvrange.ts'
import { type ChannelTerm, type FrequencySpan, parseWindows, type WindowTerm } from './window-syntax.ts'

export interface SelectedWindow {
  readonly window: number
  readonly channels: readonly ChannelRange[]
}

const wholeOf = ({ frequencies }: Window): ChannelRange => [0, frequencies.length - 1]

/** From the centre of the lowest channel to that of the highest. */
function spanOf({ frequencies }: Window): FrequencySpan {
  const ends = [frequencies[0], frequencies[frequencies.length - 1]]
  return { low: Math.min(...ends), high: Math.max(...ends) }
}

function describeWindows(ids: readonly number[], { windows }: VisMeta): string {
  return listed(
    ids.map((id) => {
      const { low, high } = spanOf(windows[id])
      const { name, frame, frequencies } = windows[id]
      const band = `${formatQuantity(low, 'frequency')}~${formatQuantity(high, 'frequency')} ${frame}`
      return `${id} (${name ? `'${name}', ` : ''}channels 0~${frequencies.length - 1}, ${band})`
    }),
  )
}

/** Frequencies in place of ids pick whole windows, as in CASA: a range by their middles, and a bound by their REF_FREQUENCY. */
function matchWindows({ windows: term }: WindowTerm, meta: VisMeta): number[] {
  if (!('low' in term))
    return matchTerm(
      term,
      meta.windows.map(({ name }) => [name]),
    )
  const isOpen = term.low === 0 || term.high === Number.POSITIVE_INFINITY
  return [...meta.windows.keys()].filter((id) => {
    const { low, high } = spanOf(meta.windows[id])
    const frequency = isOpen ? referenceFrequency(meta.windows[id]) : (low + high) / 2
    return frequency >= term.low && frequency <= term.high
  })
}

/** As in CASA: the channels whose centres are in the span, or else the two that it lies between. */
function channelsBetween({ low, high }: FrequencySpan, window: Window): ChannelRange | undefined {
  const { frequencies } = window
  const band = spanOf(window)
  if (high < band.low || low > band.high) return undefined
  const isRising = frequencies[0] === band.low
  const first = frequencies.findIndex((frequency) => (isRising ? frequency >= low : frequency <= high))
  const last = frequencies.findLastIndex((frequency) => (isRising ? frequency <= high : frequency >= low))
  return [Math.min(first, last), Math.max(first, last)]
}

/** A range that runs past the last channel stops there. */
function matchChannels(term: ChannelTerm, window: Window): ChannelRange[] {
  const range = 'low' in term ? channelsBetween(term, window) : [term.first, Math.min(term.last, wholeOf(window)[1])]
  if (!range || range[0] > range[1]) return []
  const [first, last] = range
  const step = 'channels' in term.step ? term.step.channels : Math.floor(term.step.hertz / Math.abs(window.widths[0]))
  if (step <= 1) return [[first, last]]
  return Array.from({ length: Math.floor((last - first) / step) + 1 }, (_, index) => {
    const channel = first + index * step
    return [channel, channel]
  })
}

/** A window that holds none of a term's frequencies is passed over. So is one without its channels, if it has no rows. */
function selectTerm(term: WindowTerm, meta: VisMeta, observed: readonly number[]): SelectedWindow[] {
  const ids = matchWindows(term, meta)
  if (ids.length === 0) {
    const hint = 'low' in term.windows ? " For the channels at some frequencies, start with '*:'." : ''
    const known = describeWindows([...meta.windows.keys()], meta)
    throw new ParameterError(`No spectral window matches '${term.text}'.${hint} The windows are ${known}.`)
  }
  if (term.channels.length === 0) return ids.map((id) => ({ window: id, channels: [wholeOf(meta.windows[id])] }))
  return term.channels.flatMap((part) => {
    const found = ids.map((id) => ({ window: id, channels: matchChannels(part, meta.windows[id]) }))
    const missed = found.filter(({ channels }) => channels.length === 0).map(({ window }) => window)
    const faulty =
      missed.length === ids.length ? missed : missed.filter((id) => !('low' in part) && observed.includes(id))
    if (faulty.length > 0) {
      throw new ParameterError(`'${part.text}' matches no channel of window ${describeWindows(faulty, meta)}.`)
    }
    return found.filter(({ channels }) => channels.length > 0)
  })
}

/**
 * CASA's `spw`. Windows are sorted, and their ranges sorted and merged, so equal selections give equal results.
 * @param observed The windows with rows, each of which must have the channels that are asked of it.
 */
export function selectWindows(text: string, meta: VisMeta, observed: readonly number[] = []): SelectedWindow[] {
  const terms = parseWindows(text)
  if (terms.length === 0) return meta.windows.map((window, id) => ({ window: id, channels: [wholeOf(window)] }))
  const found = terms.flatMap((term) => selectTerm(term, meta, observed))
  return [...meta.windows.keys()]
    .map((id) => ({
      window: id,
      channels: mergeRanges(found.filter(({ window }) => window === id).flatMap(({ channels }) => channels)),
    }))
    .filter(({ channels }) => channels.length > 0)
}

/** The windows that a valid text selects, in the order in which it first names them. */
export function inNamedOrder(windows: readonly SelectedWindow[], text: string, meta: VisMeta): SelectedWindow[] {
  const named = [...`${text},`.matchAll(/,/g)].flatMap(({ index }) => {
    try {
      return selectWindows(text.slice(0, index), meta).map(({ window }) => window)
    } catch (error) {
      // The whole text is sound, but a comma within a name ends no term.
      if (error instanceof ParameterError) return []
      throw error
    }
  })
  return windows.toSorted((a, b) => named.indexOf(a.window) - named.indexOf(b.window))
}

/** The selected channels of a window, which are none if it is not selected. */
export const selectedChannels = (windows: readonly SelectedWindow[], window: number): readonly ChannelRange[] =>
  windows.find((selected) => selected.window === window)?.channels ?? []
