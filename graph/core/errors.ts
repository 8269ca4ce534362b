import { inspect } from 'node:util'
import { closest, distance } from 'fastest-levenshtein'
import { limitBehind } from '../../system/limits.ts'

/** The call or the graph is wrong. The command exits with 2. */
export class GraphError extends Error {
  readonly _tag = 'GraphError'
}

/** The run failed: a bad file, a full disk, a node that threw. The command exits with 1. */
export class RunError extends Error {
  readonly _tag = 'RunError'
}

/** An artifact's bytes are gone, and only its task can make them again. The run then walks the graph afresh. */
export class LostArtifact extends Error {
  readonly _tag = 'LostArtifact'
  readonly hash: string

  constructor(hash: string) {
    super(`The artifact ${hash} is missing from the cache or damaged.`)
    this.hash = hash
  }
}

/** A fault in recube's own code. It travels as a defect, so that nothing which handles a failure can hide it. */
export class Bug extends RunError {
  readonly isBug = true
}

export type Failure = GraphError | RunError | LostArtifact

/**
 * Sorts anything thrown into a failure. The other layers cannot import these classes, and errors lose their class
 * between threads, so `_tag` decides. Anything untagged is blamed on the node that threw it, and if that is
 * `builtIn` and the error is one that only faulty code makes, it is called a bug.
 */
export function toFailure(thrown: unknown, node: string, builtIn = false): Failure {
  const limit = limitBehind(thrown)
  if (limit) return new RunError(limit, { cause: thrown })
  if (thrown instanceof GraphError || thrown instanceof RunError || thrown instanceof LostArtifact) return thrown
  const { _tag, message = String(thrown), hash = '', isBug } = Object(thrown) as Partial<Record<string, string>>
  if (_tag === 'GraphError') return new GraphError(message, { cause: thrown })
  if (_tag === 'RunError') return new (isBug ? Bug : RunError)(message, { cause: thrown })
  if (_tag === 'LostArtifact') return new LostArtifact(hash)
  const text = `${node} failed: ${message || _tag}`
  return builtIn && (thrown instanceof TypeError || thrown instanceof ReferenceError) && !('code' in thrown)
    ? new Bug(`${text}. This is a bug in recube: please report it, with what RECUBE_DEBUG=1 prints.`, { cause: thrown })
    : new RunError(text, { cause: thrown })
}

export const showValue = (value: unknown): string => inspect(value, { breakLength: Infinity, maxArrayLength: 12 })

/** A sentence that offers the nearest of `known`, or else lists them. */
export function suggest(name: string, known: readonly string[]): string {
  if (known.length === 0) return 'There are none.'
  const nearest = known.find((other) => other.toLowerCase() === name.toLowerCase()) ?? closest(name, [...known])
  const isNear = distance(name.toLowerCase(), nearest.toLowerCase()) <= Math.max(2, name.length / 3)
  return isNear ? `Did you mean ${nearest}?` : `There are: ${known.join(', ')}.`
}
