// A reused node does not make its changes to things outside it. That is harmless for a counter or a log, but not for
// what some node reads. This keeps what every node in the process reads, by its variable's name and by its object.
import type { Use } from './free-names.ts'
import { Obstacle } from './obstacle.ts'
import type { Found } from './paths.ts'
import { isObject } from './realm.ts'

export interface Write {
  readonly variable: string
  /** The object that is changed, if the variable itself is not. */
  readonly target?: object
}

const variablesRead = new Set<string>()
const objectsRead = new WeakSet<object>()

const variableOf = ({ path }: Use, { holders }: Found): string => path[holders[0] === globalThis ? 1 : 0]

const isPlainList = (value: unknown): value is unknown[] =>
  Array.isArray(value) && Object.getPrototypeOf(value) === Array.prototype && !Object.hasOwn(value, 'push')

/** The change that a use makes, if it makes one and learns nothing from what was there. */
export function blindWrite(use: Use, found: Found): Write | undefined {
  const { value, holders } = found
  const variable = variableOf(use, found)
  if (use.kind === 'push' && isPlainList(value)) return { variable, target: value }
  if (use.kind !== 'write' || isObject(value)) return undefined
  if (holders.includes(process.env)) throw new Obstacle('it changes for the whole program')
  return { variable, target: holders.at(-1) }
}

export const markObjectRead = (value: object): void => void objectsRead.add(value)

export function markRead(use: Use, found: Found): void {
  variablesRead.add(variableOf(use, found))
  for (const holder of found.holders) if (holder !== globalThis) markObjectRead(holder)
}

export const isRead = ({ variable, target }: Write): boolean =>
  variablesRead.has(variable) || (target !== undefined && objectsRead.has(target))
