// The targets' values, as the command shows them.
import { inspect } from 'node:util'
import { handlesIn, isHandle } from '../../graph/core/handle.ts'
import { isRecord } from '../../graph/core/keys.ts'
import { oneLine } from '../../graph/explain/format.ts'
import { namedTargets } from '../../graph/report/targets.ts'

/** A value with more numbers and texts than this is printed without its lists. */
const MAX_PRINTED = 60
/** One with more than this belongs in a file. */
const MAX_IN_JSON = 1_000_000

/** How many numbers and texts it holds. Infinite for an image, visibilities or a plot, whose data are in the cache. */
function sizeOf(value: unknown): number {
  if (ArrayBuffer.isView(value)) return (value as Uint8Array).length
  if (typeof value !== 'object' || value === null) return 1
  const { hash, size, header } = value as Record<string, unknown>
  const isBulk = (typeof hash === 'string' && typeof size === 'number') || (isRecord(header) && 'spectral' in header)
  return isBulk ? Infinity : Object.values(value).reduce((sum: number, part) => sum + sizeOf(part), 0)
}

/** Changes the value of each handle among the targets. */
function mapValues(targets: unknown, values: unknown, change: (value: unknown) => unknown): unknown {
  if (isHandle(targets)) return change(values)
  if (handlesIn(targets).length === 0) return values
  const parts = Object.entries(targets as object).map(([name, part]) => [
    name,
    mapValues(part, Object(values)[name], change),
  ])
  return Array.isArray(targets) ? parts.map(([, part]) => part) : Object.fromEntries(parts)
}

function plain(value: unknown): unknown {
  if (ArrayBuffer.isView(value)) return Array.from(value as Uint8Array)
  if (Array.isArray(value)) return value.map(plain)
  if (!isRecord(value)) return value
  return Object.fromEntries(
    Object.entries(value).flatMap(([name, part]) => (part === undefined ? [] : [[name, plain(part)]])),
  )
}

/** In the shape of the targets, with null for what is too large. */
export const valuesAsJson = (targets: unknown, values: unknown): unknown =>
  mapValues(targets, values, (value) => (sizeOf(value) > MAX_IN_JSON ? null : (plain(value) ?? null)))

function shortened(value: unknown): unknown {
  if (sizeOf(value) <= MAX_PRINTED) return value
  if (!isRecord(value)) return { [inspect.custom]: () => `(a list of ${(value as unknown[]).length})` }
  const entries = Object.entries(value)
  if (entries.length > MAX_PRINTED) return { [inspect.custom]: () => `(${entries.length} fields)` }
  const isShort = (part: unknown): boolean => isRecord(part) || sizeOf(part) <= MAX_PRINTED / entries.length
  const short = (part: unknown): unknown =>
    isShort(part) || typeof part !== 'object'
      ? shortened(part)
      : { [inspect.custom]: () => `(a list of ${(part as unknown[]).length})` }
  return Object.fromEntries(entries.map(([name, part]) => [name, short(part)]))
}

/** A line or more for each target that is plain data, but for the paths of the exported `files`. */
export function valueLines(targets: unknown, values: unknown, files: readonly string[]): string[] {
  const found: unknown[] = []
  mapValues(targets, values, (value) => found.push(value))
  const isFile = (value: unknown): boolean => [value].flat().every((one) => files.includes(one as string))
  return namedTargets(targets).flatMap(([name], index) => {
    const value = found[index]
    if (value === undefined || sizeOf(value) === Infinity || (sizeOf(value) > 0 && isFile(value))) return []
    const text = inspect(shortened(plain(value)), {
      depth: null,
      breakLength: 100,
      compact: 3,
      maxArrayLength: MAX_PRINTED,
    })
    return `${oneLine(name)} = ${text}`
  })
}
