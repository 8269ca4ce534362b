// restoringbeam. It comes after the clean and the usual restoration, so that changing it repeats neither.

import * as Effect from 'effect/Effect'
import type { Handle } from '../../graph/core/handle.ts'
import type { Work } from '../../graph/core/stage.ts'
import { defineTask } from '../../graph/define-task.ts'
import { ParameterError } from '../../src/errors.ts'
import { MIN_BEAM_PIXELS, pixelsAcross, scaledBeam, showBeam } from '../../src/image/beam.ts'
import { commonBeam, inflatingPlanes, isNearBeam, minWidthRatio } from '../../src/image/common-beam.ts'
import type { Beam, Geometry } from '../../src/image/header.ts'
import { MIN_WIDTH_RATIO, SMOOTHING_PLANES } from '../../src/image/smooth.ts'
import { ARCSEC, formatQuantity } from '../../src/units/quantity.ts'
import type { Image, ImageDescription, Plane } from '../kit/planes/image.ts'
import { forecastPlanes } from '../kit/planes/memory.ts'
import { planeBytes, planeMemory } from '../kit/planes/pixels.ts'
import { changeBeam } from './beam-change.ts'
import { listPlanes } from './check-planes.ts'
import type { CleanedCube } from './clean.ts'
import { parameters, refused, type TcleanParameters } from './parameters.ts'
import type { GriddedPlane, Setup } from './types.ts'

/** The beam that all planes are restored with, and the planes that are blanked for it. Null if each keeps its own. */
export type Restoring = { readonly beam: Beam; readonly trimmed: readonly number[] } | null

type Beams = readonly (Beam | null)[]

const widthsOf = ({ major, minor }: Beam): string =>
  `${Number((major / ARCSEC).toPrecision(3))} x ${Number((minor / ARCSEC).toPrecision(3))} arcsec`

const without = (beams: Beams, planes: readonly number[]): Beams =>
  beams.map((beam, plane) => (planes.includes(plane) ? null : beam))

function checkSize(beam: Beam, geometry: Geometry): void {
  const { nx, ny, cellX, cellY } = geometry
  const [least, most] = [MIN_BEAM_PIXELS * Math.max(cellX, cellY), Math.min(nx * cellX, ny * cellY) / 2]
  if (pixelsAcross(beam, { geometry }) >= MIN_BEAM_PIXELS && beam.major <= most) return
  throw new ParameterError(
    `tclean: restoringbeam is ${widthsOf(beam)}, but must be from ${MIN_BEAM_PIXELS} pixels to half of the image across: ` +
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

function requireReachable(target: Beam, beams: Beams): void {
  const wide = beams.flatMap((beam, plane) => (beam && minWidthRatio(beam, target) < MIN_WIDTH_RATIO ? [plane] : []))
  if (wide.length === 0) return
  const least = scaledBeam(commonBeam(beams) as Beam, MIN_WIDTH_RATIO)
  throw new ParameterError(
    `tclean: restoringbeam, ${showBeam(target)}, is in some direction less than ${MIN_WIDTH_RATIO} times as wide as the PSF ` +
      `of planes ${listPlanes(wide)}, and the residual cannot be brought to it. Give a beam that encloses ${showBeam(least)}, ` +
      'or lower robust for a smaller PSF. For the model alone in any beam, use imsmooth on .model.',
  )
}

const restoringTask = defineTask({
  name: 'tclean.beam',
  version: 2,
  parameters,
  refused,
  reads: ['restoringbeam'],
  describe({ setup }: { setup: Setup }, { restoringbeam }) {
    if (typeof restoringbeam === 'object') checkSize(restoringbeam, setup.header.geometry)
    return null
  },
  run({ setup, gridded }: { setup: Setup; gridded: readonly GriddedPlane[] }, { restoringbeam }, { work }): Restoring {
    if (!restoringbeam) return null
    const beams = gridded.map(({ psf }) => psf.beam ?? null)
    if (typeof restoringbeam === 'string') return findCommon(work, setup, beams, restoringbeam !== 'common')
    const { major, minor, angle } = restoringbeam
    checkSize(restoringbeam, setup.header.geometry)
    requireReachable(restoringbeam, beams)
    return { beam: { major, minor, angle }, trimmed: [] }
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

interface Parts {
  readonly image: Image
  readonly cleaned: CleanedCube
  readonly restoring: Restoring
  readonly term: number
}

const changingMemory = (geometry: Geometry): number =>
  planeMemory(geometry) + 2 * SMOOTHING_PLANES * planeBytes(geometry)

const changeTask = defineTask({
  name: 'tclean.inBeam',
  label: 'tclean.image',
  version: 3,
  parameters,
  refused,
  reads: [],
  forecast: (_, forecaster) => forecastPlanes(forecaster, "tclean's restoringbeam", changingMemory),
  describe: ({ image }: { image: ImageDescription }): ImageDescription => ({ header: image.header }),
  run({ image, cleaned, restoring, term }: Parts, _, context) {
    if (!restoring) return image
    const { header } = image
    const { geometry } = header
    const memory = changingMemory(geometry)
    const beams = without(image.beams ?? [], restoring.trimmed)
    const planes = context.forEach(image.planes, (plane, index) => {
      const beam = beams[index]
      if (!beam) return Effect.succeed<Plane>({ kind: 'constant', value: Number.NaN })
      const components = (term === 0 ? cleaned[index] : cleaned[index]?.higher?.[term - 1])?.model
      const unlimited = plane.kind === 'limited' ? plane.of : plane
      const change = { image: unlimited, components, beam, target: restoring.beam, geometry }
      const stays = unlimited.kind === 'constant' || isNearBeam(beam, restoring.beam)
      const changed = stays ? Effect.succeed(unlimited) : context.call(changeBeam, change, memory)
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
