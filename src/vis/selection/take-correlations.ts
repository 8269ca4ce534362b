import { byteArray, floats } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import type { Chunk } from '../chunk.ts'

/** A chunk with only the correlations at these places. */
export function takeCorrelations(chunk: Chunk, places: readonly number[]): Chunk {
  const gather = kernel('gatherItems')
  const take = <Typed extends Float32Array | Uint8Array>(from: Typed, make: (length: number) => Typed, parts = 1) => {
    const count = from.length / parts / chunk.correlations
    const into = make(count * parts * places.length)
    const bytes = parts * from.BYTES_PER_ELEMENT
    for (const [at, place] of places.entries()) {
      const [target, origin] = [into.byteOffset + at * bytes, from.byteOffset + place * bytes]
      gather(target, places.length * bytes, origin, chunk.correlations * bytes, bytes, count)
    }
    return into
  }
  return {
    ...chunk,
    correlations: places.length,
    data: take(chunk.data, floats, 2),
    flags: take(chunk.flags, byteArray),
    weights: take(chunk.weights, floats),
  }
}
