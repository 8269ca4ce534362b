// A pack is many entries in one immutable file: their bytes, then an index, then the index's length as four bytes.
// The index holds the hash of each entry, and the file is named by the hash of the index, so all of it can be checked.
import { type FileHandle, open, rename } from 'node:fs/promises'
import { join } from 'node:path'
import { discardDraft, newDraft } from '../../system/draft.ts'
import { type Hash, hashBytes } from '../hash.ts'
import { pack, unpack } from '../pack.ts'

/** 'r' is a result's record, 'a' an artifact's record, and 'b' an artifact's bytes. */
export type EntryKind = 'r' | 'a' | 'b'

export type IndexRow = readonly [kind: EntryKind, key: Hash, length: number, content: Hash]

export interface PackEntry {
  readonly kind: EntryKind
  readonly key: Hash
  readonly bytes: Uint8Array
}

const TRAILER_BYTES = 4
/** Small entries are gathered into writes of this size. */
const WRITE_BYTES = 4 * 1024 * 1024
/** A pack is closed once it has passed this size. Collection deletes whole packs. */
const PACK_BYTES = 256 * 1024 * 1024

export const packPath = (folder: string, name: Hash): string => join(folder, `${name}.pack`)
export const packName = (file: string): Hash | undefined => /^([0-9a-f]{32})\.pack$/.exec(file)?.[1]

async function writeAll(file: FileHandle, parts: Uint8Array[]): Promise<void> {
  const { bytesWritten } = await file.writev(parts)
  if (bytesWritten < parts.reduce((sum, { length }) => sum + length, 0)) throw new Error('the disk is full')
}

/** Writes one pack, of `first` and as many entries of `rest` as fit. The other entries stay in the iterator. */
export async function writePack(
  folder: string,
  first: PackEntry,
  rest: Iterator<PackEntry>,
): Promise<{ name: Hash; rows: IndexRow[] }> {
  const draft = newDraft(folder)
  const rows: IndexRow[] = []
  const waiting: Uint8Array[] = []
  let [size, written] = [0, 0]
  try {
    const file = await open(draft, 'wx')
    let index: Uint8Array
    try {
      for (let entry: PackEntry | undefined = first; entry; entry = size < PACK_BYTES ? rest.next().value : undefined) {
        const { kind, key, bytes } = entry
        rows.push([kind, key, bytes.length, kind === 'b' ? key : hashBytes(bytes)])
        waiting.push(bytes)
        size += bytes.length
        if (size - written < WRITE_BYTES) continue
        await writeAll(file, waiting.splice(0))
        written = size
      }
      index = pack(rows)
      const trailer = Buffer.alloc(TRAILER_BYTES)
      trailer.writeUInt32LE(index.length)
      await writeAll(file, [...waiting, index, trailer])
    } finally {
      await file.close()
    }
    const name = hashBytes(index)
    await rename(draft, packPath(folder, name))
    return { name, rows }
  } finally {
    discardDraft(draft)
  }
}

/** Reads a pack's index. Undefined if the index is damaged, or does not agree with the file's size. */
export async function readIndex(folder: string, name: Hash): Promise<IndexRow[] | undefined> {
  const file = await open(packPath(folder, name))
  try {
    const end = (await file.stat()).size - TRAILER_BYTES
    if (end < 0) return undefined
    const length = (await file.read(Buffer.alloc(TRAILER_BYTES), 0, TRAILER_BYTES, end)).buffer.readUInt32LE()
    if (length > Math.min(end, PACK_BYTES)) return undefined
    const { buffer: index } = await file.read(Buffer.alloc(length), 0, length, end - length)
    if (hashBytes(index) !== name) return undefined
    const rows = unpack<IndexRow[]>(index)
    return rows.reduce((sum, row) => sum + row[2], length) === end ? rows : undefined
  } finally {
    await file.close()
  }
}
