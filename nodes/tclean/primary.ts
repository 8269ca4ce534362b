// The primary beam of each plane.

import * as Effect from 'effect/Effect'
import type { Handle } from '../../graph/core/handle.ts'
import { type Artifact, defineStage } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { DataError } from '../../src/errors.ts'
import { meanPattern } from '../../src/imaging/mosaic/grid.ts'
import { scoped } from '../../src/kernels/heap.ts'
import type { PlaneBeam } from '../kit/planes/image.ts'
import { planeMemory } from '../kit/planes/pixels.ts'
import { gridderNamed } from './gridders/index.ts'
import { mosaicGridder, readMosaic } from './gridders/mosaic.ts'
import { keepPeaked } from './held.ts'
import { parameterTable, type TcleanParameters } from './parameters.ts'
import { makePlanes, PLANES_READS, type PlanesOptions } from './planes.ts'
import type { GriddedPlane, MosaicResponse, Setup } from './types.ts'

/** `peak` is given if the beam does not reach 1. Limits are then parts of it. */
type ScaledBeam = PlaneBeam & { readonly peak?: number }

/** One for each plane, with a limit of 0; null if the dishes' size is unknown. Read one as a Plane, with `readPlane`. */
export type PrimaryBeams = readonly ScaledBeam[] | null

export function primaryBeam(beams: PrimaryBeams, plane: number, limit: number): PlaneBeam {
  if (!beams) {
    throw new DataError(
      'tclean: the file does not give the size of its dishes, so there is no primary beam. Use .image, not .pb or .pbcor.',
    )
  }
  const { peak = 1, ...beam } = beams[plane]
  return { ...beam, limit: peak * Math.abs(limit) }
}

const NO_BEAM: ScaledBeam = { levels: null, limit: 0 }

const mosaicBeamsTask = defineTask({
  name: 'tclean.mosaicBeams',
  describe: () => null,
  run: (psfs: readonly GriddedPlane[]): PrimaryBeams =>
    psfs.map(({ mosaic }) => (mosaic ? { levels: mosaic.response.levels, limit: 0 } : NO_BEAM)),
})

const meanBeam = defineStage({
  name: 'mosaic.mean',
  version: 1,
  memory: (response: MosaicResponse, work) => planeMemory(work.load(response.coverage).geometry),
  run: (response: MosaicResponse, work): { levels: Artifact; peak: number } =>
    scoped(() => {
      const { pixels: levels, peak } = keepPeaked(work, meanPattern(readMosaic(work, response)))
      return { levels, peak }
    }),
})

/** The standard gridder's image holds the sky times the mean of the beams, by the weight of each one's data. */
const meanBeamsTask = defineTask({
  name: 'tclean.meanBeams',
  ...parameterTable,
  reads: PLANES_READS,
  run: Effect.fnUntraced(function* (setup: Setup, options: PlanesOptions, context: Context) {
    const planes = yield* makePlanes(
      { ...setup, beams: 'mosaic', terms: 1, gridder: 'mosaic', wTerm: undefined },
      false,
      options,
      context,
    )
    const beams: PrimaryBeams = yield* context.forEach(planes, ({ mosaic }) =>
      mosaic
        ? Effect.map(context.call(meanBeam, mosaic.response), (mean): ScaledBeam => ({ ...mean, limit: 0 }))
        : Effect.succeed(NO_BEAM),
    )
    return beams
  }),
})

const singleBeams = ({ dishes, header }: Setup): PrimaryBeams =>
  dishes ? header.spectral.channels.map(({ frequency }) => ({ frequency, ...dishes, limit: 0 })) : null

/** The beam of several pointings depends on their weights. A single pointing's needs no data, and must not ask for them. */
export function primaryBeamsOf(
  setup: Handle<Setup>,
  psfs: Handle<readonly GriddedPlane[]>,
  options: TcleanParameters,
): Handle<PrimaryBeams> {
  const several = { mosaic: mosaicBeamsTask(psfs), mean: meanBeamsTask(setup, options) }
  if (gridderNamed(options?.gridder) === mosaicGridder) return several.mosaic
  const choose = defineTask({
    name: 'tclean.primary',
    version: 2,
    internal: true,
    describe: () => null,
    run: ({ setup }: { setup: Setup; weights: readonly unknown[] }, _, context) =>
      setup.beams === 'single' ? singleBeams(setup) : context.need(several[setup.beams]),
  })
  // What it asks for depends on the weights, so they belong in its key.
  return choose({ setup, weights: PLANES_READS.map((name) => options?.[name]) })
}
