// Applying tables to blocks: for applycal, and for the tables that gaincal applies before it solves.

import * as Schema from 'effect/Schema'
import type { Saved, Work } from '../../graph/core/stage.ts'
import { type Decoded, parameter, parsed } from '../../graph/parameters/parameters.ts'
import { applyFactors, type Changes, factorsOf } from '../../src/calibration/apply.ts'
import type { Pairing } from '../../src/calibration/apply-checks.ts'
import { handsOfCorrelations } from '../../src/calibration/apply-match.ts'
import { type Consequences, termsOf } from '../../src/calibration/apply-plan.ts'
import type { GainHistory, GainTerm } from '../../src/calibration/interpolate.ts'
import { formatInterpolation, parseInterpolation } from '../../src/calibration/interpolate-mode.ts'
import { DataError, ParameterError } from '../../src/errors.ts'
import type { Chunk } from '../../src/vis/chunk.ts'
import type { RowDetails, RowRuns } from '../../src/vis/file.ts'
import type { VisMeta } from '../../src/vis/meta.ts'
import { flagView } from '../kit/blocks/flag-views.ts'
import type { Selected, SetInTask } from '../kit/blocks/selection.ts'
import { detailsOf, readBlock } from '../kit/blocks/source.ts'
import { blockView } from '../kit/blocks/view.ts'
import { byNoise } from '../kit/blocks/views.ts'
import type { Block, BlockSource } from '../kit/blocks/vis.ts'
import { type CalTable, isCalTable } from './cal-table.ts'
import { readCal } from './read-cal.ts'

const Tables = parsed(
  'a table from gaincal or readCal, or a list of them',
  Schema.Unknown as Schema.Codec<CalTable | string | readonly (CalTable | string)[]>,
  (given): readonly CalTable[] =>
    [given]
      .flat()
      .filter((table) => table !== '')
      .map((table) => {
        if (isCalTable(table)) return table
        throw new Error(
          typeof table === 'string'
            ? 'A path that comes from a handle must go through readCal.'
            : 'It must be a table from gaincal or readCal, or a list of them.',
        )
      }),
  // An export records this, and must not depend on what a file is called.
  (tables) => tables.map(({ gains }) => `table ${gains.hash.slice(0, 8)}`),
)

const Ids = Schema.Array(Schema.Number)

const WindowMaps = parsed(
  "a list of the table's window for each window of the data, such as [0, 0, 2, 2], or one such list for each table",
  Schema.Union([Ids, Schema.Array(Schema.Union([Ids, Schema.Number]))]),
  (given): readonly (readonly number[])[] => {
    const isFlat = given.every((item) => typeof item === 'number')
    const maps = isFlat ? [given as readonly number[]] : given.map((item) => [item].flat())
    if (maps.flat().some((id) => !Number.isInteger(id) || id < 0)) {
      throw new Error('Window ids are whole numbers from 0.')
    }
    return maps.some((map) => map.length > 0) ? maps : []
  },
)

const Interpolations = parsed(
  "text such as 'linearperobs', or a list with one for each table",
  Schema.Union([Schema.String, Schema.Array(Schema.String)]),
  (given) => [given].flat().map(parseInterpolation),
  (modes) => modes.map(formatInterpolation),
)

const Field = Schema.Union([Schema.String, Schema.Number])

const GainFields = parsed(
  "fields such as '0,2' or 'nearest', or a list with one such text for each table",
  Schema.Union([Field, Schema.Array(Field)]),
  (given): readonly string[] => {
    const texts = [given].flat().map((term) => String(term).trim())
    return texts.some(Boolean) ? texts : []
  },
)

/** As in CASA, a list has an item for each table, and tables beyond its end get the default. */
export const applyParameters = {
  /** The tables to apply: handles, or paths. Default: none. */
  gaintable: parameter(Tables, []),
  /** For each window of the data, the table's window to take solutions from. One item is for them all. Default: the same id. */
  spwmap: parameter(WindowMaps, []),
  /** `'linear'` or `'nearest'` in time, then any of `'PD'`, `'perobs'` and `'perscan'`. Default: `'linear'`. */
  interp: parameter(Interpolations, []),
  /** The table's fields to take solutions from, or `'nearest'` on the sky. Default: all. */
  gainfield: parameter(GainFields, []),
}

type ApplyOptions = Decoded<typeof applyParameters>

