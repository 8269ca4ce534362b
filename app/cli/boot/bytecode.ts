// Keeps V8's bytecode for a bundle. It only saves time, so no failure here is an error.
import { accessSync, constants, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { homedir } from 'node:os'
import { basename, dirname, join } from 'node:path'
import { Script } from 'node:vm'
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

/** V8 checks only the source's length, so the name tells bundles apart. */
export function bytecodeFile(bundle: string): string {
  const stamps = [bundle, process.execPath].map((path) => fileStamp(path, ['ctimeNs']))
  return join(folderFor(bundle), `${[basename(bundle, '.js'), ...stamps].join('-')}.bytecode`)
}

export interface Bytecode {
  /** Names the kinds of work whose functions it holds. */
  readonly covers: readonly string[]
  readonly data: Buffer
}

/** Where Node 20's V8 puts the hash of its flags. */
const FLAGS_AT = 12

/**
 * V8 refuses bytecode that was saved under other flags. A run changes them in Node 20 (`graph/threads/v8-flags.ts`), but
 * only those of the optimiser and the collector, which bytecode does not depend on.
 */
function underPresentFlags(data: Buffer): Buffer {
  if (process.versions.node.startsWith('20.'))
    new Script('').createCachedData().copy(data, FLAGS_AT, FLAGS_AT, FLAGS_AT + 4)
  return data
}

/** The file has a line of JSON, and then V8's bytes. */
export function readBytecode(file: string): Bytecode | undefined {
  try {
    const bytes = readFileSync(file)
    const end = bytes.indexOf('\n')
    return { covers: JSON.parse(bytes.toString('utf8', 0, end)), data: underPresentFlags(bytes.subarray(end + 1)) }
  } catch {
    return undefined
  }
}

/** It holds the script's top level, each function that it was loaded with, and each that has run since. */
export function writeBytecode(file: string, script: Script, covers: readonly string[]): void {
  try {
    mkdirSync(dirname(file), { recursive: true })
    // V8 copies bytes that do not start on a whole word.
    const list = Buffer.from(JSON.stringify(covers))
    const line = Buffer.concat([list, Buffer.from('\n'.padStart(8 - (list.length % 8)))])
    // V8 does not check the bytes, so they must be on the disk before they have their name.
    writeWhole(file, (draft) => writeFileSync(draft, Buffer.concat([line, script.createCachedData()]), { flush: true }))
  } catch {
    // The next start compiles the bundle again.
  }
}
