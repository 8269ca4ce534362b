// Every task as plain data. The manual's tables are made from it, and so can a client in another language be.
import * as Schema from 'effect/Schema'
import * as SchemaAST from 'effect/SchemaAST'
import type { Parameter } from '../../graph/parameters/parameters.ts'
import '../../nodes/index.ts'
import { registry } from '../../graph/registry.ts'
import { packageFile } from '../../src/package-file.ts'
import { type Declaration, type Output, readDeclarations, type ValueKind } from './declarations.ts'

/** A type of value that a user may write. A list gives the types of its items. */
export type WrittenType = 'string' | 'number' | 'boolean' | 'record' | 'unknown' | readonly WrittenType[]

export interface ParameterDescription {
  readonly name: string
  /** Its doc comment, in Markdown. */
  readonly description: string
  /** The values that it takes, in words. */
  readonly takes: string
  /** Any one of these will do. */
  readonly types: readonly WrittenType[]
  readonly required: boolean
  /** As a user would write it. Absent if it is required, or follows from other parameters. */
  readonly default?: unknown
  /** For a parameter of CASA's that is accepted only at these values: why any other is refused. */
  readonly only?: { readonly values: readonly unknown[]; readonly reason: string }
}

export interface TaskDescription {
  readonly name: string
  /** Other names of the same function. */
  readonly aliases: readonly string[]
  /** Its folder in `nodes/`. */
  readonly subject: string
  /** Its doc comment, in Markdown. */
  readonly description: string
  /** The arguments before the parameters. */
  readonly inputs: readonly string[]
  readonly parameters: readonly ParameterDescription[]
  /** Why names that a user may well try are not parameters. */
  readonly refused: Readonly<Record<string, string>>
  readonly value: ValueKind
  /** The handles that hang from its result, such as tclean's `image`. */
  readonly outputs: readonly Output[]
  /** If its value is plain data, the fields of that. Each is a handle too. */
  readonly fields: readonly string[]
}

function typesOf(ast: SchemaAST.AST): WrittenType[] {
  switch (ast._tag) {
    case 'String':
      return ['string']
    case 'Number':
      return ['number']
    case 'Boolean':
      return ['boolean']
    case 'Literal':
      return [typeof ast.literal as WrittenType]
    case 'Objects':
      return ['record']
    case 'Arrays':
      return [[...ast.elements, ...ast.rest].flatMap(typesOf)]
    case 'Union':
      return ast.types.flatMap(typesOf)
    case 'Undefined':
    case 'Null':
      return []
    default:
      return ['unknown']
  }
}

function describeParameter(name: string, parameter: Parameter, description: string): ParameterDescription {
  const { description: takes = '', onlyValues, onlyReason } = Schema.resolveAnnotations(parameter.schema) ?? {}
  return {
    name,
    description,
    takes,
    types: typesOf(SchemaAST.toEncoded(parameter.schema.ast)),
    required:
      parameter.default === undefined && Schema.decodeUnknownResult(parameter.schema)(undefined)._tag === 'Failure',
    ...(parameter.default !== undefined && { default: parameter.default }),
    ...(Array.isArray(onlyValues) && { only: { values: onlyValues, reason: String(onlyReason) } }),
  }
}

/** The registry joined to the doc comments of the source, in alphabetical order. It needs a checkout. */
export function describeTasks(): TaskDescription[] {
  const all = [...registry.values()]
  const namesOf = (call: unknown): string[] => all.filter((entry) => entry.call === call).map(({ name }) => name)
  // A function that is registered under several names goes by the first.
  const entries = all
    .filter(({ name, call }) => namesOf(call)[0] === name)
    .sort((a, b) => a.name.localeCompare(b.name, 'en'))
  const declarations = readDeclarations(
    packageFile('nodes/index.ts'),
    entries.map(({ name }) => name),
  )
  return entries.map(({ name, call, inputs, parameters, refused = {} }) => {
    const { comments, ...declared } = declarations.get(name) as Declaration
    return {
      name,
      aliases: namesOf(call).slice(1),
      ...declared,
      inputs,
      parameters: Object.entries(parameters).map(([key, one]) => describeParameter(key, one, comments.get(key) ?? '')),
      refused,
    }
  })
}
