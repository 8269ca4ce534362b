// One pixel of a plane, without reading the rest where that can be done.
import type { OfflineReader } from '../../../graph/inspect/offline-reader.ts'
import type { Plane } from '../../../nodes/kit/planes/image.ts'
import { readPlane } from '../../../nodes/kit/planes/pixels.ts'
import type { Geometry } from '../../../src/image/header.ts'
import { applyPrimaryBeam } from '../../../src/image/primary-beam.ts'
import { floats, scoped } from '../../../src/kernels/heap.ts'

/** Use this only for display, because part of an artifact cannot be checked against the artifact's hash. */
export function readPixel(reader: OfflineReader, plane: Plane, geometry: Geometry, x: number, y: number): number {
  const index = y * geometry.nx + x
  if (plane.kind === 'constant') return plane.value
  const bytes = plane.kind === 'pixels' && reader.store.peekBytes(plane.pixels.hash, 4 * index, 4)
  if (bytes) return new Float32Array(bytes.buffer)[0]
  if ((plane.kind === 'limited' || plane.kind === 'corrected') && 'dish' in plane.beam) {
    const { pointing } = plane.beam
    const beam = { ...plane.beam, pointing: [pointing[0] - x, pointing[1] - y] as const }
    const value = readPixel(reader, plane.of, geometry, x, y)
    const use = plane.kind === 'limited' ? 'limit' : 'divide'
    return scoped(() => applyPrimaryBeam(floats(1).fill(value), beam, { ...geometry, nx: 1, ny: 1 }, use)[0])
  }
  return scoped(() => readPlane(reader.work, plane, geometry)[index])
}
