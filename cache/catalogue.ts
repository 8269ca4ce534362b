// A few fixed bytes for each result, so that a million can be listed without unpacking their records.
import type { Table } from './database.ts'
import type { Hash } from './hash.ts'

export interface CatalogueEntry {
  /** The row of the closing table that counts it, or else the node's name. */
  readonly stage: string
  /** Its record, and the kept artifacts that it is the maker of. */
  readonly bytes: number
  /** What it took to compute. */
  readonly seconds: number
  /** When it was computed, in milliseconds since 1970. */
  readonly made: number
}

const FIXED_BYTES = 20

export function packEntry({ stage, bytes, seconds, made }: CatalogueEntry): Uint8Array {
  const packed = Buffer.allocUnsafe(FIXED_BYTES + Buffer.byteLength(stage))
  packed.writeDoubleLE(bytes, 0)
  packed.writeDoubleLE(made, 8)
  packed.writeFloatLE(seconds, 16)
  packed.write(stage, FIXED_BYTES)
  return packed
}

export function unpackEntry(bytes: Uint8Array): CatalogueEntry {
  const packed = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)
  return {
    stage: packed.toString('utf8', FIXED_BYTES),
    bytes: packed.readDoubleLE(0),
    made: packed.readDoubleLE(8),
    seconds: packed.readFloatLE(16),
  }
}

export function entryOf(catalogue: Table, key: Hash): CatalogueEntry | undefined {
  const packed = catalogue.getBinary(key)
  return packed && unpackEntry(packed)
}

/** Visits every entry, in the order of their keys. */
export function scanCatalogue(catalogue: Table, visit: (key: Hash, entry: CatalogueEntry) => void): void {
  for (const { key, value } of catalogue.getRange()) visit(key, unpackEntry(value))
}
