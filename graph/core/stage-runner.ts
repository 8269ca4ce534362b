// Runs stages on one thread, files their results under their keys, and makes lost artifacts again.
import { bytesOf } from '../../cache/bytes.ts'
import { type Hash, hashBytes } from '../../cache/hash.ts'
import { withPacked } from '../../cache/pack.ts'
import type { Remark, ResultRecord } from '../../cache/records.ts'
import { LostArtifact, RunError, toFailure } from './errors.ts'
import { contentHash } from './keys.ts'
import { type Artifact, recipeKey, type Saved, type Stage, type StoreView, stageNamed, type Work } from './stage.ts'
import type { Trace } from './trace.ts'

/** What one running node has made and said so far. */
interface Frame {
  readonly made: Map<Hash, { size: number; kept: boolean; isWritten?: boolean; wasStored?: boolean }>
  /** Its own and those of the stages that it called, by their text. */
  readonly remarks: Map<string, Remark>
  innerSeconds: number
}

const newFrame = (): Frame => ({ made: new Map(), remarks: new Map(), innerSeconds: 0 })

/** Bytes are made again through at most this many makers. Past that the graph is walked again, which needs no stack. */
const MAX_REMAKE_DEPTH = 64

/** A stage's output is not the one that the cache has for the same input. */
export class Disagreement extends RunError {
  readonly key: Hash

  constructor(stage: string, key: Hash) {
    super(
      `The stage ${stage} gave different results for the same input (key ${key}). ` +
        'An input file may have changed unnoticed. Run again with a new --cache, and report this if it recurs.',
    )
    this.key = key
  }
}

function mentions(value: unknown, hash: Hash): boolean {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value === hash
  return Object.values(value).some((part) => mentions(part, hash))
}

function makerOf(store: StoreView, hash: Hash): ResultRecord | undefined {
  const maker = store.artifact(hash)?.maker
  return maker === undefined ? undefined : store.result(maker)
}

/** Records that an artifact's bytes are gone and that its maker could not bring them back. */
export function forgetMaker(store: StoreView, hash: Hash): void {
  const record = store.artifact(hash)
  // No result has an artifact's hash for its key.
  if (record) store.addArtifact(hash, { ...record, kept: false, maker: hash })
}

/** Whether a result can be reused. In a run that has lost artifacts, its kept bytes must all be there. */
export function isUsable(record: ResultRecord, store: StoreView, lost: ReadonlySet<Hash>): boolean {
  if (lost.size === 0) return true
  // Until a lost artifact has a maker again, that may be any result which names it.
  if ([...lost].some((hash) => !makerOf(store, hash) && mentions(record.output, hash))) return false
  return record.kept.every((hash) => store.hasBytes(hash))
}

/** Runs stages on this thread, for one task or one unit of work. */
export class StageRunner implements Work {
  readonly #store: StoreView
  readonly #trace: Trace
  readonly #lost: Set<Hash>
  /** Where to put the bytes of artifacts that are being made again. */
  readonly #wanted = new Map<Hash, Uint8Array>()
  /** The artifacts whose makers are running, one within another. */
  readonly #remaking = new Set<Hash>()
  #frame = newFrame()

  constructor(store: StoreView, trace: Trace, lost: ReadonlySet<Hash>) {
    this.#store = store
    this.#trace = trace
    this.#lost = new Set(lost)
  }

  call<Input, Output>(stage: Stage<Input, Output>, input: Input): Output {
    if (stage.cached === false) return this.rerun(stage, input)
    const key = recipeKey(stage, input)
    const known = this.reuse(stage, input, key)
    return known ? known.output : this.rerun(stage, input, key)
  }

  peek<Input, Output>(stage: Stage<Input, Output>, input: Input): Output | undefined {
    return this.#usable(recipeKey(stage, input))?.output as Output | undefined
  }

  /** Like `peek`, but counts the result as reused and repeats its remarks. */
  reuse<Input, Output>(
    stage: Stage<Input, Output>,
    input: Input,
    knownKey?: Hash,
  ): { readonly output: Output } | undefined {
    if (stage.cached === false) return undefined
    const key = knownKey ?? recipeKey(stage, input)
    const record = this.#usable(key)
    if (!record) return undefined
    this.#trace.visits.push({ stage: stage.reportRow ?? '', key })
    for (const remark of record.remarks) this.#remark(remark)
    return { output: record.output as Output }
  }

  rerun<Input, Output>(stage: Stage<Input, Output>, input: Input, knownKey?: Hash): Output {
    const outer = this.#frame
    const frame = newFrame()
    const start = performance.now()
    let output: Output
    this.#frame = frame
    try {
      output = stage.run(input, this)
    } catch (thrown) {
      throw toFailure(thrown, stage.reportRow ?? stage.name, true)
    } finally {
      this.#frame = outer
    }
    const elapsed = (performance.now() - start) / 1000
    outer.innerSeconds += elapsed
    for (const [text, remark] of frame.remarks) outer.remarks.set(text, remark)
    const seconds = elapsed - frame.innerSeconds
    if (!stage.reportRow) this.#trace.overhead[stage.name] = (this.#trace.overhead[stage.name] ?? 0) + seconds
    if (stage.cached === false) {
      if (frame.made.size > 0) throw new Error(`The job ${stage.name} made an artifact; only stages may.`)
      return output
    }
    const filed = stage.generalise?.(input, output) ?? input
    const key = (filed === input && knownKey) || recipeKey(stage, filed)
    return this.#record(stage, key, filed, output, frame, seconds)
  }

