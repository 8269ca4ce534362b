// Keeps V8's bytecode for a bundle. It only saves time, so no failure here is an error.
import { accessSync, constants, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { homedir } from 'node:os'
import { basename, dirname, join } from 'node:path'
import { cachedDataVersionTag } from 'node:v8'
import type { Script } from 'node:vm'
import { writeWhole } from '../../../system/draft.ts'
import { fileStamp } from '../../../system/stamp.ts'

function folderFor(bundle: string): string {
  try {
    accessSync(dirname(bundle), constants.W_OK)
    return dirname(bundle)
  } catch {
    return join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'recube', 'bytecode')
  }
}

/** V8 checks only the source's length, and refuses what was saved under other flags, so the name tells those apart. */
export function bytecodeFile(bundle: string, kind: 'top' | 'run'): string {
  const stamps = [bundle, process.execPath].map((path) => fileStamp(path, ['ctimeNs']))
  return join(
    folderFor(bundle),
    `${[basename(bundle, '.js'), kind, ...stamps, cachedDataVersionTag()].join('-')}.bytecode`,
  )
}

export function readBytecode(file: string): Buffer | undefined {
  try {
    return readFileSync(file)
  } catch {
    return undefined
  }
}

/** It holds the script's top level, and each function that has run so far. */
export function writeBytecode(file: string, script: Script): void {
  try {
    mkdirSync(dirname(file), { recursive: true })
    // V8 does not check the bytes, so they must be on the disk before they have their name.
    writeWhole(file, (draft) => writeFileSync(draft, script.createCachedData(), { flush: true }))
  } catch {
    // The next start compiles the bundle again.
  }
}
