import type { Handle } from '../../../graph/handle.ts'
import type { Artifact } from '../../../graph/stage.ts'
import { defineTask } from '../../../graph/task.ts'
import { parameters, refused, type TcleanParameters } from '../parameters.ts'
import type { PrimaryBeams } from '../primary.ts'
import type { Setup } from '../types.ts'

/** For each plane, its MaskRuns, or null if the user gave no mask. */
export type Masks = readonly (Artifact | null)[]

const masksTask = defineTask({
  name: 'tclean.masks',
  parameters,
  refused,
  reads: ['mask', 'usemask', 'pbmask'],
  outline: () => null,
  run: ({ setup }: { setup: Setup; primary: PrimaryBeams }): Masks => setup.rules.map(() => null),
})

export function masksOf(setup: Handle<Setup>, primary: Handle<PrimaryBeams>, options: TcleanParameters): Handle<Masks> {
  return masksTask({ setup, primary }, options)
}
