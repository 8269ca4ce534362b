// A mosaic's primary beam, which is an image of levels from 0 to 1.

import { BLANK_BITS, type Geometry } from '../../image/header.ts'
import { kernel } from '../../kernels/instance.ts'
import type { MaskRuns } from '../clean/mask.ts'
import type { SymmetricKernel } from '../fourier/convolve.ts'

const applyBeamLevels = kernel('applyBeamLevels')

const USES = { replace: 0, limit: 1, divide: 2 } as const
export type LevelUse = keyof typeof USES

/** As `applyPrimaryBeam`, for a beam that is given pixel by pixel. Both arrays are in the kernels' memory. */
export function applyLevels(pixels: Float32Array, levels: Float32Array, limit: number, use: LevelUse): Float32Array {
  applyBeamLevels(pixels, levels, pixels.length, limit, USES[use], BLANK_BITS)
  return pixels
}

/** Divides by the levels that are above `limit`, and leaves zero elsewhere. */
export function divideByLevels(pixels: Float32Array, levels: Float32Array, limit: number): Float32Array {
  applyBeamLevels(pixels, levels, pixels.length, limit, USES.divide, 0)
  return pixels
}

/** The pixels whose level is above `limit`. */
export function runsAbove(levels: Float32Array, limit: number): MaskRuns {
  const level = Math.fround(limit)
  const edges: number[] = []
  for (let pixel = 0; pixel < levels.length; pixel++) {
    if (levels[pixel] > level !== (edges.length % 2 === 1)) edges.push(pixel)
  }
  if (edges.length % 2 === 1) edges.push(levels.length)
  return Int32Array.from(edges)
}

/** Multiplies a kernel by the mean of an image at each offset from a pixel and at its opposite, over its value there. */
export function multiplyByEvenPart(
  { halfX, halfY, pixels }: SymmetricKernel,
  image: Float32Array,
  { nx, ny }: Geometry,
  [x0, y0]: readonly [number, number],
): void {
  const scale = 1 / (2 * image[y0 * nx + x0])
  const column = (x: number): number => Math.min(nx - 1, Math.max(0, x))
  for (let y = 0, at = 0; y <= halfY; y++) {
    const [above, below] = [Math.min(ny - 1, y0 + y) * nx, Math.max(0, y0 - y) * nx]
    for (let x = -halfX; x <= halfX; x++)
      pixels[at++] *= scale * (image[above + column(x0 + x)] + image[below + column(x0 - x)])
  }
}
