import { divided } from '../../kernels/divide.ts'
import { doubles, scoped } from '../../kernels/heap.ts'

const toFitsWords = divided('toFitsWords')

const WORD = 0xffffffff
/** Pixels are encoded in stretches of this many, which threads may share. */
const STRETCH = 65536

/** Turns a whole array of the kernels' memory into FITS's bytes, in place, and gives their checksum. */
export function encodePixels(pixels: Float32Array): number {
  return scoped(() => {
    const sums = doubles(Math.ceil(pixels.length / STRETCH))
    toFitsWords({ items: sums.length, nanoseconds: STRETCH / 2 }, pixels, pixels.length, STRETCH, sums)
    return sums.reduce(addChecksums, 0)
  })
}

/** Ones' complement addition, which FITS checksums use. The order of the terms does not matter. */
export const addChecksums = (first: number, second: number): number =>
  first + second > WORD ? first + second - WORD : first + second

export function checksumOf(bytes: Buffer): number {
  let sum = 0
  for (let at = 0; at < bytes.length; at += 4) sum = addChecksums(sum, bytes.readUInt32BE(at))
  return sum
}

/** The value of CHECKSUM while the sum is taken. */
export const ZERO_CHECKSUM = '0'.repeat(16)

/** Whether a header and data with these sums are as they were when CHECKSUM was set. */
export const isChecksumRight = (header: number, data: number): boolean => addChecksums(header, data) === WORD

/** The 16 letters and digits that bring a unit's sum to all ones, in place of zeros (FITS 4.0, appendix J). */
export function checksumText(sum: number): string {
  const isPunctuation = (code: number): boolean => !/[0-9A-Za-z]/.test(String.fromCharCode(code))
  const text = Buffer.alloc(16)
  for (let place = 0; place < 4; place++) {
    const byte = ((WORD - sum) >>> (24 - 8 * place)) & 0xff
    const quarter = 0x30 + (byte >> 2)
    const pairs = [quarter + (byte & 3), quarter].flatMap((first) => {
      let shift = 0
      while (isPunctuation(first + shift) || isPunctuation(quarter - shift)) shift++
      return [first + shift, quarter - shift]
    })
    // The value starts one byte before a word does.
    for (const [word, code] of pairs.entries()) text[(4 * word + place + 1) % 16] = code
  }
  return text.toString('latin1')
}
