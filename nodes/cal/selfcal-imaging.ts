// The cleans of self-calibration, and what is measured of them.
import * as Effect from 'effect/Effect'
import type { Lazy } from '../../graph/core/handle.ts'
import type { Context } from '../../graph/core/task.ts'
import type { Figures } from '../../src/calibration/selfcal-verdict.ts'
import { DataError } from '../../src/errors.ts'
import { imstat } from '../image/imstat.ts'
import type { TcleanParameters } from '../tclean/parameters.ts'
import type { Cube } from '../tclean/tclean.ts'

const SIGMAS_PER_DEVIATION = 1.482602218505602

/** In `imaging` these describe the last image alone. A model must be as deep as the noise of its own round allows. */
export function withoutDepth({ niter: _, threshold: __, nsigma: ___, ...rest }: TcleanParameters): TcleanParameters {
  return rest
}

/** Twice the sidelobes, but never so near the peak that nothing would be masked. */
export const sidelobeThreshold = (sidelobe: number): number => Math.min(2, Number((0.75 / sidelobe).toFixed(2)))

/** Fills in what `imaging` leaves out: a depth, and an automatic mask unless it says how to mask. */
export function maskedClean(
  imaging: TcleanParameters,
  depth: Pick<TcleanParameters, 'niter' | 'nsigma'>,
  sidelobethreshold: Lazy<number>,
): TcleanParameters {
  const given = Object.fromEntries(Object.entries(imaging).filter(([, value]) => value !== undefined && value !== ''))
  const masking = given.usemask || given.mask ? {} : { usemask: 'auto-multithresh' }
  const settings = masking.usemask && !given.automask ? { sidelobethreshold, minbeamfrac: 0.1, fastnoise: false } : {}
  return { ...depth, ...masking, ...settings, ...given }
}

/** Of a cube, the beam is that of `plane`. */
export const measure = Effect.fnUntraced(function* (context: Context, clean: Cube, plane: number) {
  const [{ modelflux, planes }, peak, deviation] = yield* Effect.all(
    [
      context.need(clean.summary),
      context.need(imstat(clean.image).max),
      context.need(imstat(clean.residual).medabsdevmed),
    ],
    { concurrency: 'unbounded' },
  )
  const { beam } = planes[plane]
  if (!beam) throw new DataError('selfcal: there are no unflagged data to image. Check the selection in imaging.')
  const rms = SIGMAS_PER_DEVIATION * deviation
  const figures: Figures = { peak, rms, dynamicrange: rms > 0 ? peak / rms : 0, modelflux, beam }
  return figures
})
