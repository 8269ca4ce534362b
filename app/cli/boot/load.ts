// Runs a bundle. Compiling takes a third of a run that changes nothing, and Node 20 keeps no bytecode for a module. So
// the bundles are scripts, which can be given bytecode. The first start saves that of the bundle's top level, and the
// first `recube run` that changes nothing saves that of every function which it ran.
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { fileURLToPath } from 'node:url'
import { Script } from 'node:vm'
import xxhash from 'xxhash-wasm'
import { limitBehind } from '../../../system/limits.ts'
import type * as Host from '../host.ts'
import { bytecodeFile, readBytecode, writeBytecode } from './bytecode.ts'
import type * as Entries from './entries.ts'

function compile(filename: string): { script: Script; keepBytecode(): void } {
  const [top, run] = [bytecodeFile(filename, 'top'), bytecodeFile(filename, 'run')]
  const ofRun = readBytecode(run)
  const script = new Script(readFileSync(filename, 'latin1'), { filename, cachedData: ofRun ?? readBytecode(top) })
  const wasTaken = script.cachedDataRejected === false
  if (!wasTaken) writeBytecode(top, script)
  const keepBytecode = (): void => {
    // The name differs if V8's flags have changed since the start.
    if (!(ofRun && wasTaken) && bytecodeFile(filename, 'run') === run) writeBytecode(run, script)
  }
  return { script, keepBytecode }
}

export async function runBundle<Exports>(name: string): Promise<Exports> {
  const url = new URL(name, import.meta.url).href
  const { script, keepBytecode } = compile(fileURLToPath(url))
  const host: typeof Host = { importModule: (address) => import(address), keepBytecode }
  const module = { exports: {} as Exports }
  script.runInThisContext()(module, createRequire(url), { ...host, url, xxh: await xxhash() })
  return module.exports
}

let main: Promise<typeof Entries> | undefined

/** The command and a graph's `import ... from 'recube'` must share one library. */
export function mainBundle(): Promise<typeof Entries> {
  main ??= runBundle<typeof Entries>('main.bundle.js').catch((cause: unknown) => {
    const limit = limitBehind(cause)
    throw limit ? new Error(limit, { cause }) : cause
  })
  return main
}
