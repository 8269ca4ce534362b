// Runs the built command, in folders that have no node_modules.
import { spawn } from 'node:child_process'
import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { packageFile } from '../../../src/package-file.ts'
import { scratchFolder } from '../../support/scratch.ts'

export function writeFiles(files, folder = scratchFolder()) {
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), contents)
  }
  return folder
}

/** `onError` is given all of standard error so far, and the process. */
export function node(cwd, words, { env = {}, onError } = {}) {
  const child = spawn(process.execPath, words, {
    cwd,
    env: { ...process.env, RECUBE_CACHE: '', RECUBE_DEBUG: '', ...env },
  })
  const text = { stdout: '', stderr: '' }
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (chunk) => {
      text[name] += chunk
      if (name === 'stderr') onError?.(text.stderr, child)
    })
  }
  return new Promise((resolve) => child.on('close', (status) => resolve({ status, ...text })))
}

export const recube = (cwd, words, options) => node(cwd, [packageFile('dist', 'cli.js'), ...words], options)

/** The object that `recube run --json` prints. */
export async function report(cwd, file, ...words) {
  return JSON.parse((await recube(cwd, ['run', file, '--json', ...words])).stdout)
}
