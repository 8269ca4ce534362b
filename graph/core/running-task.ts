// One task while it runs: the context that it is given, and what its result must remember.
import { Service } from 'effect/Context'
import * as Effect from 'effect/Effect'
import type { Remark } from '../../cache/records.ts'
import type { InputFingerprint } from '../../cache/runs.ts'
import { type Span, spansOf } from '../../system/spans.ts'
import type { Failure } from './errors.ts'
import type { Events } from './events.ts'
import type { Handle } from './handle.ts'
import type { Executor, Files, RunStore } from './services.ts'
import type { AnyStage, Hash, Stage } from './stage.ts'
import { StageRunner } from './stage-runner.ts'
import type { BatchOptions, Context, PlannedGraph, TaskRun } from './task.ts'
import { emptyTrace, type Trace } from './trace.ts'

/** What the tasks of one walk over a graph share. */
export interface Walk extends PlannedGraph {
  readonly store: RunStore['Service']
  readonly executor: Executor['Service']
  readonly files: Files['Service']
  readonly events: Events['Service']
  /** Artifacts that an earlier walk found to be gone. */
  readonly lost: ReadonlySet<Hash>
}

/** The task whose function is running, for the few tasks that need more than their context. */
export class CurrentTask extends Service<CurrentTask, RunningTask>()('recube/CurrentTask') {}

let progressBars = 0
/** Batches are small enough for each thread to get this many, so that the threads finish together. */
const BATCHES_PER_THREAD = 4
const MISS = Symbol('miss')

/** Runs jobs, and gives up at the first stage that is not in the cache. */
class CachedOnly extends StageRunner {
  override rerun<In, Out>(stage: Stage<In, Out>, input: In): Out {
    if (stage.cached !== false) throw MISS
    return stage.run(input, this)
  }
}

export class RunningTask implements TaskRun {
  readonly call: TaskRun['call']
  readonly walk: Walk
  readonly context: Context & { readonly work: StageRunner }
  readonly uses = new Map<string, Set<Hash>>()
  readonly remarks = new Map<string, Remark>()
  readonly needed: Handle[] = []
  fingerprints?: InputFingerprint[]
  canonical?: Record<string, unknown>
  /** Set to false to keep its result out of the cache. */
  isCached = true
  readonly #ownTrace = emptyTrace()

  constructor(call: RunningTask['call'], walk: Walk, need: (handle: Handle) => Effect.Effect<unknown, Failure>) {
    this.call = call
    this.walk = walk
    this.context = {
      work: new StageRunner(walk.store.view, this.#ownTrace, walk.lost),
      files: walk.files.forTask(this),
      call: (stage, input, part) => this.#call(stage, input, part),
      map: ((stage: AnyStage, inputs: [], options = {}) => this.#map(stage, inputs, options)) as Context['map'],
      forEach: (items, one, label) => this.#forEach(items, one, label),
      need: (handle) => Effect.suspend(() => (this.needed.push(handle) && need(handle)) as Effect.Effect<never>),
      isPlanned: (handle) => walk.planned.has(handle),
      scratch: walk.executor.scratch,
      requireMemory: walk.executor.requireMemory,
      canonical: (name, value) => {
        this.canonical = { ...this.canonical, [name]: value }
      },
    }
  }

  /** Takes in what some of its work did. */
  absorb(trace: Trace, part?: number): void {
    for (const { stage, key } of trace.visits) this.uses.set(stage, (this.uses.get(stage) ?? new Set<Hash>()).add(key))
    for (const remark of trace.remarks) this.remarks.set(remark.text, remark)
    this.walk.events.emit({ type: 'traced', task: this, trace, part })
  }

  /** Takes in what it has done on the main thread since the last call. */
  absorbOwn(): void {
    this.absorb(this.#ownTrace)
    Object.assign(this.#ownTrace, emptyTrace())
  }

  #call<In, Out>(stage: Stage<In, Out>, input: In, part?: number): Effect.Effect<Out, Failure> {
    return Effect.suspend(() => {
      const known = this.context.work.reuse(stage, input)
      if (known) return Effect.succeed(known.output)
      const bytes = stage.memory?.(input, this.context.work) ?? 0
      this.absorbOwn()
      const unit = { stage: stage.name, input, lost: [...this.walk.lost] }
      return this.walk.executor.run(stage, unit, bytes, (trace) => this.absorb(trace, part)) as Effect.Effect<Out>
    })
  }

  #map<In, R>(stage: AnyStage, inputs: readonly In[], options: Partial<BatchOptions<In, R>>) {
    const { label, prepare, cost } = options
    const run = (ready: readonly In[]): Effect.Effect<unknown[], Failure> => {
      if (!cost) return this.#forEach(ready, (input) => this.#call(stage, input), label)
      const costs = ready.map(cost)
      const share = costs.reduce((a, b) => a + b, 0) / (BATCHES_PER_THREAD * this.walk.executor.threads())
      const batch = ({ first, end }: Span) => this.#call<In[], unknown[]>(stage, ready.slice(first, end))
      return Effect.map(this.#forEach(spansOf(costs, Math.min(1, share)), batch, label), (lists) => lists.flat())
    }
    return Effect.gen({ self: this }, function* () {
      if (!prepare) return yield* run(inputs)
      const found = inputs.map((input) => this.#cached(stage, cost ? [input] : input))
      const indices = [...found.keys()].filter((index) => found[index] === MISS)
      const missing = indices.map((index) => inputs[index])
      const made = (missing.length > 0 ? yield* run(yield* prepare(missing, indices)) : []).values()
      return found.map((output) => (output === MISS ? made.next().value : cost ? (output as unknown[])[0] : output))
    })
  }

  /** A stage's or job's output if the cache has all of it, which only then counts as reused. Otherwise, MISS. */
  #cached(stage: AnyStage, input: unknown): unknown {
    const { visits, remarks } = this.#ownTrace
    const before = [visits.length, remarks.length]
    try {
      return new CachedOnly(this.walk.store.view, this.#ownTrace, this.walk.lost).call(stage, input)
    } catch (thrown) {
      if (thrown !== MISS) throw thrown
      ;[visits.length, remarks.length] = before
      return MISS
    }
  }

  #forEach<Item, Out>(
    items: readonly Item[],
    one: (item: Item, index: number) => Effect.Effect<Out, Failure>,
    label?: string,
  ): Effect.Effect<Out[], Failure> {
    const { executor, events } = this.walk
    if (!label || items.length === 0) return executor.forEach(items, one)
    return Effect.suspend(() => {
      const bar = { type: 'progress', id: progressBars++, label, total: items.length } as const
      let done = 0
      events.emit({ ...bar, done })
      const advance = Effect.sync(() => events.emit({ ...bar, done: ++done }))
      return executor.forEach(items, (item, index) => Effect.tap(one(item, index), advance))
    })
  }
}
