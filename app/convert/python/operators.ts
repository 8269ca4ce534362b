// Python's operators, indexing and slicing.
import { combineSets, eachItem, hasArray } from './collections.ts'
import { percent } from './format.ts'
import { countItems, limited, NotConvertible } from './limits.ts'
import {
  areEqual,
  Deferred,
  deferred,
  Float,
  isNumber,
  isTuple,
  itemsOf,
  joinText,
  kindOf,
  LookupError,
  listOf,
  marked,
  numberOf,
  type PythonValue,
  repr,
  textOf,
  tuple,
} from './values.ts'

const ARITHMETIC: Readonly<Record<string, (a: number, b: number) => number>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '//': (a, b) => Math.floor(a / b),
  '%': (a, b) => a - b * Math.floor(a / b),
  '**': (a, b) => a ** b,
}

export function arithmetic(operator: string, a: PythonValue, b: PythonValue): PythonValue {
  if (operator === '%' && typeof a === 'string') return percent(a, b)
  if (hasArray(a, b)) return eachItem(a, b, (left, right) => arithmetic(operator, left, right))
  if (kindOf(a) === 'set') return combineSets(operator, a, b)
  if ((a instanceof Deferred || b instanceof Deferred) && ['+', '-', '*', '/', '**'].includes(operator)) {
    return deferred([a, b], (left, right) => `${left} ${operator} ${right}`)
  }
  if (operator === '+' && typeof a === 'string') return joinText([a, b])
  if (operator === '+' && Array.isArray(a) && Array.isArray(b)) {
    countItems(limited(a.length + b.length))
    return isTuple(a) ? tuple([...a, ...b]) : [...a, ...b]
  }
  if (operator === '*' && isNumber(a) !== isNumber(b)) {
    const [repeated, count] = isNumber(a) ? [b, numberOf(a)] : [a, numberOf(b)]
    const items = itemsOf(repeated)
    const all = Array.from({ length: limited(count * items.length) }, (_, at) => items[at % items.length])
    countItems(all.length)
    return typeof repeated === 'string' ? all.join('') : all
  }
  const result = ARITHMETIC[operator]?.(numberOf(a), numberOf(b))
  if (!Number.isFinite(result)) throw new NotConvertible(`${repr(a)} ${operator} ${repr(b)} cannot be worked out`)
  return a instanceof Float || b instanceof Float || operator === '/' || !Number.isInteger(result)
    ? new Float(result)
    : result
}

export function order(a: PythonValue, b: PythonValue): number {
  return typeof a === 'string' ? Number(a > textOf(b)) - Number(a < textOf(b)) : numberOf(a) - numberOf(b)
}

function holds(whole: PythonValue, part: PythonValue): boolean {
  if (whole instanceof Map && typeof part === 'string') return whole.has(part)
  return typeof whole === 'string' ? whole.includes(textOf(part)) : itemsOf(whole).some((item) => areEqual(item, part))
}

export const COMPARISONS: Readonly<Record<string, (a: PythonValue, b: PythonValue) => boolean>> = {
  '==': areEqual,
  '!=': (a, b) => !areEqual(a, b),
  is: (a, b) => a === b,
  'is not': (a, b) => a !== b,
  in: (a, b) => holds(b, a),
  'not in': (a, b) => !holds(b, a),
  '<': (a, b) => order(a, b) < 0,
  '<=': (a, b) => order(a, b) <= 0,
  '>': (a, b) => order(a, b) > 0,
  '>=': (a, b) => order(a, b) >= 0,
}

const FIGURES = 'npts sum sumsq mean sigma rms min max flux median medabsdevmed q1 q3 quartile'.split(' ')
const PLACES = 'blc trc blcf trcf minpos maxpos minposf maxposf'.split(' ')

function deferredItem(whole: Deferred, key: PythonValue): PythonValue {
  if (whole.handle && (whole.kind === 'statistics' || whole.kind === 'lists') && typeof key === 'string') {
    if (!FIGURES.includes(key) && !PLACES.includes(key)) throw new NotConvertible(`imstat has no ${key}`)
    const name = whole.code.typescript + key[0].toUpperCase() + key.slice(1)
    const kind = whole.kind === 'lists' ? 'lists' : FIGURES.includes(key) ? 'figure' : undefined
    return Deferred.ofHandle(name, `${whole.handle}.${key}`, kind)
  }
  if (whole.kind === 'figure' && (key === 0 || key === -1)) return new Deferred(whole.code, whole.inputs)
  const indexed = (code: string, at: string): string => `${code}[${at}]`
  const inTypescript = typeof key === 'string' ? indexed : (code: string, at: string): string => `${code}.at(${at})`
  return deferred([new Deferred(whole.code, whole.inputs), key], inTypescript, indexed)
}

export function itemOf(whole: PythonValue, key: PythonValue): PythonValue {
  if (whole instanceof Deferred) return deferredItem(whole, key)
  const item =
    whole instanceof Map
      ? whole.get(whole.has(key) ? key : (itemsOf(whole).find((other) => areEqual(other, key)) ?? key))
      : listOf(whole).at(numberOf(key))
  if (item === undefined) throw new LookupError(`there is no item ${repr(key)}`)
  return item
}

export function sliceOf(
  whole: PythonValue,
  [start = null, end = null, step = null]: readonly PythonValue[],
): PythonValue {
  const items = itemsOf(whole)
  const stride = step === null ? 1 : numberOf(step)
  if (stride <= 0 && (stride === 0 || start !== null || end !== null))
    throw new NotConvertible('it slices backwards between bounds')
  const some = items.slice(start === null ? 0 : numberOf(start), end === null ? undefined : numberOf(end))
  const taken = (stride < 0 ? some.reverse() : some).filter((_, at) => at % stride === 0)
  if (hasArray(whole)) return marked('array', taken)
  return typeof whole === 'string' ? taken.join('') : taken
}
