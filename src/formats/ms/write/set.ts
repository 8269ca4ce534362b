// A whole MeasurementSet: where its rows go, and all of it that is not in those rows.

import { sum } from '../../../lists.ts'
import type { BlockRows } from '../../../vis/block-rows.ts'
import type { CellShape, DataColumn } from '../../../vis/file.ts'
import type { VisMeta } from '../../../vis/meta.ts'
import type { Warn } from '../../../warn.ts'
import { fixedFrame } from '../../casacore/measures.ts'
import { writeDescription } from '../../casacore/write/description.ts'
import { type SharedBytes, StripWriter } from '../../casacore/write/strip.ts'
import type { Ancestor } from './ancestor.ts'
import type { ReadingRoles } from './block-columns.ts'
import { familyOf, lastingKeywords } from './family.ts'
import { layOut, type MainLayout, type RowPlacement } from './layout.ts'
import { dropSpectra, reserveMain } from './main-table.ts'
import { writeSubtables } from './subtables.ts'

interface BlockToWrite extends BlockRows {
  /** The first input row behind it: which of the ancestors, or -1, and which row of that. */
  readonly origin: readonly [file: number, row: number]
}

export interface PlacedBlock {
  readonly rows: number
  readonly shape: CellShape
  /** By column. */
  readonly ids: Readonly<Record<string, number>>
  readonly placement: RowPlacement
}

export interface SetPlan {
  readonly meta: VisMeta
  readonly columns: readonly DataColumn[]
  readonly ancestors: readonly Ancestor[]
  readonly uvwFrame: string | undefined
  readonly layout: MainLayout
  readonly blocks: readonly PlacedBlock[]
  readonly timeRanges: readonly (readonly [number, number])[]
  /** About how large the set will be. */
  readonly bytes: number
}

/** Of the small columns. */
const BYTES_PER_ROW = 130

/** What is copied from an input besides its subtables' files, as plain data. */
export const carriedFacts = (ancestor: Ancestor): unknown[] => [
  [...ancestor.subtables].map(([name, { rowCount }]) => [name, rowCount]),
  [...ancestor.ephemerides()].map(([id, folder]) => [id, folder.slice(folder.lastIndexOf('EPHEM'))]),
  JSON.stringify(lastingKeywords(ancestor.main), (_, value) => (value instanceof Map ? [...value] : value)),
]

/** As in CASA, WEIGHT goes with CORRECTED_DATA if there is one, and SIGMA with DATA. 'raw' is DATA with SIGMA's weights. */
export function readingsOf<Source>(
  sources: Partial<Record<DataColumn | 'raw', Source>>,
  columns: readonly DataColumn[],
): (ReadingRoles & { source: Source })[] {
  const leader = columns.includes('corrected') ? 'corrected' : columns.includes('data') ? 'data' : columns[0]
  const raw = columns.includes('data') ? sources.raw : undefined
  const readings = columns.map((data): ReadingRoles & { source: Source } => {
    const source = sources[data] as Source
    if (data === 'data') return { source: raw ?? source, data, leads: !raw && leader === data, givesSigma: true }
    return { source, data, leads: leader === data, givesSigma: leader === data && !columns.includes('data') }
  })
  if (raw && leader === 'data') readings.push({ source: sources.data as Source, leads: true, givesSigma: false })
  return readings
}

/** The PROCESSOR_ID of an input row, in the inputs' PROCESSOR tables laid end to end. */
function processorOf([file, row]: BlockToWrite['origin'], ancestors: readonly Ancestor[]): number {
  const counts = ancestors.map(({ subtables }) => subtables.get('PROCESSOR')?.rowCount ?? 0)
  const id = ancestors[file]?.numberAt('PROCESSOR_ID', row) ?? -1
  return id >= 0 && id < counts[file] ? counts.slice(0, file).reduce((total, count) => total + count, id) : -1
}

function timeRangesOf(meta: VisMeta, blocks: readonly BlockToWrite[]): [number, number][] {
  const ranges: [number, number][] = []
  for (const { observation, times } of blocks) {
    for (let run = 0; run < times.length; run += 2) {
      const [start, end] = ranges[observation] ?? [times[run], times[run]]
      ranges[observation] = [Math.min(start, times[run]), Math.max(end, times[run])]
    }
  }
  return meta.observations.map((_, id) => ranges[id] ?? [0, 0])
}

export function planSet(
  stated: VisMeta,
  all: readonly BlockToWrite[],
  columns: readonly DataColumn[],
  ancestors: readonly Ancestor[],
): SetPlan {
  const descriptions = [...stated.descriptions]
  const shapes = all.map(({ window, polarization, times }) => {
    const known = descriptions.findIndex((one) => one.window === window && one.polarization === polarization)
    return {
      description: known >= 0 ? known : descriptions.push({ window, polarization }) - 1,
      channels: stated.windows[window].frequencies.length,
      correlations: stated.polarizations[polarization].length,
      times,
    }
  })
  const layout = layOut(shapes)
  const blocks = all.map((block, place): PlacedBlock => {
    const placement = layout.placements[place]
    const ids = {
      DATA_DESC_ID: shapes[place].description,
      FIELD_ID: block.field,
      SCAN_NUMBER: block.scan,
      STATE_ID: block.state,
      OBSERVATION_ID: block.observation,
      ARRAY_ID: block.array,
      PROCESSOR_ID: processorOf(block.origin, ancestors),
    }
    return { rows: block.rows, shape: layout.shapes[placement.shape], ids, placement }
  })
  const meta = { ...stated, descriptions }
  const uvwFrame = ancestors[0]?.main && fixedFrame(ancestors[0].main, 'UVW')
  const samples = sum(blocks.map(({ rows, shape }) => rows * shape.channels * shape.correlations))
  const bytes = 8 * samples * columns.length + BYTES_PER_ROW * layout.rowCount
  return { meta, columns, ancestors, uvwFrame, layout, blocks, timeRanges: timeRangesOf(meta, all), bytes }
}

/**
 * Writes the subtables, and makes room for the main table's rows. Call what it returns once the rows are written,
 * with the bytes of flags that their writers share, and whether any had spectra of weights.
 */
export function beginSet(
  folder: string,
  plan: SetPlan,
  warn: Warn,
): (shared: SharedBytes[], hasSpectra: boolean) => void {
  const { layout, columns, meta, ancestors, timeRanges, uvwFrame } = plan
  const keywords = writeSubtables(folder, familyOf({ meta, ancestors, timeRanges, warn }))
  const reserved = reserveMain(folder, layout, columns, uvwFrame)
  return (shared, hasSpectra) => {
    const writer = new StripWriter(folder)
    try {
      writer.writeShared(shared)
    } finally {
      writer.close()
    }
    const storages = hasSpectra ? reserved : dropSpectra(folder, layout, reserved)
    writeDescription(folder, { type: 'Measurement Set', keywords }, layout.rowCount, storages)
  }
}
