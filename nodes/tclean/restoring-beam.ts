// restoringbeam. It comes after the clean and the usual restoration, so that changing it repeats neither.

import * as Effect from 'effect/Effect'
import type { Handle } from '../../graph/core/handle.ts'
import { type Artifact, defineStage } from '../../graph/core/stage.ts'
import { defineTask } from '../../graph/define-task.ts'
import { isNearBeam } from '../../src/image/common-beam.ts'
import type { Beam, Geometry } from '../../src/image/header.ts'
import { SMOOTHING_PLANES } from '../../src/image/smooth.ts'
import type { Restoring } from '../../src/imaging/planes/restoring-beam.ts'
import {
  changeRestoringBeam,
  checkBeamSize,
  chooseRestoring,
  withoutPlanes,
} from '../../src/imaging/planes/restoring-beam.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { readComponents } from '../kit/planes/clean-parts.ts'
import type { Image, ImageDescription, Plane } from '../kit/planes/image.ts'
import { BLANK_PLANE, imageOf, storedPlane } from '../kit/planes/image.ts'
import { forecastPlanes } from '../kit/planes/memory.ts'
import { planeBytes, planeMemory, readPlane } from '../kit/planes/pixels.ts'
import { parameterTable, type TcleanParameters } from './parameters.ts'
import { type InTerms, mapTerms } from './terms.ts'
import type { CleanedCube, GriddedPlane, Setup } from './types.ts'

export const restoringTask = defineTask({
  name: 'tclean.beam',
  version: 2,
  ...parameterTable,
  reads: ['restoringbeam'],
  describe({ setup }: { setup: Setup }, { restoringbeam }) {
    if (typeof restoringbeam === 'object') checkBeamSize(restoringbeam, setup.header.geometry)
    return null
  },
  run({ setup, gridded }: { setup: Setup; gridded: readonly GriddedPlane[] }, { restoringbeam }, { work }): Restoring {
    const beams = gridded.map(({ psf }) => psf.beam ?? null)
    return chooseRestoring(restoringbeam, setup.header, beams, work.warn.bind(work))
  },
})

const changingMemory = (geometry: Geometry): number =>
  planeMemory(geometry) + 2 * SMOOTHING_PLANES * planeBytes(geometry)

interface BeamChange {
  /** Restored with `beam`, and not yet blanked by the primary beam. */
  readonly image: Plane
  readonly components?: Artifact
  readonly beam: Beam
  readonly target: Beam
  readonly geometry: Geometry
}

const changeBeam = defineStage({
  name: 'beam',
  version: 3,
  remote: true,
  reportRow: 'beam',
  memory: ({ geometry }: BeamChange) => changingMemory(geometry),
  run: ({ image, components, beam, target, geometry }: BeamChange, work): Plane =>
    scoped(() => {
      const pixels = readPlane(work, image, geometry)
      changeRestoringBeam(pixels, readComponents(work, components), beam, target, geometry)
      return storedPlane(work.keep(pixels))
    }),
})

type ChangeParts = { image: Image; cleaned: CleanedCube; restoring: Restoring; term: number }

const changeTask = defineTask({
  name: 'tclean.inBeam',
  label: 'tclean.image',
  version: 3,
  ...parameterTable,
  reads: [],
  forecast: (_, forecaster) => forecastPlanes(forecaster, "tclean's restoringbeam", changingMemory),
  describe: ({ image }: { image: ImageDescription }): ImageDescription => ({ header: image.header }),
  run({ image, cleaned, restoring, term }: ChangeParts, _, context) {
    if (!restoring) return image
    const { header } = image
    const { geometry } = header
    const beams = withoutPlanes(image.beams ?? [], restoring.trimmed)
    const planes = context.forEach(image.planes, (plane, index) => {
      const beam = beams[index]
      if (!beam) return Effect.succeed(BLANK_PLANE)
      const components = (term === 0 ? cleaned[index] : cleaned[index]?.higher?.[term - 1])?.model
      const unlimited = plane.kind === 'limited' ? plane.of : plane
      const change = { image: unlimited, components, beam, target: restoring.beam, geometry }
      const stays = unlimited.kind === 'constant' || isNearBeam(beam, restoring.beam)
      const changed = stays ? Effect.succeed(unlimited) : context.call(changeBeam, change)
      return Effect.map(changed, (of): Plane => (plane.kind === 'limited' ? { ...plane, of } : of))
    })
    const targets = beams.map((beam) => beam && restoring.beam)
    return Effect.map(planes, (made) => imageOf(header, made, targets))
  },
})

/** `image` is `cleaned`, restored with each plane's own beam. */
export const withRestoringBeam = (
  image: InTerms,
  cleaned: Handle<CleanedCube>,
  restoring: Handle<Restoring>,
  options: TcleanParameters,
): InTerms => mapTerms(image, (one, term) => changeTask({ image: one, cleaned, restoring, term }, options))
