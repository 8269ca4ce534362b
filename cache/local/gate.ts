import { setTimeout as sleep } from 'node:timers/promises'

const [IS_SHUT, IS_READING] = [0, 1]

/**
 * LMDB's addon aborts the whole process if a thread is stopped inside it. So a worker thread reads through a gate,
 * which is shut before the thread is stopped.
 */
export class Gate {
  /** Shared by the worker's gate and the main thread's. */
  readonly flags: Int32Array

  constructor(flags: Int32Array = new Int32Array(new SharedArrayBuffer(8))) {
    this.flags = flags
  }

  /** Runs `read` if the gate is open. Otherwise it blocks until the thread is terminated. */
  pass<Value>(read: () => Value): Value {
    Atomics.store(this.flags, IS_READING, 1)
    try {
      if (Atomics.load(this.flags, IS_SHUT) === 0) return read()
    } finally {
      Atomics.store(this.flags, IS_READING, 0)
    }
    for (;;) Atomics.wait(this.flags, IS_SHUT, 1)
  }

  /** Shuts the gate, and waits until the worker has finished any read in progress, or has died. */
  async shut(isAlive: () => boolean): Promise<void> {
    Atomics.store(this.flags, IS_SHUT, 1)
    while (Atomics.load(this.flags, IS_READING) === 1 && isAlive()) await sleep(1)
  }
}
