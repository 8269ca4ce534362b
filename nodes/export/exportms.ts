import { existsSync, statSync } from 'node:fs'
import { dirname } from 'node:path'
import * as Effect from 'effect/Effect'
import { GraphError } from '../../graph/core/errors.ts'
import { contentHash, fullHash } from '../../graph/core/keys.ts'
import { defineStage, type Hash, type Work } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { settledStamp } from '../../graph/files/settled-stamp.ts'
import { parameter } from '../../graph/parameters/parameters.ts'
import { FilePath } from '../../graph/parameters/schemas.ts'
import { StripWriter } from '../../src/formats/casacore/write/strip.ts'
import { type FilePiece, filePieces, hashPieces, inventoryOf, writeMark } from '../../src/formats/marks/table-folder.ts'
import type { Ancestor } from '../../src/formats/ms/write/ancestor.ts'
import { putChunk, type ReadingRoles, type StatedWeights } from '../../src/formats/ms/write/block-columns.ts'
import { blockWriter } from '../../src/formats/ms/write/main-table.ts'
import type { PlacedBlock } from '../../src/formats/ms/write/set.ts'
import { digestOf } from '../../src/kernels/digest.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { spansOf } from '../../system/spans.ts'
import { checkUnchanged } from '../kit/blocks/files.ts'
import { MIN_BLOCK_SAMPLES, prepareAll, readingMemory, unitsOf } from '../kit/blocks/pass.ts'
import { setsOf } from '../kit/blocks/selection.ts'
import { passForecast } from '../kit/blocks/size.ts'
import { filesOf, readBlock, whileUnchanged } from '../kit/blocks/source.ts'
import { statedSpectrum, statedWeights, weightsOrigin } from '../kit/blocks/stated-weights.ts'
import type { BlockSource, FileSource, Vis, VisSet } from '../kit/blocks/vis.ts'
import { exportTask, overwriteParameter } from '../kit/exports/export-task.ts'
import { tableFolder } from '../kit/exports/formats.ts'

const parameters = {
  /** The MeasurementSet to write. A relative path counts from the graph file's folder. Required. */
  outputvis: parameter(FilePath),
  ...overwriteParameter,
}

const refused = {
  vis: 'Pass the visibilities as the first argument.',
  datacolumn: 'Every data column is written. To choose one, split first.',
}

/** About how much one job writes, and how much one hashes. */
const JOB_SAMPLES = 1 << 21
const JOB_BYTES = 1 << 25

interface BlockJob extends PlacedBlock {
  readonly readings: readonly (ReadingRoles & { readonly source: BlockSource })[]
}

const sourcesOf = (blocks: readonly BlockJob[]): BlockSource[] =>
  blocks.flatMap(({ readings }) => readings.map(({ source }) => source))

function statedWeightsOf(source: BlockSource): StatedWeights | undefined {
  const origin = weightsOrigin(source)
  const ofSamples = origin?.weights === 'sigma' ? () => statedSpectrum(source) : undefined
  return origin && { ofRows: () => statedWeights(source), ofSamples }
}

/** It gives, for each reading that has weights to write, whether those were spectra. */
function writeBlock(work: Work, writer: StripWriter, block: BlockJob, spectra: boolean): boolean[] {
  const { rows, shape, ids, readings, placement } = block
  const put = blockWriter(writer, placement, rows)
  for (const [name, id] of Object.entries(ids)) put({ [name]: new Int32Array(rows).fill(id) })
  return readings.flatMap((reading) =>
    scoped(() => {
      const chunk = readBlock(work, reading.source)
      const [found, expected] = [chunk, { ...shape, rows }].map((one) => [one.rows, one.channels, one.correlations])
      if (`${found}` !== `${expected}`) throw new Error(`A block of the shape [${expected}] was read as [${found}].`)
      putChunk(put, chunk, reading, spectra, statedWeightsOf(reading.source))
      return reading.leads || reading.givesSigma ? [chunk.hasSpectrum] : []
    }),
  )
}

