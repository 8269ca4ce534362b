// An export is two tasks. A light one finds the file's place, and refuses a bad one before the long work. The other
// writes the file.

import { extname } from 'node:path'
import * as Effect from 'effect/Effect'
import type { Handle, Lazy } from '../../../graph/core/handle.ts'
import { asEffect, type Context, type Eventually } from '../../../graph/core/task.ts'
import { type AnyTask, defineTask } from '../../../graph/define-task.ts'
import { noteExport } from '../../../graph/files/declared-exports.ts'
import { type Lineage, lineageOfInput } from '../../../graph/history/history.ts'
import type { Decoded, Parameters, Written } from '../../../graph/parameters/parameters.ts'
import { type Contents, type Format, findTarget, publish, type Target } from './target.ts'

/** Where a value goes, and what made it. */
export interface Destination extends Target {
  readonly lineage?: Lineage
}

export interface Export<Value, Table extends Parameters> {
  /** By default the format's task. */
  readonly name?: string
  readonly format: Format
  /** What the writing task calls the value in its input, which is part of the record of a run. */
  readonly input: string
  /** They hold the format's parameter and `overwrite`. */
  readonly parameters: Table
  readonly reads?: readonly (keyof Table & string)[]
  readonly refused?: Readonly<Record<string, string>>
  /** True if the file is an extra of another task. Its name may then be empty, and the handle gives the value. */
  readonly isExtra?: true
  /** Refuses what the value's outline already shows to be wrong. */
  // biome-ignore lint/suspicious/noExplicitAny: each export says what it expects of an outline
  check?(outline: any, settings: Decoded<Table>, context: Context): Eventually<unknown>
  readonly forecast?: AnyTask['forecast']
  contents(value: Value, settings: Decoded<Table>, context: Context, destination: Destination): Eventually<Contents>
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

/** The handle's value is the file's absolute path, unless the file is an extra. */
export function exportTask<Value, Table extends Parameters, Output = string>(
  definition: Export<Value, Table>,
): (value: Lazy<Value>, settings?: Written<Table>) => Handle<Output> {
  const { format, name = format.task, input, parameters, reads, refused, isExtra, check, contents } = definition
  const place = defineTask<null, Parameters, Target | null, string>({
    name: `${format.task}.target`,
    internal: true,
    parameters,
    reads: [format.parameter, 'overwrite'],
    refused,
    cached: false,
    describe(_, settings, context) {
      const file = settings[format.parameter] as string
      return isExtra && file.trim() === '' ? null : findTarget(format, file, settings.overwrite as boolean, context)
    },
  })
  type Input = { readonly target: Destination | null } & Readonly<Record<string, unknown>>
  const write = defineTask<Input, Table, unknown, keyof Table>({
    name,
    parameters,
    reads,
    refused,
    forecast: definition.forecast,
    writes: format.parameter,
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
      const isWritten = yield* publish(format, target, made, context)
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
        Effect.map(findTarget(format, file, overwrite, context), (found) => ({
          ...found,
          ending: extname(path),
          lineage,
        })),
    })(null)
    return write({ [input]: value, target } as Lazy<Input>, { ...settings, [format.parameter]: path } as Written<Table>)
  }
  repeaters.set(name, { input, repeat })
  return (value, settings) => {
    const handle = write({ [input]: value, target: place(null, settings) } as Lazy<Input>, settings) as Handle<Output>
    if (!isExtra || Reflect.get(Object(settings), format.parameter) !== '') noteExport(handle)
    return handle
  }
}
