// The sets that a task was given, and how its parameters apply to each.

import { showValue } from '../../../graph/core/errors.ts'
import type { Work } from '../../../graph/core/stage.ts'
import type { Context } from '../../../graph/core/task.ts'
import { ParameterError } from '../../../src/errors.ts'
import type { DataColumn } from '../../../src/vis/file.ts'
import type { PerFile } from './selection-parameters.ts'
import type { Vis, VisSet } from './vis.ts'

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
  const text =
    typeof given === 'string'
      ? given
      : count > 1
        ? (given[index] ?? '')
        : given.join(name === 'antenna' && /[&!]/.test(given.join()) ? ';' : ',')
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
      context.canonical(name, spelt[name].every((other) => other === text) ? text : spelt[name])
    },
  }))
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
