// A run's tasks, as the page's boxes and layers.
import { basename } from 'node:path'
import { splitHashes } from '../../../cache/hash.ts'
import { entryOf } from '../../../cache/local/catalogue.ts'
import type { Store } from '../../../cache/local/store.ts'
import type { RunRecord, TaskRecord } from '../../../cache/runs.ts'
import { labelIn } from '../../../graph/inspect/relations.ts'
import { sum } from '../../../src/lists.ts'
import { numbered } from '../../../system/numbered.ts'
import { isImage } from '../../inspect/content.ts'
import { imageName } from '../graph/names.ts'
import type { RunDisplay, RunEntry, TaskBox } from '../protocol.ts'

/** What the cache holds of a task. */
interface CachedTask {
  readonly counts: Readonly<Record<string, number>>
  readonly seconds: number
  readonly bytes: number
  readonly layer?: string
}

const MAX_REMEMBERED = 5000

export function runEntry({ id, started, seconds, status, graph, params }: RunRecord, withGraph: boolean): RunEntry {
  const settings = Object.entries(params).map(
    ([name, value]) => `${name}=${typeof value === 'string' ? value : JSON.stringify(value)}`,
  )
  return { id, started, seconds, status, label: [...(withGraph ? [basename(graph)] : []), ...settings].join(' ') }
}

/**
 * For each task, the nearest upstream tasks that are shown, leaving out any that is also reached through another of
 * them.
 */
function shownInputs(tasks: readonly TaskRecord[], isShown: (key: string) => boolean): Map<string, string[]> {
  const [nearest, above] = [new Map<string, string[]>(), new Map<string, Set<string>>()]
  for (const { key, inputs, needs = [] } of tasks) {
    const all = [
      ...new Set([...inputs, ...needs].flatMap((input) => (isShown(input) ? [input] : (nearest.get(input) ?? [])))),
    ]
    const further = new Set(all.flatMap((input) => [...(above.get(input) ?? [])]))
    nearest.set(
      key,
      all.filter((input) => !further.has(input)),
    )
    above.set(key, new Set([...all, ...further]))
  }
  return nearest
}

export class RunDisplays {
  readonly #store: Store
  readonly #cached = new Map<string, CachedTask>()
  readonly #isUncachedImage: (key: string) => boolean

  constructor(store: Store, isUncachedImage: (key: string) => boolean) {
    this.#store = store
    this.#isUncachedImage = isUncachedImage
  }

  #cachedOf({ key, name }: TaskRecord): CachedTask | undefined {
    const known = this.#cached.get(key)
    const record = known ? undefined : this.#store.result(key)
    if (!record) return known
    const uses = Object.entries(record.uses ?? {}).map(([stage, keys]) => [stage, splitHashes(keys)] as const)
    const entries = uses.flatMap(([, keys]) => keys.flatMap((one) => entryOf(this.#store.tables.catalogue, one) ?? []))
    const own = entryOf(this.#store.tables.catalogue, key)
    const counts = Object.fromEntries(uses.flatMap(([stage, keys]) => (stage ? [[stage, keys.length]] : [])))
    const cached = {
      counts,
      seconds: entries.length > 0 ? sum(entries.map(({ seconds }) => seconds)) : record.seconds,
      bytes: (own?.bytes ?? 0) + sum(entries.map(({ bytes }) => bytes)),
      layer: isImage(record.output) ? imageName(name, record.spelt) : undefined,
    }
    if (this.#cached.size >= MAX_REMEMBERED) this.#cached.clear()
    this.#cached.set(key, cached)
    return cached
  }

  /** `run` is absent while the tasks are still being run. */
  of(tasks: readonly TaskRecord[], running: ReadonlySet<string>, run?: RunRecord): RunDisplay {
    const cached = new Map(tasks.map((task) => [task.key, running.has(task.key) ? undefined : this.#cachedOf(task)]))
    const stagesOf = ({ key, computed }: TaskRecord): TaskBox['stages'] => {
      const counts = cached.get(key)?.counts ?? {}
      return Object.keys({ ...counts, ...computed }).map((name) => {
        const ran = Math.min(computed[name] ?? 0, counts[name] ?? Infinity)
        return { name, computed: ran, reused: (counts[name] ?? ran) - ran }
      })
    }
    const shown = tasks.filter(
      (task) => !task.unspoken && (task.file || !/^tclean\.(?!planes|clean$|image|pbcor)|\.choose$/.test(task.name)),
    )
    const ids = new Map(numbered(shown.map(({ name }) => name)).map((id, at) => [shown[at].key, id]))
    const inputs = shownInputs(tasks, (key) => ids.has(key))
    // A task that computed nothing itself, but only gathered its inputs' new results, inherits their causes.
    const causesOf = new Map<string, readonly number[]>()
    const boxes = shown.map((task): TaskBox => {
      const { key, outputHash, computed, file, isReused } = task
      const inherited = (inputs.get(key) ?? []).flatMap((input) => causesOf.get(input) ?? [])
      const causes = task.causes ?? (isReused || !outputHash ? [] : [...new Set(inherited)])
      causesOf.set(key, causes)
      const hasRun = Object.keys(computed).length > 0 || causes.length > 0
      const isUnfinished = run?.status !== 'done' && run !== undefined && !outputHash && !file && hasRun
      const state = running.has(key) ? 'running' : isUnfinished ? 'unfinished' : hasRun ? 'computed' : 'reused'
      return {
        id: ids.get(key) as string,
        name: labelIn(task),
        hash: cached.get(key) && key,
        state,
        inputs: (inputs.get(key) ?? []).map((input) => ids.get(input) as string),
        stages: stagesOf(task),
        seconds: cached.get(key)?.seconds ?? task.seconds ?? 0,
        bytes: cached.get(key)?.bytes ?? 0,
        why: state === 'reused' ? '' : causes.map((place) => run?.causes?.[place]?.text).join('; '),
        file: file && basename(file.path),
      }
    })
    const images = tasks.flatMap(({ key, name }) => {
      const layer = cached.get(key)?.layer ?? (this.#isUncachedImage(key) ? imageName(name) : undefined)
      return layer ? [{ layer, id: key }] : []
    })
    const layers = numbered(images.map(({ layer }) => layer)).map((name, at) => ({ name, id: images[at].id }))
    return { boxes, layers, why: run?.why ?? '', warnings: run?.warnings ?? [] }
  }
}