/** A task's written parameters, with each path in `gaintable` turned into a handle. Call it before the task. */
export function withTablesRead<Options extends { readonly gaintable?: unknown }>(options: Options): Options {
  const given = options?.gaintable
  if (typeof given !== 'string' && !Array.isArray(given)) return options
  const gaintable = [given].flat().map((table) => (typeof table === 'string' && table !== '' ? readCal(table) : table))
  return { ...options, gaintable }
}

/** The gains of one block. */
export interface BlockGains {
  readonly terms: readonly GainTerm<Saved<GainHistory>>[]
  /** For each correlation in turn, the first antenna's hand and the second's. */
  readonly hands: readonly number[]
  /** The rows that they apply to, if not all. */
  readonly runs?: RowRuns
}

export function factorsFor(work: Work, details: RowDetails, { terms, hands, runs }: BlockGains): Float32Array {
  const loaded = terms.map((term) => ({ ...term, track: work.load(term.track) }))
  return factorsOf(details, loaded, hands, runs)
}

function read([source]: readonly BlockSource[], spec: BlockGains & Changes, work: Work): Chunk {
  const chunk = readBlock(work, source)
  return applyFactors(chunk, factorsFor(work, chunk.details, spec), spec)
}

const gainsView = blockView({ name: 'gains', version: 1, weights: 'kept', ignoresFlags: true, read })
const weighedGainsView = blockView({ name: 'weighedGains', version: 1, ignoresFlags: true, read })

export function withGains(source: BlockSource, gains: BlockGains, changes: Changes): BlockSource {
  if (!changes.data && !changes.weights && !changes.flags) return source
  return (changes.weights ? weighedGainsView : gainsView)(source, { ...gains, ...changes })
}

export function requireDataColumn({ task, set }: SetInTask): void {
  if (set.columns.includes('data')) return
  throw new DataError(`${task} starts from DATA, and ${set.$name} has none. Make its column DATA with split.`)
}

/** DATA with the weights that SIGMA gives. */
export const uncalibrated = ({ sources: { raw, data } }: Block): BlockSource => byNoise((raw ?? data) as BlockSource)

/** A source of this block with these rows flagged. */
export function withRowsFlagged(source: BlockSource, block: Block, meta: VisMeta, runs: RowRuns): BlockSource {
  const channels = [[0, meta.windows[block.window].frequencies.length - 1]] as const
  const correlations = [...meta.polarizations[block.polarization].keys()]
  return flagView(source, { runs, channels, correlations, value: 1, byRow: false })
}

/** Each block's gains, or none if a table has no solutions in its window. `calwt` has an item for each table. */
export function planGains(
  work: Work,
  { task, set }: SetInTask,
  { meta, blocks }: Pick<Selected, 'meta' | 'blocks'>,
  { gaintable, spwmap, interp, gainfield }: ApplyOptions,
  calwt: readonly boolean[],
  consequences: Consequences,
): (BlockGains | undefined)[] {
  for (const [name, { length }] of Object.entries({ spwmap, interp, gainfield, calwt })) {
    if (length <= Math.max(1, gaintable.length)) continue
    throw new ParameterError(
      `${task}: ${name} has ${length} items, but gaintable has ${gaintable.length}. Give one for each table.`,
    )
  }
  if (gaintable.length === 0) return blocks.map(() => undefined)
  const tables = gaintable.map(({ gains }) => work.load(gains))
  const data = { task, setName: set.$name, meta, blocks, allBlocks: work.load(set.blocks) }
  const antennasOf = (block: Block): RowDetails => detailsOf(work, block)
  const terms = tables.map((table, at) => {
    const name = `${gaintable[at].$name}${tables.length > 1 ? ` (number ${at + 1} of ${tables.length})` : ''}`
    const pairing: Pairing<Block> = { ...data, table, name, antennasOf, warn: (text) => work.warn(text) }
    const use = { spwmap: spwmap[at] ?? [], mode: interp[at], gainfield: gainfield[at] ?? '', weighs: calwt[at] }
    return termsOf(pairing, use, consequences, (track) => work.save(track))
  })
  const hands: number[][] = []
  return blocks.map(({ polarization }, index) => {
    const own = terms.flatMap((all) => all[index] ?? [])
    if (own.length < tables.length) return undefined
    hands[polarization] ??= handsOfCorrelations(meta.polarizations[polarization], tables)
    return { terms: own, hands: hands[polarization] }
  })
}
