// What must be said about gridded planes before anyone trusts them.

import type { Work } from '../../graph/core/stage.ts'
import { DataError } from '../../src/errors.ts'
import { pixelsAcross } from '../../src/image/beam.ts'
import type { Geometry, ImageHeader } from '../../src/image/header.ts'
import type { PixelWindow } from '../../src/imaging/gridding/gridder.ts'
import { square } from '../../src/kernels/math.ts'
import { formatQuantity } from '../../src/units/quantity.ts'
import type { RowPart } from './regrid.ts'
import type { GriddedPlane } from './types.ts'

/** The phase, in radians, above which leaving out the w term is worth a warning. */
const W_PHASE_LIMIT = 0.1
/** With fewer pixels across it, a beam is fitted badly and a source between pixels is cleaned badly. */
const FEWEST_PIXELS_ACROSS = 3

/** `[0, 1, 2, 7]` as `'0~2, 7'`. */
export function listPlanes(indices: readonly number[]): string {
  const firsts = indices.filter((index, at) => indices[at - 1] !== index - 1)
  const lasts = indices.filter((index, at) => indices[at + 1] !== index + 1)
  const runs = firsts.map((first, at) => (first === lasts[at] ? `${first}` : `${first}~${lasts[at]}`))
  return runs.length > 8 ? `${runs.slice(0, 8).join(', ')} and more` : runs.join(', ')
}

function checkSampling(work: Work, geometry: Geometry, planes: readonly GriddedPlane[]): void {
  const beams = planes.flatMap(({ psf }) => psf.beam ?? [])
  const across = beams.reduce((fewest, beam) => Math.min(fewest, pixelsAcross(beam, { geometry })), Infinity)
  if (!(across < FEWEST_PIXELS_ACROSS)) return
  const minor = beams.reduce((least, beam) => Math.min(least, beam.minor), Infinity)
  work.warn(
    `cell undersamples the beam, which is only ${Math.floor(10 * across) / 10} pixels across. ` +
      `Make cell about ${formatQuantity(minor / 5, 'angle', 2)}, a fifth of the beam, or take it from advise.`,
  )
}

/** `patches` are the boxes that are gridded each about its own middle, if the image is not gridded as one. */
export function checkPlanes(
  work: Work,
  { geometry }: ImageHeader,
  planes: readonly GriddedPlane[],
  parts: readonly RowPart[],
  patches: readonly Pick<PixelWindow, 'width' | 'height'>[] = [{ width: geometry.nx, height: geometry.ny }],
): void {
  const where = (test: (plane: GriddedPlane) => boolean): number[] =>
    planes.flatMap((plane, index) => (test(plane) ? [index] : []))
  const largest = (axis: 'u' | 'v' | 'w'): number =>
    planes.reduce((most, { aperture }) => Math.max(most, aperture.sampling.extent[axis]), 0)
  const notFinite = parts.reduce((sum, part) => sum + part.notFinite, 0)
  const dropped = planes.reduce((sum, { psf }) => sum + psf.dropped, 0)
  const empty = where(({ psf }) => !psf.half)
  const finest = (): string => formatQuantity(0.5 / Math.max(largest('u'), largest('v')), 'angle')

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
  if (notFinite > 0) work.warn(`${notFinite} unflagged samples are NaN or infinite, and count as flagged.`)
  if (empty.length > 0) work.warn(`These planes have no unflagged data, and are blank: ${listPlanes(empty)}.`)
  if (dropped > 0) {
    work.warn(
      `${dropped} samples are left out, because cell is too large for their baselines. Make it smaller than ${finest()}.`,
    )
  }
  const shapeless = where(({ psf }) => psf.half !== undefined && !psf.beam)
  const hasBeams = planes.some(({ psf }) => psf.beam)
  if (!hasBeams) work.warn('No beam could be fitted to the PSF. Check cell and imsize against the baselines.')
  else if (shapeless.length > 0) {
    work.warn(`These planes have too few baselines for a beam to be fitted, and are blank: ${listPlanes(shapeless)}.`)
  }
  checkSampling(work, geometry, planes)

  const { cellX, cellY } = geometry
  const edge = patches.reduce((most, { width, height }) => Math.max(most, width * cellX, height * cellY), 0) / 2
  const phase = 2 * Math.PI * largest('w') * (1 - Math.sqrt(1 - square(edge)))
  if (phase > W_PHASE_LIMIT) {
    work.warn(
      `The w term is ignored, and its phase reaches ${phase.toPrecision(2)} rad at the edge of the image. ` +
        'Sources there will be smeared: image them with their own phasecenter.',
    )
  }
}

/** A plane at the edge of the band may have a few stray samples. It has no beam, so no unit, and must not stop the rest. */
export function blankShapeless(planes: readonly GriddedPlane[]): readonly GriddedPlane[] {
  if (!planes.some(({ psf }) => psf.beam)) return planes
  return planes.map((plane) =>
    plane.psf.beam ? plane : { aperture: plane.aperture, psf: plane.psf, mosaic: plane.mosaic },
  )
}
