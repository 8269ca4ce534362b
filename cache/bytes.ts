export function bytesOf(array: ArrayBufferView): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength)
}

/** A fast copy. `set` and `copy` are slow, going a word at a time, if either buffer is shared. `fill` is not. */
export function copyBytes(from: Uint8Array, into: Uint8Array, start = 0): void {
  if (from.length > 0) Buffer.from(into.buffer, into.byteOffset + start, from.length).fill(from)
}
