// The calls that led to a value, in one spelling however the user wrote them, so that equal results are equal files.
import { inspect } from 'node:util'
import type { Hash } from '../cache/hash.ts'
import type { Call } from './calls.ts'
import { fullHash } from './keys.ts'
import { decodeParameter, type Parameters, spelling } from './parameters.ts'
import { spokenName } from './task.ts'

/** An evaluated task. `spelt` holds the spellings that it gave while it ran. */
export interface Ancestor extends Call {
  readonly inputs: readonly Hash[]
  spelt?: Readonly<Record<string, unknown>>
}

const MOST_VALUE_CHARACTERS = 2000

function show(value: unknown): string {
  const text = inspect(value, {
    breakLength: Infinity,
    compact: true,
    depth: 4,
    sorted: true,
    maxArrayLength: 200,
    maxStringLength: null,
  })
  const tight = typeof value === 'string' ? text : text.replace(/^\[ (.*) \]$/s, '[$1]')
  return tight.length > MOST_VALUE_CHARACTERS ? `${tight.slice(0, MOST_VALUE_CHARACTERS)}...` : tight
}

/** The parameters that are not at their defaults. */
function spell({ task, parameters, spelt = {} }: Ancestor): [string, unknown][] {
  const table: Parameters = task.parameters ?? {}
  const own = Object.entries(parameters).flatMap(([name, value]): [string, unknown][] => {
    if (name in spelt) return []
    if (!table[name]) return [[name, value]]
    const isDefault =
      table[name].default !== undefined &&
      fullHash(value) === fullHash(decodeParameter('', name, table[name], undefined))
    return isDefault ? [] : [[name, spelling(table[name], value)]]
  })
  return [...own, ...Object.entries(spelt)].filter(([, value]) => value !== '' && value !== undefined)
}

/** One line for each call, inputs first. The tasks that one call unfolds into, such as tclean's, make one line. */
export function lineageOf(key: Hash, ancestors: ReadonlyMap<Hash, Ancestor>): string[] {
  const lines: string[] = []
  const seen = new Set<Hash>()
  const visit = (first: Hash): void => {
    const head = ancestors.get(first)
    if (!head || seen.has(first) || head.task.unspoken) return
    const parts = [head]
    seen.add(first)
    for (const part of parts) {
      for (const input of part.inputs) {
        const other = ancestors.get(input)
        const isSameCall =
          other !== undefined &&
          !part.task.light &&
          spokenName(other.task) === spokenName(head.task) &&
          parts.every((known) => known === other || known.task.name !== other.task.name)
        if (!isSameCall) visit(input)
        else if (!parts.includes(other)) parts.push(other)
      }
    }
    const parameters = Object.entries(Object.fromEntries(parts.flatMap(spell))).sort(([a], [b]) => (a < b ? -1 : 1))
    lines.push(
      `${head.task.label ?? head.task.name}(${parameters.map(([name, value]) => `${name}=${show(value)}`).join(', ')})`,
    )
  }
  visit(key)
  return lines
}
