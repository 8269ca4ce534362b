// What a thread holds of the plane that it is cleaning, which only saves reading or making it again.
import type { Artifact, Work } from '../../graph/core/stage.ts'
import type { Geometry } from '../../src/image/header.ts'
import { peakOf } from '../../src/imaging/clean/hogbom.ts'
import { Responses } from '../../src/imaging/clean/multiscale-responses.ts'
import { type Reach, type SymmetricKernel, type Transfer, transferOf } from '../../src/imaging/fourier/convolve.ts'
import { filled, floats, type Held, hold, scoped } from '../../src/kernels/heap.ts'
import { Slot } from '../../src/kernels/slot.ts'
import { readWidePsf } from '../kit/planes/clean-parts.ts'
import type { CleanState, Peaked } from './types.ts'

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
const lastResidual = planeSlot<Float32Array>()

/** What a slot holds under this key. Otherwise it gives up what it has, and holds what `make` gives. */
export function heldIn<Item extends { release(): void }>(slot: Slot<Item[]>, key: string, make: () => Item[]): Item[] {
  const known = slot.peek(key)
  if (known) return known
  slot.clear()
  const value = make()
  const release = (): void => {
    for (const item of value) item.release()
  }
  slot.put(key, { value, release })
  return value
}

/** An artifact of floats, in the caller's scope. */
export const readFloats = (work: Work, artifact: Artifact): Float32Array =>
  work.readInto(artifact, floats(artifact.size / 4))

export const keepPeaked = (work: Work, pixels: Float32Array): Peaked => ({
  pixels: work.keep(pixels),
  peak: peakOf(pixels),
})

/** Records a new residual's hash, and leaves its pixels in its term's slot for the next cycle. */
export function holdResidual(work: Work, held: Held<Float32Array>, term: number = 0): Peaked {
  const pixels = work.keepHash(held.value)
  residualSlot(term).put(pixels.hash, held)
  return { pixels, peak: peakOf(held.value) }
}

export function widePsfOf(work: Work, psf: Artifact, geometry: Geometry): SymmetricKernel {
  return lastPsf.get(psf.hash, () => readWidePsf(work, psf, geometry))
}

/** The pixels of a residual, which the caller may change, and must then release or put back. */
export function takeResidual(work: Work, pixels: Artifact): Held<Float32Array> {
  // A major cycle leaves its residual in the slot, so making one again needs no second copy.
  if (!lastResidual.peek(pixels.hash) && !work.isKept(pixels)) work.remake(pixels)
  const held = lastResidual.take(pixels.hash)
  lastResidual.clear()
  return held ?? hold(() => readFloats(work, pixels))
}

/** The pixels of a residual, valid until another is asked for. They must not be changed. */
export function residualOf(work: Work, pixels: Artifact): Float32Array {
  const held = takeResidual(work, pixels)
  lastResidual.put(pixels.hash, held)
  return held.value
}

const lastDirty = planeSlot<Float32Array>()

/** A copy of the dirty image, to make a residual of. With `mayHold`, the next is copied from memory and not read again. */
export function takeDirty(work: Work, dirty: Artifact, mayHold: boolean): Held<Float32Array> {
  if (!mayHold) {
    lastDirty.clear()
    return takeResidual(work, dirty)
  }
  if (!lastDirty.peek(dirty.hash)) lastDirty.put(dirty.hash, takeResidual(work, dirty))
  lastResidual.clear()
  return hold(() => filled(floats, lastDirty.peek(dirty.hash) as Float32Array))
}

const lastTransfer = planeSlot<Transfer>()

/** The wide PSF's transform, valid until another's is asked for. */
export const psfTransferOf = (work: Work, psf: Artifact, geometry: Geometry, within?: Reach): Transfer =>
  lastTransfer.get(`${psf.hash} ${within}`, () =>
    transferOf(widePsfOf(work, psf, geometry), geometry.nx, geometry.ny, within),
  )

const lastResiduals: Slot<Float32Array>[] = [lastResidual]

export function residualSlot(term: number): Slot<Float32Array> {
  lastResiduals[term] ??= planeSlot<Float32Array>()
  return lastResiduals[term]
}

export const residualsOf = ({ residual, higher = [] }: CleanState): Artifact[] => [
  residual.pixels,
  ...higher.map((term) => term.residual),
]

/** A copy of each term's residual, in the caller's scope. */
export function readResiduals(work: Work, residuals: readonly Artifact[]): Float32Array[] {
  return residuals.map((pixels, term) => {
    // The major cycle that makes one term again leaves them all in their slots.
    if (!residualSlot(term).peek(pixels.hash) && !work.isKept(pixels)) work.remake(pixels)
    const held = residualSlot(term).peek(pixels.hash)
    return held ? filled(floats, held) : readFloats(work, pixels)
  })
}

const [lastWhole, lastFramed] = [planeSlot<Responses[]>(), planeSlot<Responses[]>()]

/** The scale responses of each wide PSF, for the whole image or a frame of it. They are valid until others are asked for. */
export function responsesOf(work: Work, psfs: readonly Artifact[], image: Geometry, { nx, ny } = image): Responses[] {
  const key = psfs.map(({ hash }) => hash).join()
  const whole = heldIn(lastWhole, key, () =>
    psfs.map((psf) => scoped(() => new Responses(readWidePsf(work, psf, image), image.nx, image.ny))),
  )
  if (nx === image.nx && ny === image.ny) return whole
  return heldIn(lastFramed, `${key} ${nx} ${ny}`, () => whole.map((one) => new Responses(one.between(0, 0), nx, ny)))
}
