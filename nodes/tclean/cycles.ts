// The stages of one plane's clean.
import { type Artifact, defineStage, type Work } from '../../graph/stage.ts'
import { addComponents, packComponents, totalFlux } from '../../src/clean/components.ts'
import { hogbom, peakOf } from '../../src/clean/hogbom.ts'
import { LEAST_PACKED_EPSILON, packPsf, unpackPsf } from '../../src/clean/packed-psf.ts'
import { FEW_COMPONENTS, subtractByTransform, subtractDirectly } from '../../src/clean/subtract.ts'
import { type SymmetricKernel, type Transfer, transferOf } from '../../src/fourier/convolve.ts'
import { addRestored } from '../../src/image/gaussian.ts'
import type { Geometry } from '../../src/image/header.ts'
import { floats, type Held, hold, scoped } from '../../src/kernels/heap.ts'
import { Slot } from '../../src/kernels/slot.ts'
import { newWidePsf, readComponents, readWidePsf } from '../image/clean-parts.ts'
import type { Plane } from '../image/image.ts'
import { gridPsf } from './grid.ts'
import type { Aperture, Peaked } from './types.ts'

/** A residual keeps only its hash, so making it again goes back through at most this many updates. */
const LONGEST_CHAIN = 8

const lastPsf = new Slot<SymmetricKernel>()
const lastTransfer = new Slot<Transfer>()
const lastResidual = new Slot<Float32Array>()

/** Gives back the memory of the plane that was last cleaned. */
export function forgetPlane(): void {
  for (const slot of [lastPsf, lastTransfer, lastResidual]) slot.clear()
}

function widePsfOf(work: Work, psf: Artifact, geometry: Geometry): SymmetricKernel {
  return lastPsf.get(psf.hash, () => readWidePsf(work, psf, geometry))
}

/** The pixels of a residual, which the caller may change, and must then release or put back. */
function takeResidual(work: Work, pixels: Artifact): Held<Float32Array> {
  // A major cycle leaves its residual in the slot, so making one again needs no second copy.
  if (!lastResidual.peek(pixels.hash) && !work.isKept(pixels)) work.remake(pixels)
  const held = lastResidual.take(pixels.hash)
  lastResidual.clear()
  return held ?? hold(() => work.readInto(pixels, floats(pixels.size / 4)))
}

/** The PSF at every offset between two pixels of the image. */
export const widePsf = defineStage({
  name: 'widepsf',
  version: 1,
  counted: 'widepsf',
  run(aperture: Aperture, work): Artifact {
    const held = hold(() => newWidePsf(aperture.geometry))
    try {
      const kernel = held.value
      gridPsf(work, aperture, kernel)
      const artifact = scoped(() => {
        if (aperture.epsilon < LEAST_PACKED_EPSILON) return work.keep(kernel.pixels)
        // The cycles must see the PSF as a later run will read it.
        const packed = packPsf(kernel)
        unpackPsf(packed, kernel)
        return work.keep(packed)
      })
      lastPsf.put(artifact.hash, held)
      return artifact
    } catch (error) {
      held.release()
      throw error
    }
  },
})

export interface MinorInput {
  readonly residual: Artifact
  readonly psf: Artifact
  readonly geometry: Geometry
  readonly gain: number
  readonly threshold: number
  /** The most iterations. A cycle that ends on its threshold is filed without it. */
  readonly cap?: number
}

export interface Minor {
  readonly components: Artifact
  readonly iterations: number
  readonly reachedThreshold: boolean
}

export const minor = defineStage({
  name: 'minor',
  version: 1,
  counted: 'minor',
  run({ residual, psf, geometry, gain, threshold, cap }: MinorInput, work): Minor {
    const held = takeResidual(work, residual)
    lastResidual.put(residual.hash, held)
    const { components, ...ending } = hogbom(held.value, widePsfOf(work, psf, geometry), geometry, gain, threshold, cap)
    return { components: work.keep(packComponents(components)), ...ending }
  },
  generalise: (input, { reachedThreshold }) => (reachedThreshold ? { ...input, cap: undefined } : input),
})

/** A plane between two cycles. Before the first, the residual is the dirty image, and there is no model. */
export interface CleanState {
  readonly residual: Peaked
  readonly model?: Artifact
  /** The model's sum, in Jy. */
  readonly flux: number
  /** How many updates the residual has had since it was last made from the dirty image. */
  readonly chain: number
}

interface MajorInput {
  readonly dirty: Artifact
  readonly psf: Artifact
  readonly geometry: Geometry
  readonly before: CleanState
  readonly added: Artifact
}

export const major = defineStage({
  name: 'major',
  version: 1,
  counted: 'major',
  run({ dirty, psf, geometry, before, added }: MajorInput, work): CleanState {
    const news = readComponents(work, added)
    const model = addComponents(readComponents(work, before.model), news)
    const updates = news.pixels.length <= FEW_COMPONENTS && before.chain < LONGEST_CHAIN
    const held = takeResidual(work, updates ? before.residual.pixels : dirty)
    const residual = held.value
    const kernel = (): SymmetricKernel => widePsfOf(work, psf, geometry)
    const subtracted = updates ? news : model
    if (subtracted.pixels.length <= FEW_COMPONENTS) subtractDirectly(residual, subtracted, kernel(), geometry)
    else
      subtractByTransform(
        residual,
        subtracted,
        lastTransfer.get(psf.hash, () => transferOf(kernel(), geometry.nx, geometry.ny)),
      )
    const pixels = work.keepHash(residual)
    lastResidual.put(pixels.hash, held)
    return {
      residual: { pixels, peak: peakOf(residual) },
      model: work.keep(packComponents(model)),
      flux: totalFlux(model),
      chain: updates ? before.chain + 1 : 0,
    }
  },
})

/** A plane with no more components than this is restored on reading, which is quicker than writing it out. */
const VIEW_COMPONENTS = 12

export interface RestoreInput {
  readonly residual: Artifact
  /** Without it, the image is the residual. */
  readonly model?: Omit<Extract<Plane, { kind: 'restored' }>, 'kind'> & { readonly geometry: Geometry }
}

/** Whether restoring needs no pixels, and so no worker. */
export const isViewed = ({ model }: RestoreInput): boolean => !model || model.components.size <= 8 * VIEW_COMPONENTS

/** The model convolved with the beam, plus the residual. */
export const restore = defineStage({
  name: 'restore',
  version: 1,
  counted: 'restore',
  run(input: RestoreInput, work): Plane {
    if (!input.model) return { kind: 'pixels', pixels: input.residual }
    const { geometry, ...parts } = input.model
    if (isViewed(input)) return { kind: 'restored', ...parts }
    const held = takeResidual(work, input.residual)
    try {
      addRestored(readComponents(work, parts.components), parts.beam, geometry, held.value)
      return { kind: 'pixels', pixels: work.keep(held.value) }
    } finally {
      held.release()
    }
  },
})

/** Keeps the bytes of a plane's last residual, for a graph that asks for it. */
export const keepResidual = defineStage({
  name: 'residual',
  version: 1,
  counted: 'residual',
  run(residual: Artifact, work): Artifact {
    const held = takeResidual(work, residual)
    lastResidual.put(residual.hash, held)
    return work.keep(held.value)
  },
})
