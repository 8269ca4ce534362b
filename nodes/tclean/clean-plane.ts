// One plane's cycles, on one thread. They follow CASA's controls, but from the plane's own peak and sidelobe level.
// `threshold` only floors a cycle's own threshold, so the early cycles are the same nodes whatever it is.
import { type Artifact, defineStage, type Work } from '../../graph/stage.ts'
import type { CycleCost } from '../../src/clean/budget.ts'
import {
  type CleanState,
  forgetPlane,
  keepResidual,
  type Minor,
  type MinorInput,
  major,
  minor,
  type RestoreInput,
  restore,
  widePsf,
} from './cycles.ts'
import type { GriddedPlane, Peaked } from './types.ts'

export interface Controls {
  readonly gain: number
  readonly threshold: number
  /** -1 or 0 for no limit. */
  readonly cycleniter: number
  readonly cyclefactor: number
  readonly minpsffraction: number
  readonly maxpsffraction: number
}

/** The products that are best made while a plane's residual is still in memory. */
export interface Wanted {
  readonly image: boolean
  readonly residual: boolean
}

export interface CleanInput {
  readonly plane: GriddedPlane
  readonly controls: Controls
  /** The most iterations for this plane. */
  readonly share: number
  /** Cycles that rank below this are not taken. */
  readonly floor: number
  /** Whether the share is known to be final. If not, the products are made only if the threshold is reached. */
  readonly isFinal: boolean
  readonly wanted: Wanted
}

export interface CleanedPlane extends CleanState {
  readonly cycles: readonly CycleCost[]
  /** Absent if no cycle was taken. */
  readonly widePsf?: Artifact
}

/** A cycle that ended on its threshold serves any cap that it fits under. */
function runMinor(work: Work, input: MinorInput, cap: number): Minor {
  const uncapped = work.peek(minor, input)
  return work.call(minor, uncapped && uncapped.iterations <= cap ? input : { ...input, cap })
}

export function restoreInput({ aperture, psf, dirty }: GriddedPlane, cleaned: CleanedPlane): RestoreInput {
  const { model: components, widePsf, residual } = cleaned
  if (!components || !widePsf || !psf.beam || !dirty) return { residual: residual.pixels }
  return {
    residual: residual.pixels,
    model: { dirty: dirty.pixels, widePsf, components, beam: psf.beam, geometry: aperture.geometry },
  }
}

export const uncleaned = (dirty: Peaked): CleanedPlane => ({ residual: dirty, flux: 0, chain: 0, cycles: [] })

function takeCycles(work: Work, { plane, controls, share, floor }: CleanInput): CleanedPlane {
  const { gain, cycleniter, cyclefactor, minpsffraction, maxpsffraction } = controls
  const { geometry } = plane.aperture
  const dirty = plane.dirty as Peaked
  const fraction = Math.min(Math.max(cyclefactor * plane.psf.sidelobe, minpsffraction), maxpsffraction, 0.999)
  const cycles: CycleCost[] = []
  let state: CleanState = { residual: dirty, flux: 0, chain: 0 }
  let psf: Artifact | undefined
  for (let left = share, rank = dirty.peak; left > 0 && rank >= floor; rank = Math.min(rank, state.residual.peak)) {
    const { pixels: residual, peak } = state.residual
    const threshold = Math.fround(Math.max(controls.threshold, fraction * peak))
    if (!(peak > threshold)) break
    psf ??= work.call(widePsf, plane.aperture)
    const cap = cycleniter > 0 ? Math.min(cycleniter, left) : left
    const { components, iterations } = runMinor(work, { residual, psf, geometry, gain, threshold }, cap)
    state = work.call(major, { dirty: dirty.pixels, psf, geometry, before: state, added: components })
    cycles.push({ rank, iterations })
    left -= iterations
  }
  return { ...state, cycles, widePsf: psf }
}

export const cleanPlane = defineStage({
  name: 'clean',
  version: 1,
  cached: false,
  run(input: CleanInput, work): CleanedPlane {
    try {
      const cleaned = takeCycles(work, input)
      if (cleaned.model && (input.isFinal || cleaned.residual.peak <= Math.fround(input.controls.threshold))) {
        if (input.wanted.residual) work.call(keepResidual, cleaned.residual.pixels)
        if (input.wanted.image) work.call(restore, restoreInput(input.plane, cleaned))
      }
      return cleaned
    } finally {
      forgetPlane()
    }
  },
})
