// The stages that grid a mosaic's plane. With A a patch's pattern, w its sum of weights and D its dirty image,
//
//   W = sum of w A^2,   primary beam = sqrt(W / max W),   dirty = (sum of w A D) / sqrt(W max W),
//
// whose noise is flat, and in which a source has its flux times the primary beam (Sault, Staveley-Smith and Brouw 1996).
// Only the sums are kept, so the cache does not grow with the patches.
import { LostArtifact } from '../../../graph/core/errors.ts'
import { type Artifact, defineStage, type Hash, type Work } from '../../../graph/core/stage.ts'
import { fitBeam } from '../../../src/image/fit-beam.ts'
import { peakOf } from '../../../src/imaging/clean/hogbom.ts'
import { newSymmetricKernel } from '../../../src/imaging/fourier/convolve.ts'
import { forEachSegment } from '../../../src/imaging/gridding/samples.ts'
import type { Pixel } from '../../../src/imaging/mosaic/layout.ts'
import { divideByLevels, multiplyByEvenPart } from '../../../src/imaging/mosaic/levels.ts'
import { aboutMiddle, addToImage } from '../../../src/imaging/mosaic/patch.ts'
import { patternAt, patternOver } from '../../../src/imaging/mosaic/pattern.ts'
import { floats, scoped, zeroed } from '../../../src/kernels/heap.ts'
import { kernel, rawKernels } from '../../../src/kernels/instance.ts'
import { readValues, type Turned } from '../regrid.ts'
import type { Peaked, Psf } from '../types.ts'
import { eachPartOf, gridderFor, gridPatchesPsf } from './samples.ts'
import type { Coverage, PatchWeight, Response, SampledPatch } from './types.ts'

const rootsOfShares = kernel('rootsOfShares')
const sumFloats = kernel('sumFloats')

/** Below this level of the primary beam, a plane has no data at the anchor, and its PSF is taken at the beam's peak. */
const MIN_ANCHOR_LEVEL = 1e-3

export const readLevels = (work: Work, levels: Artifact): Float32Array => work.readInto(levels, floats(levels.size / 4))

function weigh(work: Work, coverage: Coverage, patch: SampledPatch) {
  const sums = { weight: 0, moment: 0, dropped: 0 }
  eachPartOf(work, coverage, patch, (samples, dropped) => {
    sums.dropped += dropped
    forEachSegment(samples, ({ count, frequency }, _, weights) => {
      const weight = rawKernels.sumFloats(weights, count)
      sums.weight += weight
      sums.moment += weight * frequency
    })
  })
  return { ...sums, frequency: coverage.frequency ?? sums.moment / (sums.weight || 1) }
}

export interface MosaicPsf {
  readonly psf: Psf
  /** Absent if the plane has no unflagged sample. */
  readonly response?: Response
}

interface PsfInput {
  readonly coverage: Coverage
  readonly cutoff: number
  readonly anchor: Pixel
}

export const mosaicPsf = defineStage({
  name: 'mosaic.psf',
  version: 2,
  reportRow: 'psf',
  run: ({ coverage, cutoff, anchor: [x, y] }: PsfInput, work): MosaicPsf =>
    scoped(() => {
      const { geometry, patches } = coverage
      const { nx, ny } = geometry
      const sums = patches.map((patch) => weigh(work, coverage, patch))
      const weight = sums.reduce((sum, one) => sum + one.weight, 0)
      const dropped = sums.reduce((sum, one) => sum + one.dropped, 0)
      const empty = { psf: { sidelobe: 0, weight: 0, dropped } }
      if (!(weight > 0)) return empty

      const [levels, envelope] = [zeroed(floats(nx * ny)), zeroed(floats(nx * ny))]
      for (const [index, patch] of patches.entries()) {
        scoped(() => {
          const pattern = patternOver(patch.box, patch, sums[index].frequency, geometry)
          addToImage(levels, nx, patch.box, [pattern, pattern], sums[index].weight / weight)
          addToImage(envelope, nx, patch.box, [pattern], sums[index].weight / weight)
        })
      }
      const peak = peakOf(levels)
      if (!(peak > 0)) return empty
      rootsOfShares(levels, levels.length, peak)

      const place = levels[y * nx + x] >= MIN_ANCHOR_LEVEL ? y * nx + x : levels.indexOf(1)
      const anchor = [place % nx, Math.floor(place / nx)] as const
      const weights = sums.map(({ weight, frequency }): PatchWeight => ({ weight, frequency }))
      // The beam is fitted to the even part of CASA's PSF, in which each patch is multiplied by its pattern once.
      const seeing = patches.flatMap((patch, index) => {
        const factor = sums[index].weight > 0 ? patternAt(...anchor, patch, sums[index].frequency, geometry) : 0
        return factor === 0 ? [] : [{ patch, factor }]
      })
      const half = newSymmetricKernel(nx >> 1, ny >> 1)
      gridPatchesPsf(work, coverage, seeing, half)
      multiplyByEvenPart(half, envelope, geometry, anchor)
      return {
        psf: { half: work.keep(half.pixels), sidelobe: 1, ...fitBeam(half, geometry, cutoff), weight, dropped },
        response: {
          coverage: work.save(coverage),
          weights: work.save(weights),
          levels: work.keep(levels),
          peak: peak * weight,
          anchor,
        },
      }
    }),
})

interface DirtyInput {
  readonly response: Response
  readonly values: Hash
  readonly limit: number
  /** One for each track. */
  readonly $turned?: readonly Turned[]
}

export const mosaicDirty = defineStage({
  name: 'mosaic.dirty',
  version: 1,
  reportRow: 'dirty',
  run: ({ response, values, limit, $turned }: DirtyInput, work): Peaked =>
    scoped(() => {
      if (!$turned) throw new LostArtifact(values)
      const [coverage, weights] = [work.load(response.coverage), work.load(response.weights)]
      const { geometry } = coverage
      const pixels = zeroed(floats(geometry.nx * geometry.ny))
      const cursors = $turned.map(({ firstSample }) => firstSample)
      for (const [index, patch] of coverage.patches.entries()) {
        if (!(weights[index].weight > 0)) continue
        scoped(() => {
          const { box } = patch
          const gridder = gridderFor(coverage, [patch], aboutMiddle(box), true)
          eachPartOf(work, coverage, patch, (samples, _, track) => {
            gridder.add(samples, readValues($turned[track], cursors[track], samples.weights.length))
            cursors[track] += samples.weights.length
          })
          const own = floats(box.width * box.height)
          gridder.finish(1 / response.peak, own)
          addToImage(pixels, geometry.nx, box, [own, patternOver(box, patch, weights[index].frequency, geometry)], 1)
        })
      }
      if (!Number.isFinite(sumFloats(pixels, pixels.length))) {
        throw new Error('the data or weights are too large for single precision. Flag the corrupt values.')
      }
      divideByLevels(pixels, readLevels(work, response.levels), limit)
      return { pixels: work.keep(pixels), peak: peakOf(pixels) }
    }),
})
