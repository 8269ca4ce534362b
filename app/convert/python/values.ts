// The values of a Python script, as far as they can be known without running it.
import { checkUnfolded, countItems, countStep, limited, NotConvertible } from './limits.ts'

/** Python's NameError, KeyError or IndexError. The script may be catching it on purpose. */
export class LookupError extends NotConvertible {}

/**
 * A Python float. A plain number stands for an int. They are kept apart because they print differently in file names.
 */
export class Float {
  constructor(readonly value: number) {}
}

/** One expression in both languages. The Python computes its handles on the spot, and TypeScript names them. */
export interface Expression {
  readonly typescript: string
  readonly python: string
}

/** A value that only the graph's run will know, such as a noise from imstat. */
export class Deferred {
  /**
   * @param inputs The handle that each name in the TypeScript stands for.
   * @param kind A 'figure' is a number that CASA gives as a list of one, and 'statistics' is all of imstat's answer.
   */
  constructor(
    readonly code: Expression,
    readonly inputs: Readonly<Record<string, string>>,
    readonly kind?: 'figure' | 'statistics' | 'lists',
  ) {}

  static ofHandle(name: string, handle: string, kind?: Deferred['kind']): Deferred {
    return new Deferred({ typescript: name, python: `${handle}.compute()` }, { [name]: handle }, kind)
  }

  /** The handle that it is, if nothing has been computed from that. */
  get handle(): string | undefined {
    return Object.hasOwn(this.inputs, this.code.typescript) ? this.inputs[this.code.typescript] : undefined
  }
}

/** A function or module that the script did not define, by its dotted name. */
export class External {
  constructor(readonly name: string) {}
}

/** A variable whose assignment was not carried over. */
export class Unknown {
  constructor(readonly line: number) {}
}

export type KeywordArguments = ReadonlyMap<string, PythonValue>
export type PythonFunction = (given: readonly PythonValue[], keywords: KeywordArguments) => PythonValue
export type PythonValue =
  | null
  | boolean
  | number
  | string
  | Float
  | Deferred
  | External
  | PythonFunction
  | PythonValue[]
  | Map<PythonValue, PythonValue>

type ListKind = 'tuple' | 'set' | 'array'

const kinds = new WeakMap<PythonValue[], ListKind>()

export function marked(kind: ListKind, items: PythonValue[]): PythonValue[] {
  countStep()
  kinds.set(items, kind)
  return items
}

/** Undefined for a plain list, and for what is no list. */
export const kindOf = (value: PythonValue): ListKind | undefined =>
  Array.isArray(value) ? kinds.get(value) : undefined

export const tuple = (items: PythonValue[]): PythonValue[] => marked('tuple', items)

export const isTuple = (value: PythonValue): value is PythonValue[] => kindOf(value) === 'tuple'

export function refuse(value: PythonValue | undefined, wanted: string): never {
  if (value instanceof Deferred) throw new NotConvertible(`it needs ${wanted} that is known before the graph runs`)
  throw new NotConvertible(
    value instanceof External ? `it uses ${value.name}` : `it does not give ${wanted} where one is needed`,
  )
}

export const isNumber = (value: PythonValue): value is number | boolean | Float =>
  typeof value === 'number' || typeof value === 'boolean' || value instanceof Float
export const numberOf = (value: PythonValue): number =>
  value instanceof Float ? value.value : isNumber(value) ? Number(value) : refuse(value, 'a number')
export const textOf = (value: PythonValue | undefined): string =>
  typeof value === 'string' ? value : refuse(value, 'a text')

/** The items of a list, a dictionary or a string. The work of visiting them all is counted. */
export function itemsOf(value: PythonValue): PythonValue[] {
  countItems(sizeOf(value))
  if (Array.isArray(value)) return value
  if (value instanceof Map) return [...value.keys()]
  return typeof value === 'string' ? [...value] : refuse(value, 'a list')
}

/** As `itemsOf`, but a list is not charged for, since the caller wants only one item or the length. */
export const listOf = (value: PythonValue): PythonValue[] => (Array.isArray(value) ? value : itemsOf(value))

/** The items or characters that a value holds directly. */
export const sizeOf = (value: PythonValue): number =>
  value instanceof Map ? value.size : typeof value === 'string' || Array.isArray(value) ? value.length : 0

export function isTrue(value: PythonValue): boolean {
  if (value === null) return false
  if (kindOf(value) === 'array') throw new NotConvertible('it asks whether an array is true')
  return isNumber(value) ? numberOf(value) !== 0 : sizeOf(value) > 0 || itemsOf(value).length > 0
}

export function areEqual(a: PythonValue, b: PythonValue): boolean {
  if (typeof a === 'object' && typeof b === 'object') checkUnfolded(a)
  return areAlike(a, b)
}

