// `recube cache get`: writes an image or a table from the cache, or a file that an earlier run exported.
import { writeFileSync } from 'node:fs'
import { extname, resolve } from 'node:path'
import * as Effect from 'effect/Effect'
import { findRun, shortHash } from '../../cache/local/lookup.ts'
import { GraphError, RunError } from '../../graph/core/errors.ts'
import { contentHash } from '../../graph/core/keys.ts'
import { defineTask } from '../../graph/define-task.ts'
import { FileClaims } from '../../graph/files/claims.ts'
import { type FileWriter, findTarget, publish } from '../../graph/files/target.ts'
import { toCsv } from '../../graph/inspect/csv.ts'
import { loggedRun } from '../../graph/inspect/log.ts'
import { collected, explainLoss, OfflineReader } from '../../graph/inspect/offline-reader.ts'
import { type CacheItem, callsBehind, findItem, inputsOfRuns } from '../../graph/inspect/relations.ts'
import { type CacheOptions, withStore } from '../../graph/store/with-store.ts'
import { exportfits } from '../../nodes/export/exportfits.ts'
import { exportjson } from '../../nodes/export/exportjson.ts'
import { repeaters } from '../../nodes/kit/exports/export-task.ts'
import { forgetPlane } from '../../nodes/tclean/held.ts'
import { imageIn, tableIn } from './content.ts'

export interface GetOptions extends CacheOptions {
  /** Whether to replace a file that recube did not write, or that has been changed since. */
  readonly overwrite?: boolean
}

export interface GetResult {
  readonly hash: string
  readonly path: string
  /** `'fits'`, `'json'` or `'csv'`; or for a file that a run exported, its ending. */
  readonly format: string
  /** False if the file was already right. */
  readonly written: boolean
  /** For one plane of a cube: which, from 0. */
  readonly channel?: number
  readonly warnings: string[]
}

interface GetDestination {
  readonly file: string
  readonly folder: string
  readonly overwrite: boolean
  /** The input files of recorded runs, which must not be overwritten. */
  readonly inputs: readonly string[]
}

const FORMATS: Readonly<Record<string, GetResult['format']>> = {
  '.fits': 'fits',
  '.fit': 'fits',
  '.fts': 'fits',
  '.json': 'json',
  '.csv': 'csv',
}

/** A CSV file cannot say that recube wrote it, so it counts as ours only while its stamp matches the cache's memo. */
const CSV: FileWriter = { task: 'get', parameter: 'file', recipeOf: () => undefined }

async function writeImage(
  reader: OfflineReader,
  item: CacheItem,
  { file, folder, overwrite, inputs }: GetDestination,
): Promise<{ path: string; channel?: number }> {
  const found = imageIn(reader, item)
  if (!found) {
    throw new GraphError(
      `${shortHash(item.hash)} (${item.record?.node}) is not an image. ` +
        'Give a file name that ends in .json or .csv, or see recube cache show.',
    )
  }
  const { image, channel, use } = found
  const plane = channel === undefined ? [] : [`${item.record?.node}(channel=${channel})`]
  const hash = (item.kind === 'result' && item.record?.outputHash) || item.hash
  const lineage = { hash, calls: [...(use ? callsBehind(use) : []), ...plane] }
  const handle = exportfits(image, { fitsimage: file, overwrite })
  return {
    path: await reader.perform(new FileClaims(folder, { inputs }), handle, lineage),
    channel,
  }
}

async function writeTable(
  reader: OfflineReader,
  value: unknown,
  format: GetResult['format'],
  { file, folder, overwrite, inputs }: GetDestination,
): Promise<string> {
  const files = new FileClaims(folder, { inputs })
  if (format === 'json') return reader.perform(files, exportjson(value, { file, overwrite }))
  const text = await toCsv(value)
  const contents = {
    recipe: contentHash(text),
    write: (draft: string) => Effect.sync(() => writeFileSync(draft, text)),
  }
  const writeCsv = defineTask({
    name: 'get',
    writes: 'file',
    cached: false,
    run: Effect.fnUntraced(function* (_: null, __, context) {
      const target = yield* findTarget(CSV, file, overwrite, context)
      context.files.exported({ path: target.path, written: yield* publish(CSV, target, contents, context) }, {})
      return target.path
    }),
  })
  return reader.perform(files, writeCsv(null))
}

