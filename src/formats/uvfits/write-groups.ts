// Rows as random groups. A group is one baseline at one time with all its IFs, and groups go by time and then by
// baseline, so the rows of a block are scattered among those of other blocks. A *slab* is the groups of a stretch of
// time: it is arranged from the small columns alone, and then filled one block at a time.

import { writeAt } from '../../../system/file.ts'
import { byteArray, filled, integers, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { SPEED_OF_LIGHT } from '../../sky/spectral/axis.ts'
import type { Chunk } from '../../vis/chunk.ts'
import { timeSpan } from '../../vis/concat/time-span.ts'
import type { RowDetails } from '../../vis/file.ts'
import { bandBytes, type GroupFormat, groupBytes } from './write-plan.ts'

/** The times from `start` up to, but without, `end`. */
export interface Slab {
  readonly start: number
  readonly end: number
}

/** Where the rows of a block belong, counted from 0: the rows of the SU and FQ tables, and the IF. */
export interface GroupIndices {
  readonly field: number
  readonly setup: number
  readonly band: number
}

/** For each row of a block, its group in the slab or else -1, and whether it gives that group its parameters. */
export interface RowGroups {
  readonly groups: Int32Array
  readonly leads: Uint8Array
}

/** Rows share a group only if their baselines agree to this share, which is about what single precision keeps. */
const SAME_UVW = 1e-7
/** A multiple of this share of a day adds to a Julian date without rounding. */
const DAY_PARTS = 1 << 20

/** Cuts time into slabs of at least `rows` rows, given runs of time stamps. */
export function slabsOf(times: readonly Float64Array[], rows: number): Slab[] {
  const counts = new Map<number, number>()
  for (const runs of times) {
    for (let run = 0; run < runs.length; run += 2) counts.set(runs[run], (counts.get(runs[run]) ?? 0) + runs[run + 1])
  }
  const starts: number[] = []
  let held = rows
  for (const time of Float64Array.from(counts.keys()).sort()) {
    if (held >= rows) {
      starts.push(time)
      held = 0
    }
    held += counts.get(time) as number
  }
  return starts.map((start, index) => ({ start, end: starts[index + 1] ?? Number.MAX_VALUE }))
}

interface GroupRow extends GroupIndices {
  readonly block: number
  readonly row: number
  readonly time: number
  readonly antenna1: number
  readonly antenna2: number
}

const compareRows = (a: GroupRow, b: GroupRow): number =>
  a.time - b.time || a.antenna1 - b.antenna1 || a.antenna2 - b.antenna2 || a.field - b.field || a.setup - b.setup

export function arrangeSlab(
  blocks: readonly (GroupIndices & { readonly details: RowDetails })[],
  { start, end }: Slab,
): { count: number; placements: RowGroups[] } {
  const rows: GroupRow[] = []
  const placements = blocks.map(({ field, setup, band, details: { time, antenna1, antenna2 } }, block) => {
    for (let row = 0; row < time.length; row++) {
      if (!(time[row] >= start && time[row] < end)) continue
      rows.push({ field, setup, band, block, row, time: time[row], antenna1: antenna1[row], antenna2: antenna2[row] })
    }
    return { groups: new Int32Array(time.length).fill(-1), leads: new Uint8Array(time.length) }
  })
  rows.sort((a, b) => compareRows(a, b) || a.band - b.band)
  const uvw = ({ block, row }: GroupRow, axis: number): number => blocks[block].details.uvw[3 * row + axis]
  const isAlike = (a: GroupRow, b: GroupRow): boolean => {
    let [apart, length] = [0, 0]
    for (let axis = 0; axis < 3; axis++) {
      apart += Math.abs(uvw(a, axis) - uvw(b, axis))
      length += Math.abs(uvw(a, axis))
    }
    return apart <= SAME_UVW * length
  }
  let count = 0
  rows.forEach((row, index) => {
    const last = rows[index - 1]
    const joins = index > 0 && row.band > last.band && compareRows(last, row) === 0 && isAlike(last, row)
    placements[row.block].groups[row.row] = joins ? count - 1 : count++
    placements[row.block].leads[row.row] = joins ? 0 : 1
  })
  return { count, placements }
}

/** For each parameter of a group, how to find it for a row. */
function parameterReaders(
  format: GroupFormat,
  details: RowDetails,
  { field, setup }: GroupIndices,
): ((row: number) => number)[] {
  const { time, uvw, antenna1, antenna2, exposure } = details
  const days = (row: number): number => (time[row] - format.day * 86_400) / 86_400
  const roughDays = (row: number): number => Math.fround(Math.floor(days(row) * DAY_PARTS) / DAY_PARTS)
  const readers: Record<string, (row: number) => number> = {
    UU: (row) => uvw[3 * row] / SPEED_OF_LIGHT,
    VV: (row) => uvw[3 * row + 1] / SPEED_OF_LIGHT,
    WW: (row) => uvw[3 * row + 2] / SPEED_OF_LIGHT,
    DATE: roughDays,
    BASELINE: (row) => 256 * (antenna1[row] + 1) + antenna2[row] + 1,
    ANTENNA1: (row) => antenna1[row] + 1,
    ANTENNA2: (row) => antenna2[row] + 1,
    SUBARRAY: () => 1,
    FREQSEL: () => setup + 1,
    SOURCE: () => field + 1,
    INTTIM: (row) => exposure[row],
  }
  return format.parameters.map((name, index) =>
    format.parameters[index - 1] === 'DATE' && name === 'DATE' ? (row) => days(row) - roughDays(row) : readers[name],
  )
}

/** Gives `put` the bytes of a block's rows with their places in the slab. What no row covers must be left as zeros. */
export function writeRows(
  chunk: Chunk,
  format: GroupFormat,
  belonging: GroupIndices,
  { groups, leads }: RowGroups,
  put: (bytes: Uint8Array, position: number) => void,
): void {
  const { rows, details } = chunk
  const [head, body, size] = [4 * format.parameters.length, bandBytes(format), groupBytes(format)]
  const stride = head + body
  const packed = byteArray(rows * stride)
  kernel('packTriples')(
    ...[chunk.data, chunk.flags, chunk.weights, filled(byteArray, details.flagged), filled(integers, format.order)],
    ...[packed.subarray(head), rows, chunk.channels, chunk.correlations, Number(chunk.hasSpectrum), stride],
  )
  const view = new DataView(packed.buffer, packed.byteOffset, packed.length)
  const readers = parameterReaders(format, details, belonging)
  let [from, to, length] = [0, 0, 0]
  const copy = (source: number, target: number, bytes: number): void => {
    if (source !== from + length || target !== to + length) {
      if (length > 0) put(packed.subarray(from, from + length), to)
      ;[from, to, length] = [source, target, 0]
    }
    length += bytes
  }
  for (let row = 0; row < rows; row++) {
    if (groups[row] < 0) continue
    if (leads[row]) {
      for (let index = 0; index < readers.length; index++) {
        const value = readers[index](row)
        if (Number.isNaN(value)) view.setUint32(row * stride + 4 * index, 0x7fc00000)
        else view.setFloat32(row * stride + 4 * index, value)
      }
      copy(row * stride, groups[row] * size, head)
    }
    copy(row * stride + head, groups[row] * size + head + belonging.band * body, body)
  }
  if (length > 0) put(packed.subarray(from, from + length), to)
}

/** A slab of up to this size is put together in memory. A larger one has long rows, which go straight to the file. */
const GATHERED_BYTES = 32 * 1024 * 1024
/** Arranging a slab takes about this much for each row, so its rows are limited. */
const [ROW_BYTES, SLAB_ROWS] = [200, 1 << 16]
/** Rows this long are written one by one. Their slabs can then be large, so that few blocks are read twice. */
const [LONG_ROW_BYTES, LARGE_SLAB_BYTES] = [4096, 128 * 1024 * 1024]

/** The most that arranging and writing a slab need, besides one block. */
export const SLAB_MEMORY = ROW_BYTES * SLAB_ROWS + GATHERED_BYTES

/** Cuts a file into slabs, each with the blocks that may have rows in it. */
export function divideIntoSlabs<Block extends { readonly times: Float64Array }>(
  format: GroupFormat,
  blocks: readonly Block[],
): (Slab & { blocks: Omit<Block, 'times'>[] })[] {
  const rowBytes = bandBytes(format)
  // A slab of short rows fills only part of GATHERED_BYTES, to leave room for IFs that are padded with zeros.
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
      .map(({ times: _, ...block }) => block),
  }))
}

/** Writes an arranged slab into a file that holds zeros there, from the byte `position`. */
export function writeGroups<Block extends GroupIndices>(
  { file, position, format }: { file: number; position: number; format: GroupFormat },
  blocks: readonly Block[],
  { count, placements }: ReturnType<typeof arrangeSlab>,
  read: (block: Block) => Chunk,
): void {
  const bytes = count * groupBytes(format)
  const gathered = bytes <= GATHERED_BYTES ? zeroed(byteArray(bytes)) : undefined
  const put = (part: Uint8Array, at: number): void =>
    gathered ? gathered.set(part, at) : writeAt(file, part, position + at)
  blocks.forEach((block, index) => {
    if (placements[index].groups.every((group) => group < 0)) return
    scoped(() => writeRows(read(block), format, block, placements[index], put))
  })
  if (gathered) writeAt(file, gathered, position)
}
