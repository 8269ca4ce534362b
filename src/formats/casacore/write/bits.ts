/** Four bytes of 0 or 1, read as a little-endian word, as four bits. */
const gather = (word: number): number => (Math.imul(word, 0x1020408) >>> 24) & 15

/** Values of 0 or 1 as bits, the lowest of a byte first, after `shift` clear bits. */
export function packBits(values: ArrayLike<number>, shift: number): Uint8Array {
  const packed = new Uint8Array(Math.ceil((shift + values.length) / 8))
  let index = 0
  const packUntil = (end: number): void => {
    for (; index < end; index++) if (values[index]) packed[(shift + index) >> 3] |= 1 << ((shift + index) & 7)
  }
  if (values instanceof Uint8Array && values.length >= 64) {
    packUntil(-shift & 7)
    const words = new DataView(values.buffer, values.byteOffset, values.length)
    let from = index
    for (let to = (shift + from) >> 3, last = values.length - 8; from <= last; from += 8) {
      packed[to++] = gather(words.getInt32(from, true)) | (gather(words.getInt32(from + 4, true)) << 4)
    }
    index = from
  }
  packUntil(values.length)
  return packed
}
