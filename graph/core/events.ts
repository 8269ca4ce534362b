// The evaluator says what happens, and does not know who listens.
import { Service } from 'effect/Context'
import type { Remark } from '../../cache/records.ts'
import type { ExportRecord, TaskResult } from '../../cache/runs.ts'
import type { Handle } from './handle.ts'
import type { Hash } from './stage.ts'
import type { KeyedCall, TaskRun } from './task.ts'
import type { OutputDetails, OutputFile } from './task-files.ts'
import type { Trace } from './trace.ts'

export type EngineEvent = Readonly<
  // For each handle: its key is found, and at last its value.
  | { type: 'keyed'; call: KeyedCall }
  | { type: 'resolved'; call: KeyedCall; value: unknown }
  // In between, once for each key: its result is found in the cache, or the task runs and its result may be stored.
  | { type: 'reused'; call: KeyedCall; record: TaskResult }
  | { type: 'started'; task: TaskRun }
  | { type: 'finished'; task: TaskRun; seconds: number; kept: readonly Hash[] }
  | { type: 'stored'; task: TaskRun; record: TaskResult }
  // While a task runs.
  | { type: 'traced'; task: TaskRun; trace: Trace; part?: number }
  | { type: 'needed'; handle: Handle }
  | { type: 'read'; task: TaskRun; path: string }
  | { type: 'exported'; task: TaskRun; file: OutputFile; record: ExportRecord; details?: OutputDetails }
  | { type: 'progress'; id: number; label: string; done: number; total: number }
  | { type: 'remark'; level: Remark['level']; text: string }
>

export type Listener = (event: EngineEvent) => void

/** Listeners are called at once, in the order in which they began to listen, until they call what `listen` gave. */
export class Events extends Service<Events, { readonly emit: Listener; listen(listener: Listener): () => void }>()(
  'recube/Events',
) {
  static make(): Events['Service'] {
    const listeners = new Set<Listener>()
    const emit: Listener = (event) => {
      for (const listener of listeners) listener(event)
    }
    return { emit, listen: (listener) => listeners.add(listener) && (() => listeners.delete(listener)) }
  }
}
