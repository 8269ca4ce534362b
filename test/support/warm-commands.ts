// Lends the processes of `warm-command.ts`, each to one command at a time.
import { spawn } from 'node:child_process'
import { join } from 'node:path'
import { buildSync } from 'esbuild'
import { V8_FLAGS } from './v8-flags.mjs'

/** What a command leaves behind, such as modules and open files, goes only when its process does. */
const MAX_COMMANDS = 100
const MAX_IDLE = 2

const idle = []
let script

function start() {
  script ??= buildSync({
    entryPoints: [join(import.meta.dirname, 'warm-command.ts')],
    bundle: true,
    platform: 'node',
    format: 'esm',
    define: { 'import.meta': JSON.stringify({ dirname: import.meta.dirname, url: import.meta.url }) },
    write: false,
  }).outputFiles[0].text
  const stdio = ['ignore', 'ignore', 'inherit', 'ipc']
  const words = [...V8_FLAGS, '--input-type=module', '-e', script]
  return Object.assign(spawn(process.execPath, words, { stdio }), { commands: 0 })
}

/** Gives the command's status and output. */
export function warmCommand(cwd, words, env) {
  const child = idle.pop() ?? start()
  return new Promise((resolve, reject) => {
    const died = (status, signal) => reject(new Error(`recube ${words.join(' ')} died with ${signal ?? status}.`))
    child.once('exit', died).once('message', ({ result, isBusy }) => {
      child.off('exit', died)
      // A run that failed may have left work under way.
      const isReusable = !(result.status === 1 && isBusy) && ++child.commands < MAX_COMMANDS && idle.length < MAX_IDLE
      if (isReusable) idle.push(child) && resolve(result)
      else child.once('exit', () => resolve(result)).kill('SIGKILL')
    })
    child.send({ cwd, words, env })
  })
}
