// What a run tells its caller: events as it goes, and a report at the end.
import type { Hash } from '../../cache/hash.ts'
import type { Remark } from '../../cache/records.ts'
import type { Explanation, StageCount } from '../../cache/runs.ts'
import type { Handle } from '../core/handle.ts'
import type { OutputDetails, OutputFile } from '../core/task-files.ts'
import type { PlanePixels } from '../preview.ts'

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
  /** One for each exported image, in the order of their paths. */
  readonly images: (OutputDetails & { readonly path: string })[]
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
  /** The plane that `firstPlane` asked for. `image` is the `.image` of its tclean. */
  | ({ readonly type: 'plane'; readonly image: Handle } & PlanePixels)
  | ({ readonly type: 'output' } & OutputFile)
  /** The last event, whether the run succeeded, failed or was stopped. */
  | { readonly type: 'end'; readonly report: Report }
