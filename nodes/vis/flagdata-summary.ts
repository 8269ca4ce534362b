import * as Effect from 'effect/Effect'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { ChannelRange } from '../../src/vis/chunk.ts'
import type { Tally } from '../../src/vis/flags/tally.ts'
import type { VisMeta } from '../../src/vis/meta.ts'
import { prepareAll, readingMemory } from '../kit/blocks/pass.ts'
import { eachSet, select, type WindowChoice } from '../kit/blocks/selection.ts'
import { passForecast } from '../kit/blocks/size.ts'
import { withChannels } from '../kit/blocks/views.ts'
import type { Block, BlockSource, Vis } from '../kit/blocks/vis.ts'
import { type Options, parameters, refused, refuseIdleParameters } from './flagdata-parameters.ts'
import { countFlags } from './views/flags.ts'

/** Numbers of samples: one for each row, channel and correlation. */
export interface FlagCount {
  flagged: number
  total: number
}

type Counts = Record<string, FlagCount>
type Group = 'antenna' | 'array' | 'correlation' | 'field' | 'observation' | 'scan' | 'spw'
type FinerGroup = 'spw:channel' | 'spw:correlation' | 'baseline' | 'antenna:scan'

export type FlagBreakdown = FlagCount & Record<Group, Counts> & Partial<Record<FinerGroup, Counts>>

interface Named {
  readonly name: string
  readonly type: 'summary'
}

/** With CASA's keys. Antennas, fields and correlations go by name, and the rest by id. */
export type FlagSummary = FlagBreakdown & Named

/** With `fieldcnt`, there is a breakdown under each field's name. */
export type FlagSummaryByField = Record<string, FlagBreakdown> & Named

/** One block's selected samples. */
interface Piece {
  readonly meta: VisMeta
  readonly block: Block
  readonly channels: readonly ChannelRange[]
  readonly source: BlockSource
}

type Add = (group: Group | FinerGroup, key: string | number, flagged: number, total: number) => void

/** Gives `add` each of a piece's counts, and returns their sum. */
function countPiece(
  { meta, block, channels }: Piece,
  { byCell, byPair }: Tally,
  options: Options,
  add: Add,
): FlagCount {
  const names = meta.polarizations[block.polarization]
  const numbers = channels.flatMap(([first, last]) => Array.from({ length: last - first + 1 }, (_, at) => first + at))
  const cells = numbers.length * names.length
  const sum = { flagged: byCell.reduce((a, b) => a + b, 0), total: block.rows * cells }
  const { array, observation, scan, window: spw } = block
  for (const [group, key] of Object.entries({ array, observation, scan, spw, field: meta.fields[block.field].name })) {
    add(group as Group, key, sum.flagged, sum.total)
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

function breakdownOf(counted: readonly (readonly [Piece, Tally])[], options: Options): FlagBreakdown {
  const groups = new Map<string, Map<string, FlagCount>>()
  const add: Add = (group, key, flagged, total) => {
    const counts = groups.get(group) ?? new Map<string, FlagCount>()
    const before = counts.get(String(key)) ?? { flagged: 0, total: 0 }
    groups.set(group, counts.set(String(key), { flagged: before.flagged + flagged, total: before.total + total }))
  }
  const all = { flagged: 0, total: 0 }
  for (const [piece, tally] of counted) {
    const { flagged, total } = countPiece(piece, tally, options, add)
    all.flagged += flagged
    all.total += total
  }
  const { minrel, maxrel, minabs, maxabs } = options
  const isListed = ([, { flagged, total }]: [string, FlagCount]): boolean =>
    flagged >= minabs && (maxabs < 0 || flagged <= maxabs) && flagged / total >= minrel && flagged / total <= maxrel
  const listed = [...groups].map(([group, counts]) => [group, Object.fromEntries([...counts].filter(isListed))])
  return { ...all, ...Object.fromEntries(listed) }
}

export const summaryTask = defineTask({
  name: 'flagdata.summary',
  forecast: passForecast('flagdata'),
  label: 'flagdata',
  parameters,
  refused,
  run: Effect.fnUntraced(function* (vis: Vis, options: Options, context: Context) {
    refuseIdleParameters(options)
    const pieces = eachSet(vis, 'flagdata', context).flatMap((place) => {
      const texts = { ...options, correlation: options.correlation.correlations }
      const { meta, windows, blocks } = select(context.work, place, texts)
      return blocks.map((block): Piece => {
        const { channels } = windows.find(({ window }) => window === block.window) as WindowChoice
        const all = meta.windows[block.window].frequencies.length
        return { meta, block, channels, source: withChannels(Object.values(block.sources)[0], channels, all) }
      })
    })
    const sources = yield* prepareAll(
      context,
      pieces.map(({ source }) => source),
    )
    const detail = { channels: options.spwchan, baselines: options.basecnt }
    const inputs = sources.map((source) => ({ source, detail }))
    const tallies = yield* context.map(countFlags, inputs, { label: 'flags', memory: readingMemory(sources) })
    const counted = pieces.map((piece, index) => [piece, tallies[index]] as const)
    const named: Named = { name: options.name, type: 'summary' }
    if (!options.fieldcnt) return { ...breakdownOf(counted, options), ...named }
    const fieldOf = ([{ meta, block }]: (typeof counted)[number]): string => meta.fields[block.field].name
    const fields = [...new Set(counted.map(fieldOf))].map((name) => {
      const own = counted.filter((item) => fieldOf(item) === name)
      return [name, breakdownOf(own, options)]
    })
    return { ...Object.fromEntries(fields), ...named } as FlagSummaryByField
  }),
})
