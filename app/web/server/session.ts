// The state that the page shows, and the runs that change it.
import { basename } from 'node:path'
import { findRun } from '../../../cache/local/lookup.ts'
import type { Store } from '../../../cache/local/store.ts'
import type { Vis } from '../../../nodes/kit/blocks/vis.ts'
import type { Image } from '../../../nodes/kit/planes/image.ts'
import { ParameterError } from '../../../src/errors.ts'
import type { ImageLayer, PageState, ParamRow, RunDisplay, RunEntry, TaskBox } from '../protocol.ts'
import { MaskFiles } from './masks.ts'
import type { RunnerMessage, RunRequest } from './messages.ts'
import { RunDisplays, runEntry } from './run-display.ts'
import { Runners } from './runners.ts'

export interface GraphToView extends Pick<RunRequest, 'set' | 'threads' | 'memory'> {
  readonly path: string
  /** The command that runs it, before any --set. */
  readonly words: readonly string[]
}

const NOTHING: RunDisplay = { boxes: [], layers: [], why: '', warnings: [] }
const MAX_RUNS = 100

const quoted = (word: string): string => (/^[\w=.,:/+@%-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`)

/** Shows the last run's boxes as waiting until the current run reaches them, so that the layout does not jump. */
function mergedBoxes(old: readonly TaskBox[], live: readonly TaskBox[]): TaskBox[] {
  const waiting = old.map(
    (box): TaskBox =>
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

/**
 * Replaces old layers by live ones. Numbered names can shift while tasks are missing, so those wait for the run's end.
 */
function mergedLayers(old: readonly ImageLayer[], live: readonly ImageLayer[]): readonly ImageLayer[] {
  if (old.length === 0) return live
  return old.map(
    (layer) => live.find(({ name }) => name === layer.name && !name.endsWith(')')) ?? { ...layer, isOld: true },
  )
}

export class Session {
  readonly masks = new MaskFiles()
  /** The images of tasks that the cache does not keep, by key. */
  readonly images = new Map<string, Image>()
  readonly listeners = new Set<(state: PageState) => void>()
  fit?: { readonly name: string; readonly vis: Vis }
  readonly #store: Store
  readonly #graph?: GraphToView
  readonly #runners?: Runners
  readonly #displays: RunDisplays
  readonly #known = new Set<string>()
  #set: Map<string, string>
  #declared: readonly Omit<ParamRow, 'value'>[] = []
  #runs: RunEntry[] = []
  #good = NOTHING
  #shown = NOTHING
  #run: Pick<PageState, 'status' | 'serial' | 'progress' | 'error' | 'seconds'> = {
    status: 'idle',
    serial: 0,
    progress: [],
  }

  constructor(store: Store, graph?: GraphToView) {
    this.#store = store
    this.#graph = graph
    this.#set = new Map(Object.entries(graph?.set ?? {}))
    this.#displays = new RunDisplays(store, (key) => this.images.has(key))
    this.#runners = graph && new Runners(graph.path, (message) => this.#onMessage(message))
    this.listRuns()
  }

  get params(): ParamRow[] {
    return this.#declared.map((param) => ({ ...param, value: this.#set.get(param.name) ?? param.default }))
  }

  get state(): PageState {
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

  displayOf(id: string): RunDisplay {
    const run = findRun(this.#store, id)
    return this.#displays.of(run.tasks, new Set(), run)
  }

  /** Changes some params, and runs the graph. */
  run(changes: Readonly<Record<string, string>> = {}, isStale = false): void {
    if (!this.#graph || !this.#runners)
      throw new ParameterError('There is no graph to run. Start recube view with its file.')
    const unknown = Object.keys(changes).find((name) => !this.#known.has(name))
    if (unknown !== undefined) throw new ParameterError(`The graph has no param named ${unknown}.`)
    this.#set = new Map([...this.#set, ...Object.entries(changes)])
    const { threads, memory } = this.#graph
    const request = {
      set: Object.fromEntries(this.#set),
      known: [...this.#known],
      cache: this.#store.folder,
      threads,
      memory,
    }
    this.#runners.start(request, isStale)
    this.#run = { status: 'running', serial: this.#run.serial + 1, progress: [] }
    this.#showLive(NOTHING)
    this.#notify()
  }

  #showLive({ boxes, layers }: RunDisplay): void {
    this.#shown = {
      ...NOTHING,
      boxes: mergedBoxes(this.#good.boxes, boxes),
      layers: mergedLayers(this.#good.layers, layers),
    }
  }

  #onMessage(message: RunnerMessage): void {
    this.#store.refresh()
    switch (message.type) {
      case 'stale':
        this.run({}, true)
        return
      case 'params':
        this.#declared = message.params
        for (const { name } of message.params) this.#known.add(name)
        this.fit = message.params.some(({ name }) => name === this.fit?.name) ? this.fit : undefined
        break
      case 'masks':
        this.masks.paths = message.paths
        break
      case 'fit':
        this.fit = message
        break
      case 'image':
        this.images.set(message.key, message.image)
        break
      case 'tasks':
        this.#showLive(this.#displays.of(message.tasks, new Set(message.running)))
        this.#run = { ...this.#run, progress: message.progress }
        break
      case 'done':
        this.#finish(message.run)
        break
      case 'failed':
        this.#fail(message.message)
    }
    this.#notify()
  }

  #finish(id: string): void {
    this.listRuns()
    const entry = this.#runs.find((run) => run.id === id)
    // A full disk can leave a run unrecorded, and its last tasks are then the best that is known.
    this.#good = entry ? this.displayOf(id) : this.#shown
    this.#shown = this.#good
    this.#run = { ...this.#run, status: 'done', progress: [], seconds: entry?.seconds }
  }

  #fail(error: string): void {
    const boxes = this.#shown.boxes.map(
      (box): TaskBox => (box.state === 'running' ? { ...box, state: 'unfinished' } : box),
    )
    const old = this.#good.layers.map((layer) => ({ ...layer, isOld: true }))
    this.#shown = { ...NOTHING, boxes, layers: old.length > 0 ? old : this.#shown.layers }
    this.#run = { ...this.#run, status: 'failed', progress: [], error }
  }

  #notify(): void {
    const { state } = this
    for (const listener of this.listeners) listener(state)
  }

  async close(): Promise<void> {
    await this.#runners?.close()
  }
}
