import { ftruncateSync } from 'node:fs'
import { dirname } from 'node:path'
import * as Effect from 'effect/Effect'
import { contentHash } from '../../graph/core/keys.ts'
import { defineStage, type Work } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { type Decoded, parameter } from '../../graph/parameters/parameters.ts'
import { choice, FilePath, Flag, only } from '../../graph/parameters/schemas.ts'
import { ParameterError } from '../../src/errors.ts'
import { addChecksums } from '../../src/formats/fits/write-data.ts'
import { paddedSize } from '../../src/formats/fits/write-header.ts'
import {
  hashSealedPiece,
  markedHeader,
  SEALED_PIECE_BYTES,
  type SealedPiece,
  sealedPieces,
  uvfitsRecipe,
} from '../../src/formats/marks/fits.ts'
import {
  arrangeSlab,
  divideIntoSlabs,
  type GroupIndices,
  SLAB_MEMORY,
  type Slab,
  writeGroups,
} from '../../src/formats/uvfits/write-groups.ts'
import { type GroupFormat, groupBytes } from '../../src/formats/uvfits/write-plan.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { withFile, writeAt } from '../../system/file.ts'
import { prepareAll, readingMemory } from '../kit/blocks/pass.ts'
import { chooseColumn, eachSet, inChannels, select, selectionParameters } from '../kit/blocks/selection.ts'
import { passForecast } from '../kit/blocks/size.ts'
import { readBlock, readDetails, whileUnchanged } from '../kit/blocks/source.ts'
import type { BlockSource, Vis } from '../kit/blocks/vis.ts'
import { exportTask, overwriteParameter } from '../kit/exports/export-task.ts'

const parameters = {
  /** The file to write. A relative path counts from the graph file's folder. Required. */
  fitsfile: parameter(FilePath),
  ...selectionParameters,
  /** The column to write. Default: `'corrected'`, or DATA if there is none. */
  datacolumn: parameter(
    choice(['corrected', 'data', 'model'], { weight: 'Weights go with every column.' }),
    'corrected',
  ),
  /** Whether to write a table of sources even for one field. Default: true. */
  multisource: parameter(Flag, true),
  /** Whether windows become the IFs of one frequency setup, or else a setup each. Default: true. */
  combinespw: parameter(Flag, true),
  /** Whether antennas go by the names of their pads, or else by their own. Default: true. */
  writestation: parameter(Flag, true),
  /** An IF without a row is always filled with flagged zeros, where CASA fails unless this is true. Default: false. */
  padwithflags: parameter(Flag, false),
  writesyscal: only([false], 'System temperatures are not written, nor does CASA write them.'),
  ...overwriteParameter,
}
type ExportuvfitsOptions = Decoded<typeof parameters>

/** A slab, with the blocks that may have rows in it. */
interface SlabInput extends Slab {
  readonly blocks: readonly (GroupIndices & { readonly source: BlockSource })[]
}

const sourcesOf = ({ blocks }: SlabInput): BlockSource[] => blocks.map(({ source }) => source)

const slabMemory = (slab: SlabInput): number => readingMemory(sourcesOf(slab)) + SLAB_MEMORY

const arrange = (work: Work, slab: SlabInput): ReturnType<typeof arrangeSlab> =>
  arrangeSlab(
    slab.blocks.map((block) => ({ ...block, details: scoped(() => readDetails(work, block.source)) })),
    slab,
  )

const countGroups = defineStage({
  name: 'exportuvfits.count',
  version: 1,
  memory: slabMemory,
  run: (slab: SlabInput, work): number => whileUnchanged(work, sourcesOf(slab), () => arrange(work, slab).count),
})

/** Writes a slab's groups into a draft, from the byte `position`. */
const writeSlab = defineStage<{ slab: SlabInput; format: GroupFormat; $draft: string; position: number }, null>({
  name: 'exportuvfits.slab',
  version: 1,
  cached: false,
  memory: ({ slab }) => slabMemory(slab),
  run({ slab, format, $draft, position }, work) {
    const write = (file: number): void =>
      writeGroups({ file, position, format }, slab.blocks, arrange(work, slab), ({ source }) => readBlock(work, source))
    whileUnchanged(work, sourcesOf(slab), () => withFile($draft, 'r+', (file) => scoped(() => write(file))))
    return null
  },
})

