// A mosaic's minor cycles subtract one PSF everywhere, and its major cycles put that right.
import { type Artifact, defineStage, type Work } from '../../../graph/core/stage.ts'
import { combineRuns } from '../../../src/imaging/clean/mask.ts'
import { MIN_PACKED_EPSILON, packPsf } from '../../../src/imaging/clean/packed-psf.ts'
import { runsAbove } from '../../../src/imaging/mosaic/levels.ts'
import { areaOf, fadePsf } from '../../../src/imaging/mosaic/typical-psf.ts'
import { scoped } from '../../../src/kernels/heap.ts'
import { newWidePsf, readMask } from '../../kit/planes/clean-parts.ts'
import type { Operator } from '../operator.ts'
import type { Peaked } from '../types.ts'
import { readLevels } from './grid.ts'
import { mosaicMajor } from './major.ts'
import { gridPatchesPsf } from './samples.ts'
import type { MosaicPlane, Response } from './types.ts'

const mosaicWidePsf = defineStage({
  name: 'mosaic.widepsf',
  version: 2,
  reportRow: 'widepsf',
  run: (response: Response, work): Artifact =>
    scoped(() => {
      const coverage = work.load(response.coverage)
      const psf = newWidePsf(coverage.geometry)
      const weights = work.load(response.weights)
      const used = coverage.patches
        .map((patch, at) => ({ ...patch, ...weights[at] }))
        .filter(({ weight }) => weight > 0)
      const chosen = used.map((patch) => ({ patch, factor: areaOf(patch) }))
      gridPatchesPsf(work, coverage, chosen, psf)
      fadePsf(psf, used, response.anchor, coverage.geometry)
      return work.keep(coverage.epsilon < MIN_PACKED_EPSILON ? psf.pixels : packPsf(psf))
    }),
})

/** The pixels of a mask, or of the whole image, where the primary beam is above the limit. */
const withinBeam = defineStage({
  name: 'mosaic.within',
  version: 1,
  run: ({ levels, limit, mask }: { levels: Artifact; limit: number; mask?: Artifact }, work): Artifact =>
    scoped(() => {
      const runs = runsAbove(readLevels(work, levels), limit)
      return work.keep(mask ? combineRuns(runs, readMask(work, mask), (a, b) => a && b) : runs)
    }),
})

export function mosaicOperator(work: Work, mosaic: MosaicPlane, dirty: Peaked, radii: readonly number[]): Operator {
  const { limit, response } = mosaic
  let known: Artifact | undefined
  return {
    first: { residual: dirty, flux: 0, chain: 0 },
    isConvolution: false,
    psf() {
      known ??= work.call(mosaicWidePsf, response)
      return known
    },
    within: (mask) => work.call(withinBeam, { levels: response.levels, limit, mask }),
    next: ({ model }, { components }) =>
      work.call(mosaicMajor, { dirty: dirty.pixels, response, limit, before: model, added: components, radii }),
  }
}
