import { existsSync } from 'node:fs'
import { basename, join } from 'node:path'
import * as Effect from 'effect/Effect'
import type * as Scope from 'effect/Scope'
import * as Semaphore from 'effect/Semaphore'
import type { Hash } from '../cache/hash.ts'
import type { Remark } from '../cache/records.ts'
import type { ExportRecord, Sighting } from '../cache/runs.ts'
import { fileBytes, freeDisk, usedBytes } from '../cache/usage.ts'
import { type Failure, toFailure } from './errors.ts'
import { stampOf } from './explain/baseline.ts'
import { type Handle, isHandle, originOf } from './handle.ts'
import type { OutputFile } from './report.ts'
import type { Session } from './session.ts'
import { type Sharing, temporaryFolder } from './sharing.ts'
import { formatSize } from './sizes.ts'
import type { Stage } from './stage.ts'
import { type AboutOutput, type Context, type EachOptions, type Lineage, taskOf } from './task.ts'
import { emptyTrace, type Trace } from './trace.ts'
import { Workbench } from './workbench.ts'

/** Units under way for each thread: one running, one in hand, and the rest queued or being committed. */
const UNITS_PER_THREAD = 4
/** Through a queue, enough to make batches from. */
const UNITS_PER_QUEUE_THREAD = 32

let progressBars = 0

/** What a task's context asks of the evaluator. */
export interface Walk {
  /** The declared handle that this task works for: its own, or that of the node which asked for it. */
  readonly declared: Handle
  evaluate(handle: Handle): Effect.Effect<unknown, Failure>
  /** Ends once no task that an export can wait for may still claim an input. */
  readonly awaitReaders: Effect.Effect<void, Failure>
}

/** The context of one running task. It gathers what the task's result must remember. */
export class TaskContext implements Context {
  readonly work: Workbench
  readonly threads: number
  readonly folder: string
  readonly scratchFolder: string
  /** The keys of the stages that the task has looked at, by stage name. */
  readonly uses = new Map<string, Set<Hash>>()
  readonly remarks = new Map<string, Remark>()
  /** How many of them ran. */
  readonly computed: Record<string, number> = {}
  /** The handles that it asked for while running. */
  readonly needed: Handle[] = []
  /** The parts of its work, such as planes, in which each stage ran. */
  readonly parts = new Map<string, Set<number>>()
  sightings: Sighting[] | undefined
  file: ExportRecord | undefined
  isReused = false
  whyUncached: string | undefined
  spelt: Record<string, unknown> | undefined
  readonly #session: Session
  readonly #handle: Handle
  readonly #walk: Walk
  readonly #ownTrace = emptyTrace()

