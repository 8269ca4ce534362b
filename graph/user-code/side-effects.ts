// A reused node does not make its changes to things outside it. That is harmless for a counter or a log, but not for
// what some node reads. This keeps what every node in the process reads, by its variable's name and by its object.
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

/** The change that a use makes, if it makes one and learns nothing from what was there. */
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
