// Runs the built command, in folders that have no node_modules.
import { spawn } from 'node:child_process'
import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { packageFile } from '../../../src/package-file.ts'
import { afterFile } from '../../support/after-file.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { warmCommand } from '../../support/warm-commands.ts'

export function writeFiles(files, folder = scratchFolder()) {
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), contents)
  }
  return folder
}

const envWith = (more) => ({ ...process.env, RECUBE_CACHE: '', RECUBE_DEBUG: '', ...more })

/** `onError` is given all of standard error so far, and the process. */
export function node(cwd, words, { env = {}, onError } = {}) {
  const child = spawn(process.execPath, words, {
    cwd,
    env: envWith(env),
  })
  const text = { stdout: '', stderr: '' }
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (chunk) => {
      text[name] += chunk
      if (name === 'stderr') onError?.(text.stderr, child)
    })
  }
  return new Promise((ended) => child.on('close', (status) => ended({ status, ...text })))
}

let needsOwnProcess = false

/** Gives each command of this test file a process of its own. Call it in a file that is about processes or loading. */
export function useOwnProcesses() {
  needsOwnProcess = true
  afterFile(() => {
    needsOwnProcess = false
  })
}

/** The options that give one command a process of its own. */
export const OWN_PROCESS = { env: {} }

/** With `options`, which are those of `node`, the command has a process of its own. Otherwise it borrows one. */
export const recube = (cwd, words, options = {}) =>
  needsOwnProcess || Object.keys(options).length > 0
    ? node(cwd, [packageFile('dist', 'cli.js'), ...words], options)
    : warmCommand(resolve(cwd), words, envWith())

/** The object that `recube run --json` prints. */
export async function report(cwd, file, ...words) {
  return JSON.parse((await recube(cwd, ['run', file, '--json', ...words])).stdout)
}
