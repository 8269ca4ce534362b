// The one state that every tab shows, and the runs that change it.
import { EventEmitter } from 'node:events'
import { basename, dirname } from 'node:path'
import { findRun } from '../../../cache/local/lookup.ts'
import type { Store } from '../../../cache/local/store.ts'
import type { TaskRecord } from '../../../cache/runs.ts'
import type { Vis } from '../../../nodes/kit/blocks/vis.ts'
import type { PageState, RunEntry, Sight, TaskBox } from '../protocol.ts'
import { Boxes, mergedBoxes } from './boxes.ts'
import { Catalogue } from './catalogue.ts'
import { Changes } from './changes.ts'
import { Images } from './images.ts'
import { MaskFiles } from './masks.ts'
import type { RunnerMessage, RunRequest, TaskPlaces } from './messages.ts'
import { listRuns, recordedIn } from './past-runs.ts'
import { Runners } from './runners.ts'
import { Tuning } from './tuning.ts'

export interface GraphToView extends Pick<RunRequest, 'threads' | 'memory'> {
  readonly path: string
  readonly set: Readonly<Record<string, string>>
  /** The command that runs it, before any --set. */
  readonly words: readonly string[]
  /** If a program wrote the file: the path that the user knows the graph by, and the folder that its paths count from. */
  readonly generated?: { readonly name: string; readonly folder: string }
}

type RunState = Pick<
  PageState,
  'status' | 'serial' | 'runName' | 'progress' | 'error' | 'seconds' | 'boxes' | 'why' | 'warnings'
>

const IDLE: RunState = { status: 'idle', serial: 0, runName: '', progress: [], boxes: [], why: '', warnings: [] }
const WATCH_MILLISECONDS = 200

