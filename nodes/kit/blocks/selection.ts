// The selection parameters of the visibility tasks, and what they take from each set.

import * as Schema from 'effect/Schema'
import { showValue } from '../../../graph/core/errors.ts'
import type { Work } from '../../../graph/core/stage.ts'
import type { Context } from '../../../graph/core/task.ts'
import { parameter, parsed } from '../../../graph/parameters/parameters.ts'
import { TextOrNumber } from '../../../graph/parameters/schemas.ts'
import { ParameterError } from '../../../src/errors.ts'
import { type ContDat, isContDat } from '../../../src/vis/contsub/cont-dat.ts'
import { contDatSelection, windowsLeftOut } from '../../../src/vis/contsub/cont-dat-channels.ts'
import { COLUMN_NAMES, type DataColumn } from '../../../src/vis/file.ts'
import type { VisMeta } from '../../../src/vis/meta.ts'
import { narrowPolarizations, narrowWindows } from '../../../src/vis/renumber.ts'
import { canonicalTerms } from '../../../src/vis/selection/format.ts'
import { type PickedRows, pickRows, type SelectionTerm } from '../../../src/vis/selection/pick.ts'
import { formatIds } from '../../../src/vis/selection/ranges.ts'
import { checkSyntax, type TermResolver, textForFile } from '../../../src/vis/selection/syntax.ts'
import { selectedChannels } from '../../../src/vis/selection/window.ts'
import { orContDat } from './cont-dat-schema.ts'
import { readDetails } from './source.ts'
import { beforeFlagging } from './view.ts'
import { withChannels, withCorrelations, withRows } from './views.ts'
import { anySource, type Block, type BlockSource, changeBlock, type LoadedSet, type Vis, type VisSet } from './vis.ts'

/** Words, as one text or as a list. */
export const Words = Schema.Union([Schema.String, Schema.Array(Schema.String)])

/** Text applies to every file, and a list gives one for each. For one file, a list's items are joined into one text. */
export type PerFile = string | readonly string[]

export function selectionText(kind: Parameters<typeof checkSyntax>[0], example: string) {
  return parsed(
    `text such as '${example}', or a list with one for each file`,
    Schema.Union([TextOrNumber, Schema.Array(TextOrNumber)]),
    (value): PerFile => {
      const check = (term: string | number): string => {
        checkSyntax(kind, String(term))
        return String(term).trim()
      }
      return typeof value === 'object' ? value.map(check) : check(value)
    },
  )
}

/** Those that pick rows and channels. */
export const rowSelectionParameters = {
  /** Fields by id or name: `'3'`, `'2~5'`, `'Z_CMa'`, `'NGC*'`. Default: all. */
  field: parameter(selectionText('field', 'Z_CMa'), ''),
  /** Spectral windows and their channels: `'0,2'`, `'1:10~50;80~120'`, `'*:230.1~230.4GHz'`. Default: all. */
  spw: parameter(selectionText('spw', '0:10~50,1'), ''),
  /** Scan numbers: `'4,8~12'`. Default: all. */
  scan: parameter(selectionText('scan', '4,8~12'), ''),
  /** Intents: `'*TARGET*'`. Default: all. */
  intent: parameter(selectionText('intent', '*TARGET*'), ''),
  /** Baselines: `'DA41'`, `'DA41&DV*'`, `'!DV03'`, `'*&&&'`. Default: all. */
  antenna: parameter(selectionText('antenna', 'DA41&DV*'), ''),
  /** UTC times: `'09:14:00~09:54:00'`, `'>2022/01/21/09:14:00'`. Default: all. */
  timerange: parameter(selectionText('timerange', '09:14:00~09:54:00'), ''),
  /** Distances in the uv plane, in metres unless a unit is given: `'10~300m'`, `'<50klambda'`. Default: all. */
  uvrange: parameter(selectionText('uvrange', '10~300m'), ''),
  /** Observation ids: `'0,2~3'`. Default: all. */
  observation: parameter(selectionText('observation', '0,2~3'), ''),
  /** Subarray ids: `'0'`. Default: all. */
  array: parameter(selectionText('array', '0'), ''),
}

