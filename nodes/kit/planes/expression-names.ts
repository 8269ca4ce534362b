// What the names in an expression stand for.
import * as Effect from 'effect/Effect'
import type { Handle } from '../../../graph/core/handle.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { ParameterError } from '../../../src/errors.ts'
import { type Expression, namesIn, parseExpression } from '../../../src/image/expression/parse.ts'
import { mistakeAt } from '../../../src/image/expression/tokens.ts'
import { readImage } from '../../image/read-image.ts'
import type { Image, ImageDescription } from './image.ts'

/** By the name of a variable, or by a path in double quotes. */
export type Names<Kind extends ImageDescription = Image> = ReadonlyMap<string, Kind | number>

export type Files = readonly (readonly [quoted: string, image: Image])[]

/** An expression, and the task and parameter that it was given to. */
export interface Source {
  readonly task: string
  readonly parameter: string
  readonly expression: Expression
}

export function mistakeIn({ task, parameter, expression }: Source, at: number, what: string): ParameterError {
  return new ParameterError(`${task}: ${parameter} is not valid. ${mistakeAt(expression.text, at, what).message}`)
}

/** The images that an expression uses, in the order written. Throws if a name stands for nothing. */
export function imagesIn<Kind extends ImageDescription>(source: Source, names: Names<Kind>): [string, Kind][] {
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

function quotedIn(text: unknown): string[] {
  if (typeof text !== 'string') return []
  try {
    return namesIn(parseExpression(text)).filter((name) => name.startsWith('"'))
  } catch {
    // The task whose parameter this is reports the mistake.
    return []
  }
}

const readQuoted = defineTask({
  name: 'readImage.quoted',
  internal: true,
  readsFiles: true,
  cached: false,
  describe: (texts: readonly unknown[], _, context) =>
    Effect.forEach([...new Set(texts.flatMap(quotedIn))], (quoted) =>
      Effect.map(context.need(readImage(quoted.slice(1, -1))), (image) => [quoted, image] as const),
    ),
})

/** The images whose paths are quoted in these parameters. They are looked at on every run. */
export function quotedFiles(...given: unknown[]): Handle<Files> | Files {
  const texts = given.filter((text) => (typeof text === 'string' ? quotedIn(text).length > 0 : text !== undefined))
  return texts.length > 0 ? readQuoted(texts) : []
}
