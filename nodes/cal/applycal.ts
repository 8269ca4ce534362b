import * as Schema from 'effect/Schema'
import { type Handle, isHandle, type Lazy } from '../../graph/core/handle.ts'
import type { Work } from '../../graph/core/stage.ts'
import { defineTask } from '../../graph/define-task.ts'
import { type Decoded, parameter, parsed, type Written } from '../../graph/parameters/parameters.ts'
import { choice, only } from '../../graph/parameters/schemas.ts'
import { publicTask } from '../../graph/registry.ts'
import { countFailedRows, replaceRows, withValuesCopied } from '../../src/calibration/apply.ts'
import { ParameterError } from '../../src/errors.ts'
import { countRows } from '../../src/formats/ms/row-runs.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { sum } from '../../src/lists.ts'
import type { DataColumn, RowRuns } from '../../src/vis/file.ts'
import type { VisMeta } from '../../src/vis/meta.ts'
import type { BlockPart } from '../../src/vis/selection/parts.ts'
import { channelCount } from '../../src/vis/take-channels.ts'
import { eachSet, pick, refusedVisParameters, rowSelectionParameters, type SetInTask } from '../kit/blocks/selection.ts'
import { detailsOf, readBlock } from '../kit/blocks/source.ts'
import { blockView } from '../kit/blocks/view.ts'
import { withRows } from '../kit/blocks/views.ts'
import { type Block, type BlockSource, mapSources, type Vis, type VisSet } from '../kit/blocks/vis.ts'
import {
  applyParameters,
  type BlockGains,
  factorsFor,
  planGains,
  requireDataColumn,
  uncalibrated,
  withGains,
  withRowsFlagged,
  withTablesRead,
} from './apply-tables.ts'

const MODES = ['', 'calflag', 'calflagstrict', 'calonly', 'flagonly', 'flagonlystrict', 'trial'] as const
const NO_LIBRARY = 'recube reads no cal library: use gaintable, gainfield, interp and spwmap.'

const Flags = parsed(
  'true or false, or a list with one for each table',
  Schema.Union([Schema.Boolean, Schema.Array(Schema.Boolean)]),
  (given): readonly boolean[] => [given].flat(),
)

const parameters = {
  ...rowSelectionParameters,
  ...applyParameters,
  /** Whether a table's amplitudes calibrate the weights. A list's last item holds for the tables after it. Default: true. */
  calwt: parameter(Flags, true),
  /**
   * `'calflag'` corrects, and flags where a solution failed; `'calonly'` and `'flagonly'` do one of the two; `'trial'`
   * only reports. `'calflagstrict'` and `'flagonlystrict'` also flag windows with no solutions. Default: as `'calflag'`,
   * but a window with no solutions is refused.
   */
  applymode: parameter(choice(MODES), ''),
  /** Either value will do: the input keeps its flags. */
  flagbackup: only([true, false], 'It must be true or false.'),
  selectdata: only([true], 'A selection always counts: leave out its terms instead.'),
  msselect: only([''], 'recube has no TaQL: use the other terms of selection.'),
  parang: only([false], 'recube does not correct for parallactic angle.'),
  docallib: only([false], NO_LIBRARY),
  callib: only([''], NO_LIBRARY),
}

type ApplycalOptions = Decoded<typeof parameters>

interface ApplyMode {
  readonly corrects: boolean
  readonly flags: boolean
  readonly isStrict: boolean
}

const modeOf = (applymode: ApplycalOptions['applymode']): ApplyMode => ({
  corrects: applymode === '' || applymode.startsWith('cal'),
  flags: applymode !== 'calonly',
  isStrict: applymode.endsWith('strict'),
})

/** The first source, with the data and weights of the second in these rows, and with the second's flags. */
const someRowsView = blockView<RowRuns>({
  name: 'someRows',
  version: 1,
  read: ([rest, chosen], runs, work) =>
    replaceRows(withValuesCopied(readBlock(work, rest)), readBlock(work, chosen), runs),
})

/** A set that is corrected for the first time gets a CORRECTED_DATA that is a copy of DATA. */
const withCorrected = ({ sources }: Block): Block['sources'] => ({
  raw: sources.data,
  corrected: sources.data,
  ...sources,
})

