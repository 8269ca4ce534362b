// Collection in a shared store: whole packs go, oldest first. Whatever is taken is made again when it is next needed.
import { readdirSync, rmSync, statSync } from 'node:fs'
import { join } from 'node:path'
import type { CollectRequest } from '../upkeep/collect.ts'
import { packsFolder, type RemoteInfo, scratchFolder } from './folder.ts'
import { packName, readIndex } from './pack-file.ts'

/** A draft or a scratch folder that is unmodified for this long is assumed to be left over from a killed process. */
export const ABANDONED_MS = 24 * 3600 * 1000

export interface RemoteCollection {
  readonly bytesBefore: number
  readonly bytesAfter: number
  /** How many packs were taken. */
  readonly packs: number
  /** How many drafts and scratch folders of killed runs were taken. */
  readonly leftovers: number
}

function filesIn(folder: string): { name: string; path: string; size: number; time: number }[] {
  const names = statSync(folder, { throwIfNoEntry: false }) ? readdirSync(folder) : []
  return names.flatMap((name) => {
    const path = join(folder, name)
    const stats = statSync(path, { throwIfNoEntry: false })
    return stats ? [{ name, path, size: stats.size, time: stats.mtimeMs }] : []
  })
}

/** Deletes packs until the limits are met. With no limits, it deletes only damaged packs and leftovers. */
export async function collectRemote(
  place: RemoteInfo,
  { maxBytes = Infinity, unusedSince = 0, dryRun }: CollectRequest,
): Promise<RemoteCollection> {
  const files = filesIn(packsFolder(place)).sort((a, b) => a.time - b.time)
  const drafts = files.filter(({ name }) => name.includes('draft-'))
  const taken = [...drafts, ...filesIn(scratchFolder(place))].filter(({ time }) => time < Date.now() - ABANDONED_MS)
  const leftovers = taken.length
  const packs = files.filter(({ name }) => packName(name))
  const bytesBefore = packs.reduce((sum, { size }) => sum + size, 0)
  let bytesAfter = bytesBefore
  for (const file of packs) {
    const isDue = bytesAfter > maxBytes || file.time < unusedSince
    const index = isDue ? undefined : await readIndex(packsFolder(place), packName(file.name) as string).catch(() => [])
    if (index) continue
    taken.push(file)
    bytesAfter -= file.size
  }
  if (!dryRun) for (const { path } of taken) rmSync(path, { recursive: true, force: true })
  return { bytesBefore, bytesAfter, packs: taken.length - leftovers, leftovers }
}
