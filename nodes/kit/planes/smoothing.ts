// Convolves the chosen planes: for imsmooth, and for the tasks that bring channels to one beam before they combine them.

import * as Effect from 'effect/Effect'
import type { Failure } from '../../../graph/core/errors.ts'
import { contentHash } from '../../../graph/core/keys.ts'
import type { Context } from '../../../graph/core/task.ts'
import { showBeam } from '../../../src/image/beam.ts'
import { CONVOLVING_PLANES } from '../../../src/image/convolve-plane.ts'
import type { Geometry } from '../../../src/image/header.ts'
import { copyPart } from '../../../src/image/plane.ts'
import { convolveWithKernel, type PlaneKernel, surroundingsOf } from '../../../src/image/smooth-kernel.ts'
import { beamForCombining, type PlaneSmoothing, planToBeam } from '../../../src/image/smooth-plan.ts'
import { floats } from '../../../src/kernels/heap.ts'
import { kernel as kernelNamed } from '../../../src/kernels/instance.ts'
import { type Chosen, croppedView } from './choice.ts'
import { type Image, imageOf, type Plane, storedPlane } from './image.ts'
import { planeBytes, planeMemory, readPlane } from './pixels.ts'
import { type PlaneInput, planeStage } from './stage.ts'

/** An image kernel has the plane of its weights. */
type StoredKernel = PlaneKernel & { readonly plane?: Plane }

interface SmoothInput extends PlaneInput {
  readonly kernel: StoredKernel
  /** The part to keep, if not all: it starts at the pixel (x, y), and is blank where `like` is. */
  readonly part?: { readonly like: Plane; readonly geometry: Geometry; readonly x: number; readonly y: number }
}

export const smoothingMemory = (geometry: Geometry): number =>
  planeMemory(geometry) + CONVOLVING_PLANES * planeBytes(geometry)

const smoothPlane = planeStage<SmoothInput, Plane>({
  name: 'imsmooth',
  version: 2,
  memory: ({ geometry, part }) => (part ? smoothingMemory(geometry) : CONVOLVING_PLANES * planeBytes(geometry)),
  run(pixels, { geometry, kernel, part }, work) {
    convolveWithKernel(pixels, geometry, kernel, (of) => readPlane(work, kernel.plane as Plane, of))
    if (!part) return storedPlane(work.keep(pixels))
    const kept = floats(part.geometry.nx * part.geometry.ny)
    copyPart(pixels, geometry, part.x, part.y, kept, part.geometry.nx)
    kernelNamed('copyBlanks')(kept, readPlane(work, part.like, part.geometry), kept.length)
    return storedPlane(work.keep(kept))
  },
})

function inputOf(chosen: Chosen, whole: Image, at: number, kernel: StoredKernel): SmoothInput {
  const [x, y, first] = chosen.corner
  const [like, of] = [chosen.planes[at], whole.planes[first + at]]
  if (contentHash(like) === contentHash(of)) return { plane: like, geometry: chosen.header.geometry, kernel }
  const { geometry, left, bottom } = surroundingsOf(chosen, kernel)
  const plane = croppedView({ of, from: whole.header.geometry, x: left, y: bottom })
  return { plane, geometry, kernel, part: { like, geometry: chosen.header.geometry, x: x - left, y: y - bottom } }
}

/** The sky round the chosen pixels is taken from `whole`. `weights` is the plane of an image kernel. */
export function convolvePlanes(
  task: string,
  { chosen, whole, weights }: { chosen: Chosen; whole: Image; weights?: Plane },
  plans: readonly PlaneSmoothing[],
  context: Context,
): Effect.Effect<Image, Failure> {
  const convolve = (plane: Plane, at: number): Effect.Effect<Plane, Failure> => {
    const { kernel } = plans[at]
    if (!kernel || (plane.kind === 'constant' && !plane.value)) return Effect.succeed(plane)
    return context.call(smoothPlane, inputOf(chosen, whole, at, { ...kernel, ...(weights && { plane: weights }) }))
  }
  const beams = plans.some(({ beam }) => beam) ? plans.map(({ beam }) => beam) : undefined
  return Effect.map(context.forEach(chosen.planes, convolve, task), (planes) => imageOf(chosen.header, planes, beams))
}

/** For a task that combines channels: the planes in their common beam, if their own beams differ. */
export function inCommonBeam(
  task: string,
  chosen: Chosen,
  whole: Image,
  context: Context,
): Effect.Effect<Image, Failure> {
  const common = beamForCombining(chosen)
  if (!common) return Effect.succeed(chosen)
  context.work.note(`${task}: the planes' beams differ, so they are first smoothed to ${showBeam(common)}.`)
  return convolvePlanes(task, { chosen, whole }, planToBeam(task, chosen, common), context)
}
