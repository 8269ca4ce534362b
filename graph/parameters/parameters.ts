// A task's table of parameters: declaring them with Schemas, and decoding what a user writes.
import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import * as SchemaGetter from 'effect/SchemaGetter'
import * as SchemaIssue from 'effect/SchemaIssue'
import { GraphError, showValue, suggest } from '../core/errors.ts'
import type { Handle, Lazy } from '../core/handle.ts'
import { isRecord } from '../core/keys.ts'

/** One parameter of a task: how it is decoded, and its default as a user would write it. */
export interface Parameter<Type = unknown, Written = unknown> {
  readonly schema: Schema.Codec<Type, Written>
  /** Absent if the parameter is required. */
  readonly default?: Written
  /** Gives the handle to use in place of one that the user wrote. */
  readonly swapHandle?: (handle: Handle) => Handle
}

export type Parameters = Readonly<Record<string, Parameter>>

/** The parameters as a task receives them. */
export type Decoded<Table extends Parameters> = { readonly [Name in keyof Table]: Table[Name]['schema']['Type'] }

/** The parameters as a user writes them: any of them, or any element of one, may be a handle. */
export type Written<Table extends Parameters> = {
  readonly [Name in keyof Table]?: Lazy<Table[Name]['schema']['Encoded']>
}

export function parameter<Type, Encoded>(
  schema: Schema.Codec<Type, Encoded>,
  byDefault?: NoInfer<Encoded>,
): Parameter<Type, Encoded> {
  return { schema, default: byDefault }
}

/**
 * A Schema for values that `from` accepts and `parse` turns into their resolved form.
 *
 * @param expected Completes "It must be ...", for the message about a value of the wrong type.
 * @param parse Throws an error whose message says what is wrong with the value, and the remedy.
 * @param toCanonical Turns the resolved form back into something that a user could write.
 */
export function parsed<From, Encoded, Type>(
  expected: string,
  from: Schema.Codec<From, Encoded>,
  parse: (value: From) => Type,
  toCanonical?: (value: Type) => unknown,
): Schema.Codec<Type, Encoded> {
  const decode = SchemaGetter.transformEffect<Type, From>((value) => {
    try {
      return Effect.succeed(parse(value))
    } catch (error) {
      return Effect.fail(new SchemaIssue.InvalidValue({ message: `${REMEDY}${(error as Error).message}` }, value))
    }
  })
  const encode = SchemaGetter.forbidden<From, Type>(() => 'Parameters are only ever decoded.')
  return from
    .pipe(Schema.decodeTo(Schema.Unknown as unknown as Schema.Codec<Type>, { decode, encode }))
    .annotate({ description: expected, toCanonical })
}

/** A decoded value as a user could write it. */
export function canonicalValue({ schema }: Parameter, value: unknown): unknown {
  const toCanonical = Schema.resolveAnnotations(schema)?.toCanonical as ((decoded: unknown) => unknown) | undefined
  return toCanonical ? toCanonical(value) : value
}

/** A prefix that tells our own error messages from those that Schema writes. */
const REMEDY = '\u0000'

interface Decoding {
  readonly given: unknown
  readonly value: unknown
}

/** For each parameter: its default, and the last other value that was no object. A run asks for each many times. */
const [defaults, latest] = [new WeakMap<Parameter, Decoding>(), new WeakMap<Parameter, Decoding>()]

function frozen(value: unknown): unknown {
  if (Array.isArray(value) || isRecord(value)) Object.values(Object.freeze(value)).forEach(frozen)
  return value
}

/** Decodes one parameter, or throws a GraphError that names it, its value and the remedy. Calls may share the value. */
export function decodeParameter(task: string, name: string, described: Parameter, given: unknown): unknown {
  if (typeof given === 'object') return decodeAnew(task, name, described, given)
  const memo = given === undefined ? defaults : latest
  const known = memo.get(described)
  if (known && Object.is(known.given, given)) return known.value
  const value = frozen(decodeAnew(task, name, described, given))
  memo.set(described, { given, value })
  return value
}

function decodeAnew(task: string, name: string, { schema, default: byDefault }: Parameter, given: unknown): unknown {
  const expected = Schema.resolveAnnotations(schema)?.description
  const value = given === undefined ? byDefault : given
  const result = Schema.decodeUnknownResult(schema)(value)
  if (result._tag === 'Success') return result.success
  if (value === undefined)
    throw new GraphError(`${task} needs the parameter ${name}${expected ? `: ${expected}` : ''}.`)
  const { message } = result.failure
  const remedy = message.includes(REMEDY)
    ? message.split(REMEDY)[1].replace(/\n\s+at \[.*$/s, '')
    : expected
      ? `It must be ${expected}.`
      : message
  throw new GraphError(`${task}: ${name} = ${showValue(value)} is not valid. ${remedy}`)
}

/** Refuses any name that the task does not have. `refused` gives the reason for those that a user may well try. */
export function checkNames(
  task: string,
  given: object,
  table: object,
  refused: Readonly<Record<string, string>> = {},
): void {
  for (const [name, value] of Object.entries(given)) {
    if (Object.hasOwn(table, name) || value === undefined) continue
    const remedy = Object.hasOwn(refused, name) ? refused[name] : suggest(name, Object.keys(table))
    throw new GraphError(`${task} has no parameter ${name}. ${remedy}`)
  }
}
