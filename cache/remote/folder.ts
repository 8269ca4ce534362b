// The shared store's folder. Nothing in it is locked or changed in place, so it is safe on NFS and Lustre.
import { accessSync, constants, existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { writeWhole } from '../../system/draft.ts'
import { CacheError } from '../errors.ts'

/** Raise this, and add a migration, whenever an older release could misread what is written. */
const FORMAT_VERSION = 1
const OWN_NAMES = /^(remote\.json.*|packs|scratch|lost\+found|\..*)$/

/** Identifies an opened shared store. It is plain data, so that it can be sent to worker threads. */
export interface RemoteInfo {
  readonly folder: string
  /** Tells one store from another, wherever each is mounted. */
  readonly id: string
  readonly isReadOnly: boolean
  /** Larger artifacts are read from the store each time, and not copied into the cache. */
  readonly maxCopiedBytes?: number
}

export const packsFolder = ({ folder }: RemoteInfo): string => join(folder, 'packs')
export const scratchFolder = ({ folder }: RemoteInfo): string => join(folder, 'scratch')

function create(folder: string, file: string): void {
  mkdirSync(folder, { recursive: true })
  const stray = readdirSync(folder).find((name) => !OWN_NAMES.test(name))
  if (stray) throw new CacheError(`${folder} is not a shared store, and holds ${stray}. Give --remote an empty folder.`)
  mkdirSync(join(folder, 'packs'), { recursive: true })
  const id = crypto.randomUUID().slice(0, 8)
  writeWhole(file, `${JSON.stringify({ recube: 'remote', format: FORMAT_VERSION, id })}\n`, { keepExisting: true })
}

function idIn(file: string): string {
  const { recube, format, id } = Object(JSON.parse(readFileSync(file, 'utf8')))
  if (recube !== 'remote') throw new Error('its remote.json is not ours')
  if (format !== FORMAT_VERSION) {
    throw new CacheError(
      `${file} has format ${format}, and this recube reads format ${FORMAT_VERSION}. Upgrade recube.`,
    )
  }
  if (!/^[0-9a-f]{8}$/.test(id)) throw new Error('its remote.json is damaged')
  return id
}

function canWrite(folder: string): boolean {
  try {
    accessSync(folder, constants.W_OK)
    return true
  } catch {
    return false
  }
}

/**
 * Opens a shared store. The mode 'create' makes it if there is none. One that cannot be written is opened read-only.
 */
export function openRemote(given: string, mode: 'read' | 'write' | 'create'): RemoteInfo {
  const folder = resolve(given)
  const file = join(folder, 'remote.json')
  try {
    if (!existsSync(file) && mode !== 'create') {
      throw new CacheError(`There is no shared store in ${folder}. Check --remote, or fill it with recube cache push.`)
    }
    if (!existsSync(file)) create(folder, file)
    return { folder, id: idIn(file), isReadOnly: mode === 'read' || !canWrite(join(folder, 'packs')) }
  } catch (cause) {
    if (cause instanceof CacheError) throw cause
    throw new CacheError(
      `The shared store ${folder} cannot be opened (${(cause as Error).message}). Choose another folder with --remote.`,
    )
  }
}

export function requireWritable({ folder, isReadOnly }: RemoteInfo): void {
  if (!isReadOnly) return
  throw new CacheError(
    `The shared store ${folder} is read-only, and this has to write to it. Choose another with --remote.`,
  )
}
