// Sizes and ages as a user writes them, such as `2GB` and `30d`.
import { GraphError } from '../core/errors.ts'

const PREFIXES = ['', 'k', 'M', 'G', 'T']

/** Reads `'2GB'`, `'768 mb'` or `'1.5GiB'`. GB is 10^9 bytes and GiB is 2^30. */
export function parseSize(text: string, name: string): number {
  if (/^\s*(0|\d+\s*b)\s*$/i.test(text)) return Number.parseInt(text, 10)
  const match = /^\s*(\d+\.?\d*|\.\d+)\s*([kmgt])(i?)b?\s*$/i.exec(text)
  if (!match) throw new GraphError(`${name} is '${text}', which is not a size. Write it like 2GB or 768MB.`)
  let bytes = Number(match[1])
  for (let step = 0; step <= 'kmgt'.indexOf(match[2].toLowerCase()); step++) bytes *= match[3] ? 1024 : 1000
  return Math.round(bytes)
}

export function formatSize(bytes: number): string {
  let value = bytes
  let prefix = 0
  for (; value >= 999.5 && prefix < PREFIXES.length - 1; prefix++) value /= 1000
  return `${Number(value.toPrecision(3))} ${PREFIXES[prefix]}B`
}

const AGE_UNITS: readonly [RegExp, number][] = [
  [/^s(ec(ond)?s?)?$/, 1],
  [/^m(in(ute)?s?)?$/, 60],
  [/^h((ou)?rs?)?$/, 3600],
  [/^d(ays?)?$/, 86_400],
  [/^w(eeks?)?$/, 7 * 86_400],
]

/** Reads `'30d'`, `'12 hours'` or `'90s'`, as milliseconds. */
export function parseAge(text: string, name: string): number {
  const [, count, unit = ''] = /^\s*(\d+\.?\d*|\.\d+)\s*([a-z]+)\s*$/i.exec(text) ?? []
  const seconds = AGE_UNITS.find(([spelling]) => spelling.test(unit.toLowerCase()))?.[1]
  if (!seconds) throw new GraphError(`${name} is '${text}', which is not an age. Write it like 30d, 12h or 45min.`)
  return 1000 * seconds * Number(count)
}
