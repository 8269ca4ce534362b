import type { Hash } from '../cache/hash.ts'
import type { Remark } from '../cache/records.ts'
import type { Explanation, StageCount } from '../cache/runs.ts'
import type { Trace, Visit } from './trace.ts'

export interface OutputFile {
  readonly path: string
  /** False if the file was already right. */
  readonly written: boolean
}

/** What a run and its workers moved to and from a shared store. */
export interface Traffic {
  fetchedBytes: number
  pushedBytes: number
}

/** What a run had done through a queue. */
export interface QueueUse {
  /** The batches that workers finished. */
  jobs: number
  /** The time that they took, summed. */
  seconds: number
  /** How many units of work each worker did, by its name. */
  readonly workers: Record<string, number>
  /** The units that were handed out, and then had to be done here. */
  returned: number
}

/** What a run did. The sum of several runs has no explanation. */
export interface Report extends Partial<Explanation> {
  readonly stages: Record<string, StageCount>
  readonly warnings: string[]
  /** Choices that were made for the user, such as which data column was read. */
  readonly notes: string[]
  readonly outputs: OutputFile[]
  /** The value of each `param`. */
  readonly params: Record<string, unknown>
  /** Bytes of visibilities, weights and flags read from input files. */
  readonly inputBytes: number
  /** Seconds in bookkeeping, such as hashing the input, by name and summed over threads. */
  readonly overhead: Record<string, number>
  readonly seconds: number
  readonly remote?: Traffic
  readonly queue?: QueueUse
}

/** What a run tells `onEvent` as it goes. */
export type RunEvent =
  | {
      readonly type: 'progress'
      readonly id: number
      readonly label: string
      readonly done: number
      readonly total: number
    }
  | { readonly type: 'computed'; readonly stage: string; readonly key: Hash; readonly seconds: number }
  | { readonly type: 'remark'; readonly level: Remark['level']; readonly text: string }
  | ({ readonly type: 'output' } & OutputFile)
  /** The last event, whether the run succeeded, failed or was stopped. */
  | { readonly type: 'end'; readonly report: Report }

/** Adds traces up into a report. A node that is looked at twice counts once, and a remark is made once. */
export class Tally {
  readonly emit: (event: RunEvent) => void
  /** The nodes that ran, and whether the run had taken each from the cache before that. */
  readonly ran = new Map<Hash, { readonly stage: string; readonly wasReused: boolean }>()
  explanation: Explanation = { why: '', causes: [] }
  traffic: Traffic | undefined
  queueUse: QueueUse | undefined
  readonly #start = performance.now()
  readonly #stages = new Map<string, StageCount>()
  readonly #seen = new Map<Hash, 'computed' | 'reused'>()
  readonly #remarks = new Map<string, Remark['level']>()
  readonly #outputs = new Map<string, OutputFile>()
  readonly #overhead: Record<string, number> = {}
  #inputBytes = 0

  constructor(emit: (event: RunEvent) => void = () => {}) {
    this.emit = emit
  }

  add(trace: Trace): void {
    for (const visit of trace.visits) if (visit.stage) this.#visit(visit)
    for (const { level, text } of trace.remarks) this.say(level, text)
    for (const [name, seconds] of Object.entries(trace.overhead)) {
      this.#overhead[name] = (this.#overhead[name] ?? 0) + seconds
    }
    this.#inputBytes += trace.inputBytes
    if (this.traffic) this.traffic.fetchedBytes += trace.fetchedBytes
  }

  /** Tells the user something. No result remembers it. */
  say(level: Remark['level'], text: string): void {
    if (!this.#remarks.has(text)) this.emit({ type: 'remark', level, text })
    this.#remarks.set(text, level)
  }

  countPushed(bytes: number): void {
    if (this.traffic) this.traffic.pushedBytes += bytes
  }

  #visit({ stage, key, seconds }: Visit): void {
    const count = this.#stages.get(stage) ?? { computed: 0, reused: 0, seconds: 0 }
    this.#stages.set(stage, count)
    const before = this.#seen.get(key)
    if (seconds === undefined) {
      if (before) return
      count.reused++
      this.#seen.set(key, 'reused')
      return
    }
    if (before === 'reused') count.reused--
    // Two threads may each meet the same new node; counting both would make the table depend on the threads.
    if (before !== 'computed') count.computed++
    if (before !== 'computed') this.ran.set(key, { stage, wasReused: before === 'reused' })
    count.seconds += seconds
    this.#seen.set(key, 'computed')
    this.emit({ type: 'computed', stage, key, seconds })
  }

  output(file: OutputFile): void {
    if (this.#outputs.has(file.path)) return
    this.#outputs.set(file.path, file)
    this.emit({ type: 'output', ...file })
  }

  report(params: ReadonlyMap<string, unknown>): Report {
    const texts = (wanted: Remark['level']): string[] =>
      [...this.#remarks].filter(([, level]) => level === wanted).map(([text]) => text)
    return {
      stages: Object.fromEntries(this.#stages),
      ...this.explanation,
      warnings: texts('warning'),
      notes: texts('note'),
      outputs: [...this.#outputs.values()],
      params: Object.fromEntries(params),
      inputBytes: this.#inputBytes,
      overhead: this.#overhead,
      seconds: (performance.now() - this.#start) / 1000,
      ...(this.traffic && { remote: this.traffic }),
      ...(this.queueUse && { queue: this.queueUse }),
    }
  }
}
