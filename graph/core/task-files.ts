import type * as Effect from 'effect/Effect'
import type { ExportRecord, InputFingerprint } from '../../cache/runs.ts'
import type { Failure } from './errors.ts'

/** `written` is false if the file was already right. */
export type OutputFile = { readonly path: string; readonly written: boolean }
/** What an export says of the image that it wrote: a line of text, and the figures in it. */
export type OutputDetails = { readonly text: string; readonly [figure: string]: unknown }

export interface TaskFiles {
  /** Claims a file or folder as an input, and gives its absolute path. The task must declare `readsFiles`. */
  input(name: string): string
  /** Claims the files that an input turns out to be made of. */
  parts(path: string, files: readonly string[]): void
  /** Records what was seen of an input, so that a later run can say what has changed in it. */
  fingerprint(seen: InputFingerprint): void
  /** Adds a check, which throws, that the run must pass when its work is done. */
  checkAtEnd(check: () => void): void
  /** Claims a file or folder as an output, and gives its absolute path. */
  output(name: string): string
  /** Throws if another task writes to the path. The task must declare `writes`. */
  own(path: string): void
  /** Fails unless this run may write the file, and waits until no task can still turn out to read it. */
  awaitWriting(path: string): Effect.Effect<void, Failure>
  /** Lists a file among the run's outputs. If it was already right, the task counts as reused. */
  exported(file: OutputFile, about: Pick<ExportRecord, 'lineage' | 'value'>, details?: OutputDetails): void
  /** A replaceable fact about a file, kept in the cache. */
  memo<Value>(name: string): Value | undefined
  setMemo(name: string, value: unknown): Effect.Effect<void, Failure>
  /** Warns at once if a folder, by default the cache's, has no room for this much. */
  expectBytes(what: string, bytes: number, folder?: string): void
  /** Where temporary files go. */
  readonly scratchFolder: string
}
