// The cache's folder: its format file, and the file system that it is on.
import { existsSync, mkdirSync, readFileSync, statfsSync } from 'node:fs'
import { join } from 'node:path'
import { writeWhole } from '../../system/draft.ts'
import { CacheError } from '../errors.ts'

/** Raise this, and add a migration, whenever an older release could misread what is written. */
export const FORMAT_VERSION = 1

/** Linux's magic numbers for file systems on which LMDB's locks and mapped pages cannot be trusted. */
const NETWORK_FILE_SYSTEMS: ReadonlyMap<number, string> = new Map([
  [0x6969, 'NFS'],
  [0x0bd00bd0, 'Lustre'],
  [0x47504653, 'GPFS'],
  [0x19830326, 'BeeGFS'],
  [0x00c36400, 'CephFS'],
  [0x5346414f, 'AFS'],
  [0x517b, 'SMB'],
  [0xff534d42, 'SMB'],
  [0xfe534d42, 'SMB'],
])

export function networkFileSystem(folder: string): string | undefined {
  try {
    return NETWORK_FILE_SYSTEMS.get(statfsSync(folder).type >>> 0)
  } catch {
    // Opening the cache will say what is wrong with its folder.
    return undefined
  }
}

function formatIn(text: string): unknown {
  try {
    const { recube, format } = JSON.parse(text)
    return recube === 'cache' ? format : undefined
  } catch {
    return undefined
  }
}

const formatFile = (folder: string): string => join(folder, 'format.json')

export const holdsCache = (folder: string): boolean => existsSync(formatFile(folder))

/** Makes the folder a cache, or checks that it is one that this release can read. */
export function prepareFolder(folder: string): void {
  const file = formatFile(folder)
  if (!existsSync(file)) {
    mkdirSync(folder, { recursive: true })
    writeWhole(file, `${JSON.stringify({ recube: 'cache', format: FORMAT_VERSION })}\n`)
  }
  const format = formatIn(readFileSync(file, 'utf8'))
  if (format === undefined) {
    throw new CacheError(`${folder} is not a recube cache: its format.json is not ours. Choose another with --cache.`)
  }
  if (format !== FORMAT_VERSION) {
    throw new CacheError(
      `The cache ${folder} has format ${format}, and this recube reads format ${FORMAT_VERSION}. ` +
        'Upgrade recube, or choose another folder with --cache.',
    )
  }
}

export function freeDisk(folder: string): number {
  const { bavail, bsize } = statfsSync(folder)
  return bavail * bsize
}
