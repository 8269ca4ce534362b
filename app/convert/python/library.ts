// The functions and methods of Python that scripts use to build names and numbers.
import { posix } from 'node:path'
import { arange, combineSets, range, setOf } from './collections.ts'
import { formatText, formatValue, toFixed } from './format.ts'
import { countItems, limited, NotConvertible } from './limits.ts'
import { arithmetic, order } from './operators.ts'
import {
  areEqual,
  Deferred,
  deferred,
  External,
  Float,
  isTrue,
  itemsOf,
  joinText,
  type KeywordArguments,
  kindOf,
  listOf,
  numberOf,
  type PythonFunction,
  type PythonValue,
  refuse,
  sizeOf,
  str,
  textOf,
  tuple,
} from './values.ts'

/** Wraps a function that takes only positional arguments. A keyword argument is refused, rather than ignored. */
const plain =
  (body: (...given: PythonValue[]) => PythonValue): PythonFunction =>
  (given, keywords) => {
    if (keywords.size > 0) throw new NotConvertible(`it uses the keyword ${[...keywords.keys()][0]}`)
    const result = body(...given)
    countItems(sizeOf(result))
    return result
  }

function real(value: number): Float {
  if (!Number.isFinite(value)) throw new NotConvertible('it gives no finite number')
  return new Float(value)
}

const readable = (value: PythonValue): number =>
  typeof value === 'string' ? real(Number(value.trim() || 'none')).value : numberOf(value)

const callOf =
  (name: string) =>
  (...codes: string[]): string =>
    `${name}(${codes.join(', ')})`

const numeric = (
  name: 'sqrt' | 'log' | 'log10' | 'exp' | 'sin' | 'cos' | 'abs' | 'floor' | 'ceil' | 'trunc',
  isWhole: (given: PythonValue) => boolean = () => false,
): PythonFunction =>
  plain((value, ...more) => {
    if (more.length > 0) throw new NotConvertible(`it gives ${name} more than one value`)
    const inPython = name === 'abs' ? name : name === 'trunc' ? 'int' : `math.${name}`
    if (value instanceof Deferred) return deferred([value], callOf(`Math.${name}`), callOf(inPython))
    return isWhole(value) ? Math[name](readable(value)) : real(Math[name](numberOf(value)))
  })

const extreme = (name: 'min' | 'max'): PythonFunction =>
  plain((...given) => {
    const items = given.length === 1 ? itemsOf(given[0]) : given
    if (items.some((item) => item instanceof Deferred))
      return deferred(items, callOf(`Math.${name}`), (...codes) => `${name}([${codes.join(', ')}])`)
    return items.toSorted(order).at(name === 'min' ? 0 : -1) ?? refuse([], 'an item')
  })

function round(value: PythonValue, digits: PythonValue = null): PythonValue {
  const places = digits === null ? 0 : numberOf(digits)
  if (places < 0 || places > 20) throw new NotConvertible(`it rounds to ${places} places`)
  if (value instanceof Deferred)
    return deferred(
      [value],
      (code) => `Number(${code}.toFixed(${places}))`,
      (code) => `round(${code}${places > 0 ? `, ${places}` : ''})`,
    )
  const rounded = Number(toFixed(numberOf(value), places))
  return digits === null || typeof value === 'number' ? rounded : new Float(rounded)
}

const pairsOf = (value: PythonValue): [PythonValue, PythonValue][] =>
  value instanceof Map
    ? itemsOf(value).map((key) => [key, value.get(key) as PythonValue])
    : (itemsOf(value).map(itemsOf) as [PythonValue, PythonValue][])
const entries = (given: readonly PythonValue[], keywords: KeywordArguments): [PythonValue, PythonValue][] => [
  ...given.flatMap(pairsOf),
  ...keywords,
]

const MATHEMATICS = Object.fromEntries(
  (['sqrt', 'log', 'log10', 'exp', 'sin', 'cos'] as const).map((name) => [name, numeric(name)]),
)
const within = (module: string, members: Record<string, PythonValue>): [string, PythonValue][] =>
  Object.entries(members).map(([name, value]) => [module + name, value])

