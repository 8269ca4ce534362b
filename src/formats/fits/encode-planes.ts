// Planes as the bytes of a FITS file, with what its header and its summary need to know of each.
import type { PixelLevels } from '../../image/overview.ts'
import { copyInto, floats, scoped } from '../../kernels/heap.ts'
import { planeHash } from '../marks/fits.ts'
import { encodePixels } from './write-data.ts'

export interface EncodedPlane {
  readonly sum: number
  readonly hash: string
  readonly levels: PixelLevels
}

/** Gives consecutive planes of `size` pixels in one array, in the caller's scope. */
export function encodePlanes<Plane>(
  planes: readonly Plane[],
  size: number,
  read: (plane: Plane) => [Float32Array, PixelLevels],
  hash: Parameters<typeof planeHash>[0],
): [words: Float32Array, EncodedPlane[]] {
  const encode = (plane: Plane): [Float32Array, EncodedPlane] => {
    const [pixels, levels] = read(plane)
    const sum = encodePixels(pixels)
    return [pixels, { sum, hash: planeHash(hash, pixels), levels }]
  }
  if (planes.length === 1) {
    const [words, encoded] = encode(planes[0])
    return [words, [encoded]]
  }
  const all = floats(planes.length * size)
  const found = planes.map((plane, index) =>
    scoped(() => {
      const [words, encoded] = encode(plane)
      copyInto(all.subarray(index * size), words)
      return encoded
    }),
  )
  return [all, found]
}
