// What the names in an expression stand for.

import { ParameterError } from '../../errors.ts'
import { log } from '../../kernels/math.ts'
import type { ImageHeader, ImageMetadata } from '../header.ts'
import { inChannel } from '../plane.ts'
import { type Expression, namesIn, parseExpression } from './parse.ts'
import { mistakeAt } from './tokens.ts'

/** By the name of a variable, or by a path in double quotes. */
export type Variables<Kind extends ImageMetadata = ImageMetadata> = ReadonlyMap<string, Kind | number>

/** An expression, and the task and parameter that it was given to. */
export interface ExpressionSource {
  readonly task: string
  readonly parameter: string
  readonly expression: Expression
}

export function mistakeIn({ task, parameter, expression }: ExpressionSource, at: number, what: string): ParameterError {
  return new ParameterError(`${task}: ${parameter} is not valid. ${mistakeAt(expression.text, at, what).message}`)
}

/** The images that an expression uses, in the order written. Throws if a name stands for nothing. */
export function imagesIn<Kind extends ImageMetadata>(
  source: ExpressionSource,
  names: Variables<Kind>,
): [string, Kind][] {
  for (const term of source.expression.terms) {
    if (term.kind !== 'name' || names.has(term.name)) continue
    const variables = [...names.keys()].filter((name) => !name.startsWith('"')).join(', ')
    const remedy = /^(pi|e)$/i.test(term.name) ? `Write ${term.name}().` : "Put a file's path in quotes."
    throw mistakeIn(source, term.at, `${term.name} is not among the variables, ${variables}. ${remedy}`)
  }
  return namesIn(source.expression).flatMap((name) => {
    const value = names.get(name)
    return typeof value === 'object' ? [[name, value] as [string, Kind]] : []
  })
}

/** The paths in an expression, with their quotes. There are none if it is no valid expression. */
export function quotedIn(text: unknown): string[] {
  if (typeof text !== 'string') return []
  try {
    return namesIn(parseExpression(text)).filter((name) => name.startsWith('"'))
  } catch {
    // The task whose parameter this is reports the mistake.
    return []
  }
}

/** For each of `count` channels, the logarithm of the ratio of two images' frequencies. `at` places a mistake. */
export function logFrequencyRatios(
  source: ExpressionSource,
  at: number,
  headers: readonly (ImageHeader | undefined)[],
  count: number,
): number[] {
  const [own, other] = headers.map((header) => {
    if (header && !header.absent?.includes('spectral')) return header.spectral.channels
    throw mistakeIn(source, at, 'a spectral index needs two images that each have a frequency.')
  })
  const ratios = Array.from({ length: count }, (_, channel) =>
    log(inChannel(own, channel).frequency / inChannel(other, channel).frequency),
  )
  if (ratios.includes(0)) throw mistakeIn(source, at, 'a spectral index needs images of different frequencies.')
  return ratios
}
