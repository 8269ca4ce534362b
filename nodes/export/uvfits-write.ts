import { ftruncateSync } from 'node:fs'
import { dirname } from 'node:path'
import * as Effect from 'effect/Effect'
import { contentHash } from '../../graph/core/keys.ts'
import type { Context } from '../../graph/core/task.ts'
import { ParameterError } from '../../src/errors.ts'
import { addChecksums, writeAt } from '../../src/formats/fits/write-data.ts'
import { paddedSize } from '../../src/formats/fits/write-header.ts'
import { slabsOf } from '../../src/formats/uvfits/write-groups.ts'
import { primaryCards, tablesOf, type UvfitsContents } from '../../src/formats/uvfits/write-headers.ts'
import { bandBytes, groupBytes, planUvfits } from '../../src/formats/uvfits/write-plan.ts'
import { timeSpan } from '../../src/vis/concat/time-span.ts'
import type { DataColumn } from '../../src/vis/file.ts'
import { narrowWindow } from '../../src/vis/take-channels.ts'
import { prepareAll, readingMemory } from '../kit/blocks/pass.ts'
import { chooseColumn, eachSet, type SelectionTexts, select } from '../kit/blocks/selection.ts'
import { withChannels } from '../kit/blocks/views.ts'
import type { Block, Vis } from '../kit/blocks/vis.ts'
import type { Contents } from '../kit/exports/target.ts'
import { markedHeader } from './fits-mark.ts'
import {
  countGroups,
  GATHERED_BYTES,
  PIECE_BYTES,
  piecesOf,
  type SlabInput,
  sealPiece,
  withFile,
  writeSlab,
} from './uvfits-jobs.ts'

export interface UvfitsSettings extends SelectionTexts {
  readonly datacolumn: DataColumn
  readonly multisource: boolean
  readonly combinespw: boolean
  readonly writestation: boolean
}

/** What is to be written, found from metadata alone. */
export interface Chosen {
  readonly contents: UvfitsContents
  readonly blocks: readonly (SlabInput['blocks'][number] & Pick<Block, 'times' | 'rows'>)[]
}

/** Arranging a slab takes about this much for each row, so its rows are limited. */
const [ROW_BYTES, SLAB_ROWS] = [200, 1 << 16]
/** Rows this long are worth a write each, and their slabs can be large, so that few blocks are read for two. */
const [LONG_ROW_BYTES, LARGE_SLAB_BYTES] = [4096, 128 * 1024 * 1024]

export function choose(vis: Vis, settings: UvfitsSettings, context: Context): Chosen {
  const { work } = context
  const places = eachSet(vis, 'exportuvfits', context)
  if (places.length > 1) {
    throw new ParameterError(`exportuvfits writes one set, and was given ${places.length}. Join them with concat.`)
  }
  const selected = select(work, places[0], settings)
  const column = chooseColumn(work, places[0], settings.datacolumn)
  const used = (id: 'window' | 'field' | 'polarization' | 'observation'): number[] =>
    [...new Set(selected.blocks.map((block) => block[id]))].sort((a, b) => a - b)
  const [windows, fields] = [used('window'), used('field')]
  const channels = new Map(selected.windows.map((choice) => [choice.window, choice.channels]))
  const meta = {
    ...selected.meta,
    windows: selected.meta.windows.map((window, id) => {
      const ranges = channels.get(id)
      return ranges ? narrowWindow(window, ranges) : window
    }),
  }
  const [start] = timeSpan(selected.blocks.map(({ times }) => times))
  const plan = planUvfits(meta, { ...settings, windows, fields, polarizations: used('polarization'), start })
  if (plan.multisource && !settings.multisource) {
    work.note(`exportuvfits writes a multi-source file, because there are ${fields.length} fields.`)
  }
  const blocks = selected.blocks.map(({ window, field, times, rows, sources }) => {
    const place = windows.indexOf(window)
    const all = selected.meta.windows[window].frequencies.length
    const [setup, band] = settings.combinespw ? [0, place] : [place, 0]
    const source = withChannels(
      sources[column] as SlabInput['blocks'][number]['source'],
      channels.get(window) ?? [],
      all,
    )
    return { field: fields.indexOf(field), setup, band, times, rows, source }
  })
  const telescopes = [...new Set(used('observation').map((id) => meta.observations[id].telescope))]
  if (telescopes.length > 1) {
    throw new ParameterError(
      `exportuvfits: the rows are from ${telescopes.join(' and ')}, and UVFITS names one telescope. ` +
        'Write a file for each, chosen with observation, or use exportms.',
    )
  }
  const { telescope, observer } = meta.observations[used('observation')[0]]
  return { contents: { ...plan, meta, telescope, observer, writestation: settings.writestation }, blocks }
}

function divide({ contents: { format }, blocks }: Chosen): SlabInput[] {
  const rowBytes = bandBytes(format)
  // Short rows leave room for the IFs that have none.
  const rows = rowBytes >= LONG_ROW_BYTES ? LARGE_SLAB_BYTES / rowBytes : (0.75 * GATHERED_BYTES) / groupBytes(format)
  const spans = blocks.map(({ times }) => timeSpan([times]))
  const slabs = slabsOf(
    blocks.map(({ times }) => times),
    Math.min(SLAB_ROWS, rows),
  )
  return slabs.map((slab) => ({
    ...slab,
    blocks: blocks
      .filter((_, index) => spans[index][0] < slab.end && spans[index][1] >= slab.start)
      .map(({ field, setup, band, source }) => ({ field, setup, band, source })),
  }))
}

/** Pins the data and counts the groups, after which the file's recipe and every byte's place are known. */
export const prepareFile = Effect.fnUntraced(function* ({ contents, blocks }: Chosen, context: Context) {
  const pinned = yield* prepareAll(
    context,
    blocks.map(({ source }) => source),
  )
  const slabs = divide({ contents, blocks: blocks.map((block, index) => ({ ...block, source: pinned[index] })) })
  const memory = readingMemory(pinned) + ROW_BYTES * SLAB_ROWS + GATHERED_BYTES
  const counts = yield* context.map(countGroups, slabs, { memory })
  const { format } = contents
  const groupCount = counts.reduce((a, b) => a + b)
  const cards = primaryCards(contents, groupCount)
  const tables = tablesOf(contents)
  const recipe = contentHash([writeSlab.version, slabs, format, cards, tables])
  const header = (sum: number, planeHashes: readonly string[]): Buffer =>
    markedHeader(cards, recipe, { sum, planeHashes, rest: Buffer.alloc(0) })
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
    yield* context.map(writeSlab, jobs, { label: 'export', memory })
    const pieces = yield* context.map(sealPiece, piecesOf($draft, start, tablesAt + tables.length), {
      memory: PIECE_BYTES,
    })
    // Each table sums to all ones, which is zero in this arithmetic, so the sum is that of the groups.
    const sum = pieces.reduce((total, piece) => addChecksums(total, piece.sum), 0)
    const hashes = pieces.map(({ hash }) => hash)
    withFile($draft, 'r+', (file) => writeAt(file, header(sum, hashes), 0))
  })
  return { recipe, write } satisfies Contents
})
