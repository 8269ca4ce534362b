import { setFlagsFromString } from 'node:v8'
import type { Worker } from 'node:worker_threads'
import type { Gate } from '../../cache/local/gate.ts'

let stopping = 0

/**
 * Node 20 aborts the whole process if V8's background compiler schedules a garbage collection for a thread that is
 * just being taken down. Such scheduling is optional, so it is switched off for that moment.
 */
export async function stopWorker(worker: Worker, gate: Gate): Promise<void> {
  await gate.shut(() => worker.threadId !== -1)
  if (stopping++ === 0) setFlagsFromString('--no-incremental-marking-task')
  await worker.terminate()
  if (--stopping === 0) setFlagsFromString('--incremental-marking-task')
}
