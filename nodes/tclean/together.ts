import type { Lazy } from '../../graph/core/handle.ts'
import { defineTask } from '../../graph/define-task.ts'
import { ParameterError } from '../../src/errors.ts'
import type { Vis } from '../kit/blocks/vis.ts'

const togetherTask = defineTask({
  name: 'tclean.together',
  internal: true,
  describe(list: readonly Vis[]): Vis {
    if (list.length > 0 && list.every((vis) => Array.isArray(vis?.sets)))
      return { sets: list.flatMap(({ sets }) => sets) }
    throw new ParameterError(
      "tclean takes visibilities, or a list of them. For files, write readVis(['a.ms', 'b.ms']).",
    )
  },
})

/** A list of handles, as if their sets had been read together: each keeps its own ids. */
export const together = (vis: Lazy<Vis> | readonly Lazy<Vis>[]): Lazy<Vis> =>
  Array.isArray(vis) ? togetherTask(vis) : (vis as Lazy<Vis>)
