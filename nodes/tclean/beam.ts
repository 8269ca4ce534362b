// restoringbeam. It comes after the clean and the usual restoration, so that changing it repeats neither.
import * as Effect from 'effect/Effect'
import type { Handle } from '../../graph/handle.ts'
import type { Work } from '../../graph/stage.ts'
import { defineTask } from '../../graph/task.ts'
import { ParameterError } from '../../src/errors.ts'
import { beamArea, isSameBeam } from '../../src/image/beam.ts'
import { commonBeam, encloses, inflatingPlanes } from '../../src/image/common-beam.ts'
import type { Beam, Geometry } from '../../src/image/header.ts'
import { SMOOTHING_PLANES, smoothsResidual } from '../../src/image/smooth.ts'
import { ARCSEC, formatQuantity } from '../../src/units/quantity.ts'
import type { Image, ImageOutline, Plane } from '../image/image.ts'
import { planeBytes, planeMemory } from '../image/pixels.ts'
import { type BeamChange, changeBeam } from './beam-change.ts'
import { listPlanes } from './check-planes.ts'
import type { CleanedCube } from './clean.ts'
import { parameters, refused, type TcleanParameters } from './parameters.ts'
import type { GriddedPlane, Setup } from './types.ts'

/** The beam that all planes are restored with, and the planes that are blanked for it. Null if each keeps its own. */
export type Restoring = { readonly beam: Beam; readonly trimmed: readonly number[] } | null

type Beams = readonly (Beam | null)[]

/** A given beam may be narrower than a PSF's by this factor, as from rounding its widths, and not count as smaller. */
const ROUNDED = 1.01
/** A residual that stays in its own beam is worth a warning if its flux is then wrong by this much. */
const FLUX_ERROR = 0.05

const widthsOf = ({ major, minor }: Beam): string =>
  `${Number((major / ARCSEC).toPrecision(3))} x ${Number((minor / ARCSEC).toPrecision(3))} arcsec`

const without = (beams: Beams, planes: readonly number[]): Beams =>
  beams.map((beam, plane) => (planes.includes(plane) ? null : beam))

function checkSize(beam: Beam, { nx, ny, cellX, cellY }: Geometry): void {
  const [least, most] = [Math.max(cellX, cellY), Math.min(nx * cellX, ny * cellY) / 2]
  if (beam.minor >= least && beam.major <= most) return
  throw new ParameterError(
    `tclean: restoringbeam is ${widthsOf(beam)}, but must be from one pixel to half of the image across: ` +
      `${formatQuantity(least, 'angle')} to ${formatQuantity(most, 'angle')}. Check its unit, cell and imsize.`,
  )
}

function findCommon(work: Work, { header }: Setup, beams: Beams, isTrimmed: boolean): Restoring {
  const whole = commonBeam(beams)
  if (!whole) return null
  const frequencies = header.spectral.channels.map(({ frequency }) => frequency)
  const inflating = inflatingPlanes(beams, frequencies)
  if (inflating.length === 0) return { beam: whole, trimmed: [] }
  const rest = commonBeam(without(beams, inflating)) as Beam
  const cause = `Planes ${listPlanes(inflating)} have much wider beams than the rest, as planes with few data do`
  const change = `the common beam from ${widthsOf(rest)} to ${widthsOf(whole)}`
  work.warn(
    isTrimmed
      ? `${cause}. They would inflate ${change}, so they are blank in the restored image.`
      : `${cause}. They inflate ${change}. To blank them and keep the smaller beam, set restoringbeam: 'common-trimmed'.`,
  )
  return isTrimmed ? { beam: rest, trimmed: inflating } : { beam: whole, trimmed: [] }
}

/** A residual that is not smoothed stays in Jy per its own beam, in an image that claims another. */
function warnOfResiduals(work: Work, beams: Beams, target: Beam, geometry: Geometry): void {
  const generous = { ...target, major: ROUNDED * target.major, minor: ROUNDED * target.minor }
  const ratios = beams.map((beam) => (beam ? beamArea(beam) / beamArea(target) : 1))
  const worstOf = (planes: readonly number[]): string =>
    planes
      .reduce((worst, plane) => (Math.abs(ratios[plane] - 1) > Math.abs(worst - 1) ? ratios[plane] : worst), 1)
      .toPrecision(3)
  const where = (test: (beam: Beam, plane: number) => boolean): number[] =>
    beams.flatMap((beam, plane) => (beam && test(beam, plane) ? [plane] : []))
  const wider = where((beam) => !encloses(generous, beam))
  const near = where(
    (beam, plane) =>
      encloses(generous, beam) && !smoothsResidual(beam, target, geometry) && ratios[plane] < 1 - FLUX_ERROR,
  )
  const effect = (planes: readonly number[]): string =>
    `Cleaned flux is right, but flux left in the residual is counted as much as ${worstOf(planes)} times its true value.`
  if (wider.length > 0) {
    work.warn(
      `restoringbeam, ${widthsOf(target)}, is narrower than the PSF in planes ${listPlanes(wider)}, so it shows ` +
        `detail that the data do not resolve, and the residual keeps the PSF's beam. ${effect(wider)} ` +
        'Clean deeply, or lower robust for a smaller PSF.',
    )
  }
  if (near.length > 0) {
    work.warn(
      `In planes ${listPlanes(near)} the residual is not smoothed to restoringbeam, which is too near the PSF's beam ` +
        `for these pixels, as in CASA. ${effect(near)} Clean deeply, or give a wider beam or a smaller cell.`,
    )
  }
}

