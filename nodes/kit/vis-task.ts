// A task that takes visibilities. The kit checks its input, adds the selection parameters, refuses vis and outputvis,
// loops over sets and blocks, forecasts its memory and registers it.

import * as Effect from 'effect/Effect'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import type { Stage, Work } from '../../graph/core/stage.ts'
import type { Context, Eventually } from '../../graph/core/task.ts'
import { type AnyTask, defineTask, type TaskFunction } from '../../graph/define-task.ts'
import type { Decoded, Parameters, Written } from '../../graph/parameters/parameters.ts'
import { publicTask, type TaskEntry } from '../../graph/registry.ts'
import type { DataColumn } from '../../src/vis/file.ts'
import type { SelectionTerm } from '../../src/vis/selection/pick.ts'
import type { FlagChange } from './blocks/flagging.ts'
import { flagPicked } from './blocks/flagging.ts'
import { type BlockInput, measureBlocks } from './blocks/pass.ts'
import {
  chooseColumn,
  eachSet,
  narrowed,
  pick,
  refusedVisParameters,
  type SelectionTexts,
  type SetInTask,
  select,
  selectionParameters,
} from './blocks/selection.ts'
import { passForecast } from './blocks/size.ts'
import { type Block, type BlockSource, changeBlock, savedSet, type Vis, type VisSet } from './blocks/vis.ts'

type SelectionTable = typeof selectionParameters

/** A task as users know it. */
interface VisInterface<Own extends Parameters, Terms extends SelectionTerm> {
  readonly name: string
  /** The selection parameters that it takes. By default, all. */
  readonly selection?: readonly Terms[]
  /** Its other parameters, each with a doc comment. One may replace a selection parameter of the same name. */
  readonly parameters?: Own
  /** Why names that a user may well try are not parameters. */
  readonly refused?: Readonly<Record<string, string>>
  /** Parameters with which the tests pin its results to its versions. */
  readonly example?: object
}

type VisTable<Own extends Parameters, Terms extends SelectionTerm> = Omit<Pick<SelectionTable, Terms>, keyof Own> & Own

export interface VisEntry<Table extends Parameters> extends TaskEntry {
  readonly parameters: Table
}

/** What a task does. It has one of `view`, `flag`, `stage` (with `reduce`), `eachSet`, `describe` and `run`. */
interface VisBody<Settings, Output, Input, Measured>
  extends Pick<AnyTask, 'label' | 'version' | 'reportRow' | 'reads' | 'shaping'> {
  /** Puts a block view on every column of every selected block. The result holds only the selection, with its ids. */
  view?(source: BlockSource, settings: Settings, block: Block): BlockSource
  /** Gives a `flagRuleView` for the selected samples. The result holds the whole set. */
  flag?(settings: Settings): FlagChange

  /** Runs on each selected block: in the column `datacolumn` if the task has that parameter, or else the corrected data. */
  readonly stage?: Stage<Input, Measured>
  /** The stage's input for a block, if it is more than `{ source }`. It is the stage's key, so it holds only what is used. */
  input?(source: BlockSource, settings: Settings, block: Block): Input
  /** Makes the result from the stage's outputs, which are in the order of the sets and their blocks. */
  reduce?(outputs: Measured[], settings: Settings): Output

  /** Makes a new set from each, without reading data. It does its own selecting, as do the two below. */
  eachSet?(place: SetInTask, settings: Settings, work: Work): VisSet
  /** Makes any result from all the sets, without reading data. Beside `run`, it only refuses early what cannot work. */
  describe?(places: SetInTask[], settings: Settings, context: Context): Eventually<Output | undefined>
  /** Makes any result from all the sets, and may read their data. */
  run?(places: SetInTask[], settings: Settings, context: Context): Eventually<Output>
}

/** The registry's entry for a task. One that is made of several calls passes it to `defineVisTask` and `publicVisTask`. */
export function visEntry<Own extends Parameters = Record<never, never>, Terms extends SelectionTerm = SelectionTerm>(
  task: VisInterface<Own, Terms>,
): VisEntry<VisTable<Own, Terms>> {
  const terms = task.selection ?? (Object.keys(selectionParameters) as Terms[])
  const selection = Object.fromEntries(terms.map((term) => [term, selectionParameters[term]]))
  return {
    name: task.name,
    inputs: ['vis'],
    example: task.example,
    parameters: { ...selection, ...task.parameters } as VisTable<Own, Terms>,
    refused: { ...refusedVisParameters, ...task.refused },
  }
}

