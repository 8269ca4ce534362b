// Follows a path such as `config.beam.major`, so that a node is keyed by the part of an object that it names.
import { types } from 'node:util'
import { isHandle } from '../core/handle.ts'
import { isProcessFact } from './node-builtins.ts'
import { isObject } from './realm.ts'
import { Unkeyable } from './unkeyable.ts'

export interface PathValue {
  readonly value: unknown
  /** The objects that the path led through. The last one holds the value. */
  readonly holders: readonly object[]
}

/**
 * Whether this is a module's exports or the global object. Their getters only stand for variables, and are safe to
 * call.
 */
export const isNamespace = (value: object): boolean =>
  value === globalThis ||
  Object.getOwnPropertyDescriptor(value, Symbol.toStringTag)?.value === 'Module' ||
  Object.hasOwn(value, '__esModule')

/** Whether a property can be read without running a program's code, and with nothing inherited. */
function isPlain(holder: object, name: string): boolean {
  if (isHandle(holder) || types.isProxy(holder)) return false
  if (holder === process && !isProcessFact(name)) throw new Unkeyable('may depend on more than the graph')
  const property = Object.getOwnPropertyDescriptor(holder, name)
  if (property) return 'value' in property || holder === process || isNamespace(holder)
  const prototype = Object.getPrototypeOf(holder)
  return prototype === null || (isPlain(prototype, name) && !(name in prototype))
}

/** Goes as far as the path leads through plain properties. */
export function follow(scope: object, [variable, ...names]: readonly string[]): PathValue {
  let value: unknown = Reflect.get(scope, variable)
  const holders: object[] = []
  for (const name of names) {
    if (!isObject(value) || !isPlain(value, name)) break
    holders.push(value)
    value = Reflect.get(value, name)
  }
  return { value, holders }
}
