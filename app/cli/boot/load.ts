// Runs a bundle. Compiling takes a third of a run that changes nothing, and Node 20 keeps no bytecode for a module. So
// the bundles are scripts, which can be given bytecode. The first start saves that of the bundle's top level, and whoever
// first does some kind of work adds that of the functions which it ran.
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { fileURLToPath } from 'node:url'
import { Script } from 'node:vm'
import xxhash from 'xxhash-wasm'
import { limitBehind } from '../../../system/limits.ts'
import type * as Host from '../host.ts'
import { bytecodeFile, readBytecode, writeBytecode } from './bytecode.ts'
import type * as Entries from './entries.ts'

type KeepBytecode = typeof Host.keepBytecode

function compile(filename: string): { script: Script; keepBytecode: KeepBytecode } {
  const file = bytecodeFile(filename)
  const saved = readBytecode(file)
  const script = new Script(readFileSync(filename, 'latin1'), { filename, cachedData: saved?.data })
  const wasTaken = script.cachedDataRejected === false
  if (!wasTaken) writeBytecode(file, script, [])
  const covers = new Set(wasTaken ? saved?.covers : [])
  const keepBytecode: KeepBytecode = (work) => {
    if (work.every((kind) => covers.has(kind))) return
    for (const kind of work) covers.add(kind)
    writeBytecode(file, script, [...covers])
  }
  return { script, keepBytecode }
}

export async function loadBundle<Exports>(name: string): Promise<{ run(): Exports; keepBytecode: KeepBytecode }> {
  const url = new URL(name, import.meta.url).href
  const hasher = xxhash()
  const { script, keepBytecode } = compile(fileURLToPath(url))
  const host: typeof Host = { importModule: (address) => import(address), keepBytecode }
  const xxh = await hasher
  const run = (): Exports => {
    const module = { exports: {} as Exports }
    script.runInThisContext()(module, createRequire(url), { ...host, url, xxh })
    return module.exports
  }
  return { run, keepBytecode }
}

let main: Promise<typeof Entries> | undefined

/** The command and a graph's `import ... from 'recube'` must share one library. */
export function mainBundle(): Promise<typeof Entries> {
  main ??= loadBundle<typeof Entries>('main.bundle.js')
    .then(({ run }) => run())
    .catch((cause: unknown) => {
      const limit = limitBehind(cause)
      throw limit ? new Error(limit, { cause }) : cause
    })
  return main
}