/** Rewords an export task's error for `cache get`, which has other names for the parameters. */
function inOwnWords(error: unknown): unknown {
  if (!(error instanceof RunError || error instanceof GraphError)) return explainLoss(error)
  if (/is missing from the cache or damaged/.test(error.message)) return collected('Part of what the file held')
  const writers = [...repeaters.keys()].map((name) => name.split('.')[0])
  const message = error.message
    .replace(/^\w+(?=:| cannot)/, (task) => (writers.includes(task) ? 'get' : task))
    .replace(/Set overwrite: true, or/, 'Give --overwrite, or')
    .replace(/another [\w-]+\.$/, 'another file.')
    .replace(/which the graph reads(.*) Give the export another file\./, 'which a run has read$1 Choose another file.')
  return error instanceof RunError ? new RunError(message, { cause: error }) : new GraphError(message, { cause: error })
}

async function getResult(reader: OfflineReader, name: string, destination: GetDestination): Promise<GetResult> {
  const format = FORMATS[extname(destination.file).toLowerCase()]
  if (!format) {
    throw new GraphError(`The name '${destination.file}' does not tell the format. End it in .fits, .json or .csv.`)
  }
  const item = findItem(reader.store, name)
  if (item.kind === 'run' && format !== 'json') {
    throw new GraphError(
      `${name} is a run, which goes only into .json. For a file that it exported, give that file's name too: ` +
        `recube cache get ${name} co.fits ${destination.file}. recube cache show ${name} lists its results.`,
    )
  }
  const table = (): unknown => (item.kind === 'run' ? loggedRun(item.run) : tableIn(reader, item))
  const place =
    item.kind !== 'run' && format === 'fits'
      ? await writeImage(reader, item, destination)
      : { path: await writeTable(reader, table(), format, destination) }
  return { hash: item.hash, ...place, format, written: reader.hasWritten, warnings: reader.warnings }
}

/**
 * Writes an earlier export again. That is a full run, since a large file needs threads and a budget, but it is not
 * recorded.
 */
async function getExport(
  reader: OfflineReader,
  name: string,
  exported: string,
  destination: GetDestination,
): Promise<GetResult> {
  const [{ earlierExport }, { runWith }] = await Promise.all([import('./get-export.ts'), import('../run.ts')])
  const run = findRun(reader.store, name)
  const { handle, original } = earlierExport(reader, run, exported, destination)
  const { folder, inputs } = destination
  const { outputs, warnings } = await runWith(
    handle,
    { cache: reader.store.folder, folder },
    { isRecorded: false, inputs },
  )
  return { hash: run.id, ...outputs[0], format: extname(original).slice(1).toLowerCase(), warnings }
}

/** Writes an image from the cache as FITS, or a table as JSON or CSV, by the ending of the file's name. */
export function cacheGet(hash: string, file: string, options?: GetOptions): Promise<GetResult>
/** Writes to `file` what a run exported under the name `exported`. */
export function cacheGet(run: string, exported: string, file: string, options?: GetOptions): Promise<GetResult>
export function cacheGet(
  name: string,
  second: string,
  third?: string | GetOptions,
  last?: GetOptions,
): Promise<GetResult> {
  const [exported, file, options = {}] = typeof third === 'string' ? [second, third, last] : [undefined, second, third]
  return withStore(options, async (store) => {
    const reader = new OfflineReader(store)
    const folder = resolve(options.folder ?? '.')
    const destination = { file, folder, overwrite: options.overwrite ?? false, inputs: inputsOfRuns(store) }
    try {
      return await (exported === undefined
        ? getResult(reader, name, destination)
        : getExport(reader, name, exported, destination))
    } catch (error) {
      throw inOwnWords(error)
    } finally {
      forgetPlane()
    }
  })
}
