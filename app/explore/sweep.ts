// Runs a graph for every combination of some params' values. The runs share their work through the cache.
import * as Effect from 'effect/Effect'
import type { StageCount } from '../../cache/runs.ts'
import { checkGraph } from '../../graph/check-graph.ts'
import { GraphError, toFailure } from '../../graph/core/errors.ts'
import type { Resolved } from '../../graph/core/handle.ts'
import { withLabel } from '../../graph/files/label.ts'
import { param } from '../../graph/parameters/param.ts'
import type { Report } from '../../graph/report/report.ts'
import type { Figures } from '../../src/image/figures.ts'
import { type PromiseRunOptions, run } from '../run.ts'
import { type Combination, combinationsOf, declaredParams, inRunningOrder, type SweepValues } from './combinations.ts'
import { type ImageFigures, measurementsOf } from './measure.ts'

/** What one combination did. `beam`, `rms`, `peak` and `flux` are those of the first of `images`. */
export interface SweepRow<Targets = unknown> extends Combination, Partial<Figures> {
  readonly ok: boolean
  readonly error?: { readonly type: string; readonly message: string }
  /** The run's id in the cache's history, if it succeeded. */
  readonly run?: string
  readonly images: readonly ImageFigures[]
  readonly stages: Report['stages']
  readonly outputs: Report['outputs']
  readonly warnings: Report['warnings']
  readonly values?: Resolved<Targets>
}

/** The runs' reports added up, with the `params` that were not swept. */
export interface SweepResult<Targets = unknown> extends Report {
  /** False if any combination failed. */
  readonly ok: boolean
  /** In the order of the values, with the last param varying fastest. */
  readonly rows: readonly SweepRow<Targets>[]
}

export interface SweepOptions extends PromiseRunOptions {
  /** Called as each combination starts. `index` counts from 0. */
  readonly onCombination?: (combination: Combination, index: number, count: number) => void
}

export function addReports(reports: readonly Report[], params: Report['params'] = {}): Report {
  const stages = new Map<string, StageCount>()
  const overhead: Report['overhead'] = {}
  for (const report of reports) {
    for (const [stage, count] of Object.entries(report.stages)) {
      const { computed = 0, reused = 0, seconds = 0 } = stages.get(stage) ?? {}
      stages.set(stage, {
        computed: computed + count.computed,
        reused: reused + count.reused,
        seconds: seconds + count.seconds,
      })
    }
    for (const [name, seconds] of Object.entries(report.overhead)) overhead[name] = (overhead[name] ?? 0) + seconds
  }
  return {
    stages: Object.fromEntries(stages),
    warnings: [...new Set(reports.flatMap(({ warnings }) => warnings))],
    notes: [...new Set(reports.flatMap(({ notes }) => notes))],
    outputs: reports.flatMap(({ outputs }) => outputs),
    images: reports.flatMap(({ images }) => images),
    params,
    inputBytes: reports.reduce((total, { inputBytes }) => total + inputBytes, 0),
    overhead,
    seconds: reports.reduce((total, { seconds }) => total + seconds, 0),
  }
}

async function runCombination<Targets>(
  targets: Targets,
  combination: Combination,
  options: PromiseRunOptions,
): Promise<{ row: SweepRow<Targets>; report: Report }> {
  // The label needs a handle that belongs to this run alone. A second handle of an existing param is one, and adds no
  // work.
  const [{ name, default: byDefault }] = declaredParams(targets)
  const marker = param(name, byDefault)
  const whole = { marker, targets: targets as unknown, measured: measurementsOf(targets) }
  let report = addReports([])
  const outcome = await withLabel(marker, combination.label, () =>
    run(whole, {
      ...options,
      set: { ...options.set, ...combination.params },
      onEvent: (event) => {
        if (event.type === 'end') report = event.report
        options.onEvent?.(event)
      },
    }),
  ).then(
    ({ run: id, values }) => {
      const images = values.measured.flatMap(({ file, figures }) =>
        figures ? [{ file: file as string | null, ...figures }] : [],
      )
      const { file: _, ...first } = images[0] ?? {}
      return { ok: true, run: id, ...first, images, values: values.targets as Resolved<Targets> }
    },
    (thrown: unknown) => {
      options.signal?.throwIfAborted()
      const { _tag: type, message } = toFailure(thrown, 'The run')
      return { ok: false, error: { type, message }, images: [] }
    },
  )
  const { stages, outputs, warnings } = report
  return { row: { ...combination, ...outcome, stages, outputs, warnings }, report }
}

/**
 * Runs the targets once for each combination of `values`, naming their exports apart. It is rejected with a GraphError
 * before any work if a parameter of any combination is wrong. A run that fails gives a row with an `error`.
 */
export async function sweep<Targets>(
  targets: Targets,
  values: SweepValues,
  options: SweepOptions = {},
): Promise<SweepResult<Targets>> {
  const twice = Object.keys(values ?? {}).find((name) => Object.hasOwn(options.set ?? {}, name))
  if (twice !== undefined) throw new GraphError(`${twice} is both set and swept. Leave one of them out.`)
  const combinations = combinationsOf(targets, values)
  const [checked] = await Effect.runPromise(
    Effect.forEach(combinations, ({ params }) =>
      checkGraph(targets, { ...options, set: { ...options.set, ...params } }),
    ),
  )
  const rows: SweepRow<Targets>[] = []
  const reports: Report[] = []
  for (const [index, combination] of inRunningOrder(targets, combinations).entries()) {
    options.signal?.throwIfAborted()
    options.onCombination?.(combination, index, combinations.length)
    const { row, report } = await runCombination(targets, combination, options)
    rows[combinations.indexOf(combination)] = row
    reports.push(report)
  }
  const fixed = Object.fromEntries([...checked.params].filter(([name]) => !Object.hasOwn(values, name)))
  return { ok: rows.every(({ ok }) => ok), ...addReports(reports, fixed), rows }
}
