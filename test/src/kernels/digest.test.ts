import { expect, test } from 'vitest'
import { digestOf } from '../../../src/kernels/digest.ts'
import { byteArray, scoped, zeroed } from '../../../src/kernels/heap.ts'

test('every flipped bit, swap of two words, and length gives its own digest, whatever lies after the array', () =>
  scoped(() => {
    const hex = (array) => Buffer.from(digestOf(array)).toString('hex')
    const seen = []
    const bytes = zeroed(byteArray(2200))
    for (let bit = 0; bit < 8 * bytes.length; bit++) {
      bytes[bit >> 3] = 1 << (bit & 7)
      seen.push(hex(bytes))
      bytes[bit >> 3] = 0
    }
    const words = new Int32Array(bytes.buffer, bytes.byteOffset, 550).fill(0)
    for (const index of words.keys()) words[index] = Math.imul(index + 1, 0x01234567)
    for (let index = 1; index < 550; index++) {
      const original = words.slice()
      words.set([original[index]])
      words[index] = original[0]
      seen.push(hex(bytes))
      words.set(original)
    }
    for (let length = 0; length < 200; length++) seen.push(scoped(() => hex(zeroed(byteArray(length)))))
    expect(new Set(seen).size).toBe(seen.length)

    const short = zeroed(byteArray(5))
    new Uint8Array(short.buffer, short.byteOffset + 5, 64).fill(9)
    expect(hex(short)).toBe(seen.at(-195))
  }))