export const LIBRARY: ReadonlyMap<string, PythonValue> = new Map([
  ...within('', {
    __name__: '__main__',
    // CASA 4's shell has these.
    T: true,
    F: false,
    str: plain((value = '') => str(value)),
    int: numeric('trunc', () => true),
    float: plain((value) =>
      value instanceof Deferred
        ? new Deferred({ ...value.code, python: `float(${value.code.python})` }, value.inputs)
        : new Float(readable(value)),
    ),
    bool: plain(isTrue),
    abs: numeric('abs', (value) => typeof value === 'number'),
    round: plain(round),
    min: extreme('min'),
    max: extreme('max'),
    sum: plain((items, start = 0) => itemsOf(items).reduce((sum, item) => arithmetic('+', sum, item), start)),
    len: plain((value) => (value instanceof Map ? value.size : listOf(value).length)),
    range: plain(range),
    xrange: plain(range),
    list: plain((value = []) => [...itemsOf(value)]),
    tuple: plain((value = []) => tuple([...itemsOf(value)])),
    set: plain((value = []) => setOf(itemsOf(value))),
    dict: (given, keywords) => new Map(entries(given, keywords)),
    sorted: plain((items) => itemsOf(items).toSorted(order)),
    reversed: plain((items) => itemsOf(items).toReversed()),
    enumerate: ([items, start = 0], keywords) =>
      itemsOf(items).map((item, at) => tuple([at + numberOf(keywords.get('start') ?? start), item])),
    zip: plain((...given) => {
      const lists = given.map(itemsOf)
      return lists[0]
        .slice(0, Math.min(...lists.map(({ length }) => length)))
        .map((_, at) => tuple(lists.map((list) => list[at])))
    }),
    map: plain((one, items) =>
      itemsOf(items).map((item) => (typeof one === 'function' ? one([item], new Map()) : refuse(one, 'a function'))),
    ),
    format: plain((value, spec = '') => formatValue(value, textOf(spec))),
  }),
  ...within('math.', {
    ...MATHEMATICS,
    pi: new Float(Math.PI),
    floor: numeric('floor', () => true),
    ceil: numeric('ceil', () => true),
  }),
  ...within('numpy.', {
    ...MATHEMATICS,
    pi: new Float(Math.PI),
    floor: numeric('floor'),
    ceil: numeric('ceil'),
    abs: numeric('abs'),
    arange: plain(arange),
    round: plain((value, digits = 0) => round(value, digits)),
    min: extreme('min'),
    max: extreme('max'),
  }),
  ...within('os.path.', {
    join: plain((...parts) =>
      parts
        .map(textOf)
        .reduce((path, part) => (part.startsWith('/') || path === '' ? part : `${path.replace(/\/$/, '')}/${part}`)),
    ),
    basename: plain((path) => textOf(path).replace(/^.*\//, '')),
    splitext: plain((path) =>
      tuple([
        textOf(path).slice(0, textOf(path).length - posix.extname(textOf(path)).length),
        posix.extname(textOf(path)),
      ]),
    ),
  }),
])

function splitText(text: string, by: PythonValue, maxSplit: PythonValue, fromEnd: boolean): PythonValue {
  if (by === null && maxSplit === -1) return text.split(/\s+/).filter(Boolean)
  const [separator, count] = [textOf(by), numberOf(maxSplit)]
  const parts = text.split(separator)
  if (count < 0 || count >= parts.length) return parts
  const cut = fromEnd ? parts.length - count : count
  return fromEnd
    ? [parts.slice(0, cut).join(separator), ...parts.slice(cut)]
    : [...parts.slice(0, cut), parts.slice(cut).join(separator)]
}

function strip(text: string, characters: PythonValue = ' \t\n', sides = 'lr'): string {
  const stripped = new Set(itemsOf(textOf(characters)))
  const isKept = itemsOf(text).map((one) => !stripped.has(one))
  const kept = [...text].slice(
    sides.includes('l') ? isKept.indexOf(true) : 0,
    sides.includes('r') ? isKept.lastIndexOf(true) + 1 : undefined,
  )
  return isKept.includes(true) ? kept.join('') : ''
}

const textMethods = (text: string): Record<string, PythonFunction> => ({
  format: (given, keywords) => formatText(text, given, keywords),
  join: plain((items) => joinText(itemsOf(items).flatMap((item, at) => (at > 0 ? [text, item] : [item])))),
  upper: plain(() => text.toUpperCase()),
  lower: plain(() => text.toLowerCase()),
  strip: plain((characters) => strip(text, characters)),
  lstrip: plain((characters) => strip(text, characters, 'l')),
  rstrip: plain((characters) => strip(text, characters, 'r')),
  split: plain((by = null, maxSplit = -1) => splitText(text, by, maxSplit, false)),
  rsplit: plain((by = null, maxSplit = -1) => splitText(text, by, maxSplit, true)),
  replace: plain((old, by, maxSplit = -1) =>
    joinText(itemsOf(splitText(text, old, maxSplit, false)).flatMap((part, at) => (at > 0 ? [by, part] : [part]))),
  ),
  startswith: plain((start) => [start].flat().some((one) => text.startsWith(textOf(one)))),
  endswith: plain((end) => [end].flat().some((one) => text.endsWith(textOf(one)))),
  zfill: plain((width) => text.padStart(limited(numberOf(width)), '0')),
})

const nothing = (_: unknown): null => null

const listMethods = (list: PythonValue[]): Record<string, PythonFunction> => ({
  append: plain((item) => nothing(limited(list.push(item)))),
  extend: plain((items) => nothing(limited(list.push(...itemsOf(items))))),
  sort: plain(() => nothing(itemsOf(list).sort(order))),
  copy: plain(() => [...list]),
  index: plain(
    (wanted) => [...itemsOf(list).keys()].find((at) => areEqual(list[at], wanted)) ?? refuse(list, 'an item'),
  ),
})

function setMethods(set: PythonValue[]): Record<string, PythonFunction> {
  const combine = (operator: string, others: readonly PythonValue[]): PythonValue[] =>
    others.reduce<PythonValue[]>((all, other) => combineSets(operator, all, other), setOf(set))
  const change = (operator: string, others: readonly PythonValue[]): null =>
    nothing(set.splice(0, set.length, ...combine(operator, others)))
  return {
    union: plain((...others) => combine('|', others)),
    intersection: plain((...others) => combine('&', others)),
    difference: plain((...others) => combine('-', others)),
    add: plain((item) => change('|', [[item]])),
    update: plain((...others) => change('|', others)),
    discard: plain((item) => change('-', [[item]])),
  }
}

const dictMethods = (dict: Map<PythonValue, PythonValue>): Record<string, PythonFunction> => ({
  keys: plain(() => [...dict.keys()]),
  values: plain(() => [...dict.values()]),
  items: plain(() => [...dict].map(tuple)),
  get: plain((key, otherwise = null) => (dict.has(key) ? (dict.get(key) as PythonValue) : otherwise)),
  copy: plain(() => new Map(dict)),
  update: (given, keywords) => nothing(entries(given, keywords).map(([key, value]) => dict.set(key, value))),
})

/** The names that CASA's shell, and most scripts, give to modules. */
const NICKNAMES = /^(casatasks|casaplotms|casaviewer|casashell|tasks)\.|^(np|aU|au)(?=\.|$)/

export function external(written: string): PythonValue {
  const name = written.replace(NICKNAMES, (_, home, short) => (home ? '' : short === 'np' ? 'numpy' : 'analysisUtils'))
  return LIBRARY.get(name) ?? new External(name)
}

function methodsOf(whole: PythonValue): Record<string, PythonFunction> {
  if (typeof whole === 'string') return textMethods(whole)
  if (whole instanceof Map) return dictMethods(whole)
  // The imaging template lists its windows with str.join(',', map(str, np.arange(...))).
  if (whole === LIBRARY.get('str'))
    return { join: ([text, ...rest], keywords) => textMethods(textOf(text)).join(rest, keywords) }
  if (!Array.isArray(whole)) return {}
  if (kindOf(whole) === 'array') return { tolist: plain(() => [...whole]) }
  return kindOf(whole) === 'set' ? setMethods(whole) : listMethods(whole)
}

export function memberOf(whole: PythonValue, name: string): PythonValue {
  if (whole instanceof External) return external(`${whole.name}.${name}`)
  const methods = methodsOf(whole)
  if (Object.hasOwn(methods, name)) return methods[name]
  throw new NotConvertible(`it uses .${name}`)
}
