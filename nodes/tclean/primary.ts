// The primary beam of each plane.
import type { Handle } from '../../graph/handle.ts'
import { defineTask } from '../../graph/task.ts'
import { DataError } from '../../src/errors.ts'
import type { PrimaryBeam } from '../../src/image/primary-beam-model.ts'
import { parameters, refused, type TcleanParameters } from './parameters.ts'
import type { GriddedPlane, Setup } from './types.ts'

/** One for each plane, with a limit of 0; null if the dishes' size is unknown. Read one as a Plane, with `readPlane`. */
export type PrimaryBeams = readonly PrimaryBeam[] | null

export function primaryBeam(beams: PrimaryBeams, plane: number, limit: number): PrimaryBeam {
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
  run: ({ setup: { dishes, header } }: { setup: Setup }): PrimaryBeams =>
    dishes ? header.spectral.channels.map(({ frequency }) => ({ ...dishes, frequency, limit: 0 })) : null,
})

export function primaryBeamsOf(
  setup: Handle<Setup>,
  _psfs: Handle<readonly GriddedPlane[]>,
  options: TcleanParameters,
): Handle<PrimaryBeams> {
  return primaryTask({ setup }, options)
}
