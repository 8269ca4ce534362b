import { byteArray, scoped } from './heap.ts'
import { kernel } from './instance.ts'

const digestBytes = kernel('digestBytes')

/**
 * 64 bytes that stand for a whole array of the kernels' memory. Hashing those takes a quarter of the time of hashing
 * the array, which would have to be copied out of this memory first.
 */
export function digestOf(array: ArrayBufferView): Uint8Array {
  return scoped(() => {
    const digest = byteArray(64)
    digestBytes(array, array.byteLength, digest)
    return digest.slice()
  })
}
