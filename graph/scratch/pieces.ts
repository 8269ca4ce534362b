// A scratch that machines share. Writes to one file from several machines are not safe on NFS, so each writer makes a
// file of its own, once. This piece holds its stretches of the scratch, then an index of them, then that index's size and
// checksum.
import { closeSync, fstatSync, openSync, readSync, writevSync } from 'node:fs'
import { join } from 'node:path'
import { bytesOf, copyBytes } from '../../cache/bytes.ts'
import { writeWhole } from '../../system/draft.ts'
import { fullHash } from '../core/keys.ts'

export interface Pieces {
  /** The folder. */
  readonly path: string
  /** The numbers of the writers, which name their files. */
  readonly pieces: readonly number[]
}

/** Bytes, and where they belong in the scratch. */
export interface Stretch {
  readonly start: number
  readonly bytes: Uint8Array
}

/** A stretch is read and checked whole. */
const STRETCH_BYTES = 256 * 1024
/** Only writes shorter than this are joined, so that a longer one can be read back without its neighbours. */
const JOINED_BYTES = 64 * 1024
/** The index has, for each stretch, its place in the scratch, its length, its place in the file and its checksum. */
const ROW = 4
const TRAILER_BYTES = 16

const checksumOf = (bytes: Uint8Array): number => Number.parseInt(fullHash(bytes).slice(0, 13), 16)

const isJoined = (last: Stretch, next: Stretch): boolean =>
  next.start === last.start + last.bytes.length && Math.max(last.bytes.length, next.bytes.length) < JOINED_BYTES

export function writePiece(path: string, unsorted: readonly Stretch[]): void {
  const writes = unsorted.toSorted((a, b) => a.start - b.start)
  const rows: number[] = []
  const stretches: Uint8Array[] = []
  for (let first = 0, end = 1, position = 0; first < writes.length; first = end++) {
    while (end < writes.length && isJoined(writes[end - 1], writes[end])) end++
    const joined =
      end - first > 1 ? Buffer.concat(writes.slice(first, end).map(({ bytes }) => bytes)) : writes[first].bytes
    for (let start = 0; start < joined.length; start += STRETCH_BYTES) {
      const stretch = joined.subarray(start, start + STRETCH_BYTES)
      rows.push(writes[first].start + start, stretch.length, position, checksumOf(stretch))
      stretches.push(stretch)
      position += stretch.length
    }
  }
  const index = bytesOf(Float64Array.from(rows))
  const parts = [...stretches, index, bytesOf(Float64Array.of(index.length, checksumOf(index)))]
  const write = (draft: string): void => {
    const file = openSync(draft, 'wx')
    try {
      if (writevSync(file, parts) < parts.reduce((sum, { length }) => sum + length, 0))
        throw new Error('the disk is full')
    } finally {
      closeSync(file)
    }
  }
  // A unit that is delivered twice must not replace a file that others are reading.
  writeWhole(path, write, { keepExisting: true })
}

/**
 * Undefined if the bytes are missing or damaged.
 * @param position From the end of the file, if it is negative.
 */
function readAt(path: string, position: number, length: number, checksum?: number): Buffer | undefined {
  let file: number | undefined
  try {
    file = openSync(path, 'r')
    const { size } = fstatSync(file)
    const bytes = Buffer.allocUnsafeSlow(Math.min(length, size))
    const read = readSync(file, bytes, 0, length, position < 0 ? size + position : position)
    return read === length && (checksum === undefined || checksumOf(bytes) === checksum) ? bytes : undefined
  } catch {
    return undefined
  } finally {
    if (file !== undefined) closeSync(file)
  }
}

function readIndex(path: string): Float64Array | undefined {
  const trailer = readAt(path, -TRAILER_BYTES, TRAILER_BYTES)
  if (!trailer) return undefined
  const [length, checksum] = new Float64Array(trailer.buffer)
  const index = readAt(path, -TRAILER_BYTES - length, length, checksum)
  return index && new Float64Array(index.buffer)
}

/** What this thread knows of the scratch that it last read. */
let known: { path: string; indexes: (Float64Array | undefined)[]; piece: number; stretch?: Stretch } | undefined

function stretchAt({ path, pieces }: Pieces, offset: number): Stretch | undefined {
  if (known?.path !== path) known = { path, indexes: [], piece: 0 }
  const { stretch, indexes } = known
  if (stretch && offset >= stretch.start && offset < stretch.start + stretch.bytes.length) return stretch
  // Readers tend to follow the writers' order, so the piece is nearly always the last one or the next.
  for (let step = 0; step < pieces.length; step++, known.piece = (known.piece + 1) % pieces.length) {
    const file = join(path, String(pieces[known.piece]))
    indexes[known.piece] ??= readIndex(file)
    const index = indexes[known.piece]
    if (!index) return undefined
    let [low, high] = [0, index.length / ROW]
    while (high - low > 1) {
      const middle = (low + high) >> 1
      if (index[ROW * middle] <= offset) low = middle
      else high = middle
    }
    const [start, length, position, checksum] = index.subarray(ROW * low, ROW * low + ROW)
    if (!(offset >= start && offset < start + length)) continue
    const bytes = readAt(file, position, length, checksum)
    known.stretch = bytes && { start, bytes }
    return known.stretch
  }
  return undefined
}

/** False if a piece is missing or damaged. */
export function readPieces(scratch: Pieces, offset: number, into: Uint8Array): boolean {
  for (let done = 0; done < into.length; ) {
    const stretch = stretchAt(scratch, offset + done)
    if (!stretch) return false
    const some = stretch.bytes.subarray(offset + done - stretch.start, offset + into.length - stretch.start)
    copyBytes(some, into, done)
    done += some.length
  }
  return true
}
