// Choosing the one beam that `restoringbeam` gives all planes.

import { ParameterError } from '../../errors.ts'
import { MIN_BEAM_PIXELS, pixelsAcross, scaledBeam, showBeam } from '../../image/beam.ts'
import { commonBeam, inflatingPlanes, minWidthRatio } from '../../image/common-beam.ts'
import type { Beam, Geometry, ImageHeader } from '../../image/header.ts'
import { MIN_WIDTH_RATIO } from '../../image/smooth.ts'
import { listRanges } from '../../lists.ts'
import { ARCSEC, formatQuantity } from '../../units/quantity.ts'
import type { Warn } from '../../warn.ts'
import type { parseRestoringBeam } from '../setup/beam-widths.ts'

/** The beam that all planes are restored with, and the planes that are blanked for it. Null if each keeps its own. */
export type Restoring = { readonly beam: Beam; readonly trimmed: readonly number[] } | null

type PlaneBeams = readonly (Beam | null)[]

const widthsOf = ({ major, minor }: Beam): string =>
  `${Number((major / ARCSEC).toPrecision(3))} x ${Number((minor / ARCSEC).toPrecision(3))} arcsec`

/** The beam of a restored plane, whose PSF has the beam `own`. With none, a plane that was to change its beam is blank. */
export const restoredBeam = (restoring: Restoring, own: Beam | undefined, plane: number): Beam | null =>
  own && !restoring?.trimmed.includes(plane) ? (restoring?.beam ?? own) : null

const withoutPlanes = (beams: PlaneBeams, planes: readonly number[]): PlaneBeams =>
  beams.map((beam, plane) => (planes.includes(plane) ? null : beam))

export function checkBeamSize(beam: Beam, geometry: Geometry): void {
  const { nx, ny, cellX, cellY } = geometry
  const [min, max] = [MIN_BEAM_PIXELS * Math.max(cellX, cellY), Math.min(nx * cellX, ny * cellY) / 2]
  if (pixelsAcross(beam, { geometry }) >= MIN_BEAM_PIXELS && beam.major <= max) return
  throw new ParameterError(
    `tclean: restoringbeam is ${widthsOf(beam)}, but must be from ${MIN_BEAM_PIXELS} pixels to half of the image across: ` +
      `${formatQuantity(min, 'angle')} to ${formatQuantity(max, 'angle')}. Check its unit, cell and imsize.`,
  )
}

function findCommon(warn: Warn, header: ImageHeader, beams: PlaneBeams, isTrimmed: boolean): Restoring {
  const whole = commonBeam(beams)
  if (!whole) return null
  const frequencies = header.spectral.channels.map(({ frequency }) => frequency)
  const inflating = inflatingPlanes(beams, frequencies)
  if (inflating.length === 0) return { beam: whole, trimmed: [] }
  const rest = commonBeam(withoutPlanes(beams, inflating)) as Beam
  const cause = `Planes ${listRanges(inflating)} have much wider beams than the rest, as planes with few data do`
  const change = `the common beam from ${widthsOf(rest)} to ${widthsOf(whole)}`
  warn(
    isTrimmed
      ? `${cause}. They would inflate ${change}, so they are blank in the restored image.`
      : `${cause}. They inflate ${change}. To blank them and keep the smaller beam, set restoringbeam: 'common-trimmed'.`,
  )
  return isTrimmed ? { beam: rest, trimmed: inflating } : { beam: whole, trimmed: [] }
}

function requireReachable(target: Beam, beams: PlaneBeams): void {
  const wide = beams.flatMap((beam, plane) => (beam && minWidthRatio(beam, target) < MIN_WIDTH_RATIO ? [plane] : []))
  if (wide.length === 0) return
  const smallest = scaledBeam(commonBeam(beams) as Beam, MIN_WIDTH_RATIO)
  throw new ParameterError(
    `tclean: restoringbeam, ${showBeam(target)}, is in some direction less than ${MIN_WIDTH_RATIO} times as wide as the PSF ` +
      `of planes ${listRanges(wide)}, and the residual cannot be brought to it. Give a beam that encloses ${showBeam(smallest)}, ` +
      'or lower robust for a smaller PSF. For the model alone in any beam, use imsmooth on .model.',
  )
}

export function chooseRestoring(
  asked: ReturnType<typeof parseRestoringBeam>,
  header: ImageHeader,
  beams: PlaneBeams,
  warn: Warn,
): Restoring {
  if (!asked) return null
  if (typeof asked === 'string') return findCommon(warn, header, beams, asked !== 'common')
  checkBeamSize(asked, header.geometry)
  requireReachable(asked, beams)
  return { beam: { major: asked.major, minor: asked.minor, angle: asked.angle }, trimmed: [] }
}
