// Gridding a mosaic's plane. With A a patch's pattern, w its sum of weights and D its dirty image,
//
//   W = sum of w A^2,   primary beam = sqrt(W / max W),   dirty = (sum of w A D) / sqrt(W max W),
//
// whose noise is flat, and in which a source has its flux times the primary beam (Sault, Staveley-Smith and Brouw 1996).
// The images that are returned belong to the caller's scope.
import type { Geometry } from '../../image/header.ts'
import { filled, floats, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel, rawKernels } from '../../kernels/instance.ts'
import { sum } from '../../lists.ts'
import { peakOf } from '../clean/hogbom.ts'
import { newSymmetricKernel, type SymmetricKernel } from '../fourier/convolve.ts'
import { halfWindow, normalisePsf, type PixelWindow } from '../gridding/gridder.ts'
import { forEachSegment, type PlaneSamples, type WeightedPart, widestExtent } from '../gridding/samples.ts'
import { gridderFor, requireFinitePixels, type SampleSums } from '../planes/grid.ts'
import type { Pixel } from './layout.ts'
import { multiplyByEvenPart } from './levels.ts'
import { aboutMiddle, addToImage, type Patch, pointValues } from './patch.ts'
import { patternAt, patternOver } from './pattern.ts'
import { fadePsf, patternArea } from './typical-psf.ts'

/** A patch's grid is small, so its samples gain little from being divided among threads or put in another order. */
const IN_ORDER = true

const rootsOfShares = kernel('rootsOfShares')
const scaleFloats = kernel('scaleFloats')

/** Below this level of the primary beam, a plane has no data at the anchor, and its PSF is taken at the beam's peak. */
const MIN_ANCHOR_LEVEL = 1e-3

export interface PatchWithSamples extends Patch {
  readonly samples: PlaneSamples
}

/** What gridding found of one patch. */
export interface PatchWeight {
  /** The sum of its imaging weights. */
  readonly weight: number
  /** That of its primary beam, in Hz. */
  readonly frequency: number
}

/** One plane of a mosaic, once its patches have been weighed. */
export interface Mosaic {
  readonly geometry: Geometry
  /** Only those that have weight. */
  readonly patches: readonly (PatchWithSamples & PatchWeight)[]
  /** The peak of W. */
  readonly peak: number
  /** The pixel for which the PSF is made. */
  readonly anchor: Pixel
}

/** Fills a kernel with the PSF of some patches, whose weights are multiplied by their factors. Some must have weight. */
export function gridPatchesPsf(
  chosen: readonly { readonly samples: PlaneSamples; readonly factor: number }[],
  into: SymmetricKernel,
): void {
  scoped(() => {
    const all = chosen.map(({ samples }) => samples)
    const together = { ...all[0], extent: widestExtent(all), count: sum(all.map(({ count }) => count)) }
    const gridder = gridderFor(together, halfWindow(into.halfX, into.halfY), false, IN_ORDER)
    for (const { samples, factor } of chosen) {
      samples.forEachPart((part) =>
        scoped(() => {
          const weights = filled(floats, part.weights)
          scaleFloats(weights, factor, weights.length)
          gridder.add({ ...part, weights })
        }),
      )
    }
    gridder.finish(1, into.pixels)
    normalisePsf(into)
  })
}

/** @param frequency That of the primary beams. Without it, each patch takes the mean of its samples'. */
export function weighPatch({ samples }: PatchWithSamples, frequency?: number): PatchWeight & SampleSums {
  const sums = { weight: 0, moment: 0, dropped: 0 }
  samples.forEachPart((part) => {
    sums.dropped += part.dropped
    forEachSegment(part, (segment, _, weights) => {
      const weight = rawKernels.sumFloats(weights, segment.count)
      sums.weight += weight
      sums.moment += weight * segment.frequency
    })
  })
  return { weight: sums.weight, dropped: sums.dropped, frequency: frequency ?? sums.moment / (sums.weight || 1) }
}

/** The primary beam, and half of the PSF that the restoring beam is fitted to. Undefined if no beam reaches the image. */
export function beamAndPsf(
  patches: Mosaic['patches'],
  geometry: Geometry,
  [x, y]: Pixel,
): ({ levels: Float32Array; half: SymmetricKernel } & Pick<Mosaic, 'peak' | 'anchor'>) | undefined {
  const { nx, ny } = geometry
  const total = sum(patches.map(({ weight }) => weight))
  const [levels, envelope] = [zeroed(floats(nx * ny)), zeroed(floats(nx * ny))]
  for (const patch of patches) {
    scoped(() => {
      const pattern = patternOver(patch.box, patch, patch.frequency, geometry)
      addToImage(levels, nx, patch.box, [pattern, pattern], patch.weight / total)
      addToImage(envelope, nx, patch.box, [pattern], patch.weight / total)
    })
  }
  const peak = peakOf(levels)
  if (!(peak > 0)) return undefined
  rootsOfShares(levels, levels.length, peak)

  const place = levels[y * nx + x] >= MIN_ANCHOR_LEVEL ? y * nx + x : levels.indexOf(1)
  const anchor = [place % nx, Math.floor(place / nx)] as const
  // The beam is fitted to the even part of CASA's PSF, in which each patch is multiplied by its pattern once.
  const seeing = patches.flatMap((patch) => {
    const factor = patch.weight > 0 ? patternAt(...anchor, patch, patch.frequency, geometry) : 0
    return factor === 0 ? [] : [{ samples: patch.samples, factor }]
  })
  const half = newSymmetricKernel(nx >> 1, ny >> 1)
  gridPatchesPsf(seeing, half)
  multiplyByEvenPart(half, envelope, geometry, anchor)
  return { levels, half, peak: peak * total, anchor }
}

