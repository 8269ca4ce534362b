import type { Handle } from '../../graph/handle.ts'
import { defineTask } from '../../graph/task.ts'
import type { Added } from './deconvolvers/minor.ts'
import { parameters, refused, type TcleanParameters } from './parameters.ts'
import type { Setup } from './types.ts'

/** For each plane, the points that its model starts with, or null if there are none. */
export type Starts = readonly (Added | null)[]

const startsTask = defineTask({
  name: 'tclean.starts',
  parameters,
  refused,
  reads: ['startmodel'],
  outline: () => null,
  run: ({ setup }: { setup: Setup }): Starts => setup.rules.map(() => null),
})

export function startsOf(setup: Handle<Setup>, options: TcleanParameters): Handle<Starts> {
  return startsTask({ setup }, options)
}
