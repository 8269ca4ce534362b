// Python's ways to build text: the % operator, str.format and f-strings.
import { countItems, limited, NotConvertible } from './limits.ts'
import {
  Deferred,
  deferred,
  Float,
  isNumber,
  isTuple,
  joinText,
  type KeywordArguments,
  numberOf,
  type PythonValue,
  repr,
  str,
  withLongExponent,
} from './values.ts'

/** Python rounds an exact half to the even neighbour, and JavaScript away from zero. */
export function toFixed(value: number, digits: number): string {
  const exact = value.toFixed(100).replace(/0+$/, '')
  const cut = exact.slice(0, -1).replace(/\.$/, '')
  return exact.split('.')[1]?.length === digits + 1 && exact.endsWith('5') && /[02468]$/.test(cut)
    ? cut
    : value.toFixed(digits)
}

function general(value: number, digits: number): string {
  const [mantissa, power] = value.toExponential(Math.max(0, digits - 1)).split('e')
  const isPlain = Number(power) >= -4 && Number(power) < Math.max(1, digits)
  return isPlain ? String(Number(`${mantissa}e${power}`)) : withLongExponent(`${Number(mantissa)}e${power}`)
}

const TYPES: Readonly<
  Record<
    string,
    readonly [now: (value: number, digits: number) => string, code: (value: string, digits: number) => string]
  >
> = {
  d: [(value) => String(Math.trunc(value)), (value) => `String(Math.trunc(${value}))`],
  f: [toFixed, (value, digits) => `${value}.toFixed(${digits})`],
  e: [
    (value, digits) => withLongExponent(value.toExponential(digits)),
    (value, digits) => `${value}.toExponential(${digits})`,
  ],
  g: [general, (value, digits) => `${value}.toPrecision(${digits || 1})`],
}

/** @param spec As in `{:05.2f}`. */
export function formatValue(value: PythonValue, spec: string): string | Deferred {
  const [matched, align, plus, zero, width = '0', digits, type = ''] =
    /^([<>])?(\+)?(0)?(\d+)?(?:\.(\d\d?))?([dfegs])?$/.exec(spec) ?? []
  const how = TYPES[type]
  if (matched === undefined || (digits && !how)) throw new NotConvertible(`it uses the format ${spec}`)
  // A deferred value can only end up in a quantity such as '5mJy', where padding does not matter.
  if (value instanceof Deferred) {
    const inPython = (code: string): string =>
      type === 'd' ? `str(int(${code}))` : `format(${code}, '.${digits ?? 6}${type}')`
    return how ? deferred([value], (code) => how[1](code, Number(digits ?? 6)), inPython) : str(value)
  }
  const bare = how ? how[0](numberOf(value), Number(digits ?? 6)) : (str(value) as string)
  const text = plus && !bare.startsWith('-') ? `+${bare}` : bare
  const size = limited(Number(width))
  countItems(size)
  if (zero && !align) return text.replace(/^[+-]?/, (sign) => sign + '0'.repeat(Math.max(0, size - text.length)))
  return (align ?? (isNumber(value) ? '>' : '<')) === '>' ? text.padStart(size) : text.padEnd(size)
}

function fill(template: string, pattern: RegExp, replace: (...groups: string[]) => PythonValue): string | Deferred {
  const parts: PythonValue[] = []
  let end = 0
  countItems(template.length)
  for (const match of template.matchAll(pattern)) {
    parts.push(template.slice(end, match.index), replace(...match))
    end = match.index + match[0].length
  }
  return joinText([...parts, template.slice(end)])
}

function present(value: PythonValue | undefined): PythonValue {
  if (value === undefined) throw new NotConvertible('its text has more places than values')
  return value
}

export function percent(template: string, given: PythonValue): string | Deferred {
  const values = isTuple(given) ? [...given] : [given]
  return fill(template, /%(?:\((\w+)\))?(-?)([+\d.]*)(.)/g, (_, name, left, size, type) => {
    if (type === '%') return '%'
    const value = present(name && given instanceof Map ? given.get(name) : values.shift())
    const align = left ? '<' : /^\+?0/.test(size) ? '' : '>'
    return type === 'r'
      ? formatValue(repr(value), align + size)
      : formatValue(value, align + size + type.replace('i', 'd'))
  })
}

export function formatText(
  template: string,
  given: readonly PythonValue[],
  keywords: KeywordArguments,
): string | Deferred {
  let next = 0
  return fill(template, /\{\{|\}\}|\{([^:}]*)(?::([^}]*))?\}/g, (all, name, spec = '') => {
    if (name === undefined) return all[0]
    return formatValue(present(/^\d*$/.test(name) ? given[name ? Number(name) : next++] : keywords.get(name)), spec)
  })
}

const ESCAPES: Readonly<Record<string, string>> = {
  n: '\n',
  t: '\t',
  r: '\r',
  '\n': '',
  '\\': '\\',
  "'": "'",
  '"': '"',
}

export const unescaped = (text: string): string =>
  text.replace(/\\(x[\da-f]{2}|u[\da-f]{4}|.)/gis, (all, next: string) =>
    next.length > 1 ? String.fromCharCode(Number.parseInt(next.slice(1), 16)) : (ESCAPES[next] ?? all),
  )

export function readNumber(written: string): PythonValue {
  const text = written.replaceAll('_', '').replace(/l$/i, '')
  if (Number.isNaN(Number(text)) || /^0\d+$/.test(text.replace(/^0+$/, '0')))
    throw new NotConvertible(`it uses the number ${written}`)
  return /^0[xob]|^\d+$/i.test(text) ? Number(text) : new Float(Number(text))
}
