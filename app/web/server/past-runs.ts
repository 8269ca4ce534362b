// The runs that the cache remembers: to browse, and to blink with.

import { basename } from 'node:path'
import type { Store } from '../../../cache/local/store.ts'
import type { RunRecord } from '../../../cache/runs.ts'
import { fullHash } from '../../../graph/core/keys.ts'
import { labelIn } from '../../../graph/inspect/relations.ts'
import { paramText } from '../../../graph/parameters/param.ts'
import { cleansOfRun } from '../../../nodes/tclean/cleans.ts'
import { isImage } from '../../inspect/content.ts'
import { inOrder, isProduct, productName } from '../graph/names.ts'
import { type CleanEntry, NO_CLEAN, type RunDisplay, type RunEntry } from '../protocol.ts'
import type { Boxes } from './boxes.ts'
import type { TaskPlaces } from './messages.ts'

const MAX_RUNS = 100

/** Two runs with the same of these made the same cleans and exports. */
function resultsOf({ tasks }: RunRecord): string {
  const exported = tasks.flatMap(({ file }) => file?.lineage?.hash ?? [])
  const cleaned = tasks.flatMap(({ name, outputHash }) => (/^tclean\.(clean|image)$/.test(name) && outputHash) || [])
  const made = [...exported, ...cleaned]
  return fullHash([...new Set(made.length > 0 ? made : tasks.map(({ key }) => key))].sort())
}

/** Each is told by the params in which the runs differ, and by what else changed just before it. */
function entriesOf(runs: readonly RunRecord[], withGraph: boolean): RunEntry[] {
  return runs.map(({ id, started, status, graph, params, causes = [] }) => {
    const kin = runs.filter((run) => run.graph === graph)
    const differing = Object.entries(params).filter(([name, value]) =>
      kin.some((run) => paramText(run.params[name]) !== paramText(value)),
    )
    const values = differing.map(([, value]) => paramText(value))
    const others = causes.filter(({ kind, text }) => kind !== 'parameter' || !values.some((one) => text.includes(one)))
    const parts = [
      withGraph && basename(graph),
      ...differing.map(([name], at) => `${name}=${values[at]}`),
      others[0]?.text ?? (causes.length === 0 && status === 'done' && 'nothing changed'),
      status !== 'done' && status,
    ]
    return { id, started, label: parts.filter(Boolean).join(', ') }
  })
}

/** All the runs; or of one graph, those that finished, leaving out repeats and any like the run `present`. */
export function listRuns(store: Store, graph?: string, present?: string): RunEntry[] {
  const [runs, seen] = [[] as RunRecord[], new Set<string>()]
  let own: string | undefined
  for (const run of store.runs()) {
    if (graph !== undefined && (run.graph !== graph || run.status !== 'done')) continue
    const results = graph === undefined ? run.id : resultsOf(run)
    if (!seen.has(results)) runs.push(run)
    if (run.id === present) own = runs.find((other) => resultsOf(other) === results)?.id
    if (seen.add(results).size === MAX_RUNS) break
  }
  return entriesOf(runs, graph === undefined).filter(({ id }) => id !== own)
}

/** The cleans and products in a run's record, but for those of the cleans named in `known`. */
export function recordedIn(
  store: Store,
  { tasks }: RunRecord,
  serial: number,
  known: readonly string[] = [],
): { cleans: CleanEntry[]; places: TaskPlaces } {
  const cleans = cleansOfRun(tasks)
  const ownersOf = (key: string): string[] => {
    const names = cleans.filter(({ keys }) => keys.includes(key)).map(({ name }) => name)
    return (names.length > 0 ? names : [NO_CLEAN]).filter((name) => !known.includes(name))
  }
  const images = inOrder(
    tasks.flatMap((task) => {
      const [{ key }, output] = [
        task,
        isProduct(task.name, task.unspoken) && ownersOf(task.key).length > 0 && store.result(task.key)?.output,
      ]
      if (!isImage(output)) return []
      const image = { id: key, run: serial, planes: output.planes.length, unit: output.header.unit }
      return ownersOf(key).map((clean) => ({ clean, name: productName(labelIn(task)), key, image }))
    }),
  )
  const places: TaskPlaces = Object.fromEntries(images.map(({ key, clean, name }) => [key, { clean, product: name }]))
  const filesOf = (key: string): string[] =>
    tasks.flatMap(({ file, inputs }) => (file && inputs[0] === key ? basename(file.path) : []))
  const entries = [{ name: NO_CLEAN, key: undefined }, ...cleans].map(
    ({ name, key }): CleanEntry => ({
      name,
      masks: [],
      params: [],
      outcome: key && store.tables.results.doesExist(key) ? { id: key, run: serial } : undefined,
      products: images
        .filter(({ clean }) => clean === name)
        .map(({ name, key, image }) => ({ name, files: filesOf(key), images: [image] })),
    }),
  )
  return { cleans: entries.filter(({ name, products }) => name === NO_CLEAN || products.length > 0), places }
}

export function displayOfRun(store: Store, boxes: Boxes, run: RunRecord): RunDisplay {
  const [{ tasks, why = '', warnings }, { cleans, places }] = [run, recordedIn(store, run, 0)]
  return { serial: 0, cleans, boxes: boxes.of(tasks, places, new Set(), run), why, warnings }
}
