// The values of a Python script, as far as they can be known without running it.
import { checkUnfolded, countItems, countStep, limited, NotCarried } from './limits.ts'

/** Python would raise this, and the script may be counting on that. */
export class Undefined extends NotCarried {}

/** A plain number is a Python int. The two are kept apart because they are written differently in file names. */
export class Float {
  constructor(readonly value: number) {}
}

/** A value that only the graph's run will know, such as a noise from imstat. */
export class Later {
  /**
   * @param code A TypeScript expression in the names of `inputs`.
   * @param inputs The handle that each name stands for.
   * @param kind A 'figure' is a number that CASA gives as a list of one, and 'statistics' is all of imstat's answer.
   */
  constructor(
    readonly code: string,
    readonly inputs: Readonly<Record<string, string>>,
    readonly kind?: 'figure' | 'statistics' | 'lists',
  ) {}
}

/** A function or module that the script did not define, by its dotted name. */
export class Outside {
  constructor(readonly name: string) {}
}

/** A variable whose assignment was not carried over. */
export class Unknown {
  constructor(readonly line: number) {}
}

export type Keywords = ReadonlyMap<string, Value>
export type Callable = (given: readonly Value[], keywords: Keywords) => Value
export type Value = null | boolean | number | string | Float | Later | Outside | Callable | Value[] | Map<Value, Value>

const tuples = new WeakSet<Value[]>()

export function tuple(items: Value[]): Value[] {
  countStep()
  tuples.add(items)
  return items
}

export const isTuple = (value: Value): value is Value[] => Array.isArray(value) && tuples.has(value)

export function refuse(value: Value | undefined, wanted: string): never {
  if (value instanceof Later) throw new NotCarried(`it needs ${wanted} that is known before the graph runs`)
  throw new NotCarried(
    value instanceof Outside ? `it uses ${value.name}` : `it does not give ${wanted} where one is needed`,
  )
}

export const isNumber = (value: Value): value is number | boolean | Float =>
  typeof value === 'number' || typeof value === 'boolean' || value instanceof Float
export const numberOf = (value: Value): number =>
  value instanceof Float ? value.value : isNumber(value) ? Number(value) : refuse(value, 'a number')
export const textOf = (value: Value | undefined): string =>
  typeof value === 'string' ? value : refuse(value, 'a text')

/** The items, for a caller that will pass over them all. */
export function itemsOf(value: Value): Value[] {
  countItems(sizeOf(value))
  if (Array.isArray(value)) return value
  if (value instanceof Map) return [...value.keys()]
  return typeof value === 'string' ? [...value] : refuse(value, 'a list')
}

/** The items, for a caller that wants one of them, or their number. */
export const listOf = (value: Value): Value[] => (Array.isArray(value) ? value : itemsOf(value))

/** The items or characters that a value holds directly. */
export const sizeOf = (value: Value): number =>
  value instanceof Map ? value.size : typeof value === 'string' || Array.isArray(value) ? value.length : 0

export function isTrue(value: Value): boolean {
  if (value === null) return false
  return isNumber(value) ? numberOf(value) !== 0 : sizeOf(value) > 0 || itemsOf(value).length > 0
}

export function areEqual(a: Value, b: Value): boolean {
  if (typeof a === 'object' && typeof b === 'object') checkUnfolded(a)
  return areAlike(a, b)
}

function areAlike(a: Value, b: Value): boolean {
  for (const side of [a, b]) if (side instanceof Later || side instanceof Outside) refuse(side, 'a value')
  if (isNumber(a) && isNumber(b)) return numberOf(a) === numberOf(b)
  if (Array.isArray(a) && Array.isArray(b)) return a.length === b.length && a.every((item, at) => areAlike(item, b[at]))
  return a instanceof Map && b instanceof Map
    ? a.size === b.size && [...a].every(([key, item]) => b.has(key) && areAlike(item, b.get(key) ?? null))
    : a === b
}

/** Python writes at least two digits of an exponent. */
export const withLongExponent = (text: string): string => text.replace(/e([+-])(\d)$/, 'e$10$2')

export function repr(value: Value): string {
  checkUnfolded(value)
  const text = spell(value)
  limited(text.length)
  return text
}

function spell(value: Value): string {
  if (typeof value === 'string') return `'${value}'`
  if (value === null) return 'None'
  if (typeof value === 'boolean') return value ? 'True' : 'False'
  if (typeof value === 'number') return String(value)
  if (isTuple(value)) return `(${value.map(spell).join(', ')}${value.length === 1 ? ',' : ''})`
  if (Array.isArray(value)) return `[${value.map(spell).join(', ')}]`
  const size = Math.abs(numberOf(value))
  if (size !== 0 && (size < 1e-4 || size >= 1e16)) return withLongExponent(numberOf(value).toExponential())
  return Number.isInteger(size) ? numberOf(value).toFixed(1) : String(numberOf(value))
}

/** A TypeScript string. JSON leaves two characters that end a line in a comment. */
export function quote(text: string): string {
  const json = JSON.stringify(text).replace(/[\u2028\u2029]/g, (end) => `\\u${end.charCodeAt(0).toString(16)}`)
  return text.includes("'")
    ? json
    : `'${json.slice(1, -1).replace(/\\(.)/g, (all, next) => (next === '"' ? next : all))}'`
}

/** Applies a piece of TypeScript to values of which some are not known yet. */
export function later(values: readonly Value[], write: (...codes: string[]) => string): Later {
  const codes = values.map((value) => {
    if (value instanceof Later && value.kind === 'lists')
      throw new NotCarried('it computes with a whole list of statistics')
    if (value instanceof Later) return /^[\w.]+$/.test(value.code) ? value.code : `(${value.code})`
    if (typeof value === 'string') return quote(value)
    return numberOf(value) < 0 ? `(${numberOf(value)})` : String(numberOf(value))
  })
  countItems(limited(codes.reduce((sum, code) => sum + code.length, 0)))
  const inputs = Object.assign({}, ...values.map((value) => (value instanceof Later ? value.inputs : {})))
  return new Later(
    write(...codes),
    inputs,
    values.some((value) => value instanceof Later && value.kind === 'figure') ? 'figure' : undefined,
  )
}

export const str = (value: Value): string | Later =>
  value instanceof Later ? later([value], (code) => `String(${code})`) : typeof value === 'string' ? value : repr(value)

export function joinText(parts: readonly Value[]): string | Later {
  const some = parts.filter((part) => part !== '')
  if (some.some((part) => part instanceof Later)) return later(some, (...codes) => codes.join(' + '))
  countItems(limited(some.reduce((sum: number, part) => sum + textOf(part).length, 0)))
  return some.join('')
}
