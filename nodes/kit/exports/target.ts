// What every export shares. A file is written beside its target and renamed; is skipped when it is already right;
// and replaces only a file that shows by itself that recube wrote it and that nobody has changed it since.

import { accessSync, constants, existsSync, renameSync, statSync } from 'node:fs'
import { dirname, extname, join } from 'node:path'
import * as Effect from 'effect/Effect'
import type * as Scope from 'effect/Scope'
import { GraphError, RunError } from '../../../graph/core/errors.ts'
import type { OutputDetails } from '../../../graph/core/events.ts'
import { fullHash } from '../../../graph/core/keys.ts'
import type { Context } from '../../../graph/core/task.ts'
import { realPath } from '../../../graph/files/real-path.ts'
import { fileStamp } from '../../../system/stamp.ts'
import { draftBeside, reasonOf } from './draft.ts'
import { labelled } from './label.ts'

/** A kind of file that can be exported. */
export interface Format {
  readonly task: string
  /** The parameter that names the file. */
  readonly parameter: string
  /** For a format that is a folder: the files in it whose change is an edit, as paths from it. */
  filesWithin?(path: string): string[]
  /** Reads a file, and gives the recipe that it was written from if it is ours and unedited. */
  recipeOf(path: string): string | undefined
  /** The file beside it that holds its mark, if the format has no room for one. */
  markOf?(path: string): string
  /** Names what a file holds, if that is something which no export may replace. */
  precious?(path: string): string | undefined
}

/** A place that has been found fit to write to. */
export interface Target {
  readonly path: string
  readonly overwrite: boolean
  /** Such as '.csv', for an export that chooses its form by the name. */
  readonly ending: string
}

/** What was last learnt of a file. It holds for as long as the stamp does. */
interface Memo {
  readonly stamp: string
  readonly recipe: string
}

const memoName = (format: Format, path: string): string => `${format.task} ${fullHash(path)}`

function stampOf(format: Format, path: string): string {
  const within = format.filesWithin?.(path)
  const files = within?.map((name) => join(path, name)) ?? [path, ...(format.markOf ? [format.markOf(path)] : [])]
  const stamp = files.map((file) => fileStamp(file)).join(' ')
  return within ? fullHash([within, stamp]) : stamp
}

/** Gives the file system's errors the name of the task and of the file. */
function explained<Value, Needs>(
  format: Format,
  path: string,
  effect: Effect.Effect<Value, unknown, Needs>,
): Effect.Effect<Value, unknown, Needs> {
  const explain = (error: unknown): Effect.Effect<never, unknown> => {
    const reason = reasonOf(error)
    return Effect.fail(
      reason ? new RunError(`${format.task} cannot write ${path}: ${reason}.`, { cause: error }) : error,
    )
  }
  return effect.pipe(Effect.catch(explain), Effect.catchDefect(explain))
}

function checkFolder(format: Format, path: string): void {
  let folder = dirname(path)
  while (!existsSync(folder)) folder = dirname(folder)
  const refuse = (why: string): RunError =>
    new RunError(`${format.task} cannot write ${path}: ${folder} ${why}. Choose another ${format.parameter}.`)
  if (!statSync(folder).isDirectory()) throw refuse('is not a folder')
  if (existsSync(join(folder, 'table.dat'))) throw refuse('is a MeasurementSet or another table')
  try {
    accessSync(folder, constants.W_OK | constants.X_OK)
  } catch {
    throw refuse('is not writable')
  }
}

