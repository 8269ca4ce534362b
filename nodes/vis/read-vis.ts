import { basename } from 'node:path'
import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { fullHash } from '../../graph/core/keys.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { settledStamp } from '../../graph/files/settled-stamp.ts'
import { type Decoded, parsed, type Written } from '../../graph/parameters/parameters.ts'
import { FilePath } from '../../graph/parameters/schemas.ts'
import { publicTask } from '../../graph/registry.ts'
import { DataError } from '../../src/errors.ts'
import { type AipsTable, parseAipsTables, refuseUnapplied } from '../../src/formats/uvfits/unapplied-tables.ts'
import { UVFITS_VERSION, Uvfits } from '../../src/formats/uvfits/uvfits.ts'
import type { VisFile } from '../../src/vis/file.ts'
import { withAncestry } from '../../src/vis/meta.ts'
import { openVis } from '../../src/vis/open.ts'
import { describeOrigin } from '../../src/vis/origin.ts'
import { groupRows } from '../../src/vis/row-groups.ts'
import { stampOf } from '../../system/stamp.ts'
import { checkUnchanged } from '../kit/blocks/files.ts'
import { Words } from '../kit/blocks/selection.ts'
import type { Block, BlockSource, FilePlace, Vis, VisSet } from '../kit/blocks/vis.ts'
import { defineStage, ParameterError, parameter } from '../kit/index.ts'

type StampedPath = Pick<FilePlace, 'path' | 'stamp'>

/** A file's set, and the tables in it that would change its data. */
interface Indexed {
  readonly set: VisSet
  readonly unapplied: readonly AipsTable[]
}

/** Reads a file's subtables and ids, on the main thread. Like a fingerprint, it is keyed by the file's stamp. */
const index = defineStage({
  name: 'index',
  version: 6,
  run({ place: stamped, $file }: { place: StampedPath; $file?: VisFile }, work): Indexed {
    const file = $file as VisFile
    const isUvfits = file instanceof Uvfits
    const place: FilePlace = { ...stamped, files: work.save(file.files), ...(isUvfits && { reader: UVFITS_VERSION }) }
    const unapplied = isUvfits ? file.unappliedTables() : []
    const blocks = groupRows(file).map(({ description, shape, runs, times, ...ids }): Block => {
      const source = { kind: 'file', $file: place, $rows: runs, shape, weights: 'weight' } as const
      const sources = Object.fromEntries(
        file.columns.map((column): [string, BlockSource] => [column, { ...source, $column: column }]),
      )
      if (sources.data) sources.raw = { ...source, $column: 'data', weights: 'sigma' }
      return { ...ids, ...file.meta.descriptions[description], times: Float64Array.from(times), sources }
    })
    checkUnchanged(place, file.files)
    if (blocks.length === 0) throw new DataError(`${place.path} has no rows. Give a file that holds visibilities.`)
    const set: VisSet = {
      $name: basename(place.path),
      $files: [place],
      meta: work.save(withAncestry(file.meta)),
      blocks: work.save(blocks),
      columns: file.columns,
      origin: describeOrigin(file, blocks),
      isSplit: false,
    }
    return { set, unapplied }
  },
})

const readSet = Effect.fnUntraced(function* (path: string, context: Context) {
  const memo = `files ${fullHash(path)}`
  const watched = (files: readonly string[], place: StampedPath, indexed: Indexed): Indexed => {
    context.files.parts(path, files)
    context.files.checkAtEnd(() => checkUnchanged(place, files))
    return indexed
  }
  const lastFiles = context.files.memo<string[]>(memo) ?? []
  const lastPlace = { path, stamp: fullHash(stampOf(lastFiles).text) }
  const known = context.work.peek(index, { place: lastPlace })
  if (known) return watched(lastFiles, lastPlace, context.work.call(index, { place: lastPlace }))

  const open = Effect.acquireRelease(
    Effect.sync(() => openVis(path)),
    (file) => Effect.sync(() => file.close()),
  )
  // What is read must be read after the stamp is taken, and the stamp needs the list of files: so it is opened twice.
  const { files } = yield* open
  const place = { path, stamp: yield* settledStamp(files) }
  const indexed = context.work.call(index, { place, $file: yield* open })
  yield* context.files.setMemo(memo, files)
  return watched(files, place, indexed)
})

const Paths = parsed("a file's path, or a list of them", Schema.Union([FilePath, Schema.Array(FilePath)]), (paths) => {
  if (paths.length === 0) throw new Error('Give at least one path.')
  return typeof paths === 'string' ? [paths] : paths
})

const TableNames = parsed("a list of AIPS's tables, such as ['CL', 'BP']", Words, parseAipsTables)

const options = {
  /** The calibration tables of an AIPS UVFITS file to pass over, such as `['CL', 'BP']`. Without this they are refused. */
  ignoretables: parameter(TableNames, []),
}

const parameters = { path: parameter(Paths), ...options }

const readVisTask = defineTask({
  name: 'readVis',
  parameters,
  readsFiles: true,
  cached: false,
  describe: Effect.fnUntraced(function* (
    _: null,
    { path, ignoretables }: Decoded<typeof parameters>,
    context: Context,
  ) {
    const paths = path.map((one) => context.files.input(one))
    const repeated = paths.find((one, place) => paths.indexOf(one) !== place)
    if (repeated)
      throw new ParameterError(`readVis: ${repeated} is listed twice, which would count its data twice. List it once.`)
    const sets: VisSet[] = []
    for (const one of paths) {
      const { set, unapplied } = yield* readSet(one, context)
      refuseUnapplied(one, unapplied, ignoretables)
      sets.push(set)
    }
    const names = paths.map((one) => basename(one))
    context.canonical('path', names.length > 1 ? names : names[0])
    context.canonical('data', sets.map(({ origin }) => origin).join('; '))
    return { sets } as Vis
  }),
})

/**
 * Visibilities from a MeasurementSet or a UVFITS file, or from a list of them, each of which keeps its own ids.
 * A relative path counts from the graph file's folder. The file is never written to, nor copied into the cache.
 */
export const readVis = publicTask(
  { name: 'readVis', inputs: ['path'], parameters: options },
  (path: Lazy<string | readonly string[]>, settings: Written<typeof options> = {}): Handle<Vis> =>
    readVisTask(null, { ...settings, path }),
)
