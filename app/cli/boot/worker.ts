// It is built as CommonJS, which spares each thread the start of Node's loader of modules.
import { parentPort } from 'node:worker_threads'
import { isRehearsal } from '../../../graph/threads/v8-flags.ts'
import { loadBundle } from './load.ts'

loadBundle('worker.bundle.js').then(({ save, start }) => {
  // A thread is stopped without notice, so it saves before it takes each unit.
  if (isRehearsal()) parentPort?.on('message', save)
  start()
})