  constructor(session: Session, handle: Handle, walk: Walk) {
    this.#session = session
    this.#handle = handle
    this.#walk = walk
    this.work = new Workbench(session.shelf, this.#ownTrace, session.lost)
    this.threads = session.threads
    this.folder = session.folder
    this.scratchFolder = join(session.store.folder, 'scratch')
  }

  absorb(trace: Trace, part?: number): void {
    for (const { stage, key } of trace.visits) this.uses.set(stage, (this.uses.get(stage) ?? new Set<Hash>()).add(key))
    for (const { stage, seconds } of trace.visits) {
      if (!stage || seconds === undefined) continue
      this.computed[stage] = (this.computed[stage] ?? 0) + 1
      if (part !== undefined) this.parts.set(stage, (this.parts.get(stage) ?? new Set<number>()).add(part))
    }
    for (const remark of trace.remarks) this.remarks.set(remark.text, remark)
    const keys = trace.visits.map(({ key }) => key)
    this.#session.store.lease?.use(keys)
    this.#session.sharing?.use(keys)
    this.#session.tally.add(trace, () => this.#session.subjects.of(this.#walk.declared))
  }

  /** Passes on what has happened on the main thread. */
  settle(): void {
    this.absorb(this.#ownTrace)
    Object.assign(this.#ownTrace, emptyTrace())
  }

  call<Input, Output>(
    stage: Stage<Input, Output>,
    input: Input,
    memory = 0,
    part?: number,
  ): Effect.Effect<Output, Failure> {
    const { pool, dispatcher, lost, flush } = this.#session
    return Effect.suspend(() => {
      const known = this.work.reuse(stage, input)
      if (known) return Effect.succeed(known.output)
      this.settle()
      const unit = { stage: stage.name, input, lost: [...lost] }
      const committed = Effect.tryPromise({ try: flush, catch: (error) => toFailure(error, stage.name) })
      const onTrace = (trace: Trace): void => this.absorb(trace, part)
      const here = Effect.andThen(committed, pool.run(unit, memory, onTrace))
      const anywhere = dispatcher && stage.travels ? dispatcher.run(unit, memory, { onTrace, here }) : here
      return anywhere as Effect.Effect<Output, Failure>
    })
  }

  runOwn(
    name: string,
    code: Hash,
    input: unknown,
    here: Effect.Effect<unknown, Failure>,
  ): Effect.Effect<unknown, Failure> {
    const { dispatcher, lost } = this.#session
    if (!dispatcher?.crew.hasNode(code)) return here
    return dispatcher.run({ stage: name, input, lost: [...lost] }, 0, {
      node: code,
      onTrace: (trace) => this.absorb(trace),
      here,
    })
  }

  get queueThreads(): number | undefined {
    return this.#session.dispatcher?.crew.threads
  }

  sharedFolder(): Effect.Effect<string, Failure, Scope.Scope> {
    return temporaryFolder((this.#session.sharing as Sharing).remote.place)
  }

  forEach<Item, Output>(
    items: readonly Item[],
    one: (item: Item, index: number) => Effect.Effect<Output, Failure>,
    label?: string,
  ): Effect.Effect<Output[], Failure> {
    return Effect.suspend(() => {
      const id = progressBars++
      let done = 0
      const show = (): void => {
        if (label && items.length > 0)
          this.#session.tally.emit({ type: 'progress', id, label, done, total: items.length })
      }
      const advance = Effect.sync(() => {
        done++
        show()
      })
      show()
      const counted = (item: Item, index: number): Effect.Effect<Output, Failure> =>
        Effect.tap(one(item, index), advance)
      if (this.queueThreads === undefined)
        return Effect.forEach(items, counted, { concurrency: UNITS_PER_THREAD * this.threads })
      // Workers come and go, and the number of units under way follows them.
      const width = (): number => UNITS_PER_QUEUE_THREAD * Math.max(1, this.queueThreads ?? 0)
      const gate = Semaphore.makeUnsafe(width())
      const resize = Effect.suspend(() => gate.resize(width()))
      const gated = (item: Item, index: number): Effect.Effect<Output, Failure> =>
        gate.withPermits(1)(Effect.suspend(() => Effect.tap(counted(item, index), resize)))
      return Effect.forEach(items, gated, { concurrency: 'unbounded' })
    })
  }

  each<Input, Output>(
    stage: Stage<Input, Output>,
    inputs: readonly Input[],
    { label, memory }: EachOptions = {},
  ): Effect.Effect<Output[], Failure> {
    return this.forEach(inputs, (input) => this.call(stage, input, memory), label)
  }

  need<Value>(handle: Handle<Value>): Effect.Effect<Value, Failure> {
    return Effect.suspend(() => {
      this.needed.push(handle)
      return this.#walk.evaluate(handle) as Effect.Effect<Value, Failure>
    })
  }

  expectBytes(what: string, bytes: number, folder: string = this.#session.store.folder): void {
    const { store, tally } = this.#session
    const room = freeDisk(folder) + (folder === store.folder ? Math.max(0, fileBytes(folder) - usedBytes(store)) : 0)
    if (bytes <= room) return
    const text =
      `${what} needs up to ${formatSize(bytes)} in ${folder}, which has room for ${formatSize(room)}, so it may not fit. ` +
      'Free some disk, for instance with recube cache gc and recube cache compact, or choose another folder.'
    tally.say('warning', text)
  }

  spell(name: string, value: unknown): void {
    this.spelt = { ...this.spelt, [name]: value }
  }

  sight(sighting: Sighting): void {
    this.sightings = [...(this.sightings ?? []), sighting]
  }

  lineage(input: string): Lineage | undefined {
    const origin = originOf(this.#handle)
    const handle = origin.kind === 'task' ? Reflect.get(Object(origin.input), input) : undefined
    return isHandle(handle) ? this.#session.history.lineage(handle) : undefined
  }

  isPlanned(handle: Handle): boolean {
    return this.#session.planned.has(handle)
  }

  checkAtEnd(check: () => void): void {
    this.#session.finalChecks.push(check)
  }

  requireMemory(what: string, bytes: number, remedy?: string): void {
    this.#session.pool.budget.require({ what, bytes, remedy })
  }

  claimMemory(bytes: number, unitBytes: number): Effect.Effect<boolean, never, Scope.Scope> {
    const claim = Effect.sync(() => this.#session.pool.claimScratch(bytes, unitBytes))
    return Effect.map(
      Effect.acquireRelease(claim, (release) => Effect.sync(() => release?.())),
      (release) => release !== undefined,
    )
  }

  markUncached(reason: string): void {
    this.whyUncached = reason
  }

  markReused(): void {
    this.isReused = true
  }

  inputPath(name: string): string {
    this.#requireTrait('readsFiles')
    const path = this.#session.files.input(name)
    if (existsSync(path)) this.#session.history.read(this.#handle, basename(path))
    return path
  }

  claimParts(path: string, files: readonly string[]): void {
    this.#session.files.parts(path, files)
  }

  outputPath(name: string): string {
    return this.#session.files.output(name)
  }

  ownOutput(path: string): void {
    this.#requireTrait('writes')
    this.#session.files.own(path, this.#handle)
  }

  awaitWriting(path: string): Effect.Effect<void, Failure> {
    return Effect.suspend(() => {
      this.#session.files.requireWritable(path)
      return existsSync(path) ? this.#walk.awaitReaders : Effect.void
    })
  }

  #requireTrait(trait: 'readsFiles' | 'writes'): void {
    const task = taskOf(this.#handle)
    if (!task[trait]) throw new Error(`The task ${task.name} uses a file of the user's, but does not declare ${trait}.`)
  }

  output(file: OutputFile, { details, ...record }: AboutOutput): void {
    this.file = { path: file.path, stamp: stampOf(file.path), ...record }
    this.#session.tally.output(file, details)
  }

  memo<Value>(name: string): Value | undefined {
    return this.#session.store.memo<Value>(name)
  }

  setMemo(name: string, value: unknown): Effect.Effect<void, Failure> {
    return Effect.tryPromise({
      try: () => this.#session.store.setMemo(name, value),
      catch: (error) => toFailure(error, 'The cache'),
    })
  }
}
