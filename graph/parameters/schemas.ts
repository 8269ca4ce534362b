// Schemas of plain values, which the parameters of many tasks share.

import * as Schema from 'effect/Schema'
import { showValue, suggest } from '../core/errors.ts'
import { type Parameter, parameter, parsed } from './parameters.ts'

export const Flag = Schema.Boolean.annotate({ description: 'true or false' })

export const FilePath = parsed("a file's path, as text", Schema.String, (path) => {
  if (path.trim() === '' || path.includes('\0')) throw new Error("Give a file's path.")
  return path
})

function bounded(kind: string, isKind: (value: number) => boolean, min: number, max: number): Schema.Codec<number> {
  const range = max === Infinity ? (min === -Infinity ? '' : `, at least ${min}`) : ` from ${min} to ${max}`
  return parsed(kind + range, Schema.Number, (value) => {
    if (!isKind(value) || value < min || value > max) throw new Error(`It must be ${kind}${range}.`)
    return value + 0
  })
}

export const wholeNumber = (min = -Infinity, max = Infinity): Schema.Codec<number> =>
  bounded('a whole number', Number.isInteger, min, max)

export const realNumber = (min = -Infinity, max = Infinity): Schema.Codec<number> =>
  bounded('a number', Number.isFinite, min, max)

const oneOf = (words: readonly string[]): string => `one of ${words.map((word) => `'${word}'`).join(', ')}`

/** One of a few words, in any case. `refused` gives the reason for CASA's words that recube cannot honour. */
export function choice<const Word extends string>(
  words: readonly Word[],
  refused: Readonly<Record<string, string>> = {},
): Schema.Codec<Word, Word | (string & {})> {
  const listed = oneOf(words)
  return parsed(listed, Schema.String, (text) => {
    const wanted = text.trim().toLowerCase()
    const word = words.find((other) => other.toLowerCase() === wanted)
    if (word !== undefined) return word
    const reason = Object.entries(refused).find(([other]) => other.toLowerCase() === wanted)?.[1]
    const hint = reason ?? suggest(text.trim(), words)
    throw new Error(`${hint.startsWith('There are') ? '' : `${hint} `}It must be ${listed}.`)
  })
}

interface AbbreviationOptions {
  /** Completes "It must be ...". By default it lists the words. */
  readonly expected?: string
  /** Turns other spellings into those of `words`. The text is already trimmed and in lower case. */
  readonly respell?: (text: string) => string
}

/** One of a few lower-case words, or a beginning that only one of them has, as CASA takes them. */
export function abbreviation<const Word extends string>(
  words: readonly Word[],
  { expected = oneOf(words), respell = (text) => text }: AbbreviationOptions = {},
): Schema.Codec<Word, string> {
  return parsed(expected, Schema.String, (text) => {
    const start = respell(text.trim().toLowerCase())
    const found = words.filter((word) => (start === '' ? word === '' : word.startsWith(start)))
    if (found.length !== 1) throw new Error(`It must be ${expected}.`)
    return found[0]
  })
}

/**
 * A CASA parameter of which recube can honour only these values, the first being its default. A script that spells
 * it out still runs, and any other value is refused with the reason.
 */
export function only<const Value>(values: readonly Value[], reason: string): Parameter<null, Value> {
  const plain = (value: unknown): string =>
    JSON.stringify(typeof value === 'string' ? value.trim().toLowerCase() : value)
  const schema = parsed(showValue(values[0]), Schema.Unknown, (value) => {
    if (!values.some((allowed) => plain(allowed) === plain(value)))
      throw new Error(`${reason} Leave it out, or give ${showValue(values[0])}.`)
    return null
  })
  return parameter(schema.annotate({ onlyValues: values, onlyReason: reason }) as Schema.Codec<null, Value>, values[0])
}

export const TextOrNumber = Schema.Union([Schema.String, Schema.Number])

export const NumberOrList = Schema.Union([Schema.Number, Schema.Array(Schema.Number)])