  #record<Input, Output>(
    stage: Stage<Input, Output>,
    key: Hash,
    input: Input,
    output: Output,
    frame: Frame,
    seconds: number,
  ): Output {
    const earlier = this.#store.result(key)
    if (earlier && contentHash(earlier.output) !== contentHash(output)) throw new Disagreement(stage.name, key)
    const isRestoring = earlier && [...frame.made.values()].some(({ isWritten, wasStored }) => isWritten && wasStored)
    this.#trace.visits.push({ stage: stage.reportRow ?? '', key, seconds, isRestoring })
    const stored = this.#store.addResult(
      key,
      {
        node: stage.name,
        version: String(stage.version),
        // An input that says where its files or buffers are cannot be used by a later run.
        input: hasPlace(input) ? undefined : input,
        output,
        kept: this.#recordArtifacts(frame, key, input),
        seconds,
        remarks: [...frame.remarks.values()],
      },
      stage.reportRow,
    )
    this.#store.checkpoint()
    return stored as Output
  }

  /** The artifacts that have been kept outside any stage. */
  ownArtifacts(): Artifact[] {
    return [...this.#frame.made].flatMap(([hash, { size, kept }]) => (kept ? [{ hash, size }] : []))
  }

  /** Records the artifacts that a task made outside any stage, and gives the kept ones. */
  recordOwnArtifacts(maker: Hash): Hash[] {
    return this.#recordArtifacts(this.#frame, maker)
  }

  #recordArtifacts(frame: Frame, key: Hash, input?: unknown): Hash[] {
    const kept: Hash[] = []
    for (const [hash, made] of frame.made) {
      if (made.kept) kept.push(hash)
      const known = this.#store.artifact(hash)
      // The first maker stays, and a stage that was handed these very bytes cannot make them.
      const maker = known && (this.#store.result(known.maker) || mentions(input, hash)) ? known.maker : key
      if (made.isWritten) this.#store.addArtifact(hash, { size: made.size, kept: true, maker, stored: Date.now() })
      else if (maker !== known?.maker) this.#store.addArtifact(hash, { size: made.size, kept: false, ...known, maker })
    }
    return kept
  }

  #usable(key: Hash): ResultRecord | undefined {
    const record = this.#store.result(key)
    return record && isUsable(record, this.#store, this.#lost) ? record : undefined
  }

  keep(array: ArrayBufferView): Artifact {
    const bytes = bytesOf(array)
    const artifact = this.#announce(bytes)
    if (this.#frame.made.get(artifact.hash)?.kept) return artifact
    const known = this.#store.artifact(artifact.hash)
    const isWritten = !known?.kept || this.#wanted.has(artifact.hash)
    if (isWritten) this.#store.addBytes(artifact.hash, bytes)
    this.#frame.made.set(artifact.hash, {
      size: artifact.size,
      kept: true,
      isWritten,
      wasStored: known?.stored !== undefined,
    })
    return artifact
  }

  keepHash(array: ArrayBufferView): Artifact {
    const artifact = this.#announce(bytesOf(array))
    if (!this.#frame.made.has(artifact.hash)) this.#frame.made.set(artifact.hash, { size: artifact.size, kept: false })
    return artifact
  }

  #announce(bytes: Uint8Array): Artifact {
    const hash = hashBytes(bytes)
    this.#wanted.get(hash)?.set(bytes)
    return { hash, size: bytes.length }
  }

  isKept(artifact: Artifact): boolean {
    return this.#store.hasBytes(artifact.hash)
  }

  readInto<Into extends ArrayBufferView>(artifact: Artifact, into: Into): Into {
    if (into.byteLength !== artifact.size) {
      throw new Error(`An artifact of ${artifact.size} bytes was read into ${into.byteLength} bytes.`)
    }
    if (this.#store.readBytes(artifact.hash, bytesOf(into), this.#trace)) return into
    this.#wanted.set(artifact.hash, bytesOf(into))
    try {
      this.remake(artifact)
    } finally {
      this.#wanted.delete(artifact.hash)
    }
    if (hashBytes(into) !== artifact.hash) throw new LostArtifact(artifact.hash)
    return into
  }

  remake({ hash }: Artifact): void {
    const record = makerOf(this.#store, hash)
    const stage = record && stageNamed(record.node)
    if (!stage || String(stage.version) !== record.version || record.input === undefined) throw new LostArtifact(hash)
    // Makers can form a circle, since two stages may give the same bytes.
    if (this.#remaking.has(hash) || this.#remaking.size >= MAX_REMAKE_DEPTH) throw new LostArtifact(hash)
    this.#remaking.add(hash)
    try {
      this.rerun(stage, record.input)
    } finally {
      this.#remaking.delete(hash)
    }
  }

  save<Value>(value: Value): Saved<Value> {
    const saved = withPacked(value, (bytes) => this.keep(bytes))
    this.#store.checkpoint()
    return saved
  }

  load<Value>(saved: Saved<Value>): Value {
    return this.#store.load(saved, (into) => this.readInto(saved, into)) as Value
  }

  warn(text: string): void {
    this.#remark({ level: 'warning', text })
  }

  note(text: string): void {
    this.#remark({ level: 'note', text })
  }

  #remark(remark: Remark): void {
    this.#frame.remarks.set(remark.text, remark)
    this.#trace.remarks.push(remark)
  }

  countInput(bytes: number): void {
    this.#trace.inputBytes += bytes
  }
}

function hasPlace(value: unknown): boolean {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return false
  if (Array.isArray(value)) return value.some(hasPlace)
  for (const name in value) if (name[0] === '$' || hasPlace((value as Record<string, unknown>)[name])) return true
  return false
}
