// An export is two tasks. One finds the file's place, and refuses a bad one before the long work. The other writes it.

import { extname } from 'node:path'
import * as Effect from 'effect/Effect'
import type { Handle, Lazy } from '../../../graph/core/handle.ts'
import { asEffect, type Context, type Eventually } from '../../../graph/core/task.ts'
import { type AnyTask, defineTask } from '../../../graph/define-task.ts'
import { noteExport } from '../../../graph/files/declared-exports.ts'
import { type Contents, type FileFormat, findTarget, publish, type Target } from '../../../graph/files/target.ts'
import { type Lineage, lineageOfInput } from '../../../graph/history/history.ts'
import { type Decoded, type Parameters, parameter, type Written } from '../../../graph/parameters/parameters.ts'
import { FilePath, Flag } from '../../../graph/parameters/schemas.ts'
import { publicTask } from '../../../graph/registry.ts'

export const overwriteParameter = {
  /** Whether to replace a file that recube did not write, or that has been changed since. Default: false. */
  overwrite: parameter(Flag, false),
}

export const fileParameters = {
  /** The file to write. A relative path counts from the graph file's folder. Required. */
  file: parameter(FilePath),
  ...overwriteParameter,
}

/** Where a value goes, and what made it. */
export interface ExportDestination extends Target {
  readonly lineage?: Lineage
}

export interface Export<Value, Table extends Parameters> {
  /** Messages use the part before any dot. */
  readonly name: string
  /** What the value is called, in the manual and in the record of a run. */
  readonly input: string
  readonly format: FileFormat
  /** They hold `overwrite`, and the parameter that names the file. */
  readonly parameters: Table
  /** The parameter that names the file. Default: 'file'. */
  readonly fileParameter?: keyof Table & string
  readonly reads?: readonly (keyof Table & string)[]
  readonly refused?: Readonly<Record<string, string>>
  /** True if the file is an extra of another task. Its name may then be empty, and the handle gives the value. */
  readonly isExtra?: true
  /** Turns what the user passed into the task's input, when the graph is declared. */
  declare?(given: unknown): unknown
  /** Refuses what the value's description already shows to be wrong. */
  // biome-ignore lint/suspicious/noExplicitAny: each export says what it expects of a description
  check?(description: any, settings: Decoded<Table>, context: Context): Eventually<unknown>
  readonly forecast?: AnyTask['forecast']
  contents(
    value: Value,
    settings: Decoded<Table>,
    context: Context,
    destination: ExportDestination,
  ): Eventually<Contents>
}

/** Writes a value that an earlier run exported, as that run did, to another place. */
export interface Repeater {
  readonly input: string
  repeat(earlier: EarlierExport, file: string, overwrite: boolean): Handle
}

export interface EarlierExport {
  readonly path: string
  readonly value: unknown
  /** As they were written. */
  readonly settings: Readonly<Record<string, unknown>>
  readonly lineage: Lineage
}

/** By the name of the writing task. */
export const repeaters = new Map<string, Repeater>()

type ExportFunction<Value, Table extends Parameters, Output = string> = (
  value: Lazy<Value>,
  settings?: Written<Table>,
) => Handle<Output>

/** An export that a graph can call. Its handle's value is the file's absolute path. */
export function exportTask<Value, Table extends Parameters>(
  definition: Export<Value, Table>,
): ExportFunction<Value, Table> {
  const { name, input, parameters, refused } = definition
  return publicTask({ name, inputs: [input], parameters, refused }, writerTask(definition))
}

/** An export that is part of another task or of a command, and so is not in the registry. */
export function writerTask<Value, Table extends Parameters, Output = string>(
  definition: Export<Value, Table>,
): ExportFunction<Value, Table, Output> {
  const { name, input, parameters, reads, refused, isExtra, check, contents } = definition
  const writer = { ...definition.format, task: name.split('.')[0], parameter: definition.fileParameter ?? 'file' }
  const place = defineTask<null, Parameters, Target | null, string>({
    name: `${writer.task}.target`,
    internal: true,
    parameters,
    reads: [writer.parameter, 'overwrite'],
    refused,
    cached: false,
    describe(_, settings, context) {
      const file = settings[writer.parameter] as string
      return isExtra && file.trim() === '' ? null : findTarget(writer, file, settings.overwrite as boolean, context)
    },
  })
  type Input = { readonly target: ExportDestination | null } & Readonly<Record<string, unknown>>
  const write = defineTask<Input, Table, unknown, keyof Table>({
    name,
    parameters,
    reads,
    refused,
    forecast: definition.forecast,
    writes: writer.parameter,
    reportRow: 'export',
    cached: false,
    describe: Effect.fnUntraced(function* ({ [input]: value, target }: Input, settings, context) {
      if (check) yield* asEffect(() => check(value, settings, context))
      if (target) context.files.own(target.path)
      return isExtra ? value : target?.path
    }),
    run: Effect.fnUntraced(function* ({ [input]: value, target }, settings, context) {
      if (!target) return value
      const lineage = target.lineage ?? (yield* lineageOfInput(input))
      const made = yield* asEffect(() => contents(value as Value, settings, context, { ...target, lineage }))
      const isWritten = yield* publish(writer, target, made, context)
      const details = made.describe && (yield* made.describe())
      // The cache has the value as a task's result, unless it was put together in the graph or is never cached.
      const saved = lineage?.hash ? undefined : context.work.save(value)
      context.files.exported(
        { path: target.path, written: isWritten },
        { lineage: lineage && { hash: lineage.hash, calls: lineage.calls }, value: saved },
        details,
      )
      return isExtra ? value : target.path
    }),
  })
  const repeat: Repeater['repeat'] = ({ path, value, settings, lineage }, file, overwrite) => {
    const target = defineTask({
      name: 'get.target',
      cached: false,
      describe: (_: null, __, context) =>
        Effect.map(findTarget(writer, file, overwrite, context), (found) => ({
          ...found,
          ending: extname(path),
          lineage,
        })),
    })(null)
    return write({ [input]: value, target } as Lazy<Input>, { ...settings, [writer.parameter]: path } as Written<Table>)
  }
  repeaters.set(name, { input, repeat })
  return (given, settings) => {
    const value = definition.declare ? definition.declare(given) : given
    const handle = write({ [input]: value, target: place(null, settings) } as Lazy<Input>, settings) as Handle<Output>
    if (!isExtra || Reflect.get(Object(settings), writer.parameter) !== '') noteExport(handle)
    return handle
  }
}
