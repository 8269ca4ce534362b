// What a thread holds of the plane that it is cleaning. It is only ever a shortcut.
import type { Artifact, Work } from '../../graph/core/stage.ts'
import type { Geometry } from '../../src/image/header.ts'
import type { SymmetricKernel } from '../../src/imaging/fourier/convolve.ts'
import { floats, type Held, hold } from '../../src/kernels/heap.ts'
import { Slot } from '../../src/kernels/slot.ts'
import { readWidePsf } from '../kit/planes/clean-parts.ts'

const slots: Slot<unknown>[] = []

/** A slot that is emptied when a plane's clean ends. */
export function planeSlot<Value>(): Slot<Value> {
  const slot = new Slot<Value>()
  slots.push(slot)
  return slot
}

/** Gives back the memory of the plane that was last cleaned. */
export function forgetPlane(): void {
  for (const slot of slots) slot.clear()
}

export const lastPsf = planeSlot<SymmetricKernel>()
export const lastResidual = planeSlot<Float32Array>()

export function widePsfOf(work: Work, psf: Artifact, geometry: Geometry): SymmetricKernel {
  return lastPsf.get(psf.hash, () => readWidePsf(work, psf, geometry))
}

/** The pixels of a residual, which the caller may change, and must then release or put back. */
export function takeResidual(work: Work, pixels: Artifact): Held<Float32Array> {
  // A major cycle leaves its residual in the slot, so making one again needs no second copy.
  if (!lastResidual.peek(pixels.hash) && !work.isKept(pixels)) work.remake(pixels)
  const held = lastResidual.take(pixels.hash)
  lastResidual.clear()
  return held ?? hold(() => work.readInto(pixels, floats(pixels.size / 4)))
}

/** The pixels of a residual, valid until another is asked for. They must not be changed. */
export function residualOf(work: Work, pixels: Artifact): Float32Array {
  const held = takeResidual(work, pixels)
  lastResidual.put(pixels.hash, held)
  return held.value
}
