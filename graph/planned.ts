import type { Handle } from './core/handle.ts'
import { defineTask } from './define-task.ts'

let count = 0

/**
 * Whether the run's targets need a handle, without needing it. A task can then do that handle's work along with its
 * own, while the data are at hand. The handle is given by a function, since it is usually declared later.
 */
export function isPlanned(handle: () => Handle): Handle<boolean> {
  const ask = defineTask({
    name: 'planned',
    cached: false,
    internal: true,
    describe: () => null,
    run: (_: number, __, context) => context.isPlanned(handle()),
  })
  // Calls with equal inputs are one node, so each gets a number of its own.
  return ask(count++)
}