/** Fails unless the file may be replaced. It gives the file's recipe, if there is a file and it is ours. */
function inspect(format: Format, target: Target, context: Context): Effect.Effect<string | undefined, unknown> {
  return Effect.gen(function* () {
    const path = realPath(target.path)
    const refuse = (why: string, remedy = 'Choose'): RunError =>
      new RunError(`${format.task}: ${target.path} ${why}. ${remedy} another ${format.parameter}.`)
    const stats = statSync(path, { throwIfNoEntry: false })
    if (!stats) return undefined
    if (format.filesWithin) {
      if (!stats.isDirectory()) throw refuse('is a file, not a folder')
    } else if (!stats.isFile()) throw refuse(stats.isDirectory() ? 'is a folder' : 'is not an ordinary file')
    const stamp = stampOf(format, path)
    const memo = context.files.memo<Memo>(memoName(format, path))
    if (memo?.stamp === stamp) return memo.recipe
    const recipe = format.recipeOf(path)
    if (recipe !== undefined) {
      yield* context.files.setMemo(memoName(format, path), { stamp, recipe } satisfies Memo)
      return recipe
    }
    const precious = format.precious?.(path)
    if (precious) throw refuse(`holds ${precious}, which an export never replaces`)
    if (target.overwrite) return undefined
    throw refuse(
      'exists, and was not written by recube or has been changed since',
      format.parameter.startsWith('--') ? 'Give --overwrite, or choose' : 'Set overwrite: true, or choose',
    )
  })
}

/** Finds where a file is to go, and refuses a place that will not do. Run it in a light task, before the long work. */
export function findTarget(
  format: Format,
  written: string,
  overwrite: boolean,
  context: Context,
): Effect.Effect<Target, unknown> {
  // A shell completes a folder's name with a slash.
  const name = format.filesWithin ? written.replace(/(?<=[^/\\])[/\\]+$/, '') : written
  if (/[/\\]$/.test(name)) {
    throw new GraphError(`${format.task}: ${format.parameter} = '${name}' names a folder. Add the file's name.`)
  }
  const path = context.files.output(labelled(name, context))
  const target = { path, overwrite, ending: extname(name) }
  const check = Effect.suspend(() => {
    checkFolder(format, realPath(path))
    return inspect(format, target, context)
  })
  return Effect.as(explained(format, path, check), target)
}

/** How to make a file's bytes. */
export interface Contents {
  /** Equal recipes mean equal bytes. */
  readonly recipe: string
  /** Fills a draft, which is an empty file or folder. */
  write(draft: string): Effect.Effect<void, unknown>
  /** Writes the mark that lies beside the file, so that it vouches for these recipes. */
  mark?(path: string, recipes: readonly string[]): Effect.Effect<void, unknown, Scope.Scope>
  /** What to tell the user of the file, once it is in place. */
  describe?(): Effect.Effect<OutputDetails, unknown>
}

/** A folder cannot be renamed over another, so the old one first moves into `bin`. The path never holds a mixture. */
function replaceFolder(path: string, draft: string, bin: string): void {
  const old = join(bin, 'old')
  renameSync(path, old)
  try {
    renameSync(draft, path)
  } catch (error) {
    renameSync(old, path)
    throw error
  }
}

/** Makes the target hold these contents. It gives false if it already did. */
export function publish(
  format: Format,
  target: Target,
  { recipe, write, mark }: Contents,
  context: Context,
): Effect.Effect<boolean, unknown> {
  const steps = Effect.gen(function* () {
    const path = realPath(target.path)
    context.files.own(path)
    const isRight = (yield* inspect(format, target, context)) === recipe
    if (!isRight) {
      yield* context.files.awaitWriting(path)
      const draft = yield* draftBeside(path, format.filesWithin !== undefined)
      yield* write(draft)
      const old = yield* inspect(format, target, context)
      // Whenever the run may stop, the mark vouches for the file that is there.
      if (mark) yield* mark(path, old === undefined ? [recipe] : [old, recipe])
      if (format.filesWithin && existsSync(path)) replaceFolder(path, draft, yield* draftBeside(path, true))
      else renameSync(draft, path)
      if (mark && old !== undefined) yield* mark(path, [recipe])
      yield* context.files.setMemo(memoName(format, path), { stamp: stampOf(format, path), recipe } satisfies Memo)
    }
    return !isRight
  })
  return explained(format, target.path, Effect.scoped(steps))
}