export const selectionParameters = {
  ...rowSelectionParameters,
  /** Correlations: `'XX'`, `'RR,LL'`. Default: all. */
  correlation: parameter(selectionText('correlation', 'XX,YY'), ''),
}

/** `spw`, or a cont.dat for its line-free channels. Default: all. */
export const spwOrContDat = parameter(orContDat(rowSelectionParameters.spw.schema), '')

export type SelectionTexts = Partial<Record<SelectionTerm, PerFile>>

export type SelectionOrContDat = Omit<SelectionTexts, 'spw'> & { readonly spw?: PerFile | ContDat }

const HANDLES = 'Handles replace the names of intermediate files: pass the result of one task to the next.'

export const refusedVisParameters: Readonly<Record<string, string>> = {
  vis: HANDLES,
  outputvis: HANDLES,
}

export function setsOf(vis: Vis, task: string): readonly VisSet[] {
  if (Array.isArray(vis?.sets)) return vis.sets
  const remedy =
    typeof vis === 'string' ? `Write readVis(${showValue(vis)}).` : 'For several files, write readVis([first, second]).'
  throw new ParameterError(`${task} takes visibilities first, from readVis or a task such as split. ${remedy}`)
}

/** Resolves one parameter for one of `count` sets, putting the task, the parameter and the file in any ParameterError. */
export function resolveTerm<Value>(
  { task, set, index, count }: SetInTask,
  name: string,
  given: PerFile = '',
  resolve: (text: string) => Value,
): Value {
  if (typeof given !== 'string' && count > 1 && given.length > 0 && given.length !== count) {
    throw new ParameterError(
      `${task}: ${name} = ${showValue(given)} has ${given.length} items for ${count} files. Give one text, or one for each file.`,
    )
  }
  const text = textForFile(name, given, index, count)
  try {
    return resolve(text)
  } catch (error) {
    if (!(error instanceof ParameterError)) throw error
    throw new ParameterError(`${task}: ${name} = ${showValue(text)} does not fit ${set.$name}. ${error.message}`)
  }
}

export const resolverOf =
  (place: SetInTask): TermResolver =>
  (name, given, resolve) =>
    resolveTerm(place, name, given, resolve)

/** One of the sets that a task was given. */
export interface SetInTask {
  readonly task: string
  readonly set: VisSet
  readonly index: number
  readonly count: number
  /** Records a parameter's canonical value for this set, for HISTORY. '' leaves it out. */
  canonical(name: string, text: string): void
}

export function eachSet(vis: Vis, task: string, context: Context): SetInTask[] {
  const values: Record<string, string[]> = {}
  return setsOf(vis, task).map((set, index, sets) => ({
    task,
    set,
    index,
    count: sets.length,
    canonical(name, text) {
      values[name] ??= []
      values[name][index] = text
      context.canonical(name, values[name].every((other) => other === text) ? text : values[name])
    },
  }))
}

/** The column to read. 'corrected' falls back to DATA, as in CASA's tclean, and the run says which it read. */
export function chooseColumn(work: Work, { task, set, canonical }: SetInTask, wanted: DataColumn): DataColumn {
  const column = wanted === 'corrected' && !set.columns.includes(wanted) ? 'data' : wanted
  if (!set.columns.includes(column)) {
    throw new ParameterError(
      `${task}: datacolumn = '${wanted}', but ${set.$name} has no ${COLUMN_NAMES[wanted]}${set.isSplit ? ' after split' : ''}. ` +
        `Choose from: ${set.columns.map((name) => `'${name}'`).join(', ') || 'nothing'}.`,
    )
  }
  const hasChoice = !set.isSplit || set.columns.length > 1
  canonical('datacolumn', hasChoice ? column : '')
  if (hasChoice) {
    const reason = column === wanted ? '' : ', which has no CORRECTED_DATA'
    work.note(`${task} reads ${COLUMN_NAMES[column]} of ${set.$name}${reason}.`)
  }
  return column
}