export const sealPiece = defineStage({
  name: 'exportuvfits.seal',
  version: 1,
  cached: false,
  memory: () => SEALED_PIECE_BYTES,
  run: (piece: SealedPiece) => hashSealedPiece(contentHash, piece),
})

/** What is to be written, found from metadata alone. The writers are loaded on demand, to keep them out of every start. */
const choose = Effect.fnUntraced(function* (vis: Vis, settings: ExportuvfitsOptions, context: Context) {
  const { uvfitsContents } = yield* Effect.promise(() => import('../../src/formats/uvfits/write-contents.ts'))
  const { work } = context
  const places = eachSet(vis, 'exportuvfits', context)
  if (places.length > 1) {
    throw new ParameterError(`exportuvfits writes one set, and was given ${places.length}. Join them with concat.`)
  }
  const selected = select(work, places[0], settings)
  const column = chooseColumn(work, places[0], settings.datacolumn)
  const { contents, indices } = uvfitsContents(selected, settings, (text) => work.note(text))
  const blocks = selected.blocks.map((block, at) => {
    const source = inChannels(selected, block, block.sources[column] as BlockSource)
    return { ...indices[at], times: block.times, source }
  })
  return { contents, blocks }
})

/** Prepares the data and counts the groups, after which the file's recipe and every byte's place are known. */
const prepareFile = Effect.fnUntraced(function* (vis: Vis, settings: ExportuvfitsOptions, context: Context) {
  const { primaryCards, tablesOf } = yield* Effect.promise(() => import('../../src/formats/uvfits/write-headers.ts'))
  const { contents, blocks } = yield* choose(vis, settings, context)
  const { format } = contents
  const prepared = yield* prepareAll(
    context,
    blocks.map(({ source }) => source),
  )
  const slabs = divideIntoSlabs(
    format,
    blocks.map((block, index) => ({ ...block, source: prepared[index] })),
  )
  const counts = yield* context.map(countGroups, slabs)
  const groupCount = counts.reduce((a, b) => a + b)
  const cards = primaryCards(contents, groupCount)
  const tables = tablesOf(contents)
  const recipe = contentHash([writeSlab.version, slabs, format, cards, tables])
  const header = (sum: number, planeHashes: readonly string[]): Buffer =>
    markedHeader(contentHash, cards, recipe, { sum, planeHashes, rest: Buffer.alloc(0) })
  const start = header(0, []).length
  const tablesAt = start + paddedSize(groupCount * groupBytes(format))

  const write = Effect.fnUntraced(function* ($draft: string) {
    context.files.expectBytes('exportuvfits', tablesAt, dirname($draft))
    withFile($draft, 'r+', (file) => {
      ftruncateSync(file, tablesAt)
      writeAt(file, tables, tablesAt)
    })
    let end = start
    const jobs = slabs.map((slab, index) => {
      const position = end
      end += counts[index] * groupBytes(format)
      return { slab, format, $draft, position }
    })
    yield* context.map(writeSlab, jobs, { label: 'export' })
    const pieces = yield* context.map(sealPiece, sealedPieces($draft, start, tablesAt + tables.length))
    // Each table sums to all ones, which is zero in this arithmetic, so the sum is that of the groups.
    const sum = pieces.reduce((total, piece) => addChecksums(total, piece.sum), 0)
    const hashes = pieces.map(({ hash }) => hash)
    withFile($draft, 'r+', (file) => writeAt(file, header(sum, hashes), 0))
  })
  return { recipe, write }
})

/** Writes one set of visibilities as UVFITS. The handle's value is the file's absolute path. */
export const exportuvfits = exportTask({
  name: 'exportuvfits',
  input: 'vis',
  format: { recipeOf: (path) => uvfitsRecipe(contentHash, path) },
  parameters,
  fileParameter: 'fitsfile',
  refused: { vis: 'Pass the visibilities as the first argument.' },
  forecast: passForecast('exportuvfits'),
  check: choose,
  contents: prepareFile,
})
