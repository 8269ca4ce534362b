import { resolve } from 'node:path'
import { writeReport } from '../../report/write.ts'
import { compileGraph } from '../compile-graph.ts'
import { answer, Interrupted, reserveOutputForJson } from '../exit.ts'
import { loadTargets, withPlace } from '../load-graph.ts'
import { type GraphOptions, runOptions } from '../options.ts'
import { openDisplay, show } from '../progress.ts'
import { shownPath } from '../source-text.ts'

interface ReportOptions extends GraphOptions {
  readonly out?: string
  readonly overwrite?: boolean
}

/** `recube report`. */
export async function reportCommand(file: string, given: ReportOptions): Promise<void> {
  if (given.json) reserveOutputForJson()
  const options = runOptions(resolve(file), given)
  const graph = await compileGraph(file)
  const targets = await loadTargets(graph)
  const stop = new AbortController()
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.once(signal, () => stop.abort(new Interrupted(signal)))
  const out = {
    out: resolve(given.out ?? file.replace(/(\.[cm]?[jt]s)?$/, '.report.html')),
    overwrite: given.overwrite,
  }
  const display = openDisplay()
  try {
    const written = await writeReport(targets, out, {
      ...options,
      signal: stop.signal,
      onEvent: (event) => show(display, event),
    })
    display.close()
    answer(given, written, ({ path }) => [`wrote ${shownPath(path)}`])
  } catch (error) {
    display.close()
    throw withPlace(graph, error)
  }
}
