// Makes storage in which a column's values follow one another with no gaps, so that any thread can write any rows. It
// starts full of zeros, and a StripWriter fills it.
import { truncateSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { type AxisLengths, sizeOf, storedBytes, TYPES } from '../values.ts'
import { AipsWriter } from './aipsio.ts'
import { BucketFile } from './buckets.ts'
import type { NewColumn, Storage } from './description.ts'
import { recordKeyword, textsKeyword, writeRecord } from './record.ts'
import { tiledStrip } from './strip.ts'

const BUCKET_BYTES = 32768
/** A megabyte of complex numbers, as in CASA's own files. */
const TILE_VALUES = 131072
/** From this length on, a file's length is written in 64 bits. */
const LONG_FILE = 0x80000000

/** A StandardStMan for one column of numbers, which are scalars or arrays of a fixed shape. */
export function reserveStandard(folder: string, sequence: number, column: NewColumn, rowCount: number): Storage {
  const eightRows = storedBytes(column.type, 8 * sizeOf(column.shape ?? []))
  const eights = Math.ceil(BUCKET_BYTES / eightRows)
  const rowsPerBucket = 8 * eights
  const file = new BucketFile(folder, sequence, eights * eightRows)
  try {
    const buckets = Array.from({ length: Math.ceil(rowCount / rowsPerBucket) }, () => file.claim())
    const index = { columns: [column], offsets: [0], rowCount, rowsPerBucket, buckets }
    return file.finish({ ...index, name: `Standard${column.name}`, lastStringBucket: -1 })
  } finally {
    file.close()
  }
}

/** Consecutive rows whose cells have one shape, which is named by its place in a list. */
export interface ShapeSpan {
  readonly shape: number
  readonly rows: number
}

interface NewHypercube {
  readonly shape: AxisLengths
  readonly tile: AxisLengths
  readonly bytes: number
}

/** A tile holds whole cells, and a multiple of 8 of them, so that tiles of bits fill their bytes. */
function cubeOf({ type }: NewColumn, cell: AxisLengths, rows: number): NewHypercube {
  const rowsPerTile = 8 * Math.max(1, Math.ceil(Math.min(rows, TILE_VALUES / sizeOf(cell)) / 8))
  const bytes = storedBytes(type, sizeOf(cell) * rowsPerTile * Math.ceil(rows / rowsPerTile))
  return { shape: [...cell, rows], tile: [...cell, rowsPerTile], bytes }
}

/** Each hypercube has its own file. Hypercube 0 and file 0 are placeholders, for rows that have no cell. */
function writeCubes(writer: AipsWriter, cubes: readonly NewHypercube[]): void {
  writer.int(cubes.length + 1).bool(false)
  cubes.forEach(({ bytes }, place) => {
    if (bytes < LONG_FILE) writer.bool(true).int(1, place + 1, bytes)
    else
      writer
        .bool(true)
        .int(2, place + 1)
        .int64(bytes)
  })
  writer.int(cubes.length + 1)
  for (const [number, { shape, tile }] of [{ shape: [], tile: [] }, ...cubes].entries()) {
    writeRecord(writer.int(1), new Map(), 'Record')
    writer
      .bool(number > 0)
      .int(shape.length)
      .shape(shape)
      .shape(tile)
    writer.int(number > 0 ? number : -1, 0)
  }
}

/** A TiledShapeStMan for one column of arrays. Rows beyond the spans have no cell. */
export function reserveTiled(
  folder: string,
  sequence: number,
  column: NewColumn,
  rowCount: number,
  shapes: readonly AxisLengths[],
  spans: readonly ShapeSpan[],
): Storage {
  const lengths = shapes.map(() => 0)
  const lastRows: number[] = []
  const lastPositions: number[] = []
  for (const { shape, rows } of spans) {
    lengths[shape] += rows
    lastRows.push((lastRows.at(-1) ?? -1) + rows)
    lastPositions.push(lengths[shape] - 1)
  }
  const cubes = shapes.map((shape, place) => cubeOf(column, shape, lengths[place]))
  cubes.forEach(({ bytes }, place) => {
    const path = join(folder, tiledStrip(sequence, place).file)
    writeFileSync(path, '')
    truncateSync(path, bytes)
  })
  const [type, name, axes] = ['TiledShapeStMan', `Tiled${column.name}`, column.axes + 1]
  const writer = new AipsWriter()
  writer.object(type, 1, () => {
    writer.object('TiledStMan', 2, () => {
      writer.bool(false).int(sequence, rowCount, 1, TYPES[column.type].code).string(name).int(0, axes)
      writeCubes(writer, cubes)
    })
    writer.shape(cubes[0]?.tile ?? new Array<number>(axes).fill(4)).int(spans.length)
    writer
      .block(lastRows)
      .block(spans.map(({ shape }) => shape + 1))
      .block(lastPositions)
  })
  writeFileSync(join(folder, `table.f${sequence}`), writer.bytes)
  const hypercolumn = recordKeyword({
    ndim: { type: 'uint', shape: [], values: Uint32Array.of(axes) },
    data: textsKeyword([column.name]),
    coord: textsKeyword([]),
    id: textsKeyword([]),
  })
  return { type, name, sequence, columns: [column], header: new Uint8Array(0), hypercolumn }
}
