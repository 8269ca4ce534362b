// A sweep runs one graph many times, and puts a label into the names of each run's files. The graph is left as it was
// declared, so its keys do not change, and an export that a user's node declares while it runs is labelled too.
import { extname } from 'node:path'
import type { Handle } from '../core/handle.ts'
import type { Context } from '../core/task.ts'

const labels = new Map<Handle, string>()

/** While `body` runs, labels the exports of the run whose first target is `marker`, a handle that no other run has. */
export async function withLabel<Value>(marker: Handle, label: string, body: () => Promise<Value>): Promise<Value> {
  labels.set(marker, label)
  try {
    return await body()
  } finally {
    labels.delete(marker)
  }
}

/** The path with the run's label, if it has one, before the ending: `co.mom0.robust=0.5.fits`. */
export function labelled(path: string, context: Context): string {
  const label = [...labels].find(([marker]) => context.isPlanned(marker))?.[1]
  if (label === undefined) return path
  const ending = /^\.[a-z]+$/i.test(extname(path)) ? extname(path) : ''
  return `${path.slice(0, path.length - ending.length)}.${label}${ending}`
}
