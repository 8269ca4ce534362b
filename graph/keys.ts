import { type Hash, hashBytes, hashText } from '../cache/hash.ts'
import { GraphError } from './errors.ts'

/**
 * One text for each value, whatever the order of its keys. A property that is undefined counts as absent.
 *
 * A property whose name starts with `$` says where something is, not what it is: a file's path, a scratch buffer.
 * A stage's key leaves it out, so a moved file recomputes nothing. A task's key holds it, so a task is only a
 * shortcut to its stages, and is walked again when a file has been touched.
 */
function canonical(value: unknown, withPlaces: boolean): string {
  if (typeof value === 'number') return `${value}`
  // Text is measured rather than escaped, which is quicker and as unambiguous.
  if (typeof value === 'string') return `"${value.length}"${value}`
  if (typeof value === 'bigint') return `${value}n`
  if (typeof value === 'function' || typeof value === 'symbol') throw notData(`a ${typeof value}`)
  if (typeof value !== 'object' || value === null) return String(value)
  if (Array.isArray(value)) return `[${value.map((item) => canonical(item, withPlaces)).join()}]`
  if (ArrayBuffer.isView(value)) return `${(value as Uint8Array)[Symbol.toStringTag]}(${hashBytes(value)})`
  if (!isRecord(value)) throw notData(`an object of the class ${value.constructor?.name}`)
  let text = '{'
  for (const name of Object.keys(value).sort()) {
    if (value[name] === undefined || (!withPlaces && name[0] === '$')) continue
    text += `${name.length}"${name}${canonical(value[name], withPlaces)},`
  }
  return `${text}}`
}

function notData(what: string): GraphError {
  return new GraphError(
    `A node was given, or returned, ${what}, which cannot be cached. ` +
      'Use numbers, text, booleans, lists, plain objects and typed arrays.',
  )
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false
  const prototype = Object.getPrototypeOf(value)
  return prototype === null || Object.getPrototypeOf(prototype) === null
}

/** The hash of what a value is, leaving out its `$` properties. */
export function contentHash(value: unknown): Hash {
  return hashText(canonical(value, false))
}

/** The hash of all of a value. */
export function fullHash(value: unknown): Hash {
  return hashText(canonical(value, true))
}
