// A thread that serves one run after another, for `warm-threads.ts`. With `isFresh` it evaluates the workers' real bundle
// anew, so that nothing which a run left in a module reaches this one. Otherwise it goes on, as `recube worker` does.
const { readFileSync } = require('node:fs')
const { createRequire } = require('node:module')
const { join } = require('node:path')
const { pathToFileURL } = require('node:url')
const { runInThisContext } = require('node:vm')
const threads = require('node:worker_threads')

const filename = threads.workerData
const bundle = runInThisContext(readFileSync(filename, 'latin1'), { filename })
const load = createRequire(filename)
const hasher = load('xxhash-wasm')()
// V8 keeps the compiled kernels for as long as one module of them lives.
globalThis.kernels = new WebAssembly.Module(readFileSync(join(__dirname, '../../dist/kernels.wasm')))
process.setMaxListeners(0)

const own = { ...threads }
let evaluated

threads.parentPort.on('message', async ({ port, setup, isFresh }) => {
  const host = { url: pathToFileURL(filename).href, xxh: await hasher }
  Object.assign(own, { parentPort: port, workerData: setup })
  let store = isFresh ? undefined : evaluated?.exports.serveRun?.()
  if (!store) {
    evaluated = {}
    bundle(evaluated, (name) => (name === 'node:worker_threads' ? own : load(name)), host)
    store = evaluated.exports.store
  }
  port.once('close', async () => {
    await store.close()
    threads.parentPort.postMessage('free')
  })
})
