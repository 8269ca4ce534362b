// The selection parameters that the visibility tasks share, and what they pick from a set.
import * as Schema from 'effect/Schema'
import { parameter, parsed, showValue } from '../../graph/parameters.ts'
import type { Work } from '../../graph/stage.ts'
import type { Context } from '../../graph/task.ts'
import { ParameterError } from '../../src/errors.ts'
import { selectFields } from '../../src/selection/field.ts'
import { selectIds } from '../../src/selection/ids.ts'
import { selectStates } from '../../src/selection/intent.ts'
import { formatIds } from '../../src/selection/ranges.ts'
import { checkSyntax } from '../../src/selection/syntax.ts'
import { selectWindows } from '../../src/selection/window.ts'
import type { ChannelRange } from '../../src/vis/chunk.ts'
import type { DataColumn } from '../../src/vis/file.ts'
import type { VisMeta } from '../../src/vis/meta.ts'
import { channelCount } from '../../src/vis/take-channels.ts'
import { only } from '../schemas.ts'
import type { Block, Vis, VisSet } from './vis.ts'

const Term = Schema.Union([Schema.String, Schema.Number])

/** Text applies to every file, and a list gives one for each. For one file, a list's items are joined by commas. */
export type PerFile = string | readonly string[]

export function selectionText(kind: Parameters<typeof checkSyntax>[0], example: string) {
  return parsed(
    `text such as '${example}', or a list with one for each file`,
    Schema.Union([Term, Schema.Array(Term)]),
    (value): PerFile => {
      const check = (term: string | number): string => {
        checkSyntax(kind, String(term))
        return String(term).trim()
      }
      return typeof value === 'object' ? value.map(check) : check(value)
    },
  )
}

const NOT_YET = only([''], 'recube can select only by field, spw, scan and intent so far.')

export const selectionParameters = {
  /** Fields by id or name: `'3'`, `'2~5'`, `'Z_CMa'`, `'NGC*'`. Default: all. */
  field: parameter(selectionText('field', 'Z_CMa'), ''),
  /** Spectral windows and their channels: `'0,2'`, `'1:10~50;80~120'`, `'*:230.1~230.4GHz'`. Default: all. */
  spw: parameter(selectionText('spw', '0:10~50,1'), ''),
  /** Scan numbers: `'4,8~12'`. Default: all. */
  scan: parameter(selectionText('scan', '4,8~12'), ''),
  /** Intents: `'*TARGET*'`. Default: all. */
  intent: parameter(selectionText('intent', '*TARGET*'), ''),
  antenna: NOT_YET,
  timerange: NOT_YET,
  uvrange: NOT_YET,
  observation: NOT_YET,
  array: NOT_YET,
  correlation: NOT_YET,
}

export type SelectionTexts = Partial<Record<'field' | 'spw' | 'scan' | 'intent', PerFile>>

const HANDLES = 'Handles replace the names of intermediate files: pass the result of one task to the next.'

export const refusedVisParameters: Readonly<Record<string, string>> = {
  vis: HANDLES,
  outputvis: HANDLES,
}

export interface WindowChoice {
  readonly window: number
  readonly channels: readonly ChannelRange[]
}

/** What a selection picks from one set. */
export interface Selected {
  readonly meta: VisMeta
  /** The ids that `field` names, whether or not they have rows. */
  readonly fields: readonly number[]
  /** Likewise for `spw`. */
  readonly windows: readonly WindowChoice[]
  readonly blocks: readonly Block[]
}

export function setsOf(vis: Vis, task: string): readonly VisSet[] {
  if (Array.isArray(vis?.sets)) return vis.sets
  const remedy =
    typeof vis === 'string' ? `Write readVis(${showValue(vis)}).` : 'For several files, write readVis([first, second]).'
  throw new ParameterError(`${task} takes visibilities first, from readVis or a task such as split. ${remedy}`)
}

/** Resolves one parameter for one of `count` sets, putting the task, the parameter and the file in any complaint. */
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
  const text = typeof given === 'string' ? given : count > 1 ? (given[index] ?? '') : given.join()
  try {
    return resolve(text)
  } catch (error) {
    if (!(error instanceof ParameterError)) throw error
    throw new ParameterError(`${task}: ${name} = ${showValue(text)} does not fit ${set.$name}. ${error.message}`)
  }
}

/** One of the sets that a task was given. */
export interface SetInTask {
  readonly task: string
  readonly set: VisSet
  readonly index: number
  readonly count: number
  /** Gives this set's one spelling of a parameter. */
  spell(name: string, text: string): void
}