/** Writes blocks into their places in a draft's main table. With `spectra`, every block gets spectra of weights. */
const writeRows = defineStage({
  name: 'exportms.rows',
  version: 3,
  cached: false,
  memory: ({ blocks }) => readingMemory(sourcesOf(blocks)),
  run({ blocks, spectra, $draft }: { blocks: readonly BlockJob[]; spectra: boolean; $draft: string }, work) {
    const writer = new StripWriter($draft)
    try {
      const write = (): boolean[] => blocks.flatMap((block) => writeBlock(work, writer, block, spectra))
      const found = whileUnchanged(work, sourcesOf(blocks), write)
      return { shared: writer.shared, spectra: found }
    } finally {
      writer.close()
    }
  },
})

const hashFiles = defineStage<{ readonly $pieces: readonly FilePiece[] }, string>({
  name: 'exportms.hash',
  version: 1,
  cached: false,
  run: ({ $pieces }) => hashPieces(fullHash, $pieces),
})

/** Hashes an input's subtables, once for each stamp of their files. */
const subtablesHash = defineStage({
  name: 'exportms.subtables',
  version: 1,
  run: ({ $files }: { stamp: Hash; $files: readonly string[] }): Hash =>
    fullHash($files.map((file) => hashPieces(fullHash, filePieces(file, statSync(file).size)))),
})

/** Hashes the weights that a file states beside its spectra, which a block's fingerprint leaves out. */
const statedHash = defineStage({
  name: 'exportms.weights',
  version: 2,
  run: ({ $source }: { place: Hash; $source: FileSource }): Hash =>
    scoped(() => {
      const spectra = $source.weights === 'sigma' ? [statedSpectrum($source)] : []
      return fullHash([statedWeights($source), ...spectra].map(digestOf))
    }),
})

const hashStated = defineStage({
  name: 'exportms.stated',
  version: 2,
  cached: false,
  memory: readingMemory,
  run: (sources: readonly FileSource[], work): Hash[] =>
    whileUnchanged(work, sources, () =>
      sources.map((source) => work.call(statedHash, { place: fullHash(source), $source: source })),
    ),
})

/** Loaded on demand, to keep them out of every start. */
const writers = Effect.promise(() =>
  Promise.all([import('../../src/formats/ms/write/set.ts'), import('../../src/formats/ms/write/ancestor.ts')]),
)

/** Opens an input file for its subtables. `content` stands for all that is copied from it. */
const openAncestor = Effect.fnUntraced(function* (path: string, context: Context) {
  const [{ carriedFacts }, { Ancestor }] = yield* writers
  const open = Effect.acquireRelease(
    Effect.sync(() => new Ancestor(path)),
    (ancestor) => Effect.sync(() => ancestor.close()),
  )
  // As in readVis, what is read must be read after the stamp is taken, and the stamp needs the list of files.
  const files = (yield* open).files()
  const stamp = yield* settledStamp(files)
  const ancestor = yield* open
  const content = [context.work.call(subtablesHash, { stamp, $files: files }), ...carriedFacts(ancestor)]
  return { ancestor, content, check: (): void => checkUnchanged({ path, stamp }, files) }
})

const inUnits = <Item>(items: readonly Item[], sizeOf: (item: Item) => number, size: number): Item[][] =>
  spansOf(items.map(sizeOf), size).map(({ first, end }) => items.slice(first, end))

/** The hashes of the weights that are read from the files beside their spectra. */
function statedHashes(
  sources: readonly BlockSource[],
  set: VisSet,
  ancestors: readonly Ancestor[],
  context: Context,
): Effect.Effect<Hash[][], unknown> {
  // UVFITS, which has no main table, always has a spectrum.
  const plain = set.$files.filter((_, file) => ancestors[file].main?.columns.has('WEIGHT_SPECTRUM') === false)
  const origins = sources
    .flatMap((source) => weightsOrigin(source) ?? [])
    .filter(({ $file }) => plain.every(({ path }) => path !== $file.path))
  const units = unitsOf(origins).map(({ first, end }) => origins.slice(first, end))
  return context.map(hashStated, units)
}

