#!/usr/bin/env node
import { spawn } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { fail } from '../exit.ts'
import { mainBundle } from './load.ts'

async function start(): Promise<void> {
  const main = await mainBundle()
  // A package is installed without bytecode, so its first run leaves a rehearsal behind it, which takes a second or two.
  if (!main.hasBytecode && process.argv[2] === 'run') {
    process.once('exit', () => {
      if (!main.reserve()) return
      const script = fileURLToPath(new URL('rehearse.js', import.meta.url))
      spawn(process.execPath, [script], { detached: true, stdio: 'ignore', windowsHide: true }).on('error', () => {})
    })
  }
  await main.start().command()
}

await start().catch(fail)
