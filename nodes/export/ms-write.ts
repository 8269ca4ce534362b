import { existsSync } from 'node:fs'
import { dirname } from 'node:path'
import * as Effect from 'effect/Effect'
import type { Context } from '../../graph/core/task.ts'
import { writeDescription } from '../../src/formats/casacore/write/description.ts'
import { StripWriter } from '../../src/formats/casacore/write/strip.ts'
import { familyOf } from '../../src/formats/ms/write/family.ts'
import { dropSpectra, reserveMain } from '../../src/formats/ms/write/main-table.ts'
import { writeSubtables } from '../../src/formats/ms/write/subtables.ts'
import { spansOf } from '../../src/imaging/regrid/layout.ts'
import { MIN_BLOCK_SAMPLES, readingMemory } from '../kit/blocks/pass.ts'
import type { VisSet } from '../kit/blocks/vis.ts'
import type { Contents } from '../kit/exports/target.ts'
import { type BlockJob, hashFiles, type RowsWritten, writeRows } from './ms-job.ts'
import { inventoryOf, writeMark } from './ms-mark.ts'
import { type Plan, planExport } from './ms-plan.ts'

/** About how much one job writes, and how much one hashes. */
const JOB_SAMPLES = 1 << 21
const JOB_BYTES = 1 << 25
/** Of the small columns. */
const BYTES_PER_ROW = 130

const samplesOf = ({ rows, shape }: BlockJob): number => rows * shape.channels * shape.correlations

const inUnits = <Item>(items: readonly Item[], sizeOf: (item: Item) => number, size: number): Item[][] =>
  spansOf(items.map(sizeOf), size).map(({ first, end }) => items.slice(first, end))

function joinFlags(draft: string, written: readonly RowsWritten[]): void {
  const writer = new StripWriter(draft)
  try {
    writer.writeShared(written.map(({ shared }) => shared))
  } finally {
    writer.close()
  }
}

/** Fills the main table, and says whether it has spectra of weights. */
const fillMain = Effect.fnUntraced(function* (draft: string, { blocks }: Plan, context: Context) {
  const memory = readingMemory(blocks.flatMap(({ readings }) => readings.map(({ source }) => source)))
  const write = (units: readonly BlockJob[][], spectra: boolean): Effect.Effect<RowsWritten[], unknown> =>
    context.map(
      writeRows,
      units.map((unit) => ({ blocks: unit, spectra, $draft: draft })),
      { label: units.length > 1 ? 'export' : undefined, memory },
    )
  const units = inUnits(blocks, (block) => Math.max(samplesOf(block), MIN_BLOCK_SAMPLES), JOB_SAMPLES)
  const written = yield* write(units, false)
  const hasSpectra = written.some(({ spectra }) => spectra.includes(true))
  // Only reading a block tells whether it has spectra, and CASA wants them in every row or in none.
  const lacking = units.filter((_, place) => hasSpectra && written[place].spectra.includes(false))
  if (lacking.length > 0) yield* write(lacking, true)
  joinFlags(draft, written)
  return hasSpectra
})

const writeDraft = Effect.fnUntraced(function* (draft: string, plan: Plan, context: Context) {
  const { layout, columns, blocks, meta, ancestors, timeRanges } = plan
  const samples = blocks.reduce((sum, block) => sum + samplesOf(block), 0)
  context.files.expectBytes('exportms', 8 * samples * columns.length + BYTES_PER_ROW * layout.rowCount, dirname(draft))
  const warn = (text: string): void => context.work.warn(`exportms: ${text}`)
  const keywords = writeSubtables(draft, familyOf({ meta, ancestors, timeRanges, warn }))
  plan.checkInputs()
  const reserved = reserveMain(draft, layout, columns, plan.uvwFrame)
  const storages = (yield* fillMain(draft, plan, context)) ? reserved : dropSpectra(draft, layout, reserved)
  writeDescription(draft, { type: 'Measurement Set', keywords }, layout.rowCount, storages)
  const inventory = inventoryOf(draft)
  const jobs = inUnits(inventory.pieces, ({ length }) => length, JOB_BYTES).map(($pieces) => ({ $pieces }))
  writeMark(draft, plan.recipe, inventory, (yield* context.map(hashFiles, jobs)).join(''))
})

/** `path` is where the set is to go. */
export const contentsOfSet = Effect.fnUntraced(function* (set: VisSet, path: string, context: Context) {
  const plan = yield* planExport(set, context)
  const write = (draft: string): Effect.Effect<void, unknown> => {
    const versions = `${path}.flagversions`
    if (existsSync(versions)) context.work.warn(`exportms: ${versions} holds the flags of an earlier file. Delete it.`)
    return writeDraft(draft, plan, context)
  }
  return { recipe: plan.recipe, write } satisfies Contents
})
