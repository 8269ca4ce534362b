// The state that the page shows, and the runs that change it.
import { basename } from 'node:path'
import { findRun } from '../../../cache/local/lookup.ts'
import type { Store } from '../../../cache/local/store.ts'
import type { Vis } from '../../../nodes/kit/blocks/vis.ts'
import type { Image } from '../../../nodes/kit/planes/image.ts'
import { ParameterError } from '../../../src/errors.ts'
import type { Box, Layer, Param, RunEntry, RunView, State } from '../protocol.ts'
import { Masks } from './masks.ts'
import type { Order, Tidings } from './messages.ts'
import { RunViews, runEntry } from './run-view.ts'
import { Runners } from './runners.ts'

export interface GraphToView extends Pick<Order, 'set' | 'threads' | 'memory'> {
  readonly path: string
  /** The command that runs it, before any --set. */
  readonly words: readonly string[]
}

const NOTHING: RunView = { boxes: [], layers: [], why: '', warnings: [] }
const MAX_RUNS = 100

const quoted = (word: string): string => (/^[\w=.,:/+@%-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`)

/** The last run's boxes hold their places until this one reaches them. */
function mergedBoxes(old: readonly Box[], live: readonly Box[]): Box[] {
  const waiting = old.map(
    (box): Box =>
      live.find(({ id }) => id === box.id) ?? {
        ...box,
        state: 'waiting',
        why: '',
        stages: box.stages.map(({ name }) => ({ name, computed: 0, reused: 0 })),
      },
  )
  const names = new Set(old.map(({ name }) => name))
  return [...waiting, ...live.filter(({ name }) => !names.has(name))]
}

/** Numbered names can shift while tasks are missing, so only an unnumbered one is replaced before the run ends. */
function mergedLayers(old: readonly Layer[], live: readonly Layer[]): readonly Layer[] {
  if (old.length === 0) return live
  return old.map(
    (layer) => live.find(({ name }) => name === layer.name && !name.endsWith(')')) ?? { ...layer, isOld: true },
  )
}

export class Session {
  readonly masks = new Masks()
  /** The images of tasks that the cache does not keep, by key. */
  readonly images = new Map<string, Image>()
  readonly listeners = new Set<(state: State) => void>()
  fit?: { readonly name: string; readonly vis: Vis }
  readonly #store: Store
  readonly #graph?: GraphToView
  readonly #runners?: Runners
  readonly #views: RunViews
  readonly #known = new Set<string>()
  #set: Map<string, string>
  #declared: readonly Omit<Param, 'value'>[] = []
  #runs: RunEntry[] = []
  #good = NOTHING
  #shown = NOTHING
  #run: Pick<State, 'status' | 'serial' | 'progress' | 'error' | 'seconds'> = {
    status: 'idle',
    serial: 0,
    progress: [],
  }

  constructor(store: Store, graph?: GraphToView) {
    this.#store = store
    this.#graph = graph
    this.#set = new Map(Object.entries(graph?.set ?? {}))
    this.#views = new RunViews(store, (key) => this.images.has(key))
    this.#runners = graph && new Runners(graph.path, (tidings) => this.#hear(tidings))
    this.listRuns()
  }

  get params(): Param[] {
    return this.#declared.map((param) => ({ ...param, value: this.#set.get(param.name) ?? param.default }))
  }

  get state(): State {
    const settings = this.params.flatMap(({ name, value, default: usual }) =>
      value === usual ? [] : ['--set', `${name}=${value}`],
    )
    return {
      ...this.#shown,
      ...this.#run,
      graph: this.#graph && basename(this.#graph.path),
      cache: this.#store.folder,
      params: this.params,
      command: this.#graph ? [...this.#graph.words, ...settings].map(quoted).join(' ') : '',
      runs: this.#runs,
      masks: Object.keys(this.masks.paths),
      canUndo: this.masks.canUndo,
      fitParam: this.fit?.name,
    }
  }

  listRuns(): void {
    this.#store.refresh()
    this.#runs = []
    for (const run of this.#store.runs()) {
      const isListed = this.#graph ? run.graph === this.#graph.path && run.status === 'done' : true
      if (isListed && this.#runs.push(runEntry(run, !this.#graph)) === MAX_RUNS) break
    }
  }

  viewOf(id: string): RunView {
    const run = findRun(this.#store, id)
    return this.#views.of(run.tasks, new Set(), run)
  }

  /** Changes some params, and runs the graph. */
  run(changes: Readonly<Record<string, string>> = {}, isStale = false): void {
    if (!this.#graph || !this.#runners)
      throw new ParameterError('There is no graph to run. Start recube view with its file.')
    const unknown = Object.keys(changes).find((name) => !this.#known.has(name))
    if (unknown !== undefined) throw new ParameterError(`The graph has no param named ${unknown}.`)
    this.#set = new Map([...this.#set, ...Object.entries(changes)])
    const { threads, memory } = this.#graph
    const order = {
      set: Object.fromEntries(this.#set),
      known: [...this.#known],
      cache: this.#store.folder,
      threads,
      memory,
    }
    this.#runners.start(order, isStale)
    this.#run = { status: 'running', serial: this.#run.serial + 1, progress: [] }
    this.#showLive(NOTHING)
    this.#announce()
  }

  #showLive({ boxes, layers }: RunView): void {
    this.#shown = {
      ...NOTHING,
      boxes: mergedBoxes(this.#good.boxes, boxes),
      layers: mergedLayers(this.#good.layers, layers),
    }
  }

  #hear(tidings: Tidings): void {
    this.#store.refresh()
    switch (tidings.type) {
      case 'stale':
        this.run({}, true)
        return
      case 'params':
        this.#declared = tidings.params
        for (const { name } of tidings.params) this.#known.add(name)
        this.fit = tidings.params.some(({ name }) => name === this.fit?.name) ? this.fit : undefined
        break
      case 'masks':
        this.masks.paths = tidings.paths
        break
      case 'fit':
        this.fit = tidings
        break
      case 'image':
        this.images.set(tidings.key, tidings.image)
        break
      case 'tasks':
        this.#showLive(this.#views.of(tidings.tasks, new Set(tidings.running)))
        this.#run = { ...this.#run, progress: tidings.progress }
        break
      case 'done':
        this.#finish(tidings.run)
        break
      case 'failed':
        this.#fail(tidings.message)
    }
    this.#announce()
  }

  #finish(id: string): void {
    this.listRuns()
    const entry = this.#runs.find((run) => run.id === id)
    // A full disk can leave a run unrecorded, and its last tasks are then the best that is known.
    this.#good = entry ? this.viewOf(id) : this.#shown
    this.#shown = this.#good
    this.#run = { ...this.#run, status: 'done', progress: [], seconds: entry?.seconds }
  }

  #fail(error: string): void {
    const boxes = this.#shown.boxes.map((box): Box => (box.state === 'running' ? { ...box, state: 'unfinished' } : box))
    const old = this.#good.layers.map((layer) => ({ ...layer, isOld: true }))
    this.#shown = { ...NOTHING, boxes, layers: old.length > 0 ? old : this.#shown.layers }
    this.#run = { ...this.#run, status: 'failed', progress: [], error }
  }

  #announce(): void {
    const { state } = this
    for (const listener of this.listeners) listener(state)
  }

  async close(): Promise<void> {
    await this.#runners?.close()
  }
}
