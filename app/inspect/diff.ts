// Two runs side by side. Figures come from the cache, since a later run may have replaced the files.

import { findRun } from '../../cache/local/lookup.ts'
import type { Store } from '../../cache/local/store.ts'
import type { ResultRecord } from '../../cache/records.ts'
import type { RunRecord } from '../../cache/runs.ts'
import { fullHash } from '../../graph/core/keys.ts'
import { type Differences, differencesOf } from '../../graph/inspect/differences.ts'
import { type RunHeading, runHeading } from '../../graph/inspect/log.ts'
import { OfflineReader } from '../../graph/inspect/offline-reader.ts'
import { inputsOf } from '../../graph/inspect/relations.ts'
import { type CacheOptions, withStore } from '../../graph/store/with-store.ts'
import { figuresOf } from '../../nodes/kit/planes/figures.ts'
import type { Image } from '../../nodes/kit/planes/image.ts'
import type { Figures } from '../../src/image/figures.ts'
import { isImage } from './content.ts'
import { unlessLost } from './unless-lost.ts'

/** One run's image. It has figures, or else `missing` says why not. */
export interface ComparedImage extends Partial<Figures> {
  /** As the graph names it. */
  readonly file: string
  readonly hash?: string
  readonly missing?: string
}

export interface ImageDifference {
  readonly file: string
  /** Whether both runs exported the very same image. */
  readonly same: boolean
  /** Null if that run did not export it. */
  readonly from: ComparedImage | null
  readonly to: ComparedImage | null
}

export interface RunDiff extends Differences {
  readonly from: RunHeading
  readonly to: RunHeading
  readonly images: ImageDifference[]
}

interface ExportedImage {
  readonly file: string
  readonly record?: ResultRecord
}

function exportedBy(store: Store, run: RunRecord): ExportedImage[] {
  return run.tasks
    .filter(({ name }) => name === 'exportfits')
    .map((task) => ({
      file: String(task.parameters.fitsimage?.written),
      record: inputsOf({ run, task })
        .map(({ key }) => store.result(key))
        .find((record) => isImage(record?.output)),
    }))
    .sort((a, b) => (a.file < b.file ? -1 : 1))
}

const productOf = ({ record }: ExportedImage): string | undefined => record && fullHash([record.node, record.spelt])

/**
 * Pairs the files of two runs by name. A renamed file is paired by the product that it holds, if that is unambiguous.
 */
function pair(from: ExportedImage[], to: ExportedImage[]): [ExportedImage | undefined, ExportedImage | undefined][] {
  const renamed = (these: ExportedImage[], others: ExportedImage[], like: ExportedImage): ExportedImage[] =>
    these.filter((one) => productOf(one) === productOf(like) && !others.some(({ file }) => file === one.file))
  const pairs = from.map((one): [ExportedImage, ExportedImage | undefined] => {
    const [own, theirs] = [renamed(from, to, one), renamed(to, from, one)]
    const isSure = one.record && own.length === 1 && theirs.length === 1
    return [one, to.find(({ file }) => file === one.file) ?? (isSure ? theirs[0] : undefined)]
  })
  const added = to.filter((one) => !pairs.some(([, other]) => other === one))
  return [...pairs, ...added.map((one): [undefined, ExportedImage] => [undefined, one])]
}

function measure(store: Store, exported: ExportedImage | undefined): ComparedImage | null {
  if (!exported) return null
  const { file, record } = exported
  if (!record) return { file, missing: 'The image was collected, or comes from a node that is not cached.' }
  return {
    file,
    hash: record.outputHash,
    ...unlessLost(() => figuresOf(new OfflineReader(store).work, record.output as Image)),
  }
}

/** What differs between two runs, named by their ids or as `'last'` and `'last~1'`, and what that did to each image. */
export function runDiff(first = 'last~1', second = 'last', where: CacheOptions = {}): Promise<RunDiff> {
  return withStore(where, (store) => {
    const [from, to] = [findRun(store, first), findRun(store, second)]
    const images = pair(exportedBy(store, from), exportedBy(store, to)).map(([one, other]) => {
      const same = one?.record !== undefined && one.record.outputHash === other?.record?.outputHash
      const [before, { file }] = [measure(store, one), (other ?? one) as ExportedImage]
      return { file, same, from: before, to: same ? { ...before, file } : measure(store, other) }
    })
    return { from: runHeading(from), to: runHeading(to), ...differencesOf(from, to), images }
  })
}
