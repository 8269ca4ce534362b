import type { Lazy } from '../../graph/core/handle.ts'
import { type Handle, results } from '../../graph/core/handle.ts'
import type { Vis } from '../kit/blocks/vis.ts'
import type { Image } from '../kit/planes/image.ts'
import { isPlanned } from '../kit/planned.ts'
import { automaskingOf } from './automask/task.ts'
import { restoringOf, withRestoringBeam } from './beam.ts'
import { cleanTask } from './clean.ts'
import { masksOf } from './masks/task.ts'
import type { TcleanParameters } from './parameters.ts'
import { planesTask } from './planes.ts'
import { primaryBeamsOf } from './primary.ts'
import * as products from './products.ts'
import { weightTask } from './products.ts'
import { setupOf } from './setup.ts'
import { startsOf } from './start.ts'
import type { Summary } from './summary.ts'
import { summaryTask } from './summary.ts'
import type { IndexMaps, InPowers, InTerms } from './taylor/products.ts'
import { indexMaps, inTerms, mapTerms } from './taylor/products.ts'
import { together } from './together.ts'

/** What tclean gives. Only what a target needs is computed. */
export interface Cube extends IndexMaps {
  /** The restored image, in Jy/beam. */
  readonly image: InTerms
  readonly residual: InTerms
  /** The clean components, in Jy/pixel. */
  readonly model: InTerms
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

/** By the handle of their clean. */
const cubes = new WeakMap<Handle, Cube>()

/** Images and cleans visibilities, with the parameters of CASA's tclean. */
export function tclean(data: Lazy<Vis> | readonly Lazy<Vis>[], options: TcleanParameters = {}): Cube {
  const vis = together(data)
  const setup = setupOf(vis, options)
  const gridded = planesTask({ setup, withDirty: true }, options)
  // When the dirty images are needed anyway, this is the same node, and the input is transposed once for both.
  const psfs = planesTask({ setup, withDirty: isPlanned(() => gridded) }, options)
  const wanted = { image: isPlanned(() => restored), residual: isPlanned(() => residual) }
  const primary = primaryBeamsOf(setup, psfs, options)
  const [masks, starts] = [masksOf(setup, primary, options), startsOf(setup, options)]
  const automasking = automaskingOf(vis, options)
  const cleaned = cleanTask({ setup, gridded, primary, masks, automasking, starts, wanted }, options)
  const residual: InTerms = inTerms('residual', products.residualTask, { setup, primary, gridded, cleaned }, options)
  const restored: InTerms = inTerms('image', products.imageTask, { setup, primary, gridded, cleaned }, options)
  const restoring = restoringOf(setup, gridded, options)
  const image = restoring
    ? mapTerms(restored, (one, term) => withRestoringBeam(one, cleaned, restoring, options, term))
    : restored
  const hasFixedMask = [undefined, 'user', 'pb'].includes(options?.usemask as string)
  const cube = results('tclean', {
    image,
    residual,
    model: inTerms('model', products.modelTask, { setup, primary, cleaned }, options),
    psf: inTerms('psf', products.psfTask, { setup, gridded: psfs }, options),
    pb: products.pbTask({ setup, primary }, options, { tt0: products.pbTask({ setup, primary }, options) }),
    pbcor: inTerms('pbcor', products.pbcorTask, { setup, primary, image }, options),
    mask: hasFixedMask
      ? products.maskTask({ setup, masks }, options)
      : products.lastMaskTask({ setup, cleaned }, options),
    sumwt: inTerms('sumwt', products.sumwtTask, { setup, gridded: psfs }, options),
    weight: weightTask({ setup, gridded: psfs }, options),
    dirty: inTerms('dirty', products.dirtyTask, { setup, primary, gridded }, options),
    ...indexMaps({ setup, gridded, cleaned }, image),
    summary: summaryTask({ setup, gridded, cleaned, restoring }, options),
  })
  cubes.set(cleaned, cube)
  return cube
}

/** The results of the calls of tclean whose cleans are among these handles. */
export const cleansAmong = (handles: readonly Handle[]): Cube[] => handles.flatMap((handle) => cubes.get(handle) ?? [])
