import { GraphError } from './errors.ts'

const PREFIXES = ['', 'k', 'M', 'G', 'T']

/** Reads `'2GB'`, `'768 mb'` or `'1.5GiB'`. GB is 10^9 bytes and GiB is 2^30. */
export function parseSize(text: string, name: string): number {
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
