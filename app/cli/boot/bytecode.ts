// Where V8's bytecode for a bundle is kept. It only saves time, so no failure here is an error.
import { accessSync, constants, mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs'
import { homedir } from 'node:os'
import { basename, dirname, join } from 'node:path'

function folderFor(bundle: string): string {
  try {
    accessSync(dirname(bundle), constants.W_OK)
    return dirname(bundle)
  } catch {
    return join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'recube', 'bytecode')
  }
}

/** V8 checks only the length of the source and its own version, so the name holds what would betray another of either. */
function bytecodeFile(bundle: string): string {
  const stamps = [bundle, process.execPath].map((path) => statSync(path, { bigint: true }).ctimeNs.toString(36))
  return join(folderFor(bundle), `${basename(bundle, '.js')}-${process.version}-${stamps.join('-')}.bytecode`)
}

export function readBytecode(bundle: string): Buffer | undefined {
  try {
    return readFileSync(bytecodeFile(bundle))
  } catch {
    return undefined
  }
}

/** False if there is nowhere to keep it. */
export function writeBytecode(bundle: string, bytecode: Uint8Array): boolean {
  try {
    const file = bytecodeFile(bundle)
    const draft = `${file}.${process.pid}`
    mkdirSync(dirname(file), { recursive: true })
    writeFileSync(draft, bytecode, { flush: true })
    renameSync(draft, file)
    return true
  } catch {
    return false
  }
}