const restoringTask = defineTask({
  name: 'tclean.beam',
  parameters,
  refused,
  reads: ['restoringbeam'],
  outline({ setup }: { setup: Setup }, { restoringbeam }) {
    if (typeof restoringbeam === 'object') checkSize(restoringbeam, setup.header.geometry)
    return null
  },
  run({ setup, gridded }: { setup: Setup; gridded: readonly GriddedPlane[] }, { restoringbeam }, { work }): Restoring {
    if (!restoringbeam) return null
    const { geometry } = setup.header
    const beams = gridded.map(({ psf }) => psf.beam ?? null)
    let restoring: Restoring
    if (typeof restoringbeam === 'string') restoring = findCommon(work, setup, beams, restoringbeam !== 'common')
    else {
      const { major, minor, angle } = restoringbeam
      checkSize(restoringbeam, geometry)
      restoring = { beam: { major, minor, angle }, trimmed: [] }
    }
    if (restoring) warnOfResiduals(work, without(beams, restoring.trimmed), restoring.beam, geometry)
    return restoring
  },
})

/** Nothing, if the parameter is left out, so that the usual graph has no more nodes. */
export function restoringOf(
  setup: Handle<Setup>,
  gridded: Handle<readonly GriddedPlane[]>,
  options: TcleanParameters,
): Handle<Restoring> | undefined {
  return options?.restoringbeam === undefined ? undefined : restoringTask({ setup, gridded }, options)
}

/** The plane in its new beam, if that needs no pixels. */
function asView({ image, components, beam, target, geometry }: BeamChange): Plane | undefined {
  if (isSameBeam(beam, target) || image.kind === 'constant') return image
  if (smoothsResidual(beam, target, geometry)) return undefined
  if (image.kind === 'restored') return { ...image, beam: target }
  return components ? undefined : image
}

interface Parts {
  readonly image: Image
  readonly cleaned: CleanedCube
  readonly restoring: Restoring
  readonly term: number
}

const changeTask = defineTask({
  name: 'tclean.inBeam',
  parameters,
  refused,
  reads: [],
  outline: ({ image }: { image: ImageOutline }): ImageOutline => ({ header: image.header }),
  run({ image, cleaned, restoring, term }: Parts, _, context) {
    if (!restoring) return image
    const { header } = image
    const { geometry } = header
    const memory = planeMemory(geometry) + 2 * SMOOTHING_PLANES * planeBytes(geometry)
    const beams = without(image.beams ?? [], restoring.trimmed)
    const planes = context.forEach(image.planes, (plane, index) => {
      const beam = beams[index]
      if (!beam) return Effect.succeed<Plane>({ kind: 'constant', value: Number.NaN })
      const components = (term === 0 ? cleaned[index] : cleaned[index]?.higher?.[term - 1])?.model
      const unlimited = plane.kind === 'limited' ? plane.of : plane
      const change = { image: unlimited, components, beam, target: restoring.beam, geometry }
      const view = asView(change)
      const changed = view ? Effect.succeed(view) : context.call(changeBeam, change, memory)
      return Effect.map(changed, (of): Plane => (plane.kind === 'limited' ? { ...plane, of } : of))
    })
    return Effect.map(
      planes,
      (planes): Image => ({ header, planes, beams: beams.map((beam) => beam && restoring.beam) }),
    )
  },
})

/** `image` is Taylor term `term` of `cleaned`, restored with each plane's own beam. */
export function withRestoringBeam(
  image: Handle<Image>,
  cleaned: Handle<CleanedCube>,
  restoring: Handle<Restoring> | undefined,
  options: TcleanParameters,
  term = 0,
): Handle<Image> {
  return restoring ? changeTask({ image, cleaned, restoring, term }, options) : image
}
