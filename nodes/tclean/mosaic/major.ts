// A mosaic's major cycle. The model is the sky times the primary beam, so with A, w and W as in grid.ts,
//
//   residual = dirty - (sum of w A (PSF * (A sky))) / sqrt(W max W),
//
// where each patch has its own PSF. Those are made again from the sampling, and are never kept in the cache.

import { type Artifact, defineStage, type Work } from '../../../graph/core/stage.ts'
import type { Geometry } from '../../../src/image/header.ts'
import { addComponents, type Components, packComponents, totalFlux } from '../../../src/imaging/clean/components.ts'
import { peakOf } from '../../../src/imaging/clean/hogbom.ts'
import { flatten } from '../../../src/imaging/clean/scales.ts'
import { addConvolution, newSymmetricKernel, type Transfer, transferOf } from '../../../src/imaging/fourier/convolve.ts'
import type { RowSource } from '../../../src/imaging/fourier/half-spectrum.ts'
import { transformLength } from '../../../src/imaging/fourier/plan.ts'
import { divideByLevels } from '../../../src/imaging/mosaic/levels.ts'
import { addFromImage, addToImage, type Patch } from '../../../src/imaging/mosaic/patch.ts'
import { patternOver } from '../../../src/imaging/mosaic/pattern.ts'
import { floats, type Held, hold, scoped, zeroed } from '../../../src/kernels/heap.ts'
import { kernel } from '../../../src/kernels/instance.ts'
import { readComponents } from '../../kit/planes/clean-parts.ts'
import { lastResidual, planeSlot } from '../held.ts'
import type { CleanState } from '../types.ts'
import { readLevels } from './grid.ts'
import { gridPatchesPsf } from './samples.ts'
import type { Coverage, Response, SampledPatch } from './types.ts'

const addScaled = kernel('addScaled')

/** A thread holds the transforms of the patches' PSFs up to this size, and makes the rest again in each cycle. */
const MAX_HELD_BYTES = 256e6

const transferBytes = ({ box }: { readonly box: Pick<Patch['box'], 'width' | 'height'> }): number =>
  2 * (transformLength(2 * box.width - 1) + 8) * transformLength(2 * box.height - 1)

const withTransfers = ({ nx, ny }: Geometry, bytes: number): number => Math.min(bytes, MAX_HELD_BYTES) + 6 * 4 * nx * ny

/** The transforms that are held, and the primary beam, the sky, the sum and one patch's pattern, sky and echo. */
export function bytesToClean({ patches, geometry }: Coverage): number {
  return withTransfers(
    geometry,
    patches.reduce((sum, patch) => sum + transferBytes(patch), 0),
  )
}

/** The same, if each of these pointings covered the whole image. */
export const mostBytesToClean = (geometry: Geometry, pointings: number): number =>
  withTransfers(geometry, pointings * transferBytes({ box: { width: geometry.nx, height: geometry.ny } }))

function makeTransfer(work: Work, coverage: Coverage, patch: SampledPatch): Transfer {
  const { width, height } = patch.box
  const psf = hold(() => newSymmetricKernel(width - 1, height - 1))
  try {
    gridPatchesPsf(work, coverage, [{ patch, factor: 1 }], psf.value)
    return transferOf(psf.value, width, height)
  } finally {
    psf.release()
  }
}

/** The transforms of one plane's patches. */
class Transfers implements Held<Transfers> {
  readonly value = this
  readonly #held = new Map<number, Held<Transfer>>()
  #bytes = 0

  /** One that there is no room to hold belongs to the caller's scope. */
  of(work: Work, coverage: Coverage, index: number): Transfer {
    const patch = coverage.patches[index]
    if (!this.#held.has(index)) {
      const make = (): Transfer => makeTransfer(work, coverage, patch)
      if (this.#bytes + transferBytes(patch) > MAX_HELD_BYTES) return make()
      this.#held.set(index, hold(make))
      this.#bytes += transferBytes(patch)
    }
    return (this.#held.get(index) as Held<Transfer>).value
  }

  readonly release = (): void => {
    for (const held of this.#held.values()) held.release()
  }
}

const lastTransfers = planeSlot<Transfers>()

function transfersOf({ coverage }: Response): Transfers {
  if (!lastTransfers.peek(coverage.hash)) lastTransfers.put(coverage.hash, new Transfers())
  return lastTransfers.peek(coverage.hash) as Transfers
}

/** A model is mostly empty rows, which need no transform. */
const filledRowsOf =
  (pixels: Float32Array): RowSource =>
  (row, into) => {
    const own = pixels.subarray(row * into.length, (row + 1) * into.length)
    if (peakOf(own) === 0) return false
    into.set(own)
    return true
  }

function subtractModel(work: Work, residual: Float32Array, model: Components, response: Response, limit: number): void {
  const [coverage, weights] = [work.load(response.coverage), work.load(response.weights)]
  const { geometry } = coverage
  const levels = readLevels(work, response.levels)
  const sky = zeroed(floats(residual.length))
  for (let index = 0; index < model.pixels.length; index++) sky[model.pixels[index]] = model.fluxes[index]
  divideByLevels(sky, levels, limit)
  const sum = zeroed(floats(residual.length))
  for (const [index, patch] of coverage.patches.entries()) {
    const { weight, frequency } = weights[index]
    if (!(weight > 0)) continue
    scoped(() => {
      const { box } = patch
      const pattern = patternOver(box, patch, frequency, geometry)
      const seen = zeroed(floats(pattern.length))
      addFromImage(seen, sky, geometry.nx, box, pattern)
      if (peakOf(seen) === 0) return
      const echo = zeroed(floats(pattern.length))
      addConvolution(filledRowsOf(seen), transfersOf(response).of(work, coverage, index), 1, echo)
      addToImage(sum, geometry.nx, box, [echo, pattern], weight / response.peak)
    })
  }
  addScaled(residual, divideByLevels(sum, levels, limit), -1, residual.length)
}

interface MajorInput {
  readonly dirty: Artifact
  readonly response: Response
  readonly limit: number
  /** The model so far, and what a minor cycle adds to it. */
  readonly before?: Artifact
  readonly added: Artifact
  /** Those of the model's layers. */
  readonly radii: readonly number[]
}

export const mosaicMajor = defineStage({
  name: 'mosaic.major',
  version: 1,
  reportRow: 'major',
  run({ dirty, response, limit, before, added, radii }: MajorInput, work): CleanState {
    const model = addComponents(readComponents(work, before), readComponents(work, added))
    const points = flatten(model, work.load(response.coverage).geometry, radii)
    lastResidual.clear()
    const held = hold(() => {
      const residual = work.readInto(dirty, floats(dirty.size / 4))
      scoped(() => subtractModel(work, residual, points, response, limit))
      return residual
    })
    const pixels = work.keepHash(held.value)
    lastResidual.put(pixels.hash, held)
    return {
      residual: { pixels, peak: peakOf(held.value) },
      model: work.keep(packComponents(model)),
      flux: totalFlux(points),
      chain: 0,
    }
  },
})
