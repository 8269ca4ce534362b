import { Packr } from 'msgpackr'

const packr = new Packr({ useRecords: true, moreTypes: true, copyBuffers: true })
const MOST_KEPT_BYTES = 4 * 1024 * 1024

/** Plain data and typed arrays as MessagePack, in a buffer of their own. */
export function pack(value: unknown): Uint8Array {
  const bytes = new Uint8Array(packr.pack(value))
  // The packer would otherwise keep the buffer that it grew for as long as the thread lives.
  if (bytes.length > MOST_KEPT_BYTES) packr.useBuffer(Buffer.allocUnsafeSlow(MOST_KEPT_BYTES))
  return bytes
}

export function unpack<Value>(bytes: Uint8Array): Value {
  return packr.unpack(bytes) as Value
}
