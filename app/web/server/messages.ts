// What passes between the server and the process that runs the graph for it.
import type { TaskRecord } from '../../../cache/runs.ts'
import type { Vis } from '../../../nodes/kit/blocks/vis.ts'
import type { Image } from '../../../nodes/kit/planes/image.ts'
import type { ParamRow, ProgressRow } from '../protocol.ts'

/** The only message that a runner process receives. It starts the run. */
export interface RunRequest {
  readonly set: Readonly<Record<string, string>>
  /** Params that the graph has had. If an edit has removed one, its setting is dropped. */
  readonly known: readonly string[]
  readonly cache: string
  readonly threads?: number
  readonly memory?: number | string
}

export type RunnerMessage =
  /** The graph's files have been saved. */
  | { readonly type: 'stale' }
  /** The hash of the graph's compiled code, or of the compiler's error. */
  | { readonly type: 'compiled'; readonly hash: string }
  | { readonly type: 'params'; readonly params: readonly Omit<ParamRow, 'value'>[] }
  /** The mask files' paths, by the names that the graph gives them. */
  | { readonly type: 'masks'; readonly paths: Readonly<Record<string, string>> }
  | { readonly type: 'fit'; readonly name: string; readonly vis: Vis }
  /** An image whose task the cache does not keep. */
  | { readonly type: 'image'; readonly key: string; readonly image: Image }
  | {
      readonly type: 'tasks'
      readonly tasks: readonly TaskRecord[]
      readonly running: readonly string[]
      readonly progress: readonly ProgressRow[]
    }
  | { readonly type: 'done'; readonly run: string }
  | { readonly type: 'failed'; readonly message: string }
