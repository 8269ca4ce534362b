// A process that runs one command after another, for `test/app/cli/command.ts`. It evaluates the command's real bundle
// afresh for the tests that need that (`each-file.ts`), and otherwise once, as a program does with the library.
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { pathToFileURL } from 'node:url'
import { runInThisContext } from 'node:vm'
import * as threads from 'node:worker_threads'
import { packageFile } from '../../src/package-file.ts'
import { Worker } from './warm-threads.ts'

const filename = packageFile('dist', 'main.bundle.js')
const bundle = runInThisContext(readFileSync(filename, 'latin1'), { filename })
const load = createRequire(filename)
const hasher = load('xxhash-wasm')()
const moduleOf = (code) => `data:text/javascript;base64,${Buffer.from(code).toString('base64')}`
let imports = 0
let evaluated

/** Node never evaluates a module twice, so each graph gets a new one in place of dist/index.js. */
async function importGraph(url, library) {
  const code = Buffer.from(url.split(',')[1], 'base64').toString()
  const entry = moduleOf(`export const { ${Object.keys(library)} } = process.library // ${imports++}`)
  process.library = library
  return import(moduleOf(code.replaceAll(pathToFileURL(packageFile('dist', 'index.js')).href, entry)))
}

function capture(text) {
  for (const name of ['stdout', 'stderr']) {
    process[name].write = (chunk, ...rest) => {
      text[name] += chunk
      if (typeof rest.at(-1) === 'function') setImmediate(rest.at(-1))
      return true
    }
  }
}

const allListeners = () => process.eventNames().flatMap((name) => process.rawListeners(name).map((one) => [name, one]))

// Otherwise the parser would see node's -e, and count the words from one place sooner.
process.execArgv = []
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'))
process.on('message', async ({ cwd, words, env }) => {
  const text = { stdout: '', stderr: '' }
  const ownListeners = allListeners().map(([, listener]) => listener)
  process.chdir(cwd)
  for (const name of Object.keys(process.env)) if (!(name in env)) delete process.env[name]
  Object.assign(process.env, env)
  process.argv = [process.execPath, packageFile('dist', 'cli.js'), ...words]
  capture(text)
  process.exit = (status) => {
    for (const [name, listener] of allListeners().filter(([, one]) => !ownListeners.includes(one))) {
      if (name === 'exit') listener(status)
      process.off(name, listener)
    }
    for (const stream of [process.stdout, process.stderr]) stream.removeAllListeners('error')
    const isBusy = process.getActiveResourcesInfo().some((kind) => !/^(Pipe|TTY|Process)Wrap$/.test(kind))
    process.channel.ref()
    process.send({ result: { status, ...text }, isBusy })
  }
  const keeps = !env.TEST_NEEDS_FRESH_COMMANDS
  const module = (keeps && evaluated) || {}
  evaluated = keeps ? module : evaluated
  if (!module.exports) {
    bundle(module, (name) => (name === 'node:worker_threads' ? { ...threads, Worker } : load(name)), {
      url: pathToFileURL(filename).href,
      xxh: await hasher,
      importModule: async (url) => importGraph(url, await module.exports.library()),
      keepBytecode() {},
    })
  }
  // A command that waits for nothing must find the event loop empty.
  process.channel.unref()
  await module.exports.command()
})
