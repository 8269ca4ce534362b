// Where a graph's cache goes when the user has not said.
import { accessSync, constants, existsSync, lstatSync, mkdirSync, realpathSync } from 'node:fs'
import { homedir, tmpdir } from 'node:os'
import { dirname, isAbsolute, join, resolve } from 'node:path'
import { CacheError } from '../errors.ts'
import { networkFileSystem } from './folder.ts'

/** What to tell the user about each cache that was moved, by its folder. */
const notes = new Map<string, string>()
let listener: ((note: string) => void) | undefined

export const relocationNote = (cache: string): string | undefined => notes.get(cache)

/** Registers a function that is told, once for each, of a cache that had to be put somewhere other than `.recube`. */
export function onRelocation(listen: (note: string) => void): void {
  listener = listen
}

const nearestExisting = (path: string): string =>
  existsSync(path) || dirname(path) === path ? path : nearestExisting(dirname(path))

/** Others can write to /var/tmp, so a folder there is used only if it is this user's own. */
function isOwnAndLocal(root: string): boolean {
  try {
    if (!isAbsolute(root) || networkFileSystem(nearestExisting(root))) return false
    mkdirSync(root, { recursive: true, mode: 0o700 })
    accessSync(root, constants.W_OK)
    return lstatSync(root).uid === process.getuid?.()
  } catch {
    return false
  }
}

/** `.recube` in `folder`; or, where that is on a network, the same path under a local folder of this user's. */
export function defaultCache(folder: string): string {
  const usual = resolve(folder, '.recube')
  const kind = networkFileSystem(nearestExisting(usual))
  if (!kind) return usual
  const own = `recube-${process.getuid?.()}`
  const personal = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'recube')
  const root = [personal, join('/var/tmp', own), join(tmpdir(), own)].find(isOwnAndLocal)
  const problem = `${usual} would be on ${kind}, where the cache's database is not safe`
  if (!root) throw new CacheError(`${problem}, and no local folder was found. Choose one with --cache.`)
  const moved = join(root, existsSync(folder) ? realpathSync(folder) : resolve(folder), '.recube')
  if (!notes.has(moved)) {
    const note = `${problem}, so the cache is in ${moved}. Choose another local folder with --cache or RECUBE_CACHE.`
    notes.set(moved, note)
    listener?.(note)
  }
  return moved
}
