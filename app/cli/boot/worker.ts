// It is built as CommonJS, which spares each thread the start of Node's loader of modules.
import { parentPort, threadId } from 'node:worker_threads'
import type { Unit } from '../../../graph/core/services.ts'
import { loadBundle } from './load.ts'

loadBundle('worker.bundle.js').then(({ run, keepBytecode }) => {
  let last: string | undefined
  const keepLast = ({ stage }: Unit): void => {
    if (last && last !== stage) keepBytecode([last])
    last = stage
  }
  // One thread saves for all. It does so before a unit, because after one it may be stopped at any moment.
  if (threadId === 1) parentPort?.on('message', keepLast)
  run()
})
