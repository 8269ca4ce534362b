export function bytesOf(array: ArrayBufferView): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength)
}

/** Copies at the speed of memory. `set` and `copy` go a word at a time if either buffer is shared, and `fill` does not. */
export function copyBytes(from: Uint8Array, into: Uint8Array, start = 0): void {
  if (from.length > 0) Buffer.from(into.buffer, into.byteOffset + start, from.length).fill(from)
}
