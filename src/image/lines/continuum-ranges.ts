// From the free channels of cubes to the frequencies of a cont.dat.

import { ParameterError } from '../../errors.ts'
import { grouped } from '../../lists.ts'
import type { Channel } from '../../sky/spectral/axis.ts'
import type { ChannelRange } from '../../vis/chunk.ts'
import { CONT_DAT_FRAMES, type ContDat, type ContRange, type ContWindow } from '../../vis/contsub/cont-dat.ts'
import { complement } from '../../vis/selection/ranges.ts'
import { channelCount } from '../../vis/take-channels.ts'
import type { Log } from '../../warn.ts'
import type { ImageHeader } from '../header.ts'
import { type Evidence, joinEvidence } from './continuum-evidence.ts'

/** What the search of one cube found. */
export interface Verdict {
  readonly frame: ContRange['frame']
  readonly channels: readonly Channel[]
  readonly free: readonly ChannelRange[]
  readonly unit: string
  readonly evidence: Evidence
}

/** The spectrum of one source in one window, over all its executions and pointings. */
export interface WindowSpectrum extends Evidence {
  readonly field: string
  /** The window's ids, which may differ between executions. */
  readonly spw: readonly number[]
  readonly frame: ContRange['frame']
  /** Of `value`, `noise` and `continuum`. */
  readonly unit: string
  /** In Hz. */
  readonly frequency: readonly number[]
  readonly free: readonly boolean[]
}

/** A cont.dat, and the spectra that it was found from. */
export interface FoundContinuum extends ContDat {
  readonly spectra: readonly WindowSpectrum[]
}

function spansOf({ frame, channels }: Verdict, ranges: readonly ChannelRange[]): ContRange[] {
  return ranges.map((range) => {
    const edges = range.flatMap((at) => [-0.5, 0.5].map((side) => channels[at].frequency + side * channels[at].width))
    return { low: Math.round(Math.min(...edges)), high: Math.round(Math.max(...edges)), frame }
  })
}

/** The frequencies that some cube found free, and none found otherwise. They reach the channels' edges. */
export function freeFrequencies(verdicts: readonly Verdict[]): Pick<ContWindow, 'ranges' | 'all'> {
  const free = verdicts.flatMap((verdict) => spansOf(verdict, verdict.free))
  const lines = verdicts.flatMap((verdict) => spansOf(verdict, complement(verdict.free, verdict.channels.length)))
  const edges = [...new Set([...free, ...lines].flatMap(({ low, high }) => [low, high]))].sort((a, b) => a - b)
  const ranges: ContRange[] = []
  for (let at = 1; at < edges.length; at++) {
    const holds = ({ low, high }: ContRange): boolean => low <= edges[at - 1] && high >= edges[at]
    const found = free.find(holds)
    if (!found || lines.some(holds)) continue
    const low = ranges.at(-1)?.high === edges[at - 1] ? (ranges.pop() as ContRange).low : edges[at - 1]
    ranges.push({ low, high: edges[at], frame: found.frame })
  }
  return { ranges, ...(lines.length === 0 && { all: true }) }
}

/** `verdicts` are of cubes on the same channels. */
export function windowSpectrum(field: string, spw: readonly number[], verdicts: readonly Verdict[]): WindowSpectrum {
  const [{ frame, unit, channels }] = verdicts
  const { ranges } = freeFrequencies(verdicts)
  const frequency = channels.map((channel) => channel.frequency)
  const free = frequency.map((centre) => ranges.some(({ low, high }) => centre >= low && centre <= high))
  return { field, spw, frame, unit, frequency, free, ...joinEvidence(verdicts.map(({ evidence }) => evidence)) }
}

/** With a smaller share of free channels, they may be only the dips between lines. */
const FEW_FREE = 0.15

export function frameOf({ spectral: { frame } }: ImageHeader): Verdict['frame'] {
  const known = CONT_DAT_FRAMES.find((other) => other === frame)
  if (known) return known
  throw new ParameterError(
    `findContinuum: the frequencies are in the frame ${frame}, which a cont.dat cannot hold. Use findChannelRanges on a spectrum.`,
  )
}

/** Tells the user how many channels are free. `what` names the window, and `listed` ends the sentence. */
export function reportFreeChannels(what: string, verdicts: readonly Verdict[], log: Log, listed = ''): void {
  const [{ channels }] = verdicts
  const hertz = freeFrequencies(verdicts).ranges.reduce((total, { low, high }) => total + high - low, 0)
  const count = verdicts.length === 1 ? channelCount(verdicts[0].free) : Math.round(hertz / Math.abs(channels[0].width))
  const found = `findContinuum: ${count} of the ${channels.length} channels of ${what} are line-free${listed}.`
  if (count === 0)
    log.warn(
      `findContinuum: ${what} has no line-free channels. Fit it together with another window, with combine: 'spw'.`,
    )
  else if (count < FEW_FREE * channels.length)
    log.warn(`${found} So few may be only dips between lines: check a spectrum.`)
  else log.note(found)
}

/** What was found in one window of one field. */
export interface WindowVerdicts {
  readonly field: string
  readonly spw: number
  readonly name: string
  readonly verdicts: readonly Verdict[]
}

export function contDatFields(entries: readonly WindowVerdicts[]): ContDat['fields'] {
  // A cont.dat knows a window by its id alone, so those that share one in different files share their entry.
  const windowOf = (same: WindowVerdicts[]): ContWindow => {
    const [{ spw, name }] = same
    const verdicts = [...new Set(same.flatMap((entry) => entry.verdicts))]
    return { spw, ...(name && { name }), ...(verdicts.length > 0 ? freeFrequencies(verdicts) : { ranges: [] }) }
  }
  return grouped(entries, ({ field }) => field).map((own) => ({
    name: own[0].field,
    windows: grouped(own, ({ spw }) => spw)
      .map(windowOf)
      .sort((a, b) => a.spw - b.spw),
  }))
}