const quoted = (word: string): string => (/^[\w=.,:/+@%-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`)

/** It emits 'change' whenever its state does. */
export class Session extends EventEmitter {
  readonly graph?: GraphToView
  readonly images: Images
  readonly boxes: Boxes
  readonly tuning: Tuning
  readonly masks = new MaskFiles()
  readonly changes = new Changes()
  /** By clean, the visibilities that its continuum is fitted to. */
  readonly fitted = new Map<string, Vis>()
  /** Those of the latest run, as far as it has got. */
  tasks: readonly TaskRecord[] = []
  readonly #store: Store
  /** What the cache knows the graph by. */
  readonly #name?: string
  readonly #runners?: Runners
  readonly #catalogue: Catalogue
  readonly #watch: NodeJS.Timeout
  #version = crypto.randomUUID()
  #run = IDLE
  #sight: Sight = {}
  #places: TaskPlaces = {}
  /** Those of the last run that finished. */
  #lastBoxes: readonly TaskBox[] = []
  #runs: RunEntry[] = []
  /** The id of the run on show, once it has finished, and how many runs the cache had when they were listed. */
  #present?: string
  #runCount = -1

  constructor(store: Store, graph?: GraphToView) {
    super()
    this.setMaxListeners(0)
    this.graph = graph
    this.#store = store
    this.#name = graph?.generated?.name ?? graph?.path
    this.images = new Images(store)
    this.boxes = new Boxes(store)
    this.tuning = new Tuning(store, this.#name ?? '', graph?.set ?? {})
    this.#catalogue = new Catalogue(this.images)
    this.#runners = graph && new Runners(graph.path, (message) => this.#onMessage(message))
    this.#listRuns()
    this.#watch = setInterval(() => {
      if (this.masks.takeChange()) this.run()
      else if (this.#run.status !== 'running') this.#listRuns()
    }, WATCH_MILLISECONDS)
  }

  get version(): string {
    return this.#version
  }

  get isRunning(): boolean {
    return this.#run.status === 'running'
  }

  get state(): PageState {
    const { graph, tuning } = this
    const settings = tuning.params.flatMap(({ name, value, default: usual }) =>
      value === usual ? [] : ['--set', `${name}=${value}`],
    )
    return {
      ...this.#run,
      version: this.#version,
      graph: this.#name && basename(this.#name),
      cache: this.#store.folder,
      cleans: this.#catalogue.cleans,
      params: tuning.params,
      command: graph && !graph.generated ? [...graph.words, ...settings].map(quoted).join(' ') : undefined,
      runs: this.#runs,
      changes: this.changes.rows,
      masksVersion: this.masks.version,
    }
  }

  /** Call it after any change of the state. */
  notify(run: Partial<RunState> = {}): void {
    this.#run = { ...this.#run, ...run }
    this.#version = crypto.randomUUID()
    this.emit('change')
  }

  #listRuns(): void {
    this.#store.refresh()
    const count = this.#store.tables.runs.getCount()
    if (count === this.#runCount) return
    this.#runCount = count
    this.#runs = listRuns(this.#store, this.#name, this.#present)
    this.notify()
  }

  look(sight: Sight): void {
    if (sight.clean === this.#sight.clean && sight.frequency === this.#sight.frequency) return
    this.#sight = sight
    this.#runners?.look(sight)
  }

  /** Drops any run that is going, and starts another. `isStale` says that the graph's files have changed. */
  run(isStale = false): void {
    if (!this.graph || !this.#name) return
    const { path, threads, memory, generated } = this.graph
    const where = { cache: this.#store.folder, folder: generated?.folder ?? dirname(path), graph: this.#name }
    this.masks.takeChange()
    this.#runners?.start(
      { type: 'run', tuned: this.tuning.tuned, sight: this.#sight, ...where, threads, memory },
      isStale,
    )
    const [serial, boxes] = [this.#run.serial + 1, mergedBoxes(this.#lastBoxes, [])]
    this.#run = { ...IDLE, status: 'running', serial, runName: crypto.randomUUID(), boxes }
    this.notify()
  }

  stop(): void {
    if (!this.isRunning) return
    this.#runners?.stop()
    this.#cutShort({ status: 'stopped' })
  }

  #cutShort(how: Partial<RunState>): void {
    const boxes = this.#run.boxes.map(
      (box): TaskBox => (box.state === 'running' ? { ...box, state: 'unfinished' } : box),
    )
    this.notify({ ...how, boxes, progress: [] })
  }

  #finish(id: string): void {
    this.#present = id
    this.#runCount = -1
    // A full disk can leave a run unrecorded, and its last tasks are then the best that is known.
    const isRecorded = [...this.#store.tables.runs.getKeys()].some((key) => key.endsWith(id))
    const run = isRecorded ? findRun(this.#store, id) : undefined
    const requested = run && recordedIn(this.#store, run, this.#run.serial, this.#catalogue.declared)
    this.#catalogue.finish(this.#run.serial, requested?.cleans ?? [])
    this.#lastBoxes = this.boxes.of(run?.tasks ?? this.tasks, { ...requested?.places, ...this.#places }, new Set(), run)
    const { why = '', warnings = [], seconds } = run ?? {}
    this.#run = { ...this.#run, status: 'done', progress: [], boxes: this.#lastBoxes, why, warnings, seconds }
    this.#listRuns()
  }

  #onMessage(message: RunnerMessage): void {
    const { serial } = this.#run
    this.#store.refresh()
    if (message.type === 'stale') this.run(true)
    else if (message.type === 'params') for (const one of this.tuning.declare(message.params)) this.changes.add(one)
    else if (message.type === 'fit') this.fitted.set(message.clean, message.vis)
    else if (message.type === 'plane') this.#catalogue.addPlane(message, serial)
    else if (message.type === 'image') this.#catalogue.addImage(message, serial)
    else if (message.type === 'cleaned') this.#catalogue.addOutcome(message, serial)
    else if (message.type === 'done') this.#finish(message.run)
    else if (message.type === 'failed') this.#cutShort({ status: 'failed', error: message.message })
    else if (message.type === 'declared') {
      this.#catalogue.declare(message.cleans)
      this.masks.declare(message.masks, message.masksVersion)
    } else if (message.type === 'tasks') {
      const { tasks, places, running, progress } = message
      ;[this.tasks, this.#places] = [tasks, places]
      const boxes = mergedBoxes(this.#lastBoxes, this.boxes.of(tasks, places, new Set(running)))
      this.#run = { ...this.#run, boxes, progress }
    }
    this.notify()
  }

  async close(): Promise<void> {
    clearInterval(this.#watch)
    await Promise.all([this.#runners?.close(), this.tuning.close()])
  }
}
