// Opening the LMDB file, and writing to it.
import { join } from 'node:path'
import { type Database, open, type RootDatabase } from 'lmdb'
import { CacheError } from './errors.ts'

export type Table = Database<Uint8Array, string>

const TABLES = ['chunks', 'artifacts', 'results', 'catalogue', 'memos', 'runs'] as const

export interface Tables extends Readonly<Record<(typeof TABLES)[number], Table>> {
  readonly root: RootDatabase
}

/** Address space, not disk. A map that seldom grows is seldom remapped under the threads that read it. */
const MAP_BYTES = 64 * 1024 * 1024 * 1024

export function openTables(folder: string, readOnly: boolean): Tables {
  const root = open({ path: join(folder, 'cache.mdb'), readOnly, noSubdir: true, mapSize: MAP_BYTES, maxReaders: 1024 })
  return {
    root,
    ...Object.fromEntries(TABLES.map((name) => [name, root.openDB({ name, encoding: 'binary' })])),
  } as Tables
}

export function cannotOpen(folder: string, cause: unknown): CacheError {
  if (cause instanceof CacheError) return cause
  return new CacheError(
    `The cache ${folder} cannot be opened (${(cause as Error).message}). ` +
      'Choose a folder that you can write to with --cache, or delete this one to start again.',
    { cause },
  )
}

/** Makes `writes` in one transaction. */
export async function write(folder: string, { root }: Tables, writes: () => void): Promise<void> {
  try {
    await root.batch(writes)
  } catch (error) {
    const reason = (error as { commitError?: Promise<never> }).commitError ?? error
    const cause = await Promise.resolve(reason).catch((inner: unknown) => inner)
    throw new CacheError(
      `The cache ${folder} cannot be written (${(cause as Error).message}). ` +
        'Free some disk, or choose another folder with --cache. Finished work is kept.',
      { cause },
    )
  }
}
