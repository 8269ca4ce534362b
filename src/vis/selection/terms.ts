// The terms that all of CASA's selections share: ids, spans of ids, and names with wildcards.
import { ParameterError } from '../../errors.ts'
import { plainText } from '../../units/quantity.ts'
import type { Scanner } from './scanner.ts'

/** Ids from `first` to `last`, both included. `last` may be Infinity. */
export interface IdSpan {
  readonly first: number
  readonly last: number
}

export type IdTerm = IdSpan | { readonly name: string }

export const EVERYTHING: IdSpan = { first: 0, last: Number.POSITIVE_INFINITY }

export const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?/i

const wholeNumber = (scanner: Scanner): number => Number(scanner.expect(/\d+/, 'a whole number'))

/** '3', '3~5', '<3', '>=3', '>3<9' or '*'. */
export function readSpan(scanner: Scanner): IdSpan {
  if (scanner.take('*')) return EVERYTHING
  const above = scanner.take(/>=?/)
  const first = above ? wholeNumber(scanner) + (above === '>' ? 1 : 0) : 0
  const below = scanner.take(above ? /(?:&&? ?)?<=?/ : /<=?/)
  if (below) return { first, last: wholeNumber(scanner) - (below.endsWith('=') ? 0 : 1) }
  if (above) return { ...EVERYTHING, first }
  const from = wholeNumber(scanner)
  const to = scanner.take('~') ? wholeNumber(scanner) : from
  if (to < from) throw new ParameterError(`The range ${from}~${to} runs backwards. Write ${to}~${from}.`)
  return { first: from, last: to }
}

/** A span, or else a name that runs up to one of the characters `stops`. Quotes make a name of anything. */
export function readTerm(scanner: Scanner, stops: string): IdTerm {
  const quoted = scanner.take(/"[^"]*"|'[^']*'/)
  if (quoted) return { name: quoted.slice(1, -1) }
  if (scanner.take(new RegExp(`\\*(?= ?(?:[${stops}]|$))`))) return EVERYTHING
  if (scanner.sees(new RegExp(`[<>]|\\d+ ?(?:[~${stops}]|$)`))) return readSpan(scanner)
  return { name: scanner.expect(new RegExp(`[^"'!/~<>${stops}][^"~<>${stops}]*`), 'an id or a name').trim() }
}

export const inSpan = ({ first, last }: IdSpan, id: number): boolean => id >= first && id <= last

/** Whether a character fits one part of a pattern: itself, '?', or a choice such as '[1-35]' or '[^4]'. */
function fitsPart(part = '', character: string): boolean {
  if (part.length <= 1) return part === '?' || part === character
  const isNegated = /^\[[!^]/.test(part)
  const ranges = part.slice(isNegated ? 2 : 1, -1).match(/.-.|./g) ?? []
  return isNegated !== ranges.some((range) => character >= range[0] && character <= range[range.length - 1])
}

/** Whether a name fits a pattern in which * is any text, ? any character and [45] either of two. Case counts. */
export function fitsPattern(text: string, written: string): boolean {
  const name = plainText(written)
  if (name === text) return true
  const pattern: string[] = text.match(/\[[^\]]+\]|./g) ?? []
  let [inPattern, inName, star, resume] = [0, 0, -1, 0]
  while (inName < name.length) {
    if (pattern[inPattern] === '*') [star, resume] = [inPattern++, inName]
    else if (fitsPart(pattern[inPattern], name[inName])) [inPattern, inName] = [inPattern + 1, inName + 1]
    else if (star >= 0) [inPattern, inName] = [star + 1, ++resume]
    else return false
  }
  return pattern.slice(inPattern).every((part) => part === '*')
}

/** The ids that a term picks, where each id has a list of names. */
export function matchTerm(term: IdTerm, names: readonly (readonly string[])[]): number[] {
  return [...names.keys()].filter((id) =>
    'name' in term ? names[id].some((name) => fitsPattern(term.name, name)) : inSpan(term, id),
  )
}
