// Refuses gridded planes that hold nothing, and warns of what would make them misleading.

import { DataError } from '../../errors.ts'
import { pixelsAcross } from '../../image/beam.ts'
import type { Beam, Geometry, ImageHeader } from '../../image/header.ts'
import { listRanges } from '../../lists.ts'
import { formatQuantity } from '../../units/quantity.ts'
import type { Warn } from '../../warn.ts'
import type { Extent } from '../gridding/samples.ts'
import type { WeightOptions } from '../setup/weights.ts'

/** With fewer pixels across it, a beam is fitted badly and a source between pixels is cleaned badly. */
const MIN_PIXELS_ACROSS = 3

/** What the checks read of a gridded plane. */
export interface PlaneFacts {
  readonly aperture: { readonly sampling: { readonly parts: readonly unknown[]; readonly extent: Extent } }
  /** `weight` is 0 if the plane has no unflagged sample. `beam` is then absent, as it is if none could be fitted. */
  readonly psf: { readonly weight: number; readonly beam?: Beam; readonly dropped: number }
  readonly hasWTerm?: true
}

function checkSampling(warn: Warn, geometry: Geometry, planes: readonly PlaneFacts[]): void {
  const beams = planes.flatMap(({ psf }) => psf.beam ?? [])
  const across = beams.reduce((fewest, beam) => Math.min(fewest, pixelsAcross(beam, { geometry })), Infinity)
  if (!(across < MIN_PIXELS_ACROSS)) return
  const minor = beams.reduce((least, beam) => Math.min(least, beam.minor), Infinity)
  warn(
    `cell undersamples the beam, which is only ${Math.floor(10 * across) / 10} pixels across. ` +
      `Make cell about ${formatQuantity(minor / 5, 'angle', 2)}, a fifth of the beam, or take it from advise.`,
  )
}

export function checkPlanes(
  warn: Warn,
  { geometry }: ImageHeader,
  planes: readonly PlaneFacts[],
  parts: readonly { readonly notFinite: number }[],
): void {
  const where = (test: (plane: PlaneFacts) => boolean): number[] =>
    planes.flatMap((plane, index) => (test(plane) ? [index] : []))
  const reach = (axis: 'u' | 'v'): number =>
    planes.reduce((most, { aperture }) => Math.max(most, aperture.sampling.extent[axis]), 0)
  const notFinite = parts.reduce((sum, part) => sum + part.notFinite, 0)
  const dropped = planes.reduce((sum, { psf }) => sum + psf.dropped, 0)
  const empty = where(({ psf }) => psf.weight === 0)
  const finest = (): string => formatQuantity(0.5 / Math.max(reach('u'), reach('v')), 'angle')

  if (empty.length === planes.length) {
    if (dropped > 0)
      throw new DataError(`tclean: cell is too large for every baseline. Make it smaller than ${finest()}.`)
    if (planes.every(({ aperture }) => aperture.sampling.parts.length === 0)) {
      throw new DataError(
        'tclean: no selected channel falls in any plane of the cube. Check spw, start, width and nchan.',
      )
    }
    throw new DataError(
      `tclean: all the selected data are flagged${notFinite > 0 ? ', NaN' : ''}, of zero weight or autocorrelations. ` +
        'Choose other data with field and spw, or check the flags.',
    )
  }
  if (notFinite > 0) warn(`${notFinite} unflagged samples are NaN or infinite, and count as flagged.`)
  if (empty.length > 0) warn(`These planes have no unflagged data, and are blank: ${listRanges(empty)}.`)
  if (dropped > 0) {
    warn(
      `${dropped} samples are left out, because cell is too large for their baselines. Make it smaller than ${finest()}.`,
    )
  }
  const beamless = where(({ psf }) => psf.weight > 0 && !psf.beam)
  const hasBeams = planes.some(({ psf }) => psf.beam)
  if (!hasBeams) warn('No beam could be fitted to the PSF. Check cell and imsize against the baselines.')
  else if (beamless.length > 0) {
    warn(`These planes have too few baselines for a beam to be fitted, and are blank: ${listRanges(beamless)}.`)
  }
  checkSampling(warn, geometry, planes)
}

export function noteWTerm(note: Warn, planes: readonly PlaneFacts[]): void {
  const corrected = [...planes.keys()].filter((index) => planes[index].hasWTerm)
  if (corrected.length === 0) return
  const isEverywhere = planes.every(({ hasWTerm, psf }) => hasWTerm || psf.weight === 0)
  note(`tclean corrects the w term${isEverywhere ? '' : ` in planes ${listRanges(corrected)}`}.`)
}

export function checkWeights(
  warn: Warn,
  { weighting, npixels, uvtaper }: WeightOptions,
  planes: readonly PlaneFacts[],
): void {
  if (npixels > 0 && (weighting === 'natural' || weighting === 'radial')) {
    warn(`tclean: npixels does nothing with weighting '${weighting}'.`)
  }
  const hasSamples = planes.some(({ aperture }) => aperture.sampling.parts.length > 0)
  if (uvtaper && hasSamples && planes.every(({ psf }) => psf.weight === 0 && psf.dropped === 0)) {
    throw new DataError(
      'tclean: uvtaper leaves no weight on any baseline, or else all the selected data are flagged. ' +
        "Check its unit, as in '0.5arcsec' or '200klambda': a bare number counts wavelengths.",
    )
  }
}

/** Refuses to clean planes that could not be restored. `chosen` are indices into `planes`. */
export function requireBeams(planes: readonly PlaneFacts[], chosen: readonly number[]): void {
  const beamless = chosen.filter((index) => !planes[index].psf.beam).sort((a, b) => a - b)
  if (beamless.length > 0) {
    throw new DataError(
      `tclean: planes ${listRanges(beamless)} have no beam to be restored with. Check cell and imsize against the baselines.`,
    )
  }
}