const fillMain = Effect.fnUntraced(function* ($draft: string, blocks: readonly BlockJob[], context: Context) {
  const write = (units: readonly BlockJob[][], spectra: boolean) =>
    context.map(
      writeRows,
      units.map((unit) => ({ blocks: unit, spectra, $draft })),
      { label: units.length > 1 ? 'export' : undefined },
    )
  const samplesOf = ({ rows, shape }: BlockJob): number => rows * shape.channels * shape.correlations
  const units = inUnits(blocks, (block) => Math.max(samplesOf(block), MIN_BLOCK_SAMPLES), JOB_SAMPLES)
  const written = yield* write(units, false)
  const hasSpectra = written.some(({ spectra }) => spectra.includes(true))
  // Only reading a block tells whether it has spectra, and CASA wants them in every row or in none.
  const lacking = units.filter((_, place) => hasSpectra && written[place].spectra.includes(false))
  if (lacking.length > 0) yield* write(lacking, true)
  return { shared: written.map(({ shared }) => shared), hasSpectra }
})

const contentsOfSet = Effect.fnUntraced(function* (set: VisSet, path: string, context: Context) {
  const { work } = context
  const [{ beginSet, planSet, readingsOf }] = yield* writers
  const opened = yield* Effect.forEach(set.$files, (file) => openAncestor(file.path, context))
  const ancestors = opened.map(({ ancestor }) => ancestor)
  const checkInputs = (): void => {
    for (const { check } of opened) check()
  }
  const all = work.load(set.blocks).map((block) => {
    const readings = readingsOf(block.sources, set.columns)
    const [first] = filesOf(readings[0].source)
    const file = set.$files.findIndex((other) => other.path === first?.$file.path)
    return { ...block, readings, origin: [file, first?.$rows[0]] as const }
  })
  const plan = planSet(work.load(set.meta), all, set.columns, ancestors)
  const prepared = yield* prepareAll(
    context,
    all.flatMap(({ readings }) => readings.map(({ source }) => source)),
  )
  let next = 0
  const blocks = plan.blocks.map(
    (block, at): BlockJob => ({
      ...block,
      readings: all[at].readings.map((reading) => ({ ...reading, source: prepared[next++] })),
    }),
  )
  const inputs = [opened.map(({ content }) => content), yield* statedHashes(prepared, set, ancestors, context)]
  // The job's version stands for all the code that turns these into bytes.
  const recipe = contentHash([writeRows.version, plan.meta, blocks, plan.uvwFrame, inputs])
  checkInputs()

  const write = Effect.fnUntraced(function* (draft: string) {
    const versions = `${path}.flagversions`
    if (existsSync(versions)) work.warn(`exportms: ${versions} holds the flags of an earlier file. Delete it.`)
    context.files.expectBytes('exportms', plan.bytes, dirname(draft))
    const finishSet = beginSet(draft, plan, (text) => work.warn(`exportms: ${text}`))
    checkInputs()
    const { shared, hasSpectra } = yield* fillMain(draft, blocks, context)
    finishSet(shared, hasSpectra)
    const inventory = inventoryOf(draft)
    const jobs = inUnits(inventory.pieces, ({ length }) => length, JOB_BYTES).map(($pieces) => ({ $pieces }))
    writeMark(fullHash, draft, recipe, inventory, (yield* context.map(hashFiles, jobs)).join(''))
  })
  return { recipe, write }
})

function onlySet(vis: Vis): VisSet {
  const [set, ...others] = setsOf(vis, 'exportms')
  if (others.length === 0) return set
  throw new GraphError(
    `exportms: the visibilities are ${others.length + 1} files, each with its own ids. Join them with concat, or export each.`,
  )
}

/** Writes visibilities as a MeasurementSet, with their subtables. The handle's value is its absolute path. */
export const exportms = exportTask({
  name: 'exportms',
  input: 'vis',
  format: tableFolder('MeasurementSet', ({ columns }) => columns.has('UVW')),
  parameters,
  fileParameter: 'outputvis',
  refused,
  forecast: passForecast('exportms'),
  check: (vis: Partial<Vis> | undefined) => vis?.sets && onlySet(vis as Vis),
  contents: (vis: Vis, _, context, { path }) => contentsOfSet(onlySet(vis), path, context),
})
