// From the free channels of cubes to the frequencies of a cont.dat.

import type { Channel } from '../../sky/spectral/axis.ts'
import type { ChannelRange } from '../../vis/chunk.ts'
import type { ContDat, ContRange, ContWindow } from '../../vis/contsub/cont-dat.ts'
import { complement } from '../../vis/selection/ranges.ts'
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
