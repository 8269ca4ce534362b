// What every export shares. A file is written beside its target and renamed; is skipped when it is already right;
// and replaces only a file that shows by itself that recube wrote it and that nobody has changed it since.

import { accessSync, constants, existsSync, mkdirSync, renameSync, statSync, writeFileSync } from 'node:fs'
import { dirname, extname, join } from 'node:path'
import * as Effect from 'effect/Effect'
import type * as Scope from 'effect/Scope'
import { discardDraft, newDraft, removeAbandonedDrafts } from '../../system/draft.ts'
import { beginReplacing, type Replacement } from '../../system/replace.ts'
import { fileStamp } from '../../system/stamp.ts'
import { GraphError, RunError } from '../core/errors.ts'
import { fullHash } from '../core/keys.ts'
import type { Context } from '../core/task.ts'
import type { OutputDetails } from '../core/task-files.ts'
import { labelled } from './label.ts'
import { realPath } from './real-path.ts'

/** A kind of file that can be exported. */
export interface FileFormat {
  /** Only for a format that is a folder: the files that count as its contents, as paths from it. */
  filesWithin?(path: string): string[]
  /** Reads a file, and gives the recipe that it was written from if it is ours and unedited. */
  recipeOf(path: string): string | undefined
  /** The file beside it that holds its mark, if the format has no room for one. */
  markOf?(path: string): string
  /** Names what a file holds, if that is something which no export may replace. */
  precious?(path: string): string | undefined
}

/** A format, with the task that writes it and that task's parameter that names the file, for messages. */
export interface FileWriter extends FileFormat {
  readonly task: string
  readonly parameter: string
}

/** A place that has been found fit to write to. */
export interface Target {
  readonly path: string
  readonly overwrite: boolean
  /** Such as '.csv', for an export that chooses its form by the name. */
  readonly ending: string
}

/** A file's recipe, remembered so that the file need not be read again while its stamp stays the same. */
interface Memo {
  readonly stamp: string
  readonly recipe: string
}

const memoName = (writer: FileWriter, path: string): string => `${writer.task} ${fullHash(path)}`

function stampOf(writer: FileWriter, path: string): string {
  const within = writer.filesWithin?.(path)
  const files = within?.map((name) => join(path, name)) ?? [path, ...(writer.markOf ? [writer.markOf(path)] : [])]
  const stamp = files.map((file) => fileStamp(file)).join(' ')
  return within ? fullHash([within, stamp]) : stamp
}

/** The file system's own words for a failure, such as "no space left on device", here or in a worker. */
function reasonOf(error: unknown): string | undefined {
  return /(?:^|failed: )E[A-Z]+: ([^,]+),/.exec((error as Error | undefined)?.message ?? '')?.[1]
}

/** Gives the file system's errors the name of the task and of the file. */
function explained<Value, Needs>(
  writer: FileWriter,
  path: string,
  effect: Effect.Effect<Value, unknown, Needs>,
): Effect.Effect<Value, unknown, Needs> {
  const explain = (error: unknown): Effect.Effect<never, unknown> => {
    const reason = reasonOf(error)
    return Effect.fail(
      reason ? new RunError(`${writer.task} cannot write ${path}: ${reason}.`, { cause: error }) : error,
    )
  }
  return effect.pipe(Effect.catch(explain), Effect.catchDefect(explain))
}

function checkFolder(writer: FileWriter, path: string): void {
  let folder = dirname(path)
  while (!existsSync(folder)) folder = dirname(folder)
  const refuse = (why: string): RunError =>
    new RunError(`${writer.task} cannot write ${path}: ${folder} ${why}. Choose another ${writer.parameter}.`)
  if (!statSync(folder).isDirectory()) throw refuse('is not a folder')
  if (existsSync(join(folder, 'table.dat'))) throw refuse('is a MeasurementSet or another table')
  try {
    accessSync(folder, constants.W_OK | constants.X_OK)
  } catch {
    throw refuse('is not writable')
  }
}

