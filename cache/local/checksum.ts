// A record is stored with a checksum of its key and its bytes, so that a damaged one is never taken for a result.
import { hashBytes } from '../hash.ts'
import { unpack } from '../pack.ts'

const CHECKSUM_BYTES = 8

function checksum(key: string, packed: Uint8Array): Buffer {
  return Buffer.from(hashBytes(Buffer.concat([Buffer.from(key), packed])).slice(0, 2 * CHECKSUM_BYTES), 'hex')
}

export function withChecksum(key: string, packed: Uint8Array): Uint8Array {
  return Buffer.concat([packed, checksum(key, packed)])
}

/** Unpacks a stored record. Undefined if its checksum is wrong. */
export function unpackChecked<Value>(key: string, stored: Uint8Array): Value | undefined {
  const packed = stored.subarray(0, Math.max(0, stored.length - CHECKSUM_BYTES))
  return checksum(String(key), packed).equals(stored.subarray(packed.length, stored.length))
    ? unpack<Value>(packed)
    : undefined
}
