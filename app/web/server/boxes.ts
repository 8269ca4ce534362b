// A run's tasks, as the page's boxes.
import { basename } from 'node:path'
import { splitHashes } from '../../../cache/hash.ts'
import { entryOf } from '../../../cache/local/catalogue.ts'
import type { Store } from '../../../cache/local/store.ts'
import type { RunRecord, TaskRecord } from '../../../cache/runs.ts'
import { firstWord } from '../../../graph/core/handle.ts'
import { labelIn } from '../../../graph/inspect/relations.ts'
import { sum } from '../../../src/lists.ts'
import { numbered } from '../../../system/numbered.ts'
import type { TaskBox } from '../protocol.ts'
import type { TaskPlaces } from './messages.ts'

/** What the cache holds of a task. */
interface CachedTask {
  readonly counts: Readonly<Record<string, number>>
  readonly seconds: number
  readonly bytes: number
}

const MAX_REMEMBERED = 5000
/** The lesser steps of a call, which have no box unless they are exported. */
const HIDDEN = /^tclean\.(?!planes|clean$|image|pbcor)|\.choose$|\.read-/

/** Shows the last run's boxes as waiting until the current run reaches them, so that the layout does not jump. */
export function mergedBoxes(old: readonly TaskBox[], live: readonly TaskBox[]): TaskBox[] {
  const waiting = old.map(
    (box): TaskBox =>
      live.find(({ id }) => id === box.id) ?? {
        ...box,
        state: 'waiting',
        hash: undefined,
        why: '',
        stages: box.stages.map(({ name }) => ({ name, computed: 0, reused: 0 })),
      },
  )
  const names = new Set(old.map(({ clean, name }) => `${clean} ${name}`))
  return [...waiting, ...live.filter(({ clean, name }) => !names.has(`${clean} ${name}`))]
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

export class Boxes {
  readonly #store: Store
  readonly #cached = new Map<string, CachedTask>()

  constructor(store: Store) {
    this.#store = store
  }

  #cachedOf({ key }: TaskRecord): CachedTask | undefined {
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
    }
    if (this.#cached.size >= MAX_REMEMBERED) this.#cached.clear()
    this.#cached.set(key, cached)
    return cached
  }

  /** `run` is absent while the tasks are still being run. */
  of(tasks: readonly TaskRecord[], places: TaskPlaces, running: ReadonlySet<string>, run?: RunRecord): TaskBox[] {
    const cached = new Map(tasks.map((task) => [task.key, running.has(task.key) ? undefined : this.#cachedOf(task)]))
    const stagesOf = ({ key, computed }: TaskRecord): TaskBox['stages'] => {
      const counts = cached.get(key)?.counts ?? {}
      return Object.keys({ ...counts, ...computed }).map((name) => {
        const ran = Math.min(computed[name] ?? 0, counts[name] ?? Infinity)
        return { name, computed: ran, reused: (counts[name] ?? ran) - ran }
      })
    }
    const exported = new Set(tasks.flatMap(({ file, inputs }) => (file ? inputs : [])))
    const shown = tasks.filter(
      (task) => !task.unspoken && (task.file || exported.has(task.key) || !HIDDEN.test(task.name)),
    )
    const names = numbered(shown.map((task) => `${task.products ?? ''} ${labelIn(task)}`))
    const ids = new Map(names.map((id, at) => [shown[at].key, id]))
    const inputs = shownInputs(tasks, (key) => ids.has(key))
    // A task that computed nothing itself, but only gathered its inputs' new results, inherits their causes.
    // One that only edits recipes, as uvcontsub does, has the changes of its own parameters.
    const causesOf = new Map<string, readonly number[]>()
    return shown.map((task): TaskBox => {
      const { key, outputHash, computed, file, isReused } = task
      const inherited = (inputs.get(key) ?? []).flatMap((input) => causesOf.get(input) ?? [])
      const own = (run?.causes ?? []).flatMap(({ text }, at) => (firstWord(text) === firstWord(task.name) ? at : []))
      const isNew = !isReused && outputHash !== undefined
      const causes = task.causes ?? (isNew ? [...new Set([...inherited, ...own])] : [])
      causesOf.set(key, causes)
      const hasRun = isNew || Object.keys(computed).length > 0
      const { clean = task.products?.[0], product } = places[file ? task.inputs[0] : key] ?? {}
      const isUnfinished = run?.status !== 'done' && run !== undefined && !outputHash && !file && hasRun
      const state = running.has(key) ? 'running' : isUnfinished ? 'unfinished' : hasRun ? 'computed' : 'reused'
      return {
        id: ids.get(key) as string,
        name: labelIn(task),
        clean,
        product,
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
  }
}