/** A block's columns after calibration. New flags reach them all, and new weights all but 'raw'. */
function applyToPart(
  { block, runs }: BlockPart<Block>,
  meta: VisMeta,
  gains: BlockGains | undefined,
  mode: ApplyMode,
): Block['sources'] {
  const before = mode.corrects ? withCorrected(block) : block.sources
  const isWhole = countRows(runs) === block.rows
  const inRows = (column: DataColumn, changed: BlockSource): BlockSource =>
    isWhole ? changed : someRowsView([before[column] as BlockSource, changed], runs)
  if (!gains) {
    // What an earlier call corrected stays, as in CASA, which does not visit these rows.
    return mode.isStrict ? mapSources(before, (source) => withRowsFlagged(source, block, meta, runs)) : before
  }
  const own = isWhole ? gains : { ...gains, runs }
  const { flags } = mode
  const flagged = mapSources(before, (source) => withGains(source, own, { data: false, weights: false, flags }))
  if (!mode.corrects) return flagged
  const weights = gains.terms.some(({ weighs }) => weighs)
  const start = weights ? uncalibrated(block) : (before.data as BlockSource)
  const corrected = inRows('corrected', withGains(start, own, { data: true, weights, flags }))
  const data = weights ? inRows('data', withGains(start, own, { data: false, weights, flags })) : flagged.data
  return { ...flagged, data, corrected }
}

/** The share of the selected spectra, flagged or not, that have no good solution. */
function failedShare(
  work: Work,
  parts: readonly BlockPart<Block>[],
  gains: readonly (BlockGains | undefined)[],
): number {
  const failed = parts.map(({ block, runs }, index) => {
    const own = gains[index]
    if (!own) return 0
    return scoped(() =>
      countFailedRows(factorsFor(work, detailsOf(work, block), { ...own, runs }), own.hands.length / 2),
    )
  })
  return sum(failed) / sum(parts.map(({ runs }) => countRows(runs)))
}

function applyToSet(work: Work, place: SetInTask, options: ApplycalOptions): VisSet {
  const { set } = place
  requireDataColumn(place)
  const { meta, windows, parts } = pick(work, place, options)
  if (windows.some(({ window, channels }) => channelCount(channels) < meta.windows[window].frequencies.length)) {
    work.warn('applycal: spw names channels, but as in CASA every channel of those windows is corrected.')
  }
  const mode = modeOf(options.applymode)
  const count = Math.max(options.gaintable.length, options.calwt.length)
  const calwt = Array.from({ length: count }, (_, index) => options.calwt[index] ?? options.calwt.at(-1) ?? true)
  const selected = { meta, blocks: parts.flatMap(({ block, runs }) => withRows(block, runs)) }
  const unsolved = mode.isStrict ? 'are flagged' : "pass uncorrected. To flag them, give applymode = 'calflagstrict'"
  const gains = planGains(work, place, selected, options, calwt, {
    unsolved: options.applymode ? unsolved : undefined,
    failed: mode.flags ? 'are flagged' : 'are not corrected by it',
  })
  if (options.applymode === 'trial') {
    const percent = (100 * failedShare(work, parts, gains)).toFixed(1)
    work.note(
      `applycal would flag ${percent} % of what is selected from ${set.$name}, counting what is flagged already.`,
    )
    return set
  }
  const blocks = work
    .load(set.blocks)
    .map((block) => (mode.corrects ? { ...block, sources: withCorrected(block) } : block))
  for (const [at, part] of parts.entries()) {
    blocks[part.index] = { ...part.block, sources: applyToPart(part, meta, gains[at], mode) }
  }
  if (!mode.corrects) return { ...set, blocks: work.save(blocks) }
  if (parts.some(({ block }) => block.sources.corrected?.kind === 'file')) {
    work.warn(
      `applycal starts from DATA, as in CASA, so the CORRECTED_DATA of ${set.$name} is replaced. To build on it, split first.`,
    )
  }
  const columns: DataColumn[] = ['data', 'corrected', ...set.columns.filter((column) => column === 'model')]
  return { ...set, blocks: work.save(blocks), columns, isSplit: false }
}

const applycalTask = defineTask({
  name: 'applycal',
  parameters,
  refused: refusedVisParameters,
  describe({ vis, mayBeNone }: { vis: Vis; mayBeNone: boolean }, options, context): Vis {
    const places = eachSet(vis, 'applycal', context)
    if (options.gaintable.length === 0 && mayBeNone) {
      context.work.warn('applycal was handed no tables, as by a selfcal that kept no round, and changes nothing.')
      return vis
    }
    if (options.gaintable.length === 0) {
      throw new ParameterError(
        'applycal needs the parameter gaintable: a table from gaincal or readCal, or a list of them.',
      )
    }
    return { sets: places.map((place) => applyToSet(context.work, place, options)) }
  },
})

/**
 * Visibilities whose CORRECTED_DATA is DATA divided by the tables' gains. As in CASA it always starts again from DATA,
 * and what is not selected stays as it was. It is a view: nothing is copied, and the input keeps its flags and weights.
 */
export const applycal = publicTask(
  { name: 'applycal', inputs: ['vis'], parameters, refused: refusedVisParameters },
  (vis: Lazy<Vis>, options: Written<typeof parameters>): Handle<Vis> =>
    applycalTask({ vis, mayBeNone: isHandle(options?.gaintable) }, withTablesRead(options)),
)
