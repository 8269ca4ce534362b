// `recube cache show`: describes a result, an artifact or a run, with a preview of any image or table.
import type { Hash } from '../../cache/hash.ts'
import type { RunRecord, TaskRecord } from '../../cache/runs.ts'
import { type CacheItemDescription, describeItem } from '../../graph/inspect/describe.ts'
import { type LoggedRun, loggedRun } from '../../graph/inspect/log.ts'
import { OfflineReader } from '../../graph/inspect/offline-reader.ts'
import { type CacheItem, findItem, labelIn, writtenParameters } from '../../graph/inspect/relations.ts'
import { type CacheOptions, withStore } from '../../graph/store/with-store.ts'
import { figuresOf } from '../../nodes/kit/planes/figures.ts'
import { type GainSummary, summariseGains } from '../../src/calibration/listing.ts'
import type { Figures } from '../../src/image/figures.ts'
import { calTableIn, imageIn } from './content.ts'
import { unlessLost } from './unless-lost.ts'

export interface ImagePreview {
  /** Pixels in x and y, and planes. */
  readonly shape: readonly [number, number, number]
  /** For one plane of a cube: which, from 0. */
  readonly channel?: number
  /** Of the first plane, in Hz. */
  readonly frequency: number
}

export interface ShownResult extends CacheItemDescription {
  readonly image?: ImagePreview
  readonly figures?: Figures
  readonly table?: GainSummary
  /** Why an image has no figures, or a calibration table no summary. */
  readonly missing?: string
}

export interface ShownRun extends LoggedRun {
  readonly kind: 'run'
  readonly hash: Hash
  /** Inputs first. One that is not cached, such as an export, has no hash. */
  readonly tasks: { name: string; hash: Hash | null; reused: boolean; parameters: Record<string, unknown> }[]
}

/**
 * Lists a run's tasks, leaving out minor ones with no parameters, and any that a later task of the same name completes.
 */
function shownRun(run: RunRecord): ShownRun {
  const byKey = new Map(run.tasks.map((task) => [task.key, task]))
  const namesakes = (task: TaskRecord): TaskRecord[] =>
    task.inputs
      .flatMap((key) => byKey.get(key) ?? [])
      .filter((one) => labelIn(one) === labelIn(task) && one.name !== task.name)
  const unfinished = new Set(run.tasks.filter((task) => labelIn(task).includes('.')).flatMap(namesakes))
  const tasks = run.tasks
    .filter((task) => !task.unspoken && !unfinished.has(task))
    .filter((task) => !task.isStep || Object.keys(writtenParameters(task)).length > 0)
    .map((task) => ({
      name: labelIn(task),
      hash: task.outputHash ? task.key : null,
      reused: task.isReused,
      parameters: Object.assign({}, ...[...namesakes(task).filter((one) => one.unspoken), task].map(writtenParameters)),
    }))
  return { kind: 'run', hash: run.id, ...loggedRun(run), tasks }
}

function previewImage(
  reader: OfflineReader,
  item: CacheItem,
  withFigures: boolean,
): Pick<ShownResult, 'image' | 'figures' | 'missing'> {
  const { image, channel, missing } = unlessLost(() => ({ ...imageIn(reader, item) }))
  if (!image) return { missing }
  const { geometry, spectral } = image.header
  return {
    image: {
      shape: [geometry.nx, geometry.ny, image.planes.length],
      channel,
      frequency: spectral.channels[0].frequency,
    },
    ...(withFigures && unlessLost(() => ({ figures: figuresOf(reader.work, image) }))),
  }
}

function previewTable({ work }: OfflineReader, item: CacheItem): Pick<ShownResult, 'table' | 'missing'> | undefined {
  const table = calTableIn(item)
  return table && unlessLost(() => ({ table: summariseGains(work.load(table.gains)) }))
}

/** Says what a hash stands for: a result, an artifact, a task's output, or a run (also `'last'` or `'last~1'`). */
export function cacheShow(name: string, where: CacheOptions = {}): Promise<ShownResult | ShownRun> {
  return withStore(where, (store) => showIn(store, name))
}

/** Without `withFigures`, an image's pixels are not read. */
export function showIn(store: OfflineReader['store'], name: string, withFigures = true): ShownResult | ShownRun {
  const item = findItem(store, name)
  if (item.kind === 'run') return shownRun(item.run)
  const reader = new OfflineReader(store)
  return {
    ...describeItem(store, item),
    ...(previewTable(reader, item) ?? previewImage(reader, item, withFigures)),
  }
}
