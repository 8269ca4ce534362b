import { publicFunctions } from '../../graph/define-task.ts'
import * as ownImages from '../../nodes/image/own-images.ts'
import { afterFile } from './after-file.ts'

/**
 * Keys `makeImage` and its like by their names, for this test file. A user's node is keyed by the code that it calls,
 * as far as the library's bundle. From source these pass for the user's, and each run follows all that they call.
 */
export function keyImageFunctionsByName() {
  for (const [name, one] of Object.entries(ownImages)) {
    publicFunctions.set(one, name)
    afterFile(() => publicFunctions.delete(one))
  }
}
