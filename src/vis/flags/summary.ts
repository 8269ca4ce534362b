// The counts of flags that flagdata's mode 'summary' gives.

import { grouped } from '../../lists.ts'
import type { BlockRows } from '../block-rows.ts'
import type { ChannelRange } from '../chunk.ts'
import type { VisMeta } from '../meta.ts'
import type { FlagTally } from './tally.ts'

/** Numbers of samples: one for each row, channel and correlation. */
export interface FlagCount {
  flagged: number
  total: number
}

type CountsByKey = Record<string, FlagCount>
type CountAxis = 'antenna' | 'array' | 'correlation' | 'field' | 'observation' | 'scan' | 'spw'
type FinerCountAxis = 'spw:channel' | 'spw:correlation' | 'baseline' | 'antenna:scan'

export type FlagBreakdown = FlagCount & Record<CountAxis, CountsByKey> & Partial<Record<FinerCountAxis, CountsByKey>>

interface SummaryName {
  readonly name: string
  readonly type: 'summary'
}

/** With CASA's keys. Antennas, fields and correlations go by name, and the rest by id. */
export type FlagSummary = FlagBreakdown & SummaryName

/** With `fieldcnt`, there is a breakdown under each field's name. */
export type FlagSummaryByField = Record<string, FlagBreakdown> & SummaryName

/** flagdata's parameters of these names. */
export interface SummaryRequest {
  readonly name: string
  readonly spwchan: boolean
  readonly spwcorr: boolean
  readonly basecnt: boolean
  readonly fieldcnt: boolean
  readonly minrel: number
  readonly maxrel: number
  readonly minabs: number
  readonly maxabs: number
}

/** One block's selected samples, and the count of their flags. */
export interface CountedBlock {
  readonly meta: VisMeta
  readonly block: BlockRows
  readonly channels: readonly ChannelRange[]
  readonly tally: FlagTally
}

type AddCount = (group: CountAxis | FinerCountAxis, key: string | number, flagged: number, total: number) => void

/** Gives `add` each of a block's counts, and returns their sum. */
function countBlock(
  { meta, block, channels, tally: { byCell, byPair } }: CountedBlock,
  options: SummaryRequest,
  add: AddCount,
): FlagCount {
  const names = meta.polarizations[block.polarization]
  const numbers = channels.flatMap(([first, last]) => Array.from({ length: last - first + 1 }, (_, at) => first + at))
  const cells = numbers.length * names.length
  const sum = { flagged: byCell.reduce((a, b) => a + b, 0), total: block.rows * cells }
  const { array, observation, scan, window: spw } = block
  for (const [group, key] of Object.entries({ array, observation, scan, spw, field: meta.fields[block.field].name })) {
    add(group as CountAxis, key, sum.flagged, sum.total)
  }
  for (const [cell, flagged] of byCell.entries()) {
    const [name, total] = [names[cell % names.length], sum.total / byCell.length]
    add('correlation', name, flagged, total)
    if (options.spwcorr) add('spw:correlation', `${spw}:${name}`, flagged, total)
    if (options.spwchan) add('spw:channel', `${spw}:${numbers[Math.floor(cell / names.length)]}`, flagged, total)
  }
  const nameOf = (antenna: number): string => meta.antennas[antenna]?.name ?? String(antenna)
  for (let at = 0; at < byPair.length; at += 4) {
    const [one, other, flagged, rows] = byPair.subarray(at, at + 4)
    for (const antenna of one === other ? [one] : [one, other]) {
      add('antenna', nameOf(antenna), flagged, rows * cells)
      if (options.basecnt) add('antenna:scan', `${nameOf(antenna)}:${scan}`, flagged, rows * cells)
    }
    if (options.basecnt) add('baseline', `${nameOf(one)}&&${nameOf(other)}`, flagged, rows * cells)
  }
  return sum
}

function breakdownOf(counted: readonly CountedBlock[], options: SummaryRequest): FlagBreakdown {
  const groups = new Map<string, Map<string, FlagCount>>()
  const add: AddCount = (group, key, flagged, total) => {
    const counts = groups.get(group) ?? new Map<string, FlagCount>()
    const before = counts.get(String(key)) ?? { flagged: 0, total: 0 }
    groups.set(group, counts.set(String(key), { flagged: before.flagged + flagged, total: before.total + total }))
  }
  const all = { flagged: 0, total: 0 }
  for (const one of counted) {
    const { flagged, total } = countBlock(one, options, add)
    all.flagged += flagged
    all.total += total
  }
  const { minrel, maxrel, minabs, maxabs } = options
  const isListed = ([, { flagged, total }]: [string, FlagCount]): boolean =>
    flagged >= minabs && (maxabs < 0 || flagged <= maxabs) && flagged / total >= minrel && flagged / total <= maxrel
  const listed = [...groups].map(([group, counts]) => [group, Object.fromEntries([...counts].filter(isListed))])
  return { ...all, ...Object.fromEntries(listed) }
}

export function summariseFlags(
  counted: readonly CountedBlock[],
  options: SummaryRequest,
): FlagSummary | FlagSummaryByField {
  const named: SummaryName = { name: options.name, type: 'summary' }
  if (!options.fieldcnt) return { ...breakdownOf(counted, options), ...named }
  const fieldOf = ({ meta, block }: CountedBlock): string => meta.fields[block.field].name
  const fields = grouped(counted, fieldOf).map((own) => [fieldOf(own[0]), breakdownOf(own, options)])
  return { ...Object.fromEntries(fields), ...named }
}
