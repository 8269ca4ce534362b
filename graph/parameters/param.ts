// `param`, and reading the text that `--set` gives for one.
import { GraphError, showValue, suggest } from '../core/errors.ts'
import { Handle, type Origin } from '../core/handle.ts'
import { fullHash } from '../core/keys.ts'

type Widened<Value> = Value extends string
  ? string
  : Value extends number
    ? number
    : Value extends boolean
      ? boolean
      : Value

/** A value that `--set name=value` can change. The text given there is read as the type of the default. */
export function param<Value>(name: string, byDefault: Value): Handle<Widened<Value>> {
  if (typeof name !== 'string' || !/^[^\s=]+$/.test(name)) {
    throw new GraphError(`param: the name ${showValue(name)} is not valid. Use text without spaces or '='.`)
  }
  if (byDefault === undefined) throw new GraphError(`param('${name}') needs a default as its second argument.`)
  return new Handle({ kind: 'param', name, default: structuredClone(byDefault) })
}

/** The value of each of a graph's params, after the changes in `set`. */
export function resolveParams(
  declared: readonly Extract<Origin, { kind: 'param' }>[],
  set: Readonly<Record<string, unknown>>,
): Map<string, unknown> {
  const values = new Map<string, unknown>()
  for (const { name, default: byDefault } of declared) {
    if (values.has(name) && fullHash(values.get(name)) !== fullHash(byDefault)) {
      throw new GraphError(
        `param '${name}' has two defaults, ${showValue(values.get(name))} and ${showValue(byDefault)}. ` +
          'Give them different names, or declare it once.',
      )
    }
    values.set(name, byDefault)
  }
  for (const [name, value] of Object.entries(set)) {
    if (!values.has(name)) {
      throw new GraphError(`The graph's targets use no param named ${name}. ${suggest(name, [...values.keys()])}`)
    }
    values.set(name, typeof value === 'string' ? readAs(values.get(name), value, name) : value)
  }
  return values
}

function readAs(model: unknown, text: string, name: string): unknown {
  const wrong = (expected: string): GraphError =>
    new GraphError(`${name} is set to '${text}', but its default, ${showValue(model)}, makes it ${expected}.`)
  const trimmed = text.trim()
  if (typeof model === 'string') return text
  if (typeof model === 'number') {
    const digits = trimmed.replace(/(?<=\d)_(?=\d)/g, '').replace('\u2212', '-')
    if (!/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(digits)) throw wrong('a number')
    return Number(digits)
  }
  if (typeof model === 'boolean') {
    if (!/^(true|false)$/i.test(trimmed)) throw wrong('true or false')
    return trimmed.toLowerCase() === 'true'
  }
  const json = parseJson(trimmed)
  if (!Array.isArray(model)) {
    if (typeof json !== 'object' || json === null) throw wrong('an object, written as JSON')
    return json
  }
  const element = (item: unknown, index: number, guess: unknown = item): unknown =>
    typeof item === 'object' ? item : readAs(model[index] ?? model[0] ?? guess, String(item), `an element of ${name}`)
  if (Array.isArray(json)) return json.map((item, index) => element(item, index))
  const inner = trimmed.replace(/^\[(.*)\]$/s, '$1').trim()
  const items = inner === '' ? [] : (inner.match(/\s*'[^']*'\s*|\s*"[^"]*"\s*|[^,]+/g) ?? [])
  return items.map((item, index) => {
    const bare = item.trim().replace(/^(['"])(.*)\1$/s, '$2')
    return element(bare, index, Number.isNaN(Number(bare)) ? '' : 0)
  })
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}

/** A param's value as `--set` takes it. */
export const paramText = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value))
