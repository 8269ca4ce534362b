import { RunError } from '../../graph/core/errors.ts'
import { explainLoss } from '../../graph/inspect/offline-reader.ts'
import { forgetPlane } from '../../nodes/tclean/held.ts'

/** What `read` gives, or else why the cache can no longer give it. */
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
