// How large a cache is, and how large it may become.
import { statfsSync, statSync } from 'node:fs'
import { join } from 'node:path'
import type { Hash } from '../hash.ts'
import { splitHashes } from '../hash.ts'
import type { Store } from '../local/store.ts'
import type { RunRecord } from '../runs.ts'

interface PageCounts {
  readonly pageSize: number
  readonly treeBranchPageCount: number
  readonly treeLeafPageCount: number
  readonly overflowPages: number
}

/** The bytes of the pages in use. The file is larger once something has been collected, and reuses that room. */
export function usedBytes({ tables: { root: _, ...tables } }: Store): number {
  return Object.values(tables).reduce((sum, table) => {
    const { pageSize, treeBranchPageCount, treeLeafPageCount, overflowPages } = table.getStats() as PageCounts
    return sum + pageSize * (treeBranchPageCount + treeLeafPageCount + overflowPages)
  }, 0)
}

export const fileBytes = (folder: string): number => statSync(join(folder, 'cache.mdb')).size

export function freeDisk(folder: string): number {
  const { bavail, bsize } = statfsSync(folder)
  return bavail * bsize
}

/** By default a cache may take half of the room that its disk would have without it. */
export const defaultCap = (folder: string): number => Math.floor((freeDisk(folder) + fileBytes(folder)) / 2)

/** The keys of all the results that a run used, whether it computed or reused them. */
export function keysOfRun(store: Pick<Store, 'result'>, run: RunRecord): Set<Hash> {
  const keys = new Set(splitHashes(run.loose))
  for (const { key } of run.tasks) {
    keys.add(key)
    for (const joined of Object.values(store.result(key)?.uses ?? {}))
      for (const used of splitHashes(joined)) keys.add(used)
  }
  return keys
}