type ValuesOf = (part: WeightedPart) => Float32Array | undefined

/** Makes `scale` times a patch's image of some values. */
type PatchImager = (patch: PatchWithSamples, options: { scale: number; valuesOf: ValuesOf }) => Float32Array

const flatImage: PatchImager = ({ box, samples }, { scale, valuesOf }) => {
  const gridder = gridderFor(samples, aboutMiddle(box), true, IN_ORDER)
  samples.forEachPart((part) => scoped(() => gridder.add(part, valuesOf(part))))
  const pixels = floats(box.width * box.height)
  gridder.finish(scale, pixels)
  return pixels
}

/** The sum of w A D / max W, where each patch's image D is made from the values that `valuesOf` gives. */
function sumPatches(
  { geometry, patches, peak }: Mosaic,
  imageOf: PatchImager,
  valuesOf: (part: WeightedPart, box: PixelWindow) => Float32Array | undefined,
): Float32Array {
  const image = zeroed(floats(geometry.nx * geometry.ny))
  for (const patch of patches) {
    scoped(() => {
      const { box, frequency } = patch
      const own = imageOf(patch, { scale: 1 / peak, valuesOf: (part) => valuesOf(part, box) })
      addToImage(image, geometry.nx, box, [own, patternOver(box, patch, frequency, geometry)], 1)
    })
  }
  return image
}

/** The dirty image, before it is divided by the primary beam. */
export const sumDirtyPatches = (mosaic: Mosaic, imageOf: PatchImager = flatImage): Float32Array =>
  requireFinitePixels(sumPatches(mosaic, imageOf, ({ values }) => values))

/** CASA's PSF of a mosaic: the sum of each patch's PSF, centred on the image, times its pattern. It is not symmetric. */
export function wholePsf(mosaic: Mosaic, imageOf: PatchImager = flatImage): Float32Array {
  const { nx, ny, cellX, cellY } = mosaic.geometry
  const [x0, y0] = mosaic.anchor
  const image = sumPatches(mosaic, imageOf, (part, box) =>
    pointValues(part, (box.firstX + (box.width >> 1) - x0) * cellX, (y0 - box.firstY - (box.height >> 1)) * cellY),
  )
  const [pixels, peak] = [zeroed(floats(nx * ny)), image[y0 * nx + x0]]
  const [dx, dy] = [x0 - (nx >> 1), y0 - (ny >> 1)]
  for (let y = Math.max(0, -dy); y < Math.min(ny, ny - dy); y++) {
    for (let x = Math.max(0, -dx); x < Math.min(nx, nx - dx); x++)
      pixels[y * nx + x] = image[(y + dy) * nx + x + dx] / peak
  }
  return pixels
}

/** Fills a wide PSF with the one that minor cycles subtract everywhere. `typical-psf.ts` explains it. */
export function gridTypicalPsf({ patches, anchor, geometry }: Mosaic, into: SymmetricKernel): void {
  gridPatchesPsf(
    patches.map((patch) => ({ samples: patch.samples, factor: patternArea(patch) })),
    into,
  )
  fadePsf(into, patches, anchor, geometry)
}

/** The mean of the patterns, by weight: the primary beam of the same data when they are gridded as one pointing. */
export function meanPattern({ patches, geometry }: Mosaic): Float32Array {
  const total = sum(patches.map(({ weight }) => weight))
  const levels = zeroed(floats(geometry.nx * geometry.ny))
  for (const patch of patches) {
    scoped(() => {
      const pattern = patternOver(patch.box, patch, patch.frequency, geometry)
      addToImage(levels, geometry.nx, patch.box, [pattern], patch.weight / total)
    })
  }
  return levels
}

/** The mean of the patterns' squares, by weight, from the primary beam and that mean's peak. */
export function meanSquaredPattern(levels: Float32Array, peak: number): Float32Array {
  const pixels = zeroed(floats(levels.length))
  addToImage(pixels, levels.length, { firstX: 0, firstY: 0, width: levels.length, height: 1 }, [levels, levels], peak)
  return pixels
}
