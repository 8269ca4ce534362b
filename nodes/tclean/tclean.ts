import { GraphError } from '../../graph/core/errors.ts'
import { type Handle, handlesIn, isHandle, type Lazy, originOf, results } from '../../graph/core/handle.ts'
import { defineTask } from '../../graph/define-task.ts'
import { isPlanned } from '../../graph/planned.ts'
import { offerPreview } from '../../graph/preview.ts'
import { publicTask } from '../../graph/registry.ts'
import { productOf } from '../../graph/report/products.ts'
import { ParameterError } from '../../src/errors.ts'
import type { Automasking } from '../../src/imaging/automask/automasking.ts'
import type { Summary } from '../../src/imaging/clean/summary.ts'
import type { Vis } from '../kit/blocks/vis.ts'
import type { Image } from '../kit/planes/image.ts'
import { automaskingOf } from './automask.ts'
import { cleanTask } from './clean.ts'
import { firstPlaneTask, firstProductsTask } from './first-plane.ts'
import { masksOf } from './masks.ts'
import { parameterTable, type TcleanParameters } from './parameters.ts'
import { planesTask } from './planes.ts'
import { primaryBeamsOf } from './primary.ts'
import * as products from './products.ts'
import { restoringTask } from './restoring-beam.ts'
import { setupOf } from './setup.ts'
import { type IndexMaps, indexMaps, skyTermOf } from './spectral-index.ts'
import { startsOf } from './start.ts'
import { type InPowers, type InTerms, inTerms } from './terms.ts'
import type { Setup } from './types.ts'

/** What tclean gives. Only what a target needs is computed. */
export interface Cube extends IndexMaps {
  /** The restored image, in Jy/beam. */
  readonly image: InTerms
  /** The dirty image less the model's, in Jy/beam. */
  readonly residual: InTerms
  /** The clean components, in Jy/pixel. */
  readonly model: InTerms
  /** The point-spread function, or dirty beam. */
  readonly psf: InPowers
  /** The primary beam. */
  readonly pb: Handle<Image> & { readonly tt0: Handle<Image> }
  /** The restored image divided by the primary beam. */
  readonly pbcor: InTerms
  /** 1 where components may be taken. */
  readonly mask: Handle<Image>
  /** The sum of the imaging weights of each plane. */
  readonly sumwt: InPowers
  /** Of a mosaic alone: the mean, by weight, of the squares of its pointings' primary beams. */
  readonly weight: Handle<Image>
  /** The image before any cleaning. */
  readonly dirty: InTerms
  /** Why the clean stopped, and how far each plane got. */
  readonly summary: Handle<Summary>
}

/** One call of tclean. */
export interface TcleanCall {
  readonly cube: Cube
  readonly vis: Lazy<Vis>
  /** As they were written, so there may be handles in them. */
  readonly options: TcleanParameters
  readonly setup: Handle<Setup>
  readonly automasking: Handle<Automasking> | null
  /** The task that runs the cycles. */
  readonly cleaned: Handle
}

/** By the task that starts their product. */
export const tcleanCalls = new WeakMap<Handle, TcleanCall>()

/** Several handles, as if their sets had been read together: each keeps its own ids. */
const togetherTask = defineTask({
  name: 'tclean.together',
  internal: true,
  describe(list: readonly Vis[]): Vis {
    if (list.length > 0 && list.every((vis) => Array.isArray(vis?.sets)))
      return { sets: list.flatMap(({ sets }) => sets) }
    throw new ParameterError(
      "tclean takes visibilities, or a list of them. For files, write readVis(['a.ms', 'b.ms']).",
    )
  },
})

function declareClean(data: Lazy<Vis> | readonly Lazy<Vis>[], options: TcleanParameters = {}): Cube {
  if (!isHandle(options) && handlesIn(options?.name).some((handle) => originOf(handle).kind === 'task')) {
    throw new GraphError('tclean: name is needed before the run, so no task can compute it. Give text, or a param.')
  }
  const vis = Array.isArray(data) ? togetherTask(data) : (data as Lazy<Vis>)
  const setup = setupOf(vis, options)
  const gridded = planesTask({ setup, withDirty: true }, options)
  // When the dirty images are needed anyway, this is the same node, and the input is transposed once for both.
  const psfs = planesTask({ setup, withDirty: isPlanned(() => gridded) }, options)
  const wanted = { image: isPlanned(() => image), residual: isPlanned(() => residual) }
  const primary = primaryBeamsOf(setup, psfs, options)
  const [masks, starts] = [masksOf(setup, primary, options), startsOf(setup, options)]
  const automasking = automaskingOf(vis, options)
  const restoring = restoringTask({ setup, gridded }, options)
  const toClean = { setup, primary, masks, automasking, starts, wanted }
  const cleaned = cleanTask({ ...toClean, gridded, restoring }, options)
  const residual: InTerms = inTerms('residual', products.residualTask, { setup, primary, gridded, cleaned }, options)
  const image: InTerms = inTerms('image', products.imageTask, { setup, primary, gridded, cleaned, restoring }, options)
  const hasFixedMask = [undefined, 'user', 'pb'].includes(options?.usemask as string)
  const cube = results('tclean', {
    image,
    residual,
    model: inTerms('model', products.modelTask, { setup, primary, cleaned }, options),
    psf: inTerms('psf', products.psfTask, { setup, gridded: psfs }, options),
    pb: products.pbTask({ setup, primary }, options, { tt0: products.pbTask({ setup, primary }, options) }),
    pbcor: inTerms('pbcor', products.pbcorTask, { setup, primary, image }, options, (checked, term) =>
      skyTermOf(checked, image, term),
    ),
    mask: hasFixedMask
      ? products.maskTask({ setup, masks }, options)
      : products.lastMaskTask({ setup, cleaned }, options),
    sumwt: inTerms('sumwt', products.sumwtTask, { setup, gridded: psfs }, options),
    weight: products.weightTask({ setup, gridded: psfs }, options),
    dirty: inTerms('dirty', products.dirtyTask, { setup, primary, gridded }, options),
    ...indexMaps({ setup, gridded, cleaned }, image),
    summary: products.summaryTask({ setup, gridded, cleaned, restoring }, options),
  })
  tcleanCalls.set(productOf(setup) as Handle, { cube, vis, options: { ...options }, setup, automasking, cleaned })
  offerPreview(cleaned, (channel) => ({
    plane: firstPlaneTask({ ...toClean, channel }, options),
    products: firstProductsTask({ ...toClean, channel }, options),
    image,
  }))
  return cube
}

/** Images and cleans visibilities, with the parameters of CASA's tclean. */
export const tclean = publicTask({ name: 'tclean', inputs: ['vis'], ...parameterTable }, declareClean)
