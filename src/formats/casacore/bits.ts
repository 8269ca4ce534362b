// Unpacks the bits in which casacore stores booleans, into a byte each.
const ZEROS = Buffer.alloc(1 << 14)

/** Four bits, the lowest first, as the four bytes of a little-endian word. */
const spread = (bits: number): number => Math.imul(bits & 15, 0x204081) & 0x1010101

export function clear(bytes: Buffer): void {
  // Filling from a buffer is a plain memcpy; filling shared memory with a number goes byte by byte.
  if (bytes.length > 256) bytes.fill(ZEROS)
  else bytes.fill(0)
}

export function isClear(bytes: Uint8Array): boolean {
  for (let start = 0; start < bytes.length; start += ZEROS.length) {
    const end = Math.min(start + ZEROS.length, bytes.length)
    if (ZEROS.compare(bytes, start, end, 0, end - start) !== 0) return false
  }
  return true
}

export const viewOf = (bytes: ArrayBufferView): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength)

/**
 * Writes a 1 for each set bit, the lowest of a byte first, into bytes that are already 0. Words of zeros are skipped.
 */
export function markBits(source: DataView, firstBit: number, count: number, into: DataView, at: number): void {
  const end = at + count
  let byte = Math.floor(firstBit / 8)
  let to = at
  if (firstBit % 8 !== 0 && count > 0) {
    const bits = source.getUint8(byte++)
    for (let bit = firstBit % 8; bit < 8 && to < end; bit++) into.setUint8(to++, (bits >> bit) & 1)
  }
  for (; to + 32 <= end; to += 32, byte += 4) {
    const word = source.getInt32(byte, true)
    if (word !== 0) for (let bit = 0; bit < 32; bit += 4) into.setInt32(to + bit, spread(word >> bit), true)
  }
  for (; to < end; to += 8, byte++) {
    const bits = source.getUint8(byte)
    if (bits !== 0) for (let bit = 0; bit < 8 && to + bit < end; bit++) into.setUint8(to + bit, (bits >> bit) & 1)
  }
}

/** Fills `into` with one byte for each bit. */
export function unpackBits(source: Uint8Array, firstBit: number, into: Buffer): void {
  clear(into)
  markBits(viewOf(source), firstBit, into.length, viewOf(into), 0)
}

/** What the upper half of a 64-bit integer counts. */
export const WORD = 0x100000000

/** Copies bytes, which are often so few that making a view of them would take longer. */
export function copyFew(from: Uint8Array, start: number, count: number, into: Uint8Array, at: number): void {
  if (count > 64) into.set(from.subarray(start, start + count), at)
  else for (let done = 0; done < count; done++) into[at + done] = from[start + done]
}
