// A scratch that machines share. Writes to one file from several machines are not safe on NFS, so each unit of the turn
// writes a file of its own, once: its extents of the scratch, then an index of them, then that index's size and check.
import { closeSync, existsSync, fstatSync, openSync, readSync, renameSync, writevSync } from 'node:fs'
import { join } from 'node:path'
import { LostArtifact } from '../../graph/core/errors.ts'
import { fullHash } from '../../graph/core/keys.ts'
import { DataError } from '../../src/errors.ts'
import { bytesOf, readScratch, type Scratch, writeScratch } from '../../src/imaging/regrid/scratch.ts'
import { sum } from '../../src/lists.ts'

export interface Pieces {
  readonly path: string
  /** The first block of each, which names its file. */
  readonly pieces: readonly number[]
}

export type TurnScratch = Scratch | Pieces

/** An extent is read and checked whole. */
const EXTENT_BYTES = 256 * 1024
/** An extent's place in the scratch, its length, its place in the file and its check. */
const ROW = 4
const TRAILER_BYTES = 16

const checkOf = (bytes: Buffer): number => Number.parseInt(fullHash(bytes).slice(0, 13), 16)

/** Gives `body` a function that writes to the scratch. */
export function writing<Value>(
  scratch: TurnScratch,
  piece: number,
  body: (write: (offset: number, array: ArrayBufferView) => void) => Value,
): Value {
  if (!('pieces' in scratch)) return body((offset, array) => writeScratch(scratch, offset, array))
  const writes: [offset: number, bytes: Buffer][] = []
  const value = body((offset, array) => {
    if (array.byteLength > 0) writes.push([offset, Buffer.allocUnsafe(array.byteLength).fill(bytesOf(array))])
  })
  writePiece(
    join(scratch.path, String(piece)),
    writes.sort(([a], [b]) => a - b),
  )
  return value
}

function writePiece(path: string, writes: readonly [number, Buffer][]): void {
  const rows: number[] = []
  const extents: Buffer[] = []
  for (let first = 0, end = 1, position = 0; first < writes.length; first = end++) {
    while (end < writes.length && writes[end][0] === writes[end - 1][0] + writes[end - 1][1].length) end++
    const joined =
      end - first > 1 ? Buffer.concat(writes.slice(first, end).map(([, bytes]) => bytes)) : writes[first][1]
    for (let start = 0; start < joined.length; start += EXTENT_BYTES) {
      const extent = joined.subarray(start, start + EXTENT_BYTES)
      rows.push(writes[first][0] + start, extent.length, position, checkOf(extent))
      extents.push(extent)
      position += extent.length
    }
  }
  const index = bytesOf(Float64Array.from(rows))
  const draft = `${path}.${crypto.randomUUID()}`
  try {
    const file = openSync(draft, 'wx')
    try {
      const parts = [...extents, index, bytesOf(Float64Array.of(index.length, checkOf(index)))]
      if (writevSync(file, parts) < sum(parts.map(({ length }) => length))) throw new Error('the disk is full')
    } finally {
      closeSync(file)
    }
    // A unit that is delivered twice must not replace a file that others are reading.
    if (!existsSync(path)) renameSync(draft, path)
  } catch (cause) {
    throw new DataError(
      `Regridded visibilities could not be written to ${path} (${(cause as Error).message}). Free some disk there.`,
    )
  }
}

/** A damaged piece makes the run turn the input again, once. */
const lost = (): LostArtifact => new LostArtifact('of the regridded visibilities')

/** @param position From the end of the file, if it is negative. */
function readAt(path: string, position: number, length: number, check?: number): Buffer {
  let file: number | undefined
  try {
    file = openSync(path, 'r')
    const { size } = fstatSync(file)
    const bytes = Buffer.allocUnsafeSlow(Math.min(length, size))
    const read = readSync(file, bytes, 0, length, position < 0 ? size + position : position)
    if (read === length && (check === undefined || checkOf(bytes) === check)) return bytes
  } catch {
    // Missing and damaged are one.
  } finally {
    if (file !== undefined) closeSync(file)
  }
  throw lost()
}

/** What a thread knows of the scratch that it last read. */
let known:
  | { path: string; indexes: Float64Array[]; piece: number; extent?: { start: number; bytes: Buffer } }
  | undefined

function indexOf(path: string): Float64Array {
  const [length, check] = new Float64Array(readAt(path, -TRAILER_BYTES, TRAILER_BYTES).buffer)
  return new Float64Array(readAt(path, -TRAILER_BYTES - length, length, check).buffer)
}

function extentAt({ path, pieces }: Pieces, offset: number): { start: number; bytes: Buffer } {
  if (known?.path !== path) known = { path, indexes: [], piece: 0 }
  const { extent, indexes } = known
  if (extent && offset >= extent.start && offset < extent.start + extent.bytes.length) return extent
  // Reads go through the blocks in order, so the piece is nearly always the last one or the next.
  for (let step = 0; step < pieces.length; step++, known.piece = (known.piece + 1) % pieces.length) {
    const file = join(path, String(pieces[known.piece]))
    indexes[known.piece] ??= indexOf(file)
    const index = indexes[known.piece]
    let [low, high] = [0, index.length / ROW]
    while (high - low > 1) {
      const middle = (low + high) >> 1
      if (index[ROW * middle] <= offset) low = middle
      else high = middle
    }
    const [start, length, position, check] = index.subarray(ROW * low, ROW * low + ROW)
    if (!(offset >= start && offset < start + length)) continue
    known.extent = { start, bytes: readAt(file, position, length, check) }
    return known.extent
  }
  throw lost()
}

export function readTurned<Into extends ArrayBufferView>(scratch: TurnScratch, offset: number, into: Into): Into {
  if (!('pieces' in scratch)) return readScratch(scratch, offset, into)
  const target = bytesOf(into)
  for (let done = 0; done < target.length; ) {
    const { start, bytes } = extentAt(scratch, offset + done)
    const some = bytes.subarray(offset + done - start, offset + target.length - start)
    target.fill(some, done, done + some.length)
    done += some.length
  }
  return into
}
