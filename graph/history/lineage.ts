// Lists the calls that led to a value, for a file's HISTORY. Parameters are written in canonical form, however the user
// wrote them, so that equal results give equal files.

import { inspect, isDeepStrictEqual } from 'node:util'
import type { Hash } from '../../cache/hash.ts'
import { mapHandles } from '../core/handle.ts'
import { fullHash } from '../core/keys.ts'
import type { Call } from '../core/task.ts'
import { labelOf, publicName } from '../core/task.ts'
import type { AnyTask } from '../define-task.ts'
import { isMetadataOnly, isStep } from '../define-task.ts'
import { canonicalValue, decodeParameter, type Parameter, type Parameters } from '../parameters/parameters.ts'

/** What is learnt of a task as it runs or is reused. Calls that have one key share it. */
export interface Outcome {
  /**
   * The tasks that it has requested while running. A task that requests a file's reader runs every time, so such a
   * request is never missing.
   */
  needs(): readonly LineageTask[]
  /** The names of the files that it read. */
  readonly files: Set<string>
  /** The canonical values that it gave while it ran. */
  canonical?: Readonly<Record<string, unknown>>
  facts?: Readonly<Record<string, unknown>>
}

/** An evaluated handle. Two may have one key and yet come from different calls, which happened to give equal values. */
export interface LineageTask extends Pick<Call, 'parameters'> {
  readonly task: AnyTask
  readonly key: Hash
  /** All the parameters of its call, as the graph gives them. */
  readonly declared: unknown
  /** The tasks whose values are in its input or its parameters. */
  readonly inputs: readonly LineageTask[]
  /** The tasks whose values are in its input, leaving out those in its parameters. */
  readonly sources: readonly LineageTask[]
  readonly outcome: Outcome
}

const MAX_VALUE_CHARACTERS = 2000

/** As a user would write it, on one line. */
export function showParameter(value: unknown): string {
  const text = inspect(value, {
    breakLength: Infinity,
    compact: true,
    depth: 4,
    sorted: true,
    maxArrayLength: 200,
    maxStringLength: null,
  })
  const tight = typeof value === 'string' ? text : text.replace(/^\[ (.*) \]$/s, '[$1]')
  return tight.length > MAX_VALUE_CHARACTERS ? `${tight.slice(0, MAX_VALUE_CHARACTERS)}...` : tight
}

function isDefault(parameter: Parameter, value: unknown): boolean {
  if (parameter.default === undefined) return false
  const byDefault = decodeParameter('', '', parameter, undefined)
  return value === byDefault || fullHash(value) === fullHash(byDefault)
}

/**
 * The parameters to list, in canonical form: those that differ from their defaults, and those in the task's `shaping`.
 */
export function canonicalParameters({
  task,
  parameters,
  outcome: { canonical = {} },
}: LineageTask): [string, unknown][] {
  const table: Parameters = task.parameters ?? {}
  const shaping = task.shaping?.(parameters) ?? []
  const isListed = (name: string): boolean =>
    !(name in canonical) && (!table[name] || shaping.includes(name) || !isDefault(table[name], parameters[name]))
  const own = Object.keys(parameters)
    .filter(isListed)
    .map((name): [string, unknown] => [
      name,
      table[name] ? canonicalValue(table[name], parameters[name]) : parameters[name],
    ])
  return [...own, ...Object.entries(canonical)].filter(([, value]) => value !== '' && value !== undefined)
}

/** The tasks that can be reached from `first` by `next`, each once. */
function reach(first: readonly LineageTask[], next: (one: LineageTask) => readonly LineageTask[]): LineageTask[] {
  const found = new Set(first)
  for (const one of found) for (const other of next(one)) found.add(other)
  return [...found]
}

