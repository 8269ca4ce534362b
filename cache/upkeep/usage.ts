// How large a cache is, and how large it may become.

import { statSync } from 'node:fs'
import { freeDisk } from '../local/folder.ts'
import type { Store } from '../local/store.ts'
import { databaseFile } from './integrity.ts'

interface PageCounts {
  readonly pageSize: number
  readonly treeBranchPageCount: number
  readonly treeLeafPageCount: number
  readonly overflowPages: number
}

/** The bytes of the pages in use. After a collection the file is larger than this, and later writes reuse the gap. */
export function usedBytes({ tables: { root: _, ...tables } }: Store): number {
  return Object.values(tables).reduce((sum, table) => {
    const { pageSize, treeBranchPageCount, treeLeafPageCount, overflowPages } = table.getStats() as PageCounts
    return sum + pageSize * (treeBranchPageCount + treeLeafPageCount + overflowPages)
  }, 0)
}

export const fileBytes = (folder: string): number => statSync(databaseFile(folder)).size

/** By default a cache may take half of the room that its disk would have without it. */
export const defaultCap = (folder: string): number => Math.floor((freeDisk(folder) + fileBytes(folder)) / 2)
