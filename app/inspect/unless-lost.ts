import { RunError } from '../../graph/core/errors.ts'
import { explainLoss } from '../../graph/inspect/offline-reader.ts'
import { forgetPlane } from '../../nodes/tclean/held.ts'

/** Returns what `read` does. If the data have been collected or damaged, returns the reason as `missing`. */
export function unlessLost<Value extends object>(read: () => Value): Partial<Value> & { readonly missing?: string } {
  try {
    return read()
  } catch (thrown) {
    const error = explainLoss(thrown)
    if (error instanceof RunError) return Object.assign({} as Partial<Value>, { missing: error.message })
    throw error
  } finally {
    forgetPlane()
  }
}