export function eachSet(vis: Vis, task: string, context: Context): SetInTask[] {
  const spelt: Record<string, string[]> = {}
  return setsOf(vis, task).map((set, index, sets) => ({
    task,
    set,
    index,
    count: sets.length,
    spell(name, text) {
      spelt[name] ??= []
      spelt[name][index] = text
      context.spell(name, spelt[name].every((other) => other === text) ? text : spelt[name])
    },
  }))
}

/** Windows and their channels as selection text. It is '' if they are all there are. */
export function spellWindows(windows: readonly WindowChoice[], meta: VisMeta): string {
  const isWhole = ({ window, channels }: WindowChoice): boolean =>
    channelCount(channels) === meta.windows[window].frequencies.length
  if (windows.length === meta.windows.length && windows.every(isWhole)) return ''
  const spellRanges = ({ channels }: WindowChoice): string =>
    channels.map(([first, last]) => (first === last ? first : `${first}~${last}`)).join(';')
  return windows.map((choice) => (isWhole(choice) ? choice.window : `${choice.window}:${spellRanges(choice)}`)).join()
}

/** By their name, if that is simple and picks just these, and else by their ids. */
function spellFields(fields: readonly number[], meta: VisMeta): string {
  if (fields.length === meta.fields.length) return ''
  const { name } = meta.fields[fields[0]]
  return /^[A-Za-z][\w+.-]*$/.test(name) && selectFields(name, meta).join() === fields.join()
    ? name
    : formatIds(fields).join()
}

export function select(work: Work, place: SetInTask, texts: SelectionTexts): Selected {
  const meta = work.load(place.set.meta)
  let blocks = work.load(place.set.blocks)
  const narrow = <Ids>(
    name: keyof SelectionTexts,
    id: 'field' | 'window' | 'scan' | 'state',
    parse: (text: string) => Ids,
    idsOf: (parsed: Ids) => readonly number[],
  ): Ids =>
    resolveTerm(place, name, texts[name], (text) => {
      const chosen = parse(text)
      if (text === '') return chosen
      const wanted = new Set(idsOf(chosen))
      const present = [...new Set(blocks.map((block) => block[id]))].sort((a, b) => a - b)
      blocks = blocks.filter((block) => wanted.has(block[id]))
      if (blocks.length > 0) return chosen
      const listed = id === 'state' ? [...new Set(present.map((state) => meta.states[state] ?? 'none'))] : present
      throw new ParameterError(
        `It leaves no rows. The rest of the selection has rows only for ${name} ${listed.join(', ')}.`,
      )
    })
  const same = (ids: readonly number[]): readonly number[] => ids
  const scans = [...new Set(blocks.map(({ scan }) => scan))].sort((a, b) => a - b)
  const fields = narrow('field', 'field', (text) => selectFields(text, meta), same)
  const windows = narrow(
    'spw',
    'window',
    (text) => selectWindows(text, meta),
    (chosen) => chosen.map(({ window }) => window),
  )
  narrow('intent', 'state', (text) => selectStates(text, meta), same)
  narrow('scan', 'scan', (text) => selectIds(text, scans, 'scan'), same)
  place.spell('field', spellFields(fields, meta))
  place.spell('spw', spellWindows(windows, meta))
  return { meta, fields, windows, blocks }
}

export const COLUMN_NAMES: Readonly<Record<DataColumn, string>> = {
  data: 'DATA',
  corrected: 'CORRECTED_DATA',
  model: 'MODEL_DATA',
}

/** The column to read. 'corrected' falls back to DATA, as in CASA's tclean, and the run says which it read. */
export function chooseColumn(work: Work, { task, set, spell }: SetInTask, wanted: DataColumn): DataColumn {
  const column = wanted === 'corrected' && !set.columns.includes(wanted) ? 'data' : wanted
  if (!set.columns.includes(column)) {
    throw new ParameterError(
      `${task}: datacolumn = '${wanted}', but ${set.$name} has no ${COLUMN_NAMES[wanted]}${set.isSplit ? ' after split' : ''}. ` +
        `Choose from: ${set.columns.map((name) => `'${name}'`).join(', ') || 'nothing'}.`,
    )
  }
  const hasChoice = !set.isSplit || set.columns.length > 1
  spell('datacolumn', hasChoice ? column : '')
  if (hasChoice) {
    const reason = column === wanted ? '' : ', which has no CORRECTED_DATA'
    work.note(`${task} reads ${COLUMN_NAMES[column]} of ${set.$name}${reason}.`)
  }
  return column
}
