import type { Hash } from '../../cache/hash.ts'
import type { ArtifactRecord, ResultRecord } from '../../cache/records.ts'
import { contentHash } from './keys.ts'
import type { Trace } from './trace.ts'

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
  readonly reportRow?: string
  /** False for a job, which is never remembered: it only calls other stages on one thread, or writes a file. */
  readonly cached?: false
  /** True if it may run on another machine: it is worth the trip. A function offers some inputs, and waits for no worker. */
  readonly remote?: true | ((input: Input) => boolean)
  /** The bytes that a worker needs to run it. It is called on the main thread, and only if the stage must run. */
  memory?(input: Input, work: Work): number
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

/** One thread's view of the cache: what is committed, and what this thread has added since. */
export interface StoreView {
  result(key: Hash): ResultRecord | undefined
  /** Gives the output as a later run will read it, so that cold and warm runs cannot differ. */
  addResult(key: Hash, record: ResultRecord, reportRow?: string): unknown
  artifact(hash: Hash): ArtifactRecord | undefined
  addArtifact(hash: Hash, record: ArtifactRecord): void
  hasBytes(hash: Hash): boolean
  addBytes(hash: Hash, bytes: Uint8Array): void
  /** False if the bytes are missing or damaged. */
  readBytes(hash: Hash, into: Uint8Array, trace: Trace): boolean
  /** Unpacks a saved value, whose bytes `read` gives unless this thread still has it. */
  load(saved: Artifact, read: (into: Uint8Array) => void): unknown
  /** Called wherever the additions so far may be committed. */
  checkpoint(): void
}

const registry = new Map<string, AnyStage>()

/** Makes a stage known by name to this thread. */
export function defineStage<Input, Output>(stage: Stage<Input, Output>): Stage<Input, Output> {
  registry.set(stage.name, stage)
  return stage
}

export const stageNamed = (name: string): AnyStage | undefined => registry.get(name)

export const allStages = (): AnyStage[] => [...registry.values()]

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
