import type { Hash } from '../cache/hash.ts'
import { contentHash } from './keys.ts'

export type { Hash }

/** Names immutable bytes by their content. */
export interface Artifact {
  readonly hash: Hash
  readonly size: number
}

/** An artifact that holds a packed value of this type. */
export interface Saved<Value> extends Artifact {
  readonly _value?: Value
}

/**
 * A synchronous step from plain data to plain data, which any thread can run: the unit of work and of caching.
 * Bulk arrays go in and out as artifacts.
 */
export interface Stage<Input, Output> {
  /** Unique among stages. */
  readonly name: string
  /** Raise it whenever the output for some input changes. */
  readonly version: number
  /** The row of the closing table that counts it. Bookkeeping has none. */
  readonly counted?: string
  /** False for a job, which is never remembered: it only calls other stages on one thread, or writes a file. */
  readonly cached?: false
  /** True if a worker on another machine may run it: it writes none of the user's files, and is worth the trip. */
  readonly travels?: true
  run(input: Input, work: Work): Output
  /** The input to file the output under, when the output turns out to hold for more than `input`. */
  generalise?(input: Input, output: Output): Input
}

// biome-ignore lint/suspicious/noExplicitAny: a registry holds stages of every type
export type AnyStage = Stage<any, any>

/** What a running stage may do. */
export interface Work {
  /** Gives a stage's output, from the cache or else by running it on this thread. */
  call<Input, Output>(stage: Stage<Input, Output>, input: Input): Output
  /** Gives a stage's output if the cache has it. It is not counted as reused until it is called. */
  peek<Input, Output>(stage: Stage<Input, Output>, input: Input): Output | undefined
  /** Runs a stage even if its result is cached, for the bytes that it does not keep. The output must not differ. */
  rerun<Input, Output>(stage: Stage<Input, Output>, input: Input): Output

  /** Copies bytes into the cache. */
  keep(bytes: ArrayBufferView): Artifact
  /** Records only the hash of bytes that are quicker to make again than to write. */
  keepHash(bytes: ArrayBufferView): Artifact
  /** Fills `into`, which has the artifact's size, making the artifact again if its bytes are gone. */
  readInto<Into extends ArrayBufferView>(artifact: Artifact, into: Into): Into
  isKept(artifact: Artifact): boolean
  /** Runs the stage that made an artifact again. */
  remake(artifact: Artifact): void
  save<Value>(value: Value): Saved<Value>
  /** The value is shared between callers: do not change it. */
  load<Value>(saved: Saved<Value>): Value

  warn(text: string): void
  /** Tells the user of a choice that was made for them. */
  note(text: string): void
  /** Adds to the run's count of bytes read from input files. */
  countInput(bytes: number): void
}

const registry = new Map<string, AnyStage>()

/** Makes a stage known by name to this thread. */
export function defineStage<Input, Output>(stage: Stage<Input, Output>): Stage<Input, Output> {
  registry.set(stage.name, stage)
  return stage
}

export function stageNamed(name: string): AnyStage | undefined {
  return registry.get(name)
}

export function allStages(): AnyStage[] {
  return [...registry.values()]
}

const otherVersions = new Map<string, number>()

/** Gives a version to code that stages run but that is no stage, so that a new one makes every task look again. */
export function declareVersion(name: string, version: number): void {
  otherVersions.set(name, version)
}

export function allVersions(): Record<string, number> {
  return Object.fromEntries([...allStages().map(({ name, version }) => [name, version]), ...otherVersions])
}

export function recipeKey<Input>(stage: Stage<Input, unknown>, input: Input): Hash {
  return contentHash([stage.name, stage.version, input])
}
