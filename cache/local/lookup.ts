// Finding things by the start of their hash, as in git.
import { UsageError } from '../errors.ts'
import type { Hash } from '../hash.ts'
import type { RunRecord } from '../runs.ts'
import type { Store } from './store.ts'

/** How many digits are shown to the user. */
export const SHORT_DIGITS = 10
const MIN_DIGITS = 4

export const shortHash = (hash: Hash): string => hash.slice(0, SHORT_DIGITS)

export type HashMatch =
  | { readonly kind: 'result' | 'artifact'; readonly hash: Hash }
  | { readonly kind: 'run'; readonly hash: Hash; readonly run: RunRecord }

function digitsOf(text: string): string {
  const digits = text.trim().toLowerCase()
  if (/^[0-9a-f]+$/.test(digits) && digits.length >= MIN_DIGITS) return digits
  throw new UsageError(
    `'${text}' is not a hash. Give at least its first ${MIN_DIGITS} digits, from recube log or recube cache ls.`,
  )
}

function onlyMatch(found: readonly HashMatch[], text: string, what: string, store: Store): HashMatch {
  if (found.length === 1) return found[0]
  if (found.length === 0)
    throw new UsageError(`The cache ${store.folder} has no ${what} ${text}. See recube log or recube cache ls.`)
  const some = found.slice(0, 4).map(({ kind, hash }) => `${kind} ${hash.slice(0, text.length + 6)}`)
  throw new UsageError(`${text} is the start of several hashes (${some.join(', ')}). Give more digits.`)
}

function runsFrom(store: Store, digits: string): HashMatch[] {
  // A run's key is its time, a space and its id.
  const keys = [...store.tables.runs.getKeys()].filter((key) => key.includes(` ${digits}`))
  return keys.length === 0
    ? []
    : [...store.runs()].filter(({ id }) => id.startsWith(digits)).map((run) => ({ kind: 'run', hash: run.id, run }))
}

/** Finds the one result, artifact or run whose hash starts with `text`. A task's output counts as an empty artifact. */
export function findHash(store: Store, text: string): HashMatch {
  const digits = digitsOf(text)
  const within = (kind: 'result' | 'artifact'): HashMatch[] =>
    [...store.tables[`${kind}s`].getKeys({ start: digits, end: `${digits}g`, limit: 4 })].map((hash) => ({
      kind,
      hash,
    }))
  return onlyMatch(
    [...within('result'), ...within('artifact'), ...runsFrom(store, digits)],
    digits,
    'result, artifact or run',
    store,
  )
}

/** A run by its id, or as `last`, `last~1` and so on. */
export function findRun(store: Store, text: string): RunRecord {
  const back = /^last(?:~(\d+))?$/.exec(text.trim())
  if (!back)
    return (onlyMatch(runsFrom(store, digitsOf(text)), text, 'run', store) as Extract<HashMatch, { kind: 'run' }>).run
  let skipped = 0
  for (const run of store.runs()) if (skipped++ === Number(back[1] ?? 0)) return run
  throw new UsageError(`The cache ${store.folder} holds ${skipped} runs, so there is no ${text}. See recube log.`)
}
