// A mosaic's major cycle. The model is the sky times the primary beam, so with A, w and W as in grid.ts,
//
//   residual = dirty - (sum of w A (PSF * (A sky))) / sqrt(W max W),
//
// where each patch has its own PSF. Those are made again from the sampling, and are never kept in the cache.

import type { Geometry } from '../../image/header.ts'
import { floats, type Held, hold, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { sum } from '../../lists.ts'
import type { Components } from '../clean/components.ts'
import { peakOf } from '../clean/hogbom.ts'
import { addConvolution, newSymmetricKernel, type Transfer, transferOf } from '../fourier/convolve.ts'
import { transformLength } from '../fourier/plan.ts'
import type { PixelWindow } from '../gridding/gridder.ts'
import { imageBytes } from '../planes/memory.ts'
import { gridPatchesPsf, type Mosaic, type PatchWithSamples } from './grid.ts'
import { divideByLevels } from './levels.ts'
import { addFromImage, addToImage } from './patch.ts'
import { patternOver } from './pattern.ts'

const addScaled = kernel('addScaled')

/** A thread holds the transforms of the patches' PSFs up to this size, and makes the rest again in each cycle. */
const MAX_HELD_BYTES = 256e6

type BoxSize = Pick<PixelWindow, 'width' | 'height'>

const transferBytes = ({ width, height }: BoxSize): number =>
  2 * (transformLength(2 * width - 1) + 8) * transformLength(2 * height - 1)

/** The transforms that are held, and the primary beam, the sky, the sum and one patch's pattern, sky and echo. */
export const mosaicCycleMemory = (geometry: Geometry, boxes: readonly BoxSize[]): number =>
  Math.min(sum(boxes.map(transferBytes)), MAX_HELD_BYTES) + 6 * imageBytes(geometry)

function makeTransfer({ box: { width, height }, samples }: PatchWithSamples): Transfer {
  const psf = hold(() => newSymmetricKernel(width - 1, height - 1))
  try {
    gridPatchesPsf([{ samples, factor: 1 }], psf.value)
    return transferOf(psf.value, width, height)
  } finally {
    psf.release()
  }
}

/** How a patch's samples image the sky that it sees. */
export interface PatchEchoes {
  /** Adds that image to `echo`, scaled so that a point keeps its flux. `index` is the patch's place in the mosaic. */
  add(echo: Float32Array, seen: Float32Array, patch: Mosaic['patches'][number], index: number): void
}

/** The transforms of the PSFs of one plane's patches, kept from one cycle to the next. */
export class PatchTransfers implements PatchEchoes {
  readonly #held = new Map<number, Held<Transfer>>()
  #bytes = 0

  add(echo: Float32Array, seen: Float32Array, patch: PatchWithSamples, index: number): void {
    addConvolution({ pixels: seen }, this.#of(patch, index), 1, echo)
  }

  /** One that there is no room to hold belongs to the caller's scope. */
  #of(patch: PatchWithSamples, index: number): Transfer {
    if (!this.#held.has(index)) {
      const make = (): Transfer => makeTransfer(patch)
      if (this.#bytes + transferBytes(patch.box) > MAX_HELD_BYTES) return make()
      this.#held.set(index, hold(make))
      this.#bytes += transferBytes(patch.box)
    }
    return (this.#held.get(index) as Held<Transfer>).value
  }

  release(): void {
    for (const held of this.#held.values()) held.release()
  }
}

/** Subtracts a model of points from a dirty image. Nothing changes where the primary beam is at or below `limit`. */
export function subtractFromMosaic(
  residual: Float32Array,
  model: Components,
  { geometry, patches, peak }: Mosaic,
  { levels, limit }: { readonly levels: Float32Array; readonly limit: number },
  patchEchoes: PatchEchoes,
): void {
  const sky = zeroed(floats(residual.length))
  for (let index = 0; index < model.pixels.length; index++) sky[model.pixels[index]] = model.fluxes[index]
  divideByLevels(sky, levels, limit)
  const echoes = zeroed(floats(residual.length))
  for (const [index, patch] of patches.entries()) {
    scoped(() => {
      const { box, weight, frequency } = patch
      const pattern = patternOver(box, patch, frequency, geometry)
      const seen = zeroed(floats(pattern.length))
      addFromImage(seen, sky, geometry.nx, box, pattern)
      if (peakOf(seen) === 0) return
      const echo = zeroed(floats(pattern.length))
      patchEchoes.add(echo, seen, patch, index)
      addToImage(echoes, geometry.nx, box, [echo, pattern], weight / peak)
    })
  }
  addScaled(residual, divideByLevels(echoes, levels, limit), -1, residual.length)
}
