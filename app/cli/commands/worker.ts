import { runWorker, type WorkerOptions } from '../../../graph/cluster/worker.ts'
import { optimiseLess } from '../../../graph/threads/v8-flags.ts'
import { nodesDefinedIn } from '../../../graph/user-code/define-node.ts'
import { plural } from '../../../system/plural.ts'
import '../../library.ts'
import { engine } from '../../run.ts'
import { compileGraph } from '../compile-graph.ts'
import { answer, fail, Interrupted, reserveOutputForJson } from '../exit.ts'
import { loadTargets } from '../load-graph.ts'
import { cacheOption, type GraphOptions, remoteOption, threadsOption } from '../options.ts'

type WorkerFlags = GraphOptions & Pick<WorkerOptions, 'queue' | 'remote' | 'name' | 'idle' | 'timeout'>

/** `recube worker`. */
export async function workerCommand(file: string | undefined, given: WorkerFlags): Promise<void> {
  if (given.json) reserveOutputForJson()
  optimiseLess()
  const nodes = file ? await nodesDefinedIn(async () => loadTargets(await compileGraph(file))) : []
  const stop = new AbortController()
  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    process.on(signal, () => (stop.signal.aborted ? fail(new Interrupted(signal)) : stop.abort()))
  }
  process.on('uncaughtException', fail)
  const log = (line: string): void => void process.stderr.write(`${line}\n`)
  const places = { cache: cacheOption(given), remote: remoteOption(given) as string }
  const options = { ...given, ...places, threads: threadsOption(given), nodes, signal: stop.signal, log }
  answer(given, await runWorker(options, engine()), ({ jobs }) => [`Did ${plural(jobs, 'job')}.`])
}
