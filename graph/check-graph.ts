// A run's options, and the checks of a graph that touch no file.
import { resolve } from 'node:path'
import * as Effect from 'effect/Effect'
import { type CheckedCluster, type ClusterOptions, checkCluster } from './cluster/options.ts'
import { GraphError, showValue, toFailure } from './core/errors.ts'
import { declaredHandles, handlesIn, originOf } from './core/handle.ts'
import { checkBudget } from './memory/budget.ts'
import { checkParameters } from './parameters/calls.ts'
import { resolveParams } from './parameters/param.ts'
import { type Preview, previewsAmong } from './preview.ts'
import type { RunEvent } from './report/report.ts'

export interface RunOptions extends ClusterOptions {
  /** New values for the graph's `param`s. Text is read as the type of the param's default. */
  readonly set?: Readonly<Record<string, unknown>>
  /** Worker threads. By default, one for each core. */
  readonly threads?: number
  /** The memory budget, in bytes or like `'2GB'`. By default, half of the machine's memory, or of its cgroup's limit. */
  readonly memory?: number | string
  /** The folder that relative paths in the graph count from. By default, the current one. */
  readonly folder?: string
  /** What the cache's history knows this graph by. The command gives the graph file's path. By default, `folder`. */
  readonly graph?: string
  /** A plane, counted from 0, that each clean is to finish before its others. It comes as an event of the type 'plane'. */
  readonly firstPlane?: number
  /** Whether the result has a `trace`: when each thread did what, in Chrome's trace format. */
  readonly trace?: boolean
  readonly onEvent?: (event: RunEvent) => void
}

/** A graph and its options, checked as far as they can be without touching a file. */
export interface CheckedGraph<Targets> {
  readonly targets: Targets
  readonly params: ReadonlyMap<string, unknown>
  readonly threads: number
  readonly memory: number
  readonly folder: string
  readonly graph: string
  readonly cluster?: CheckedCluster
  readonly trace?: boolean
  readonly firstPlane?: number
  readonly previews: readonly Preview[]
  readonly onEvent?: (event: RunEvent) => void
}

export function checkGraph<Targets>(
  targets: Targets,
  options: RunOptions,
): Effect.Effect<CheckedGraph<Targets>, GraphError> {
  const check = (): CheckedGraph<Targets> => {
    const { threads, memory } = checkBudget(options)
    const cluster = checkCluster(options)
    const strays = Array.isArray(targets) ? targets.filter((target) => handlesIn(target).length === 0) : []
    if (strays.length > 0 || handlesIn(targets).length === 0) {
      throw new GraphError(
        `${showValue(strays.length > 0 ? strays[0] : targets)} is not a target. ` +
          'Targets are what tasks return, such as [exportfits(cube.image, { fitsimage })].',
      )
    }
    const handles = declaredHandles(targets)
    const declared = handles.map(originOf).filter((origin) => origin.kind === 'param')
    const params = resolveParams(declared, options.set ?? {})
    checkParameters(handles, params)
    const folder = resolve(options.folder ?? '.')
    return {
      targets,
      params,
      threads,
      memory,
      folder,
      graph: options.graph ?? folder,
      cluster,
      trace: options.trace,
      firstPlane: options.firstPlane,
      previews: previewsAmong(handles, options.firstPlane),
      onEvent: options.onEvent,
    }
  }
  return Effect.try({ try: check, catch: (error) => toFailure(error, 'The graph') as GraphError })
}
