// Bytes that one pass of workers writes and a later pass reads, such as data on their way from rows to planes.
// A task gets a scratch from its context, divides the writing with `divideScratch`, and hands the result to its jobs.
// They need not know whether it is shared memory, a file, or pieces in a folder that several machines see.
import { readSync, writeSync } from 'node:fs'
import { join } from 'node:path'
import { bytesOf, copyBytes } from '../../cache/bytes.ts'
import { type Span, spansOf } from '../../system/spans.ts'
import { LostArtifact, RunError } from '../core/errors.ts'
import type { Scratch } from '../core/task.ts'
import { type Pieces, readPieces, type Stretch, writePiece } from './pieces.ts'

/** A scratch whose writers are known. It is plain data, so a job's input can hold it. */
export type DividedScratch = (Exclude<Scratch, { path: string }> | Pieces) & {
  /** What it holds, for messages: a plural noun in lower case. */
  readonly contents: string
  /** The memory that one writer needs, with the arrays that it writes from. */
  readonly writerBytes: number
}

/** About how much one writer takes on. A file is better written in larger stretches than memory is. */
const [MEMORY_SHARE, FILE_SHARE, MAX_PIECE_SHARE] = [1 << 24, 1 << 25, 1 << 28]
/** A reader may open every piece, so there are only enough to keep the workers busy. */
const PIECES_PER_THREAD = 4
/** A piece is copied as it is gathered, and partly again as it is joined. */
const PIECE_COPIES = 2.5

/**
 * Divides the items that are to be written among writers, each of which is then known by its first item's index.
 * @param costs For each item, the bytes that it writes, or more if it takes long to make them.
 */
export function divideScratch(
  scratch: Scratch,
  contents: string,
  costs: readonly number[],
): { scratch: DividedScratch; writers: Span[] } {
  if (!('path' in scratch)) {
    const share = 'memory' in scratch ? MEMORY_SHARE : FILE_SHARE
    return { scratch: { ...scratch, contents, writerBytes: share }, writers: spansOf(costs, share) }
  }
  const even = costs.reduce((a, b) => a + b, 0) / (PIECES_PER_THREAD * scratch.threads)
  const share = Math.min(MAX_PIECE_SHARE, Math.max(FILE_SHARE, even))
  const writers = spansOf(costs, share)
  const pieces = writers.map(({ first }) => first)
  return { scratch: { path: scratch.path, pieces, contents, writerBytes: PIECE_COPIES * share }, writers }
}

/** Whether other machines can use it. */
export const isShared = (scratch: DividedScratch): boolean => 'pieces' in scratch

/** The memory that the scratch itself takes of a writer that writes this much. */
export const writingMemory = (scratch: DividedScratch, bytes: number): number =>
  isShared(scratch) ? PIECE_COPIES * bytes : 0

export type ScratchWriter = (offset: number, array: ArrayBufferView) => void

function writeOrExplain({ contents }: DividedScratch, fault: string, remedy: string, write: () => void): void {
  try {
    write()
  } catch (cause) {
    throw new RunError(
      `${contents[0].toUpperCase()}${contents.slice(1)} ${fault} (${(cause as Error).message}). ${remedy}`,
    )
  }
}

/** Gives `body` a function that writes to the scratch. Each writer calls this once. */
export function writeScratch<Value>(
  scratch: DividedScratch,
  writer: number,
  body: (write: ScratchWriter) => Value,
): Value {
  if ('memory' in scratch) {
    return body((offset, array) => copyBytes(bytesOf(array), new Uint8Array(scratch.memory, offset, array.byteLength)))
  }
  if ('descriptor' in scratch) {
    const fault = `that do not fit in memory could not be written to ${scratch.folder}`
    return body((offset, array) =>
      writeOrExplain(scratch, fault, 'Free some disk, raise --memory, or choose another folder with --cache.', () => {
        for (let done = 0; done < array.byteLength; )
          done += writeSync(scratch.descriptor, bytesOf(array), done, array.byteLength - done, offset + done)
      }),
    )
  }
  const writes: Stretch[] = []
  const value = body((start, array) => {
    if (array.byteLength > 0) writes.push({ start, bytes: Buffer.allocUnsafe(array.byteLength).fill(bytesOf(array)) })
  })
  const path = join(scratch.path, String(writer))
  writeOrExplain(scratch, `could not be written to ${path}`, 'Free some disk there.', () => writePiece(path, writes))
  return value
}

/** Fills `into`. If the bytes were lost or damaged, the run writes the scratch again, once. */
export function readScratch<Into extends ArrayBufferView>(scratch: DividedScratch, offset: number, into: Into): Into {
  const bytes = bytesOf(into)
  if (bytes.length === 0) return into
  if ('memory' in scratch) copyBytes(new Uint8Array(scratch.memory, offset, bytes.length), bytes)
  else if ('descriptor' in scratch) {
    for (let done = 0; done < bytes.length; ) {
      const read = readSync(scratch.descriptor, bytes, done, bytes.length - done, offset + done)
      if (read === 0) throw new Error('A scratch file ended early.')
      done += read
    }
  } else if (!readPieces(scratch, offset, bytes)) throw new LostArtifact(`of the ${scratch.contents}`)
  return into
}
