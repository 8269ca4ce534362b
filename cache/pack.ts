// Values to and from MessagePack.
import { Packr } from 'msgpackr'

const packr = new Packr({ useRecords: true, moreTypes: true, copyBuffers: true })
const MAX_KEPT_BYTES = 4 * 1024 * 1024

/** Packs a value and passes the bytes to `use`. They are valid only until `use` returns. */
export function withPacked<Result>(value: unknown, use: (bytes: Uint8Array) => Result): Result {
  const bytes = packr.pack(value)
  // The packer would otherwise keep the buffer that it grew for as long as the thread lives.
  if (bytes.length > MAX_KEPT_BYTES) packr.useBuffer(Buffer.allocUnsafeSlow(MAX_KEPT_BYTES))
  return use(bytes)
}

/** Plain data and typed arrays as MessagePack, in a buffer of their own. */
export const pack = (value: unknown): Uint8Array => withPacked(value, (bytes) => new Uint8Array(bytes))

export function unpack<Value>(bytes: Uint8Array): Value {
  return packr.unpack(bytes) as Value
}
