// Starting a thread takes longer than most tests' work. So `compiled-sources.mjs` gives the pool this `Worker`, which
// lends it a thread that an earlier run has finished with. Other scripts, and runs with a tight budget, get a new one.
import { EventEmitter, once } from 'node:events'
import { MessageChannel, Worker as NewThread } from 'node:worker_threads'
import { Gate } from '../../cache/local/gate.ts'
import { READY } from '../../graph/threads/protocol.ts'
import { stopWorker } from '../../graph/threads/stop-worker.ts'
import { packageFile } from '../../src/package-file.ts'

/** What a run leaves in a thread, such as open files and the kernels' memory, goes only when the thread does. */
const MAX_RUNS = 100
const MAX_IDLE = 4

/** For each script whose threads are lent, the bundle that stands for it, and the threads that are free. */
export const lenders = new Map([
  [packageFile('dist', 'worker.cjs'), { bundle: packageFile('dist', 'worker.bundle.js'), idle: [] }],
])

function newThread(bundle) {
  const options = { workerData: bundle, execArgv: [] }
  return Object.assign(new NewThread(packageFile('test/support/warm-thread.cjs'), options), { runs: 0 })
}

/** The threads that no pool has needed yet. Many runs find every stage in the cache, and so never borrow theirs. */
const unborrowed = new Set()

class LentThread extends EventEmitter {
  #thread
  #lender
  #setup
  /** A thread never gets past a shut gate, so the pool's gate is not the one that it reads through. */
  #gate = new Gate()
  #port
  #started
  #unitsLeft = 0

  constructor(lender, setup) {
    super()
    this.#lender = lender
    this.#setup = setup
    unborrowed.add(this)
    queueMicrotask(() => this.emit('message', READY))
  }

  #borrow() {
    unborrowed.delete(this)
    this.#thread = this.#lender.idle.pop() ?? newThread(this.#lender.bundle)
    const { port1, port2 } = new MessageChannel()
    this.#port = port1.on('message', (message) => {
      if (message.end) this.#unitsLeft--
      if (message !== READY) this.emit('message', message)
    })
    this.#started = new Promise((resolve) => port1.once('message', resolve).once('close', resolve))
    for (const event of ['error', 'exit']) this.#thread.on(event, (value) => this.emit(event, value))
    this.#thread.ref()
    const [setup, isFresh] = [{ ...this.#setup, gate: this.#gate.flags }, !process.env.TEST_KEEPS_MODULES]
    // Each evaluation leaves a memory of the kernels behind.
    this.#thread.runs += isFresh ? 1 : 0.2
    this.#thread.postMessage({ port: port2, setup, isFresh }, [port2])
  }

  get threadId() {
    return this.#thread?.threadId
  }

  postMessage(unit) {
    // The pool's other threads start too, since they may take parts of this one's work.
    for (const other of unborrowed) if (other.#setup.team === this.#setup.team) other.#borrow()
    this.#unitsLeft++
    this.#port.postMessage(unit)
  }

  async terminate() {
    if (unborrowed.delete(this)) return void this.emit('exit', 0)
    const [thread, { idle }] = [this.#thread, this.#lender]
    await this.#started
    if (this.#unitsLeft > 0 || thread.runs >= MAX_RUNS || idle.length >= MAX_IDLE) return stopWorker(thread, this.#gate)
    this.#port.close()
    await once(thread, 'message')
    thread.removeAllListeners('error').removeAllListeners('exit').unref()
    idle.push(thread)
    this.emit('exit', 0)
  }
}

export function Worker(script, options) {
  const lender = Object.keys(options.resourceLimits).length === 0 && lenders.get(script)
  return lender ? new LentThread(lender, options.workerData) : new NewThread(script, options)
}
