import { percent } from './format.ts'
import { countItems, limited, NotCarried } from './limits.ts'
import {
  areEqual,
  Float,
  isNumber,
  isTuple,
  itemsOf,
  joinText,
  Later,
  later,
  listOf,
  numberOf,
  repr,
  textOf,
  tuple,
  Undefined,
  type Value,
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

export function arithmetic(operator: string, a: Value, b: Value): Value {
  if (operator === '%' && typeof a === 'string') return percent(a, b)
  if ((a instanceof Later || b instanceof Later) && ['+', '-', '*', '/', '**'].includes(operator)) {
    return later([a, b], (left, right) => `${left} ${operator} ${right}`)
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
  if (!Number.isFinite(result)) throw new NotCarried(`${repr(a)} ${operator} ${repr(b)} cannot be worked out`)
  return a instanceof Float || b instanceof Float || operator === '/' || !Number.isInteger(result)
    ? new Float(result)
    : result
}

export function order(a: Value, b: Value): number {
  return typeof a === 'string' ? Number(a > textOf(b)) - Number(a < textOf(b)) : numberOf(a) - numberOf(b)
}

const holds = (whole: Value, part: Value): boolean =>
  typeof whole === 'string' ? whole.includes(textOf(part)) : itemsOf(whole).some((item) => areEqual(item, part))

export const COMPARISONS: Readonly<Record<string, (a: Value, b: Value) => boolean>> = {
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

function laterItem(whole: Later, key: Value): Value {
  const isOfAll = whole.code in whole.inputs
  if (isOfAll && (whole.kind === 'statistics' || whole.kind === 'lists') && typeof key === 'string') {
    if (!FIGURES.includes(key) && !PLACES.includes(key)) throw new NotCarried(`imstat has no ${key}`)
    const name = whole.code + key[0].toUpperCase() + key.slice(1)
    const kind = whole.kind === 'lists' ? 'lists' : FIGURES.includes(key) ? 'figure' : undefined
    return new Later(name, { [name]: `${whole.inputs[whole.code]}.${key}` }, kind)
  }
  if (whole.kind === 'figure' && (key === 0 || key === -1)) return new Later(whole.code, whole.inputs)
  return later([new Later(whole.code, whole.inputs), key], (code, at) =>
    typeof key === 'string' ? `${code}[${at}]` : `${code}.at(${at})`,
  )
}

export function itemOf(whole: Value, key: Value): Value {
  if (whole instanceof Later) return laterItem(whole, key)
  const item =
    whole instanceof Map
      ? whole.get(whole.has(key) ? key : (itemsOf(whole).find((other) => areEqual(other, key)) ?? key))
      : listOf(whole).at(numberOf(key))
  if (item === undefined) throw new Undefined(`there is no item ${repr(key)}`)
  return item
}

export function sliceOf(whole: Value, [start = null, end = null, step = null]: readonly Value[]): Value {
  const items = itemsOf(whole)
  const stride = step === null ? 1 : numberOf(step)
  if (stride <= 0 && (stride === 0 || start !== null || end !== null))
    throw new NotCarried('it slices backwards between bounds')
  const some = items.slice(start === null ? 0 : numberOf(start), end === null ? undefined : numberOf(end))
  const taken = (stride < 0 ? some.reverse() : some).filter((_, at) => at % stride === 0)
  return typeof whole === 'string' ? taken.join('') : taken
}
