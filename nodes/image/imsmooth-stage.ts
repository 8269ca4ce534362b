import { defineStage, type Work } from '../../graph/core/stage.ts'
import { DataError } from '../../src/errors.ts'
import { beamOf, type Spread } from '../../src/image/beam.ts'
import { convolveBox, convolvePattern, convolveSampledGaussian, type Pattern } from '../../src/image/convolve-plane.ts'
import type { Geometry } from '../../src/image/header.ts'
import { convolveGaussian, smoothingReach } from '../../src/image/smooth.ts'
import { floats, scoped } from '../../src/kernels/heap.ts'
import { kernel as kernelNamed } from '../../src/kernels/instance.ts'
import { copyPart } from '../kit/planes/choice-views.ts'
import type { Plane } from '../kit/planes/image.ts'
import { readPlane } from '../kit/planes/pixels.ts'

const copyBlanks = kernelNamed('copyBlanks')

export interface BoxKernel {
  readonly kind: 'boxcar'
  readonly width: number
  readonly height: number
}

export interface ImageKernel {
  readonly kind: 'image'
  readonly plane: Plane
  readonly geometry: Geometry
}

/** Widths are in pixels. `factor` multiplies a Gaussian or a box of unit sum, or an image as it is. */
export type PlaneKernel =
  | (({ readonly kind: 'gauss'; readonly spread: Spread } | BoxKernel | ImageKernel) & { readonly factor: number })
  /** A Gaussian of unit peak, for pixels that are point sources. */
  | { readonly kind: 'restore'; readonly spread: Spread }
  /** For a plane that lacks a beam, and so must be empty. */
  | { readonly kind: 'none'; readonly refusal: string }

/** Its blanks count as zero. */
export const readPattern = (work: Work, { plane, geometry }: ImageKernel): Pattern => ({
  ...geometry,
  weights: scoped(() => readPlane(work, plane, geometry).map((weight) => (Number.isFinite(weight) ? weight : 0))),
})

function convolve(work: Work, pixels: Float32Array, geometry: Geometry, kernel: PlaneKernel): void {
  if (kernel.kind === 'gauss') convolveGaussian(pixels, geometry, kernel.spread, kernel.factor)
  else if (kernel.kind === 'restore') convolveSampledGaussian(pixels, geometry, beamOf(kernel.spread), 1)
  else if (kernel.kind === 'boxcar') convolveBox(pixels, geometry, kernel.width, kernel.height, kernel.factor)
  else if (kernel.kind === 'image') convolvePattern(pixels, geometry, readPattern(work, kernel), kernel.factor)
  else if (pixels.some(Boolean)) throw new DataError(kernel.refusal)
}

/** How many pixels away a kernel still takes anything from. */
export function reachOf(kernel: PlaneKernel): number {
  if (kernel.kind === 'none') return 0
  if (kernel.kind === 'boxcar') return Math.max(kernel.width, kernel.height) >> 1
  if (kernel.kind === 'image') return Math.max(kernel.geometry.nx, kernel.geometry.ny) >> 1
  return smoothingReach(kernel.spread)
}

export interface SmoothInput {
  readonly plane: Plane
  readonly geometry: Geometry
  readonly kernel: PlaneKernel
  /** The part to keep, if not all: it starts at the pixel (x, y), and is blank where `like` is. */
  readonly part?: { readonly like: Plane; readonly geometry: Geometry; readonly x: number; readonly y: number }
}

export const smoothPlane = defineStage({
  name: 'imsmooth',
  version: 2,
  reportRow: 'imsmooth',
  run: ({ plane, geometry, kernel, part }: SmoothInput, work): Plane =>
    scoped(() => {
      const pixels = readPlane(work, plane, geometry)
      convolve(work, pixels, geometry, kernel)
      if (!part) return { kind: 'pixels', pixels: work.keep(pixels) }
      const kept = floats(part.geometry.nx * part.geometry.ny)
      copyPart(pixels, geometry, part.x, part.y, kept, part.geometry.nx)
      copyBlanks(kept, readPlane(work, part.like, part.geometry), kept.length)
      return { kind: 'pixels', pixels: work.keep(kept) }
    }),
})
