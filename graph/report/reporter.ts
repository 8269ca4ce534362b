// Builds a run's report, and sends its events to the caller.
import type { Hash } from '../../cache/hash.ts'
import type { Remark } from '../../cache/records.ts'
import type { Explanation, StageCount } from '../../cache/runs.ts'
import type { OutputDetails, OutputFile } from '../core/task-files.ts'
import type { Trace, Visit } from '../core/trace.ts'
import type { QueueUse, Report, RunEvent, Traffic } from './report.ts'
import type { WarningSubject } from './subjects.ts'
import { Warnings } from './warnings.ts'

/**
 * A warning is held back this long so that similar ones can be merged with it, unless the checks or the run end first.
 */
const WARNING_DELAY_MILLISECONDS = 10_000

/**
 * Adds traces up into a report. A stage call that is seen twice is counted once, and a repeated remark is shown once.
 */
export class Reporter {
  readonly emit: (event: RunEvent) => void
  /** The nodes that ran. */
  readonly ran = new Map<Hash, Visit>()
  explanation: Explanation = { why: '', causes: [] }
  traffic: Traffic | undefined
  queueUse: QueueUse | undefined
  readonly #start = performance.now()
  readonly #stages = new Map<string, StageCount>()
  readonly #seen = new Map<Hash, 'computed' | 'reused'>()
  readonly #notes = new Set<string>()
  readonly #warnings = new Warnings()
  readonly #details = new Map<string, OutputDetails>()
  #warningTimer: NodeJS.Timeout | undefined
  readonly #outputs = new Map<string, OutputFile>()
  readonly #overhead: Record<string, number> = {}
  #inputBytes = 0

  constructor(emit: (event: RunEvent) => void = () => {}) {
    this.emit = emit
  }

  /** @param subjectOf Says what the trace's warnings are about. */
  add(trace: Trace, subjectOf?: () => WarningSubject): void {
    for (const visit of trace.visits) if (visit.stage) this.#visit(visit)
    for (const { level, text } of trace.remarks) {
      if (level === 'note') this.remark(level, text)
      else {
        this.#warnings.add(text, subjectOf?.())
        this.#warningTimer ??= setTimeout(() => this.emitWarnings(), WARNING_DELAY_MILLISECONDS).unref()
      }
    }
    for (const [name, seconds] of Object.entries(trace.overhead)) {
      this.#overhead[name] = (this.#overhead[name] ?? 0) + seconds
    }
    this.#inputBytes += trace.inputBytes
    if (this.traffic) this.traffic.fetchedBytes += trace.fetchedBytes
  }

  /** Shows a warning or a note at once. It is not stored with any result. */
  remark(level: Remark['level'], text: string): void {
    if (level === 'warning') {
      this.#warnings.add(text)
      this.emitWarnings()
    } else if (!this.#notes.has(text)) {
      this.#notes.add(text)
      this.emit({ type: 'remark', level, text })
    }
  }

  /** Shows the warnings that are being held back. */
  emitWarnings(): void {
    clearTimeout(this.#warningTimer)
    this.#warningTimer = undefined
    for (const text of this.#warnings.takeNew()) this.emit({ type: 'remark', level: 'warning', text })
  }

  /** Shows the remaining warnings, and sends the 'end' event. */
  end(params: ReadonlyMap<string, unknown>): void {
    this.emitWarnings()
    this.emit({ type: 'end', report: this.report(params) })
  }

  countPushed(bytes: number): void {
    if (this.traffic) this.traffic.pushedBytes += bytes
  }

  #visit(visit: Visit): void {
    const { stage, key, seconds } = visit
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
    if (!this.ran.get(key)?.isRestoring) this.ran.set(key, visit)
    count.seconds += seconds
    this.#seen.set(key, 'computed')
    this.emit({ type: 'computed', stage, key, seconds })
  }

  output(file: OutputFile, details?: OutputDetails): void {
    if (this.#outputs.has(file.path)) return
    if (details) this.#details.set(file.path, details)
    this.#outputs.set(file.path, file)
    this.emit({ type: 'output', ...file })
  }

  report(params: ReadonlyMap<string, unknown>): Report {
    return {
      stages: Object.fromEntries(this.#stages),
      ...this.explanation,
      warnings: this.#warnings.texts,
      notes: [...this.#notes],
      outputs: [...this.#outputs.values()],
      images: [...this.#details].sort(([a], [b]) => (a < b ? -1 : 1)).map(([path, details]) => ({ path, ...details })),
      params: Object.fromEntries(params),
      inputBytes: this.#inputBytes,
      overhead: this.#overhead,
      seconds: (performance.now() - this.#start) / 1000,
      ...(this.traffic && { remote: this.traffic }),
      ...(this.queueUse && { queue: this.queueUse }),
    }
  }
}