/** Fails unless the file may be replaced. It gives the file's recipe, if there is a file and it is ours. */
function inspect(writer: FileWriter, target: Target, context: Context): Effect.Effect<string | undefined, unknown> {
  return Effect.gen(function* () {
    const path = realPath(target.path)
    const refuse = (why: string, remedy = 'Choose'): RunError =>
      new RunError(`${writer.task}: ${target.path} ${why}. ${remedy} another ${writer.parameter}.`)
    const stats = statSync(path, { throwIfNoEntry: false })
    if (!stats) return undefined
    if (writer.filesWithin) {
      if (!stats.isDirectory()) throw refuse('is a file, not a folder')
    } else if (!stats.isFile()) throw refuse(stats.isDirectory() ? 'is a folder' : 'is not an ordinary file')
    const stamp = stampOf(writer, path)
    const memo = context.files.memo<Memo>(memoName(writer, path))
    if (memo?.stamp === stamp) return memo.recipe
    const recipe = writer.recipeOf(path)
    if (recipe !== undefined) {
      yield* context.files.setMemo(memoName(writer, path), { stamp, recipe } satisfies Memo)
      return recipe
    }
    const precious = writer.precious?.(path)
    if (precious) throw refuse(`holds ${precious}, which an export never replaces`)
    if (target.overwrite) return undefined
    throw refuse(
      'exists, and was not written by recube or has been changed since',
      writer.parameter.startsWith('--') ? 'Give --overwrite, or choose' : 'Set overwrite: true, or choose',
    )
  })
}

/** Finds where a file is to go, and refuses a place that will not do. Call it from `describe`, before the long work. */
export function findTarget(
  writer: FileWriter,
  written: string,
  overwrite: boolean,
  context: Context,
): Effect.Effect<Target, unknown> {
  // A shell completes a folder's name with a slash.
  const name = writer.filesWithin ? written.replace(/(?<=[^/\\])[/\\]+$/, '') : written
  if (/[/\\]$/.test(name)) {
    throw new GraphError(`${writer.task}: ${writer.parameter} = '${name}' names a folder. Add the file's name.`)
  }
  const path = context.files.output(labelled(name, context))
  const target = { path, overwrite, ending: extname(name) }
  const check = Effect.suspend(() => {
    checkFolder(writer, realPath(path))
    return inspect(writer, target, context)
  })
  return Effect.as(explained(writer, path, check), target)
}

/** How to make a file's bytes. */
export interface Contents {
  /** Equal recipes mean equal bytes. */
  readonly recipe: string
  /** Fills a draft, which is an empty file or folder. */
  write(draft: string): Effect.Effect<void, unknown>
  /** Writes the mark that lies beside the file, which then accepts any of these recipes. */
  mark?(path: string, recipes: readonly string[]): Effect.Effect<void, unknown, Scope.Scope>
  /** What to tell the user of the file, once it is in place. */
  describe?(): Effect.Effect<OutputDetails, unknown>
}

/** An empty file or folder beside `path`, whose folder is made if need be. Unless renamed, it goes with the scope. */
function draftBeside(path: string, isFolder = false): Effect.Effect<string, never, Scope.Scope> {
  const create = (): string => {
    const folder = dirname(path)
    mkdirSync(folder, { recursive: true })
    removeAbandonedDrafts(folder)
    return newDraft(folder)
  }
  return Effect.acquireRelease(Effect.sync(create), (draft) => Effect.sync(() => discardDraft(draft))).pipe(
    Effect.tap((draft) => Effect.sync(() => (isFolder ? mkdirSync(draft) : writeFileSync(draft, '')))),
  )
}

const replacementOf = (path: string, draft: string): Effect.Effect<Replacement, never, Scope.Scope> =>
  Effect.acquireRelease(
    Effect.sync(() => beginReplacing(path, draft)),
    ({ abandon }) => Effect.sync(abandon),
  )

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
  writer: FileWriter,
  target: Target,
  { recipe, write, mark }: Contents,
  context: Context,
): Effect.Effect<boolean, unknown> {
  const steps = Effect.gen(function* () {
    const path = realPath(target.path)
    context.files.own(path)
    const isRight = (yield* inspect(writer, target, context)) === recipe
    if (!isRight) {
      yield* context.files.awaitWriting(path)
      const draft = yield* draftBeside(path, writer.filesWithin !== undefined)
      const { finish } = yield* replacementOf(path, draft)
      yield* write(draft)
      const old = yield* inspect(writer, target, context)
      // Whenever the run may stop, the mark must fit the file that is there.
      if (mark) yield* mark(path, old === undefined ? [recipe] : [old, recipe])
      if (writer.filesWithin && existsSync(path)) replaceFolder(path, draft, yield* draftBeside(path, true))
      else yield* Effect.uninterruptible(Effect.promise(finish))
      if (mark && old !== undefined) yield* mark(path, [recipe])
      yield* context.files.setMemo(memoName(writer, path), { stamp: stampOf(writer, path), recipe } satisfies Memo)
    }
    return !isRight
  })
  return explained(writer, target.path, Effect.scoped(steps))
}
