// Sets, and the arrays of np.arange. Both are lists that are marked, since their operators are not a list's.
import { countItems, limited, NotConvertible } from './limits.ts'
import { Float, isNumber, itemsOf, kindOf, marked, numberOf, type PythonValue, repr } from './values.ts'

const keyOf = (item: PythonValue): string => (isNumber(item) ? String(numberOf(item)) : repr(item))

/** Python leaves a set's order open. Here it is sorted, as CPython's is for small whole numbers. */
export function setOf(items: readonly PythonValue[]): PythonValue[] {
  const distinct = new Map(items.toReversed().map((item) => [keyOf(item), item]))
  countItems(20 * items.length)
  const sorted = [...distinct].sort(([a, first], [b, second]) =>
    isNumber(first) && isNumber(second) ? Number(a) - Number(b) : Number(a > b) - Number(a < b),
  )
  return marked(
    'set',
    sorted.map(([, item]) => item),
  )
}

/** `operator` is one of `| & - ^`. */
export function combineSets(operator: string, first: PythonValue, second: PythonValue): PythonValue[] {
  const [a, b] = [itemsOf(first), itemsOf(second)]
  const within = (items: PythonValue[], others: PythonValue[], isWanted: boolean): PythonValue[] => {
    const keys = new Set(others.map(keyOf))
    return items.filter((item) => keys.has(keyOf(item)) === isWanted)
  }
  if (operator === '|') return setOf([...a, ...b])
  if (operator === '^') return setOf([...within(a, b, false), ...within(b, a, false)])
  if (operator === '&' || operator === '-') return setOf(within(a, b, operator === '&'))
  throw new NotConvertible(`it uses ${operator} on a set`)
}

export function range(...given: PythonValue[]): number[] {
  const [start, end, step = 1] = (given.length === 1 ? [0, ...given] : given).map(numberOf)
  if (step === 0) throw new NotConvertible('it counts in steps of 0')
  // NumPy steps by the difference of the first two values, which rounding can make another number.
  const stride = start + step - start
  return Array.from({ length: limited(Math.ceil((end - start) / step)) }, (_, at) => start + at * stride)
}

export function arange(...given: PythonValue[]): PythonValue[] {
  const isReal = given.some((value) => value instanceof Float)
  return marked(
    'array',
    range(...given).map((value) => (isReal ? new Float(value) : value)),
  )
}

/** An operation on an array and a number, or on two of the same length, item by item. */
export function eachItem(
  first: PythonValue,
  second: PythonValue,
  operate: (a: PythonValue, b: PythonValue) => PythonValue,
): PythonValue[] {
  const [a, b] = [first, second].map((side) => (Array.isArray(side) ? itemsOf(side) : undefined))
  if (a && b && a.length !== b.length) throw new NotConvertible('it combines arrays of different lengths')
  countItems(20 * (a ?? b ?? []).length)
  return marked(
    'array',
    (a ?? b ?? []).map((_, at) => operate(a ? a[at] : first, b ? b[at] : second)),
  )
}

export const hasArray = (...values: PythonValue[]): boolean => values.some((value) => kindOf(value) === 'array')
