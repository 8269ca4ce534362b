import { writeFileSync } from 'node:fs'
import { extname, resolve } from 'node:path'
import * as Effect from 'effect/Effect'
import { GraphError, RunError } from '../../graph/errors.ts'
import { Desk, explainLoss, exportDirectly } from '../../graph/inspect/desk.ts'
import { loggedRun } from '../../graph/inspect/log.ts'
import { ancestryOf, findSubject, type Subject, type Use, writtenParameters } from '../../graph/inspect/relations.ts'
import { toCsv } from '../../graph/inspect/rows.ts'
import { contentHash } from '../../graph/keys.ts'
import { showValue } from '../../graph/parameters.ts'
import { shortHash } from '../../graph/records.ts'
import { type CacheOptions, withStore } from '../../graph/with-store.ts'
import { exportfits } from '../export/exportfits.ts'
import { exportjson } from '../export/exportjson.ts'
import { type Format, findTarget, publish } from '../export/target.ts'
import { forgetPlane } from '../tclean/held.ts'
import { imageIn, tableIn } from './content.ts'

export interface GetOptions extends CacheOptions {
  /** Whether to replace a file that recube did not write, or that has been changed since. */
  readonly overwrite?: boolean
}

export interface Gotten {
  readonly hash: string
  readonly path: string
  readonly format: 'fits' | 'json' | 'csv'
  /** False if the file was already right. */
  readonly written: boolean
  /** For one plane of a cube: which, from 0. */
  readonly channel?: number
  readonly warnings: string[]
}

interface Destination {
  readonly file: string
  readonly folder: string
  readonly overwrite: boolean
}

const FORMATS: Readonly<Record<string, Gotten['format']>> = {
  '.fits': 'fits',
  '.fit': 'fits',
  '.fts': 'fits',
  '.json': 'json',
  '.csv': 'csv',
}

/** CSV has no room for a mark, so a file is ours only while it is as this cache remembers writing it. */
const CSV: Format = { task: 'get', parameter: 'file', recipeOf: () => undefined }

function callsBehind(use: Use): string[] {
  return ancestryOf(use).map((task) => {
    const parameters = Object.entries(writtenParameters(task)).map(([name, value]) => `${name}=${showValue(value)}`)
    return `${task.name}(${parameters.join(', ')})`
  })
}

async function writeImage(
  desk: Desk,
  subject: Subject,
  { file, folder, overwrite }: Destination,
): Promise<{ path: string; channel?: number }> {
  const found = imageIn(desk, subject)
  if (!found) {
    throw new GraphError(
      `${shortHash(subject.hash)} (${subject.record?.node}) is not an image. ` +
        'Give a file name that ends in .json or .csv, or see recube cache show.',
    )
  }
  const { image, channel, use } = found
  const plane = channel === undefined ? [] : [`${subject.record?.node}(channel=${channel})`]
  const hash = (subject.kind === 'result' && subject.record?.outputHash) || subject.hash
  const lineage = { hash, calls: [...(use ? callsBehind(use) : []), ...plane] }
  const handle = exportfits(image, { fitsimage: file, overwrite })
  return { path: await desk.perform(folder, (context) => exportDirectly(handle, context), lineage), channel }
}

async function writeTable(
  desk: Desk,
  value: unknown,
  format: Gotten['format'],
  { file, folder, overwrite }: Destination,
): Promise<string> {
  if (format === 'json')
    return desk.perform(folder, (context) => exportDirectly(exportjson(value, { file, overwrite }), context))
  const text = await toCsv(value)
  const contents = {
    recipe: contentHash(text),
    write: (draft: string) => Effect.sync(() => writeFileSync(draft, text)),
  }
  return desk.perform(folder, (context) =>
    Effect.flatMap(findTarget(CSV, file, overwrite, context), (target) => publish(CSV, target, contents, context)),
  )
}

/** The exports speak of their own parameters, which this command does not have. */
function inOwnWords(error: unknown): unknown {
  if (!(error instanceof RunError)) return explainLoss(error)
  const message = error.message
    .replace(/^export(fits|json)/, 'get')
    .replace(/Set overwrite: true, or/, 'Give --overwrite, or')
    .replace(/another fitsimage\.$/, 'another file.')
  return new RunError(message, { cause: error })
}

/** Writes an image from the cache as FITS, or a table as JSON or CSV, by the ending of the file's name. */
export async function cacheGet(name: string, file: string, options: GetOptions = {}): Promise<Gotten> {
  const format = FORMATS[extname(file).toLowerCase()]
  if (!format) throw new GraphError(`The name '${file}' does not tell the format. End it in .fits, .json or .csv.`)
  const destination = { file, folder: resolve(options.folder ?? '.'), overwrite: options.overwrite ?? false }
  return withStore(options, async (store) => {
    const subject = findSubject(store, name)
    const desk = new Desk(store)
    try {
      if (subject.kind === 'run' && format !== 'json') {
        throw new GraphError(
          `${name} is a run, which goes only into .json. recube cache show ${name} lists its results.`,
        )
      }
      const table = (): unknown => (subject.kind === 'run' ? loggedRun(subject.run) : tableIn(desk, subject))
      const place =
        subject.kind !== 'run' && format === 'fits'
          ? await writeImage(desk, subject, destination)
          : { path: await writeTable(desk, table(), format, destination) }
      return { hash: subject.hash, ...place, format, written: desk.hasWritten, warnings: desk.warnings }
    } catch (error) {
      throw inOwnWords(error)
    } finally {
      forgetPlane()
    }
  })
}