export type Picked = PickedRows<Block>

/** The rows, channels and correlations that a selection picks, for a task that leaves the rest of the set in place. */
export function pick(work: Work, place: SetInTask, texts: SelectionTexts): Picked {
  const { task, set } = place
  return pickRows({
    name: set.$name,
    meta: work.load(set.meta),
    blocks: work.load(set.blocks),
    // No term looks at FLAG_ROW.
    detailsOf: (block) => readDetails(work, beforeFlagging(anySource(block))),
    read: (term, resolve) => resolveTerm(place, term, texts[term], resolve),
    warn: (text) => work.warn(`${task}: ${text}`),
  })
}

/** What a selection takes from one set. Its ids are still the set's. */
export interface Selected extends Pick<Picked, 'fields' | 'windows' | 'antennas' | 'observations'> {
  /** The set's, except that `polarizations` list only the selected correlations. */
  readonly meta: VisMeta
  /** Cut to the selected rows and correlations, but with all their channels. */
  readonly blocks: readonly Block[]
}

/** A cont.dat becomes the channels that are line-free in all that the other terms select. */
function asTexts(work: Work, place: SetInTask, { spw, ...rest }: SelectionOrContDat): SelectionTexts {
  if (!isContDat(spw)) return { ...rest, spw }
  const { meta, parts } = pick(work, place, rest)
  const blocks = parts.map(({ block }) => block)
  const text = resolveTerm(place, 'spw', 'cont.dat', () => contDatSelection(spw, meta, blocks))
  const left = windowsLeftOut(text, { meta, blocks })
  if (left.length > 0) {
    work.warn(
      `${place.task} leaves out spw ${formatIds(left).join(', ')} of ${place.set.$name}, where the cont.dat has no line-free channels.`,
    )
  }
  return { ...rest, spw: text }
}

export function select(work: Work, place: SetInTask, given: SelectionOrContDat): Selected {
  const texts = asTexts(work, place, given)
  const picked = pick(work, place, texts)
  for (const [term, text] of Object.entries(canonicalTerms(picked, texts, place.count === 1)))
    place.canonical(term, text)
  const { meta, fields, windows, antennas, observations, correlations, parts } = picked
  const blocks = parts
    .flatMap(({ block, runs }) => withRows(block, runs))
    .map((block) => {
      const [places, all] = [correlations[block.polarization], meta.polarizations[block.polarization].length]
      return changeBlock(block, (source) => withCorrelations(source, places, all))
    })
  return { meta: narrowPolarizations(meta, correlations), fields, windows, antennas, observations, blocks }
}

/** One of a selected block's sources, cut to the selected channels. */
export function inChannels(
  { meta, windows }: Pick<Selected, 'meta' | 'windows'>,
  { window }: Block,
  source: BlockSource,
): BlockSource {
  return withChannels(source, selectedChannels(windows, window), meta.windows[window].frequencies.length)
}

/** A selection cut to its channels. Its ids stay. */
export const narrowed = (selected: Selected): LoadedSet => ({
  meta: narrowWindows(selected.meta, selected.windows),
  blocks: selected.blocks.map((block) => changeBlock(block, (source) => inChannels(selected, block, source))),
})

/** The selected blocks cut to their channels, with their fields and windows numbered from 0. */
export function renumberBlocks(selected: Selected): Block[] {
  const fieldIds = new Map(selected.fields.map((field, id) => [field, id]))
  const windowIds = new Map(selected.windows.map(({ window }, id) => [window, id]))
  return selected.blocks.map((block) => ({
    ...changeBlock(block, (source) => inChannels(selected, block, source)),
    field: fieldIds.get(block.field) as number,
    window: windowIds.get(block.window) as number,
  }))
}
