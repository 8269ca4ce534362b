import { byteArray, scoped } from './heap.ts'
import { kernel } from './instance.ts'

const digestBytes = kernel('digestBytes')

/**
 * A 64-byte digest of an array in the kernels' memory, to be hashed in its place. That takes a quarter of the time of
 * hashing the array itself, which would first have to be copied out.
 */
export function digestOf(array: ArrayBufferView): Uint8Array {
  return scoped(() => {
    const digest = byteArray(64)
    digestBytes(array, array.byteLength, digest)
    return digest.slice()
  })
}
