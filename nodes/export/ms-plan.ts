// What a MeasurementSet will hold, found without writing anything.
import { statSync } from 'node:fs'
import * as Effect from 'effect/Effect'
import { contentHash, fullHash } from '../../graph/core/keys.ts'
import { defineStage, type Hash } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { fixedFrame } from '../../src/formats/casacore/measures.ts'
import { Ancestor } from '../../src/formats/ms/write/ancestor.ts'
import { lastingKeywords } from '../../src/formats/ms/write/family.ts'
import { type Layout, layOut } from '../../src/formats/ms/write/layout.ts'
import type { DataColumn } from '../../src/vis/file.ts'
import type { VisMeta } from '../../src/vis/meta.ts'
import { stampOf } from '../../system/stamp.ts'
import { checkUnchanged } from '../kit/blocks/files.ts'
import { prepareAll, readingMemory, unitsOf } from '../kit/blocks/pass.ts'
import { filesOf } from '../kit/blocks/source.ts'
import { weightsOrigin } from '../kit/blocks/stated-weights.ts'
import type { Block, BlockSource, VisSet } from '../kit/blocks/vis.ts'
import { type BlockJob, type Reading, writeRows } from './ms-job.ts'
import { hashPieces, piecesOf } from './ms-mark.ts'
import { hashStated } from './ms-weights.ts'

export interface Plan {
  /** Equal recipes mean equal bytes. */
  readonly recipe: Hash
  readonly meta: VisMeta
  readonly columns: readonly DataColumn[]
  readonly ancestors: readonly Ancestor[]
  readonly uvwFrame: string | undefined
  readonly layout: Layout
  readonly blocks: readonly BlockJob[]
  readonly timeRanges: readonly (readonly [number, number])[]
  /** Fails if a subtable of an input has changed since the recipe was found. */
  checkInputs(): void
}

/** Keyed by the files' stamp, like a block's fingerprint. */
const subtablesHash = defineStage({
  name: 'exportms.subtables',
  version: 1,
  run: ({ $files }: { stamp: Hash; $files: readonly string[] }): Hash =>
    fullHash($files.map((file) => hashPieces(piecesOf(file, statSync(file).size)))),
})

const openAncestor = Effect.fnUntraced(function* (path: string, context: Context) {
  const open = Effect.acquireRelease(
    Effect.sync(() => new Ancestor(path)),
    (ancestor) => Effect.sync(() => ancestor.close()),
  )
  // As in readVis, what is read must be read after the stamp is taken, and the stamp needs the list of files.
  const files = (yield* open).files()
  const { text, unsettledMs } = stampOf(files)
  const stamp = fullHash(text)
  if (unsettledMs > 0) yield* Effect.sleep(unsettledMs)
  const ancestor = yield* open
  const content = [
    context.work.call(subtablesHash, { stamp, $files: files }),
    [...ancestor.subtables].map(([name, { rowCount }]) => [name, rowCount]),
    [...ancestor.ephemerides()].map(([id, folder]) => [id, folder.slice(folder.lastIndexOf('EPHEM'))]),
    JSON.stringify(lastingKeywords(ancestor.main), (_, value) => (value instanceof Map ? [...value] : value)),
  ]
  return { ancestor, content, check: (): void => checkUnchanged({ path, stamp }, files) }
})

/** As in CASA, WEIGHT goes with CORRECTED_DATA if there is one, and SIGMA with DATA. */
function readingsOf({ sources }: Block, columns: readonly DataColumn[]): Reading[] {
  const leader = columns.includes('corrected') ? 'corrected' : columns.includes('data') ? 'data' : columns[0]
  const raw = columns.includes('data') ? sources.raw : undefined
  const readings = columns.map((data): Reading => {
    const source = sources[data] as BlockSource
    if (data === 'data') return { source: raw ?? source, data, leads: !raw && leader === data, givesSigma: true }
    return { source, data, leads: leader === data, givesSigma: leader === data && !columns.includes('data') }
  })
  if (raw && leader === 'data') readings.push({ source: sources.data as BlockSource, leads: true, givesSigma: false })
  return readings
}

/** The PROCESSOR_ID of the first input row behind a block, in the inputs' PROCESSOR tables laid end to end. */
function processorOf(source: BlockSource, set: VisSet, ancestors: readonly Ancestor[]): number {
  const [first] = filesOf(source)
  const file = set.$files.findIndex(({ path }) => path === first?.$file.path)
  const counts = ancestors.map(({ subtables }) => subtables.get('PROCESSOR')?.rowCount ?? 0)
  const id = ancestors[file]?.numberAt('PROCESSOR_ID', first.$rows[0]) ?? -1
  return id >= 0 && id < counts[file] ? counts.slice(0, file).reduce((sum, count) => sum + count, id) : -1
}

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
  return context.map(hashStated, units, { memory: readingMemory(origins) })
}

function timeRangesOf(meta: VisMeta, blocks: readonly Block[]): [number, number][] {
  const ranges: [number, number][] = []
  for (const { observation, times } of blocks) {
    for (let run = 0; run < times.length; run += 2) {
      const [start, end] = ranges[observation] ?? [times[run], times[run]]
      ranges[observation] = [Math.min(start, times[run]), Math.max(end, times[run])]
    }
  }
  return meta.observations.map((_, id) => ranges[id] ?? [0, 0])
}

export const planExport = Effect.fnUntraced(function* (set: VisSet, context: Context) {
  const { columns } = set
  const stated = context.work.load(set.meta)
  const all = context.work.load(set.blocks)
  const opened = yield* Effect.forEach(set.$files, ({ path }) => openAncestor(path, context))
  const ancestors = opened.map(({ ancestor }) => ancestor)

  const descriptions = [...stated.descriptions]
  const outlines = all.map(({ window, polarization, times }) => {
    const known = descriptions.findIndex((one) => one.window === window && one.polarization === polarization)
    return {
      description: known >= 0 ? known : descriptions.push({ window, polarization }) - 1,
      channels: stated.windows[window].frequencies.length,
      correlations: stated.polarizations[polarization].length,
      times,
    }
  })
  const layout = layOut(outlines)

  const readings = all.map((block) => readingsOf(block, columns))
  const pinned = yield* prepareAll(
    context,
    readings.flat().map(({ source }) => source),
  )
  let next = 0
  const blocks = all.map((block, place): BlockJob => {
    const placement = layout.placements[place]
    const ids = {
      DATA_DESC_ID: outlines[place].description,
      FIELD_ID: block.field,
      SCAN_NUMBER: block.scan,
      STATE_ID: block.state,
      OBSERVATION_ID: block.observation,
      ARRAY_ID: block.array,
      PROCESSOR_ID: processorOf(readings[place][0].source, set, ancestors),
    }
    const own = readings[place].map((reading) => ({ ...reading, source: pinned[next++] }))
    return { rows: block.rows, shape: layout.shapes[placement.shape], ids, readings: own, placement }
  })

  const meta = { ...stated, descriptions }
  const uvwFrame = ancestors[0]?.main && fixedFrame(ancestors[0].main, 'UVW')
  const inputs = [opened.map(({ content }) => content), yield* statedHashes(pinned, set, ancestors, context)]
  // The job's version stands for all the code that turns these into bytes.
  const recipe = contentHash([writeRows.version, meta, blocks, uvwFrame, inputs])
  const checkInputs = (): void => {
    for (const { check } of opened) check()
  }
  checkInputs()
  const timeRanges = timeRangesOf(meta, all)
  return { recipe, meta, columns, ancestors, uvwFrame, layout, blocks, timeRanges, checkInputs } satisfies Plan
})
