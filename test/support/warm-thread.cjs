// A thread that serves one run after another, for `warm-threads.ts`. It evaluates the workers' real bundle afresh for
// each, so nothing that a run leaves in a module reaches the next.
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

threads.parentPort.on('message', async ({ port, setup }) => {
  const module = {}
  const own = { ...threads, parentPort: port, workerData: setup }
  const host = { url: pathToFileURL(filename).href, xxh: await hasher }
  bundle(module, (name) => (name === 'node:worker_threads' ? own : load(name)), host)
  port.once('close', async () => {
    await module.exports.store.close()
    threads.parentPort.postMessage('free')
  })
})