/** What the kit itself reads of a task's parameters. */
type KitSettings = SelectionTexts & { readonly datacolumn?: DataColumn }
type AnyVisBody = VisBody<KitSettings, unknown, unknown, unknown>

const viewOfSet =
  (view: Required<AnyVisBody>['view']): AnyVisBody['eachSet'] =>
  (place, settings, work) => {
    const { meta, blocks } = narrowed(select(work, place, settings))
    const changed = blocks.map((block) => changeBlock(block, (source) => view(source, settings, block)))
    return savedSet(work, place.set, { meta, blocks: changed })
  }

const flagsOfSet =
  (flag: Required<AnyVisBody>['flag']): AnyVisBody['eachSet'] =>
  (place, settings, work) =>
    flagPicked(work, place.set, pick(work, place, settings), flag(settings))

const measureAll =
  (stage: Stage<unknown, unknown>, { input = (source) => ({ source }), reduce }: AnyVisBody): AnyVisBody['run'] =>
  (places, settings, context) => {
    const chosen = places.flatMap((place) => {
      const { blocks } = narrowed(select(context.work, place, settings))
      const column = chooseColumn(context.work, place, settings.datacolumn ?? 'corrected')
      return blocks.map((block) => ({ block, source: block.sources[column] as BlockSource }))
    })
    const sources = chosen.map(({ source }) => source)
    const measured = measureBlocks(context, stage, sources, (source, at) => input(source, settings, chosen[at].block))
    return Effect.map(measured, (outputs) => (reduce ? reduce(outputs, settings) : outputs))
  }

/** One of the calls that a public task is made of. Its `name`, if it has its own, is like 'split.view'. */
export function defineVisTask<Table extends Parameters, Output = Vis, Input = BlockInput, Measured = unknown>(
  entry: VisEntry<Table>,
  definition: VisBody<Decoded<Table>, Output, Input, Measured> & { readonly name?: string },
): TaskFunction<Vis, Table, Output> {
  const body = definition as AnyVisBody
  const { label, version, reportRow, reads, shaping } = body
  const { parameters, refused } = entry
  const task = { name: definition.name ?? entry.name, label, version, reportRow, reads, shaping, parameters, refused }
  const setOf = (body.view && viewOfSet(body.view)) ?? (body.flag && flagsOfSet(body.flag)) ?? body.eachSet
  const describe: AnyVisBody['describe'] = setOf
    ? (places, settings, { work }) => ({ sets: places.map((place) => setOf(place, settings, work)) })
    : body.describe
  const run = body.stage ? measureAll(body.stage, body) : body.run
  const onSets = (hook: Required<AnyVisBody>['run']) => (vis: Vis, settings: object, context: Context) =>
    hook(eachSet(vis, entry.name, context), settings, context) as Eventually<Output>

  if (!run && describe) return defineTask({ ...task, describe: onSets(describe) })
  if (!run) throw new Error(`The task ${task.name} needs one of view, flag, stage, eachSet, describe and run.`)
  return defineTask<Vis, Table, Output>({
    ...task,
    forecast: passForecast(entry.name),
    // An input that has yet to be computed may have no sets to look at.
    describe: describe && ((vis, settings, context) => vis?.sets && onSets(describe)(vis, settings, context)),
    run: onSets(run),
  })
}

/** Registers the function that a graph calls, for a task that is made of several calls. */
export function publicVisTask<Table extends Parameters, Result>(
  entry: VisEntry<Table>,
  call: (vis: Lazy<Vis>, options: Written<Table>) => Result,
): (vis: Lazy<Vis>, options?: Written<Table>) => Result {
  return publicTask(entry, (vis, options = {}) => call(vis, options))
}

/** Defines and registers a task, and gives the function that a graph calls. */
export function visTask<
  Own extends Parameters = Record<never, never>,
  Terms extends SelectionTerm = SelectionTerm,
  Output = Vis,
  Input = BlockInput,
  Measured = unknown,
>(
  definition: VisInterface<Own, Terms> & VisBody<NoInfer<Decoded<VisTable<Own, Terms>>>, Output, Input, Measured>,
): (vis: Lazy<Vis>, options?: Written<VisTable<Own, Terms>>) => Handle<Output> {
  const entry = visEntry(definition)
  return publicVisTask(entry, defineVisTask(entry, definition))
}
