// Refuses scales and Taylor terms that do not suit the image or the data.

import { ParameterError } from '../../errors.ts'
import type { Geometry } from '../../image/header.ts'
import type { Warn } from '../../warn.ts'
import type { ChannelGrid } from '../regrid/taps.ts'
import { fitsImage } from './scales.ts'

export function checkScales(scales: readonly number[], geometry: Geometry, warn: Warn): void {
  const large = scales.filter((radius) => !fitsImage(radius, geometry))
  if (large.length === 0) return
  const fault =
    `tclean: scales holds ${large.join(', ')}, too large for an image of ${geometry.nx} x ${geometry.ny} pixels. ` +
    'A scale is a radius in pixels, and must be under a third of the shorter side.'
  if (large.length === scales.length) throw new ParameterError(`${fault} Give smaller scales, or a larger imsize.`)
  warn(`${fault} Only ${scales.slice(0, -large.length).join(', ')} will be used.`)
}

/** The same, in the words of a clean in Taylor terms. */
export function checkTermScales(scales: readonly number[], geometry: Geometry, warn: Warn): void {
  const large = scales.filter((radius) => !fitsImage(radius, geometry))
  if (large.length === 0) return
  const fault = `tclean: scales of ${large.join(', ')} pixels do not fit in a third of imsize, ${geometry.nx} x ${geometry.ny}`
  if (large.length === scales.length) throw new ParameterError(`${fault}. Give smaller radii, or a larger imsize.`)
  warn(`${fault}, and are left out.`)
}

/** `gridder` is the name of the one that the user asked for, if any. */
export function checkTerms(
  terms: number,
  specmode: string,
  gridder: string | undefined,
  bands: readonly ChannelGrid[],
): void {
  if (terms > 1 && specmode !== 'mfs') {
    throw new ParameterError(
      `tclean: nterms = ${terms} fits a spectrum to one plane, so it cannot go with specmode '${specmode}'. ` +
        "Set nterms: 1 (its default is 2), or specmode: 'mfs'.",
    )
  }
  if (terms > 1 && gridder === 'mosaic') {
    throw new ParameterError(
      `tclean: recube does not have nterms = ${terms} with gridder 'mosaic'. Set nterms: 1 (its default is 2), ` +
        'or image one field with the standard gridder.',
    )
  }
  const channels = new Set(bands.flatMap(({ frequencies }) => [...frequencies])).size
  if (channels < terms) {
    throw new ParameterError(
      `tclean: nterms = ${terms} needs at least ${terms} frequencies, and the selected data have ${channels}. ` +
        'Lower nterms, select more with spw, or average fewer channels.',
    )
  }
}
