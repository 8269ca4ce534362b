import { basename, resolve } from 'node:path'
import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import type { Handle, Lazy } from '../../graph/handle.ts'
import { fullHash } from '../../graph/keys.ts'
import { parameter, parsed } from '../../graph/parameters.ts'
import { defineStage } from '../../graph/stage.ts'
import { type Context, defineTask } from '../../graph/task.ts'
import { DataError, ParameterError } from '../../src/errors.ts'
import type { VisFile } from '../../src/vis/file.ts'
import { withAncestry } from '../../src/vis/meta.ts'
import { openVis } from '../../src/vis/open.ts'
import { groupRows } from '../../src/vis/row-groups.ts'
import { stampOf } from '../../src/vis/stamp.ts'
import { FilePath } from '../schemas.ts'
import { checkUnchanged } from './files.ts'
import type { Block, FilePlace, Source, Vis, VisSet } from './vis.ts'

type Stamped = Pick<FilePlace, 'path' | 'stamp'>

const SECONDS_FROM_MJD_0_TO_1970 = 40587 * 86400

function describe({ meta, rowCount }: VisFile, blocks: readonly Block[]): string {
  const { telescope, project } = meta.observations[0] ?? {}
  const day = new Date(1000 * (blocks[0].times[0] - SECONDS_FROM_MJD_0_TO_1970)).toJSON()?.slice(0, 10)
  return [telescope, project, day, `${rowCount} rows`].filter(Boolean).join(' ')
}

/** Reads a file's subtables and ids, on the main thread. Like a fingerprint, it is keyed by the file's stamp. */
const index = defineStage({
  name: 'index',
  version: 5,
  run({ place: stamped, $file }: { place: Stamped; $file?: VisFile }, work): VisSet {
    const file = $file as VisFile
    const place: FilePlace = { ...stamped, files: work.save(file.files) }
    const blocks = groupRows(file).map(({ description, shape, runs, times, ...ids }): Block => {
      const source = { kind: 'file', $file: place, $rows: runs, shape, weights: 'weight' } as const
      const sources = Object.fromEntries(
        file.columns.map((column): [string, Source] => [column, { ...source, $column: column }]),
      )
      if (sources.data) sources.raw = { ...source, $column: 'data', weights: 'sigma' }
      return { ...ids, ...file.meta.descriptions[description], times: Float64Array.from(times), sources }
    })
    checkUnchanged(place, file.files)
    if (blocks.length === 0) throw new DataError(`${place.path} has no rows. Give a file that holds visibilities.`)
    const { columns, caveats = [] } = file
    for (const caveat of caveats) work.warn(`${basename(place.path)} ${caveat}`)
    return {
      $name: basename(place.path),
      $files: [place],
      meta: work.save(withAncestry(file.meta)),
      blocks: work.save(blocks),
      columns,
      origin: describe(file, blocks),
      isSplit: false,
    }
  },
})

const readSet = Effect.fnUntraced(function* (path: string, context: Context) {
  const memo = `files ${fullHash(path)}`
  const placeOf = (files: readonly string[]): Stamped => ({ path, stamp: fullHash(stampOf(files).text) })
  const watched = (files: readonly string[], place: Stamped, set: VisSet): VisSet => {
    context.checkAtEnd(() => checkUnchanged(place, files))
    return set
  }
  const lastFiles = context.memo<string[]>(memo) ?? []
  const lastPlace = placeOf(lastFiles)
  const known = context.work.peek(index, { place: lastPlace })
  if (known) return watched(lastFiles, lastPlace, context.work.call(index, { place: lastPlace }))

  const open = Effect.acquireRelease(
    Effect.sync(() => openVis(path)),
    (file) => Effect.sync(() => file.close()),
  )
  // What is read must be read after the stamp is taken, and the stamp needs the list of files: so it is opened twice.
  const { files } = yield* open
  const { unsettledMs } = stampOf(files)
  const place = placeOf(files)
  if (unsettledMs > 0) yield* Effect.sleep(unsettledMs)
  const set = context.work.call(index, { place, $file: yield* open })
  yield* context.setMemo(memo, files)
  return watched(files, place, set)
})

const Paths = parsed("a file's path, or a list of them", Schema.Union([FilePath, Schema.Array(FilePath)]), (paths) => {
  if (paths.length === 0) throw new Error('Give at least one path.')
  return typeof paths === 'string' ? [paths] : paths
})

const readVisTask = defineTask({
  name: 'readVis',
  parameters: { path: parameter(Paths) },
  cached: false,
  light: true,
  run(_: null, { path }, context) {
    const paths = path.map((one) => resolve(context.folder, one))
    for (const one of paths) context.claimInput(one)
    const repeated = paths.find((one, place) => paths.indexOf(one) !== place)
    if (repeated)
      throw new ParameterError(`readVis: ${repeated} is listed twice, which would count its data twice. List it once.`)
    return Effect.map(
      Effect.forEach(paths, (one) => readSet(one, context)),
      (sets): Vis => {
        // A file is known by its content, so a copy under another name must give the same exports.
        context.spell('path', '')
        context.spell('data', sets.map(({ origin }) => origin).join('; '))
        return { sets }
      },
    )
  },
})

/**
 * Visibilities from a MeasurementSet or a UVFITS file, or from a list of them, each of which keeps its own ids.
 * A relative path counts from the graph file's folder. The file is never written to, nor copied into the cache.
 */
export function readVis(path: Lazy<string | readonly string[]>, ...none: []): Handle<Vis> {
  return readVisTask(null, { ...(none as object[])[0], path })
}
