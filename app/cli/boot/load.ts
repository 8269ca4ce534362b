// Runs a bundle. Compiling takes a third of a run that changes nothing, and Node 20 keeps no bytecode for a module. So
// the bundles are scripts, which can be given the bytecode that `rehearse.ts` saved.
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { fileURLToPath } from 'node:url'
import { Script } from 'node:vm'
import xxhash from 'xxhash-wasm'
import { limitBehind } from '../../../system/limits.ts'
import { readBytecode, writeBytecode } from './bytecode.ts'
import type * as Entries from './entries.ts'

/** What a script cannot do for itself. The build turns the modules that need it into uses of this. */
interface Host {
  readonly url: string
  readonly xxh: Awaited<ReturnType<typeof xxhash>>
  importModule(url: string): Promise<unknown>
}

export interface Bundle<Exports> {
  readonly hasBytecode: boolean
  /** Runs it, the first time, and gives its exports. */
  start(): Exports
  /** Keeps the bytecode of every function that has run so far. False if there is nowhere to keep it. */
  save(): boolean
  /** Keeps an empty file in its place, which shows that a rehearsal has been tried. */
  reserve(): boolean
}

export async function loadBundle<Exports>(name: string): Promise<Bundle<Exports>> {
  const url = new URL(name, import.meta.url).href
  const filename = fileURLToPath(url)
  const bytecode = readBytecode(filename)
  const script = new Script(readFileSync(filename, 'latin1'), {
    filename,
    cachedData: bytecode?.length ? bytecode : undefined,
  })
  const host: Host = { url, xxh: await xxhash(), importModule: (address) => import(address) }
  const module: { exports?: Exports } = {}
  return {
    hasBytecode: bytecode !== undefined,
    start() {
      if (!module.exports) script.runInThisContext()(module, createRequire(url), host)
      return module.exports as Exports
    },
    save: () => writeBytecode(filename, script.createCachedData()),
    reserve: () => writeBytecode(filename, new Uint8Array()),
  }
}

let main: Promise<Bundle<typeof Entries>> | undefined

/** The command and a graph's `import ... from 'recube'` must share one library. */
export function mainBundle(): Promise<Bundle<typeof Entries>> {
  main ??= loadBundle<typeof Entries>('main.bundle.js').catch((cause: unknown) => {
    const limit = limitBehind(cause)
    throw limit ? new Error(limit, { cause }) : cause
  })
  return main
}
