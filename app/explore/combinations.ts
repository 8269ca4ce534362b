// The combinations of a sweep: their values, the labels of their files, and the order to run them in.

import { GraphError, showValue } from '../../graph/core/errors.ts'
import { declaredHandles, handlesIn, type Origin, originOf } from '../../graph/core/handle.ts'
import { fullHash } from '../../graph/core/keys.ts'
import { callOf } from '../../graph/core/task.ts'
import { resolveParams } from '../../graph/parameters/param.ts'

export const MAX_COMBINATIONS = 256
const MAX_WORD_LENGTH = 24
/** Leaves half of the 255 bytes that a file's name may have. */
const MAX_LABEL_LENGTH = 120

/** The values to try, by the name of the `param`. Text is read as the type of the param's default. */
export type SweepValues = Readonly<Record<string, readonly unknown[]>>

export interface Combination {
  /** The values of the swept params. */
  readonly params: Record<string, unknown>
  /** The text inserted before the extension of each exported file, such as `robust=0.5.threshold=3mJy`. */
  readonly label: string
}

export const declaredParams = (targets: unknown): Extract<Origin, { kind: 'param' }>[] =>
  declaredHandles(targets)
    .map(originOf)
    .filter((origin) => origin.kind === 'param')

/** Each place where a task reads a param, inputs first. `parameter` is the task's own name for it. */
export function usesOfParams(targets: unknown): { name: string; parameter: string }[] {
  return declaredHandles(targets)
    .flatMap((handle) => callOf(handle) ?? [])
    .flatMap(({ input, parameters }) => [['', input] as const, ...Object.entries(parameters)])
    .flatMap(([parameter, value]) =>
      handlesIn(value)
        .map(originOf)
        .flatMap((origin) => (origin.kind === 'param' ? [{ name: origin.name, parameter }] : [])),
    )
}

export const valueText = (value: unknown): string => (typeof value === 'object' ? JSON.stringify(value) : String(value))

const digest = (value: unknown): string => fullHash(value).slice(0, 8)

/** A value as part of a file's name: itself if that is safe, or else what is safe of it and a hash. */
function wordFor(value: unknown, others: readonly unknown[] = []): string {
  const text = valueText(value)
  // Some file systems do not tell capitals from small letters.
  const hasTwin = others.some((other) => other !== value && valueText(other).toLowerCase() === text.toLowerCase())
  if (/^[\w+.-]+$/.test(text) && text.length <= MAX_WORD_LENGTH && !hasTwin) return text
  const slug = text
    .replaceAll('~', '-')
    .replace(/[^\w+.-]+/g, '_')
    .slice(0, MAX_WORD_LENGTH)
    .replace(/^_+|_+$/g, '')
  return `${slug}_${digest(value)}`
}

/** Every combination, with the last param varying fastest. A value that is given twice counts once. */
export function combinationsOf(targets: unknown, values: SweepValues): Combination[] {
  const declared = declaredParams(targets)
  const lists = Object.entries(values ?? {}).map(([name, given]): [string, unknown[]] => {
    if (!Array.isArray(given) || given.length === 0) {
      throw new GraphError(`The sweep of ${name} is ${showValue(given)}. It must be a list of one or more values.`)
    }
    const read = given.map((value) => resolveParams(declared, { [name]: value }).get(name))
    return [name, [...new Map(read.map((value) => [fullHash(value), value])).values()]]
  })
  if (lists.length === 0) throw new GraphError('A sweep needs values, such as { robust: [-0.5, 0.5, 2] }.')
  const count = lists.reduce((product, [, list]) => product * list.length, 1)
  if (count > MAX_COMBINATIONS) {
    throw new GraphError(
      `The sweep has ${count} combinations, and the limit is ${MAX_COMBINATIONS}. Give fewer values.`,
    )
  }
  let all: Record<string, unknown>[] = [{}]
  for (const [name, list] of lists) all = all.flatMap((params) => list.map((value) => ({ ...params, [name]: value })))
  return all.map((params) => {
    const label = lists.map(([name, list]) => `${wordFor(name)}=${wordFor(params[name], list)}`).join('.')
    const tail = `_${digest(params)}`
    const isShort = label.length <= MAX_LABEL_LENGTH
    return { params, label: isShort ? label : label.slice(0, MAX_LABEL_LENGTH - tail.length) + tail }
  })
}

/**
 * Orders the combinations so that the params which the graph reads first vary slowest. Runs that share the most work
 * then follow one another, so the shared results are still there even if the cache is at its cap.
 */
export function inRunningOrder(targets: unknown, combinations: readonly Combination[]): Combination[] {
  const names = [...new Set(usesOfParams(targets).map(({ name }) => name))]
  const swept = names.filter((name) => Object.hasOwn(combinations[0].params, name))
  const rank = ({ params }: Combination, name: string): number =>
    combinations.findIndex((first) => Object.is(first.params[name], params[name]))
  return [...combinations].sort(
    (one, other) => swept.map((name) => rank(one, name) - rank(other, name)).find((gap) => gap !== 0) ?? 0,
  )
}
