// The catalogue holds a short summary of each result, so that a million can be listed without unpacking their records.

import type { Hash } from '../hash.ts'
import type { CatalogueEntry } from '../records.ts'
import type { LmdbTable, Tables } from './database.ts'

const FIXED_BYTES = 20

export function packEntry({ stage, bytes, seconds, made }: CatalogueEntry): Uint8Array {
  const packed = Buffer.allocUnsafe(FIXED_BYTES + Buffer.byteLength(stage))
  packed.writeDoubleLE(bytes, 0)
  packed.writeDoubleLE(made, 8)
  packed.writeFloatLE(seconds, 16)
  packed.write(stage, FIXED_BYTES)
  return packed
}

const asBuffer = (bytes: Uint8Array, size: number): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, size)

export const unpackEntry = (bytes: Uint8Array): CatalogueEntry => readEntry(asBuffer(bytes, bytes.length), bytes.length)

function readEntry(packed: Buffer, size: number): CatalogueEntry {
  return {
    stage: packed.toString('utf8', FIXED_BYTES, size),
    bytes: packed.readDoubleLE(0),
    made: packed.readDoubleLE(8),
    seconds: packed.readFloatLE(16),
  }
}

export function entryOf(catalogue: LmdbTable, key: Hash): CatalogueEntry | undefined {
  const packed = catalogue.getBinary(key)
  return packed && unpackEntry(packed)
}

/** Visits every entry, in the order of their keys. Decoding in LMDB's own buffer saves a copy of each. */
export function scanCatalogue({ root }: Tables, visit: (key: Hash, entry: CatalogueEntry) => void): void {
  const decode = (bytes: Buffer, size = bytes.length): CatalogueEntry =>
    readEntry(Buffer.isBuffer(bytes) ? bytes : asBuffer(bytes, size), size)
  const options = { name: 'catalogue', encoder: { encode: packEntry, decode } }
  for (const { key, value } of root.openDB<CatalogueEntry, Hash>(options).getRange()) visit(key, value)
}
