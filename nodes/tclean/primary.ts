// The primary beam of each plane.
import type { Handle } from '../../graph/handle.ts'
import { defineTask } from '../../graph/task.ts'
import { DataError } from '../../src/errors.ts'
import type { PlaneBeam } from '../image/image.ts'
import { mayBeMosaic } from './gridder-parameters.ts'
import { parameters, refused, type TcleanParameters } from './parameters.ts'
import type { GriddedPlane, Setup } from './types.ts'

/** One for each plane, with a limit of 0; null if the dishes' size is unknown. Read one as a Plane, with `readPlane`. */
export type PrimaryBeams = readonly PlaneBeam[] | null

export function primaryBeam(beams: PrimaryBeams, plane: number, limit: number): PlaneBeam {
  if (beams) return { ...beams[plane], limit: Math.abs(limit) }
  throw new DataError(
    'tclean: the file does not give the size of its dishes, so there is no primary beam. Use .image, not .pb or .pbcor.',
  )
}

const primaryTask = defineTask({
  name: 'tclean.primary',
  parameters,
  refused,
  reads: [],
  outline: () => null,
  run({ setup: { dishes, header }, psfs }: { setup: Setup; psfs?: readonly GriddedPlane[] }): PrimaryBeams {
    if (psfs?.some(({ mosaic }) => mosaic))
      return psfs.map(({ mosaic }) => ({ levels: mosaic?.response.levels ?? null, limit: 0 }))
    return dishes ? header.spectral.channels.map(({ frequency }) => ({ ...dishes, frequency, limit: 0 })) : null
  },
})

/** A mosaic's beam depends on its weights. A single pointing's needs no data. */
export function primaryBeamsOf(
  setup: Handle<Setup>,
  psfs: Handle<readonly GriddedPlane[]>,
  options: TcleanParameters,
): Handle<PrimaryBeams> {
  return primaryTask(mayBeMosaic(options) ? { setup, psfs } : { setup }, options)
}
