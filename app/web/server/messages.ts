// What passes between the server and the process that runs the graph for it.
import type { TaskRecord } from '../../../cache/runs.ts'
import type { Vis } from '../../../nodes/kit/blocks/vis.ts'
import type { Image } from '../../../nodes/kit/planes/image.ts'
import type { EarlyPlane } from '../graph/order.ts'
import type { CleanEntry, ParamRow, Product, ProgressRow, Sight } from '../protocol.ts'

/** A param's value in place of its default. */
export interface TunedValue {
  readonly value: string
  /** The default that it replaced. It lapses if the graph gets another. A value from --set has none at first. */
  readonly over?: string
}

export interface RunRequest {
  readonly type: 'run'
  readonly tuned: Readonly<Record<string, TunedValue>>
  readonly sight: Sight
  readonly cache: string
  readonly folder: string
  /** What the cache's history knows the graph by. */
  readonly graph: string
  readonly threads?: number
  readonly memory?: number | string
}

export type ServerMessage = RunRequest | { readonly type: 'look'; readonly sight: Sight }

export type ListedClean = Omit<CleanEntry, 'products' | 'outcome'> & {
  readonly products: readonly Omit<Product, 'images'>[]
}

/** The product that each task makes, by the task's key. */
export type TaskPlaces = Readonly<Record<string, { readonly clean: string; readonly product: string }>>

export type RunnerMessage = Readonly<
  /** The graph's files have been saved. */
  | { type: 'stale' }
  /** The hash of the graph's compiled code, or of the compiler's error. */
  | { type: 'compiled'; hash: string }
  | { type: 'params'; params: readonly ParamRow[] }
  /** `masks` has the mask files' paths, by the names that the graph gives them. */
  | { type: 'declared'; cleans: readonly ListedClean[]; masks: Readonly<Record<string, string>>; masksVersion: string }
  | { type: 'fit'; clean: string; vis: Vis }
  /** One plane of a clean's products, by their names. */
  | ({ type: 'plane'; images: Readonly<Record<string, Image>> } & EarlyPlane)
  | { type: 'image'; clean: string; product: string; key: string; image: Image }
  | { type: 'cleaned'; clean: string; key: string }
  | {
      type: 'tasks'
      tasks: readonly TaskRecord[]
      places: TaskPlaces
      running: readonly string[]
      progress: readonly ProgressRow[]
    }
  | { type: 'done'; run: string }
  | { type: 'failed'; message: string }
>
