import { ParameterError } from '../../errors.ts'
import { distinct } from '../../lists.ts'
import { formatIds } from './ranges.ts'
import { listed, Scanner } from './scanner.ts'
import { type IdSpan, inSpan, readSpan } from './terms.ts'

export function parseIds(text: string): (IdSpan & { text: string })[] {
  const scanner = new Scanner(text, "'3', '3,5,7~9' or '<10'")
  return scanner.all(',', () => scanner.quoting(() => readSpan(scanner)))
}

/** Those of `known` that the text picks, sorted. `what` is a noun such as 'scan'. Every term must pick one. */
export function selectIds(text: string, known: readonly number[], what: string): number[] {
  const spans = parseIds(text)
  const unmatched = spans.find((span) => !known.some((id) => inSpan(span, id)))
  if (unmatched) {
    throw new ParameterError(`No ${what} matches '${unmatched.text}'. The ${what}s are ${listed(formatIds(known))}.`)
  }
  return distinct(known.filter((id) => spans.length === 0 || spans.some((span) => inSpan(span, id))))
}
