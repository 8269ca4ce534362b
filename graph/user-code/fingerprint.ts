// The key of a user's code: the function's syntax, and the present value of everything that it names, followed
// through helpers, objects and classes in whatever file they are. Values, not files, are hashed, so a node from a
// loop or a factory has its own key, and an edit to something that it does not use leaves the key alone.
//
// A node has a key only if all that it reaches is on a list of what is known to be fully keyed:
//   syntax                      analysis.ts
//   globals and their members   builtins.ts, node-builtins.ts
//   kinds of value              values.ts
import { hashText } from '../../cache/hash.ts'
import type { Identity } from '../core/task.ts'
import { changesToJavaScript } from './builtins.ts'
import { Inspector } from './inspector.ts'
import { isRead } from './side-effects.ts'
import { refusalFor, settingsFor } from './traits.ts'
import { FingerprintWalk } from './walk.ts'

export function fingerprint(code: object): Identity {
  const inspector = new Inspector()
  const walk = new FingerprintWalk(inspector)
  try {
    walk.attempt('a function', () => walk.add(code))
    walk.addChanges(changesToJavaScript())
  } finally {
    inspector.close()
  }
  const refusal = walk.refusal() ?? refusalFor(walk.traits)
  if (refusal) return { reason: `it uses ${refusal}` }
  const shared = walk.writes.find(isRead)
  if (shared) return { reason: `it changes ${shared.variable}, which lies outside it and which a node reads` }
  return { code: hashText([...settingsFor(walk.traits), ...walk.parts].join('\n')) }
}
