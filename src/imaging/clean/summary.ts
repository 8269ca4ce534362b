// The figures of a clean, in CASA's words and units.

import type { Beam } from '../../image/header.ts'
import type { ResidualHistory } from '../../plots/convergence-figure.ts'
import { ARCSEC, DEGREE } from '../../units/quantity.ts'
import type { Restoring } from '../planes/restoring-beam.ts'
import type { Stop } from './cycles.ts'
import { type CleanOutcome, iterationsOf, stopOf } from './outcome.ts'

export interface PlaneSummary {
  readonly stop: Stop | 'empty'
  readonly iterations: number
  readonly cycles: number
  /** The largest absolute value of the dirty image, in Jy/beam. */
  readonly peakdirty: number
  /** The same, of the residual within the mask. */
  readonly peakres: number
  /** In Jy. */
  readonly modelflux: number
  readonly sumwt: number
  readonly sidelobe: number
  readonly progress: ResidualHistory
  /** The PSF's. Full widths at half maximum in arcsec, and the position angle in degrees. */
  readonly beam: { readonly major: number; readonly minor: number; readonly pa: number } | null
}

/** CASA's codes. */
const STOPS = {
  diverged: [6, 'the residual grew'],
  niter: [1, 'iteration limit (niter)'],
  nmajor: [9, 'cycle limit (nmajor)'],
  stalled: [4, 'no change in the residual'],
  nsigma: [8, 'nsigma'],
  threshold: [2, 'threshold'],
  mask: [7, 'empty mask'],
} as const

/** How a clean went. */
export interface Summary {
  /** As in CASA: 1 if `niter` was used up, 2 if every plane reached `threshold`, and so on. */
  readonly stopcode: (typeof STOPS)[Stop][0]
  readonly stopDescription: (typeof STOPS)[Stop][1]
  readonly iterdone: number
  /** The most cycles of any plane, plus one for the dirty image, as CASA counts. */
  readonly nmajordone: number
  /** The largest absolute residual, in Jy/beam. */
  readonly peakres: number
  /** The sum of the model over all planes, in Jy. */
  readonly modelflux: number
  readonly planes: readonly PlaneSummary[]
  /** Only with `restoringbeam`: the image's one beam, in the units of a plane's. */
  readonly restoringbeam?: PlaneSummary['beam']
  /** Only with `restoringbeam`: the planes that `'common-trimmed'` has blanked. */
  readonly trimmed?: readonly number[]
}

const inUsualUnits = ({ major, minor, angle }: Beam): PlaneSummary['beam'] => ({
  major: major / ARCSEC,
  minor: minor / ARCSEC,
  pa: angle / DEGREE,
})

function progressOf({ cycles, peak }: CleanOutcome): ResidualHistory {
  const iterations = [0]
  for (const [at, cycle] of cycles.entries()) iterations.push(iterations[at] + cycle.iterations)
  return { iterations, peakres: [...cycles.map(({ rank }) => rank), peak] }
}

/** What is known of a plane before it is cleaned. */
export interface DirtyFigures extends Pick<PlaneSummary, 'peakdirty' | 'sumwt' | 'sidelobe'> {
  readonly beam?: Beam
}

export function summariseClean(
  dirty: readonly DirtyFigures[],
  cleaned: readonly (CleanOutcome | null)[],
  restoring?: Restoring,
): Summary {
  const planes = dirty.map(({ peakdirty, sumwt, sidelobe, beam }, index): PlaneSummary => {
    const plane = cleaned[index]
    return {
      stop: plane?.stop ?? 'empty',
      iterations: plane ? iterationsOf(plane) : 0,
      cycles: plane?.cycles.length ?? 0,
      peakdirty,
      peakres: plane?.peak ?? 0,
      modelflux: plane?.flux ?? 0,
      sumwt,
      sidelobe,
      beam: beam ? inUsualUnits(beam) : null,
      progress: plane ? progressOf(plane) : { iterations: [], peakres: [] },
    }
  })
  const [stopcode, stopDescription] = STOPS[stopOf(cleaned)]
  return {
    stopcode,
    stopDescription,
    iterdone: planes.reduce((sum, { iterations }) => sum + iterations, 0),
    nmajordone: 1 + planes.reduce((most, { cycles }) => Math.max(most, cycles), 0),
    peakres: planes.reduce((most, { peakres }) => Math.max(most, peakres), 0),
    modelflux: planes.reduce((sum, { modelflux }) => sum + modelflux, 0),
    planes,
    ...(restoring && { restoringbeam: inUsualUnits(restoring.beam), trimmed: restoring.trimmed }),
  }
}
