import { Packr } from 'msgpackr'

const packr = new Packr({ useRecords: true, moreTypes: true, copyBuffers: true })

/** Plain data and typed arrays as MessagePack, in a buffer of their own. */
export function pack(value: unknown): Uint8Array {
  return new Uint8Array(packr.pack(value))
}

export function unpack<Value>(bytes: Uint8Array): Value {
  return packr.unpack(bytes) as Value
}
