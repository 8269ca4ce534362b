import { existsSync, readlinkSync, realpathSync } from 'node:fs'
import { basename, dirname, join, resolve } from 'node:path'
import { RunError } from '../core/errors.ts'

/** The most symbolic links that Linux follows in one path. */
const MAX_LINKS = 40

function targetOfLink(path: string): string | undefined {
  try {
    return readlinkSync(path)
  } catch {
    return undefined
  }
}

/** One name for a file, whatever links lead to it. Neither the file nor a link's target need exist yet. */
export function realPath(path: string, links = 0): string {
  if (existsSync(path) || dirname(path) === path) return realpathSync.native(path)
  if (links > MAX_LINKS) throw new RunError(`${path} is a link that leads back to itself. Remove it, or mend it.`)
  const folder = realPath(dirname(path), links)
  const inFolder = join(folder, basename(path))
  const target = targetOfLink(inFolder)
  return target === undefined ? inFolder : realPath(resolve(folder, target), links + 1)
}