/** Among the tasks that `askers` requested while running, and all upstream of those, the ones that read files. */
const askedReaders = (askers: readonly LineageTask[]): LineageTask[] =>
  reach(
    askers.flatMap(({ outcome }) => outcome.needs()),
    ({ inputs, outcome }) => [...inputs, ...outcome.needs()],
  ).filter(({ outcome }) => outcome.files.size > 0)

export const filesRead = (one: LineageTask): string[] =>
  [one, ...askedReaders([one])].flatMap(({ outcome }) => [...outcome.files])

/**
 * The distinct values of a fact in the nearest upstream tasks that give it. The search follows inputs but not
 * parameters, and stops at the task that starts a product.
 */
export function factOf(name: string, last: LineageTask): unknown[] {
  const next = ({ task, sources, outcome: { facts, needs } }: LineageTask): readonly LineageTask[] =>
    facts?.[name] !== undefined || task.startsProduct ? [] : [...sources, ...(task.identity ? needs() : [])]
  const values = reach([last], next).flatMap(({ outcome: { facts } }) =>
    facts?.[name] === undefined ? [] : [facts[name]],
  )
  return [...new Map(values.map((value) => [fullHash(value), value])).values()]
}

function lineOf(parts: readonly LineageTask[]): string | undefined {
  const parameters = Object.entries(Object.fromEntries(parts.flatMap(canonicalParameters))).sort(([a], [b]) =>
    a < b ? -1 : 1,
  )
  if (parts[0].task.internal && parameters.length === 0) return undefined
  return `${labelOf(parts[0].task)}(${parameters.map(([name, value]) => `${name}=${showParameter(value)}`).join(', ')})`
}

/**
 * Whether two tasks must come from different calls: they have the same name, or the same table but different
 * parameters.
 */
function areOfDifferentCalls(one: LineageTask, other: LineageTask): boolean {
  if (one.task.name === other.task.name) return one.key !== other.key
  if (one.task.parameters !== other.task.parameters) return false
  const [first, second] = [one, other].map(({ declared }) => mapHandles(declared, () => null))
  return !isDeepStrictEqual(first, second)
}

/** Whether `other`, which is an input of `part`, comes from the same call as the tasks in `parts`. */
function isSameCall(other: LineageTask, part: LineageTask, parts: readonly LineageTask[]): boolean {
  const [head] = parts
  if (head.task.internal || head.task.identity || publicName(other.task) !== publicName(head.task)) return false
  if (other.task.internal) return true
  if (isMetadataOnly(part.task) && !part.task.internal && !isStep(other.task)) return false
  return parts.every((known) => known.task.internal || !areOfDifferentCalls(known, other))
}

/** For a call that takes nothing but a file, the task that read it. Different parts of the file may have been used. */
function soleReader(parts: readonly LineageTask[]): LineageTask | undefined {
  const isAlone = parts.every(({ inputs }) => inputs.every((input) => parts.includes(input)))
  return isAlone ? parts.find(({ outcome }) => outcome.files.size > 0) : undefined
}

/** One line for each call, inputs first. The tasks that one call unfolds into, such as tclean's, make one line. */
export function lineageOf(last: LineageTask): string[] {
  const lines: string[] = []
  const seen = new Set<LineageTask>()
  /** A call that the graph makes twice is listed once. */
  const listed = new Set<string>()
  const visit = (head: LineageTask): void => {
    if (seen.has(head)) return
    const parts = [head]
    seen.add(head)
    for (const part of parts) {
      for (const other of part.inputs) {
        if (!isSameCall(other, part, parts)) visit(other)
        else if (!parts.includes(other)) parts.push(other)
      }
    }
    const asked = askedReaders(parts).flatMap((reader) => lineOf([reader]) ?? [])
    const own = lineOf(parts)
    for (const line of [...new Set(asked)].sort()) if (!lines.includes(line)) lines.push(line)
    const call = (soleReader(parts) ?? head).key + own
    if (own && !listed.has(call)) lines.push(own)
    listed.add(call)
  }
  visit(last)
  return lines
}