function areAlike(a: PythonValue, b: PythonValue): boolean {
  for (const side of [a, b]) if (side instanceof Deferred || side instanceof External) refuse(side, 'a value')
  if ([a, b].map(kindOf).includes('array')) throw new NotConvertible('it compares an array')
  if ((kindOf(a) === 'set') !== (kindOf(b) === 'set')) return false
  if (isNumber(a) && isNumber(b)) return numberOf(a) === numberOf(b)
  if (Array.isArray(a) && Array.isArray(b)) return a.length === b.length && a.every((item, at) => areAlike(item, b[at]))
  return a instanceof Map && b instanceof Map
    ? a.size === b.size && [...a].every(([key, item]) => b.has(key) && areAlike(item, b.get(key) ?? null))
    : a === b
}

/** Python writes at least two digits of an exponent. */
export const withLongExponent = (text: string): string => text.replace(/e([+-])(\d)$/, 'e$10$2')

export function repr(value: PythonValue): string {
  checkUnfolded(value)
  const text = reprUnchecked(value)
  limited(text.length)
  return text
}

function reprUnchecked(value: PythonValue): string {
  if (typeof value === 'string') return `'${value}'`
  if (value === null) return 'None'
  if (typeof value === 'boolean') return value ? 'True' : 'False'
  if (typeof value === 'number') return String(value)
  const kind = kindOf(value)
  if (kind === 'set' || kind === 'array') throw new NotConvertible(`it makes text of a whole ${kind}`)
  if (isTuple(value)) return `(${value.map(reprUnchecked).join(', ')}${value.length === 1 ? ',' : ''})`
  if (Array.isArray(value)) return `[${value.map(reprUnchecked).join(', ')}]`
  const size = Math.abs(numberOf(value))
  if (size !== 0 && (size < 1e-4 || size >= 1e16)) return withLongExponent(numberOf(value).toExponential())
  return Number.isInteger(size) ? numberOf(value).toFixed(1) : String(numberOf(value))
}

/**
 * A string literal of TypeScript, and of Python. U+2028 and U+2029 are escaped too, since they would end a comment and JSON leaves them.
 */
export function quote(text: string): string {
  const json = JSON.stringify(text).replace(/[\u2028\u2029]/g, (end) => `\\u${end.charCodeAt(0).toString(16)}`)
  return text.includes("'")
    ? json
    : `'${json.slice(1, -1).replace(/\\(.)/g, (all, next) => (next === '"' ? next : all))}'`
}

type Writer = (...codes: string[]) => string

/** Whether it has no operator outside its brackets, and so needs no more of them. */
function isOneTerm(code: string): boolean {
  let depth = 0
  for (const [token] of code.matchAll(/'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|[^\w.]/g)) {
    if (token === '(' || token === '[') depth++
    else if (token === ')' || token === ']') depth--
    else if (depth === 0) return false
  }
  return true
}

/** Combines values, some of them deferred, into a new deferred value. Each writer makes its code from theirs. */
export function deferred(values: readonly PythonValue[], typescript: Writer, python: Writer = typescript): Deferred {
  const codesIn = (language: keyof Expression): string[] =>
    values.map((value) => {
      if (typeof value === 'string') return quote(value)
      if (!(value instanceof Deferred)) return numberOf(value) < 0 ? `(${numberOf(value)})` : String(numberOf(value))
      if (value.kind === 'lists') throw new NotConvertible('it computes with a whole list of statistics')
      const code = value.code[language]
      return isOneTerm(code) ? code : `(${code})`
    })
  const [inTypescript, inPython] = [codesIn('typescript'), codesIn('python')]
  countItems(limited(inTypescript.reduce((sum, code) => sum + code.length, 0)))
  const inputs = Object.assign({}, ...values.map((value) => (value instanceof Deferred ? value.inputs : {})))
  return new Deferred(
    { typescript: typescript(...inTypescript), python: python(...inPython) },
    inputs,
    values.some((value) => value instanceof Deferred && value.kind === 'figure') ? 'figure' : undefined,
  )
}

export const str = (value: PythonValue): string | Deferred =>
  value instanceof Deferred
    ? deferred(
        [value],
        (code) => `String(${code})`,
        (code) => `str(${code})`,
      )
    : typeof value === 'string'
      ? value
      : repr(value)

export function joinText(parts: readonly PythonValue[]): string | Deferred {
  const some = parts.filter((part) => part !== '')
  if (some.some((part) => part instanceof Deferred)) return deferred(some, (...codes) => codes.join(' + '))
  countItems(limited(some.reduce((sum: number, part) => sum + textOf(part).length, 0)))
  return some.join('')
}
