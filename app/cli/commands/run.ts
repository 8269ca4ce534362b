import { resolve } from 'node:path'
import { GraphError, toFailure } from '../../../graph/core/errors.ts'
import { declaredHandles } from '../../../graph/core/handle.ts'
import { withDeclaredExports } from '../../../graph/files/declared-exports.ts'
import type { Report, RunEvent } from '../../../graph/report/report.ts'
import { optimiseLess, setFlagsNow } from '../../../graph/threads/v8-flags.ts'
import { compileGraph } from '../compile-graph.ts'
import { exit, fail, Interrupted, printJson, reserveOutputForJson } from '../exit.ts'
import { keepBytecode } from '../host.ts'
import { loadTargets, withPlace } from '../load-graph.ts'
import { type RunCommandOptions, runOptions } from '../options.ts'
import { openDisplay, show } from '../progress.ts'
import { inPipelineOrder, summary } from '../summary.ts'
import { checkTraceFile, writeTraceFile } from '../trace-file.ts'
import { valueLines, valuesAsJson } from '../values.ts'

/** How long a stopped run may take to tidy up. The cache is whole at every moment, so it is safe to give up. */
const STOP_MILLISECONDS = 3000
/** With this many handles, optimising the main thread's code would take as long as running it. */
const MANY_HANDLES = 300

/** Whether `recube run --watch` started this process. */
const isWatched = process.env.RECUBE_WATCHED === '1' && process.send !== undefined

/** The watcher must know its run's exports, so as not to take them for saves. */
function tellWatcher(event: RunEvent): void {
  if (isWatched && event.type === 'output') process.send?.(event.path, () => {})
}

/** Stops the run on a signal, on a stray error in the user's code, and when that code waits for nothing. */
function watchProcess(stop: AbortController): void {
  const abort = (reason: unknown): void => {
    if (stop.signal.aborted) fail(stop.signal.reason)
    stop.abort(reason)
    setTimeout(() => fail(reason), STOP_MILLISECONDS)
  }
  const interrupt = (reason: Interrupted): void => {
    // A node that is broken off while it prints leaves that stream stuck, and the usual exit waits for it.
    process.exitCode ??= reason.status
    setTimeout(() => process.exit(), STOP_MILLISECONDS + 500)
    abort(reason)
  }
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => interrupt(new Interrupted(signal)))
  process.on('uncaughtException', (error) => abort(toFailure(error, 'The run')))
  process.once('beforeExit', () => abort(toFailure('a node waits for a promise that nothing will settle.', 'The run')))
}

/** `recube run`. */
export async function runCommand(file: string, given: RunCommandOptions): Promise<void> {
  if (given.json) reserveOutputForJson()
  if (isWatched) {
    // The run ends with its watcher, but is not kept waiting by it.
    process.once('disconnect', () => process.kill(process.pid, 'SIGINT'))
    process.channel?.unref()
  }
  optimiseLess()
  const options = runOptions(resolve(file), given)
  if (given.trace !== undefined) checkTraceFile(given.trace)
  if (given.trace && given.sweep) throw new GraphError('--trace follows one run, so it cannot go with --sweep.')
  // The compiler is another process, so it works while the library loads.
  const [graph, { runWith }] = await Promise.all([
    compileGraph(file),
    import('../../run.ts'),
    import('../../library.ts'),
  ])
  const stuck = (): void => fail(new GraphError(`${file} waits for a promise that nothing will settle.`))
  process.once('beforeExit', stuck).on('uncaughtException', fail)
  const [targets, declaredExports] = await withDeclaredExports(() => loadTargets(graph))
  process.off('beforeExit', stuck).off('uncaughtException', fail)
  if (declaredHandles(targets).length >= MANY_HANDLES) setFlagsNow()

  const stop = new AbortController()
  watchProcess(stop)
  const giveUp = (error: unknown, partial?: Report): void =>
    isWatched && error instanceof Interrupted ? exit(error.status) : fail(withPlace(graph, error), partial)
  if (given.sweep) {
    const { sweepCommand } = await import('./sweep.ts')
    return sweepCommand(targets, given, { ...options, signal: stop.signal, onEvent: tellWatcher }, giveUp)
  }
  const display = openDisplay()
  let partial: Report | undefined
  try {
    const { values, trace, ...report } = await runWith(
      targets,
      {
        ...options,
        signal: stop.signal,
        trace: given.trace !== undefined,
        onEvent: (event) => {
          if (event.type === 'end') partial = event.report
          tellWatcher(event)
          show(display, event)
        },
      },
      { declaredExports },
    ).finally(() => display.close())
    if (trace) writeTraceFile(given.trace as string, trace)
    const paths = report.outputs.map(({ path }) => path)
    if (given.json)
      printJson({ ok: true, ...report, stages: inPipelineOrder(report.stages), values: valuesAsJson(targets, values) })
    else process.stdout.write(summary(report, process.uptime(), valueLines(targets, values, paths)))
    keepBytecode(
      Object.entries(report.stages).map(([row, { computed }]) => `${row} ${computed ? 'computed' : 'reused'}`),
    )
  } catch (error) {
    giveUp(error, partial)
  }
}
