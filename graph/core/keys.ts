import { type Hash, hashBytes, hashText, TextHasher } from '../../cache/hash.ts'
import { GraphError } from './errors.ts'

/**
 * One text for each value, whatever the order of its keys. A property that is undefined counts as absent.
 *
 * A property whose name starts with `$` says where something is, not what it is: a file's path, a scratch buffer.
 * A stage's key leaves it out, so a moved file recomputes nothing. A task's key holds it, so a task is only a
 * shortcut to its stages, and is walked again when a file has been touched.
 */
function writeCanonical(value: unknown, withPlaces: boolean, to: TextHasher): void {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) {
    to.add(leafText(value))
  } else if (Array.isArray(value)) {
    to.add('[')
    for (let at = 0; at < value.length; at++) {
      if (at > 0) to.add(',')
      if (at in value) writeCanonical(value[at], withPlaces, to)
    }
    to.add(']')
  } else {
    if (!isRecord(value)) throw notData(`an object of the class ${value.constructor?.name}`)
    to.add('{')
    for (const name of Object.keys(value).sort()) {
      if (value[name] === undefined || (!withPlaces && name[0] === '$')) continue
      to.add(`${name.length}"${name}`)
      writeCanonical(value[name], withPlaces, to)
      to.add(',')
    }
    to.add('}')
  }
}

function leafText(value: unknown): string {
  // Text is measured rather than escaped, which is quicker and as unambiguous.
  if (typeof value === 'string') return `"${value.length}"${value}`
  if (typeof value === 'bigint') return `${value}n`
  if (typeof value === 'function' || typeof value === 'symbol') throw notData(`a ${typeof value}`)
  if (ArrayBuffer.isView(value)) return `${(value as Uint8Array)[Symbol.toStringTag]}(${hashBytes(value)})`
  return String(value)
}

function hashOf(value: unknown, withPlaces: boolean): Hash {
  if (typeof value !== 'object' || value === null) return hashText(leafText(value))
  const hasher = new TextHasher()
  writeCanonical(value, withPlaces, hasher)
  return hasher.digest()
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
export const contentHash = (value: unknown): Hash => hashOf(value, false)

/** The hash of all of a value. */
export const fullHash = (value: unknown): Hash => hashOf(value, true)

export const isList = (value: unknown): value is ArrayLike<unknown> => Array.isArray(value) || ArrayBuffer.isView(value)
