// A node that is reused from the cache has no side effects. That is harmless if it only adds to a counter or a log, but
// not if some node reads what it changes. This file records every variable and object that any node reads.
import type { NameUse } from './free-names.ts'
import type { PathValue } from './paths.ts'
import { isObject } from './realm.ts'
import { Unkeyable } from './unkeyable.ts'

export interface Write {
  readonly variable: string
  /** The object that is changed, if the variable itself is not. */
  readonly target?: object
}

const variablesRead = new Set<string>()
const objectsRead = new WeakSet<object>()

const variableOf = ({ path }: NameUse, { holders }: PathValue): string => path[holders[0] === globalThis ? 1 : 0]

const isPlainList = (value: unknown): value is unknown[] =>
  Array.isArray(value) && Object.getPrototypeOf(value) === Array.prototype && !Object.hasOwn(value, 'push')

/** If a use only writes, without reading the old value, this describes the write. */
export function blindWrite(use: NameUse, found: PathValue): Write | undefined {
  const { value, holders } = found
  const variable = variableOf(use, found)
  if (use.kind === 'push' && isPlainList(value)) return { variable, target: value }
  if (use.kind !== 'write' || isObject(value)) return undefined
  if (holders.includes(process.env)) throw new Unkeyable('it changes for the whole program')
  return { variable, target: holders.at(-1) }
}

export const markObjectRead = (value: object): void => void objectsRead.add(value)

export function markRead(use: NameUse, found: PathValue): void {
  variablesRead.add(variableOf(use, found))
  for (const holder of found.holders) if (holder !== globalThis) markObjectRead(holder)
}

export const isRead = ({ variable, target }: Write): boolean =>
  variablesRead.has(variable) || (target !== undefined && objectsRead.has(target))
