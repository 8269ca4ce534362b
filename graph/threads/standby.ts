// Worker threads that load their code before there is a run for them, which takes most of a small tweak's time.
import { type MessagePort, parentPort, receiveMessageOnPort, Worker, workerData } from 'node:worker_threads'
import type { WorkerSetup } from './protocol.ts'

const [LOADING, WAITING, TAKEN] = [0, 1, 2]
const MAX_LOADING_MILLISECONDS = 3000

const waiting: { readonly worker: Worker; readonly state: Int32Array }[] = []

/** Starts threads for this process's next run. Await it before exiting, since a thread must not be stopped as it loads. */
export function startStandby(script: string, count: number): Promise<unknown> {
  const started = Array.from({ length: count }, () => {
    const state = new Int32Array(new SharedArrayBuffer(4))
    waiting.push({ state, worker: new Worker(script, { workerData: state, execArgv: [] }) })
    return Atomics.waitAsync(state, 0, LOADING, MAX_LOADING_MILLISECONDS).value
  })
  return Promise.all(started)
}

/** A thread that was standing by, which now has this setup. */
export function takeStandby(setup: WorkerSetup): Worker | undefined {
  const standby = waiting.shift()
  if (!standby) return undefined
  standby.worker.postMessage(setup)
  Atomics.store(standby.state, 0, TAKEN)
  Atomics.notify(standby.state, 0)
  return standby.worker
}

/** On a worker thread: its setup, which one that stands by must wait for. */
export function ownSetup(): WorkerSetup {
  if (!(workerData instanceof Int32Array)) return workerData
  Atomics.compareExchange(workerData, 0, LOADING, WAITING)
  Atomics.notify(workerData, 0)
  Atomics.wait(workerData, 0, WAITING)
  return receiveMessageOnPort(parentPort as MessagePort)?.message
}
