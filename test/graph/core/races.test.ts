// Moments that a run meets once in hundreds, held still.

import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { Worker } from 'node:worker_threads'
import * as Effect from 'effect/Effect'
import { buildSync } from 'esbuild'
import { expect, onTestFinished, test, vi } from 'vitest'
import { readVis, tclean } from '../../../app/library.ts'
import { Gate } from '../../../cache/local/gate.ts'
import { Store } from '../../../cache/local/store.ts'
import { recipeKey } from '../../../graph/core/stage.ts'
import { Budget } from '../../../graph/memory/budget.ts'
import { ThreadPool } from '../../../graph/threads/pool.ts'
import { stopWorker } from '../../../graph/threads/stop-worker.ts'
import { packageFile } from '../../../src/package-file.ts'
import { CUBE, project, TINY } from '../../nodes/pipeline/support.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { ramp, square } from './toy-stages.ts'
import { toyWorker, useOwnThreads } from './toys.ts'

useOwnThreads()

test('the main thread sees a result that its unit reused, however lately another committed it', async () => {
  const cache = scratchFolder()
  const [ours, theirs] = [new Store(cache), new Store(cache)].map((store) => {
    const pool = new ThreadPool(store, new Budget(1e9), { threads: 1, script: toyWorker })
    onTestFinished(() => pool.close().then(() => store.close()))
    return { store, run: () => Effect.runPromise(pool.run({ stage: 'square', input, lost: [] }, 0, () => {})) }
  })
  const input = { value: 3 }
  const seen = () => ours.store.result(recipeKey(square, input))?.output
  // LMDB renews a thread's view on a timer. Those that are set already run out, and the next never does.
  await sleep(20)
  vi.useFakeTimers({ toFake: ['setTimeout'] })
  ours.store.refresh()
  const before = seen()
  vi.useRealTimers()
  await theirs.run()
  expect([before, seen()]).toEqual([undefined, undefined])
  expect([await ours.run(), seen()]).toEqual([9, 9])
})

test('a thread goes on to the next unit after writes that it waited for have failed', async () => {
  const store = new Store(scratchFolder())
  const pool = new ThreadPool(store, new Budget(1e9), { threads: 1, script: toyWorker })
  onTestFinished(() => pool.close().then(() => store.close()))
  const run = (stage, input) => Effect.runPromise(pool.run({ stage, input, lost: [] }, 0, () => {}))
  vi.spyOn(store, 'commit').mockRejectedValueOnce(new Error('the disk is full'))
  await expect(run('ramp', { length: 5e6 })).rejects.toThrow('the disk is full')
  expect(await run('square', { value: 4 })).toBe(16)
  expect(store.result(recipeKey(ramp, { length: 5e6 }))).toBeUndefined()
}, 20_000)

test('a thread is not stopped while it reads the cache, and starts no other read', async () => {
  const script = join(scratchFolder(), 'reader.mjs')
  const contents = `
    import { parentPort, workerData } from 'node:worker_threads'
    import { Gate } from './cache/local/gate.ts'
    const { flags, reads } = workerData
    for (;;) new Gate(flags).pass(() => {
      parentPort.postMessage(Atomics.add(reads, 0, 1))
      Atomics.wait(reads, 1, 0)
      Atomics.add(reads, 2, 1)
    })`
  const stdin = { contents, resolveDir: packageFile() }
  buildSync({ stdin, outfile: script, bundle: true, format: 'esm', platform: 'node' })
  const [gate, reads] = [new Gate(), new Int32Array(new SharedArrayBuffer(12))]
  const worker = new Worker(script, { workerData: { flags: gate.flags, reads } })
  await new Promise((resolve) => worker.once('message', resolve))
  const stopped = stopWorker(worker, gate)
  expect(await Promise.race([stopped, sleep(200, 'still reading')])).toBe('still reading')
  Atomics.store(reads, 1, 1)
  Atomics.notify(reads, 1)
  await stopped
  expect({ begun: reads[0], ended: reads[2] }).toEqual({ begun: 1, ended: 1 })
})

test('a node that is reused before its maker has reported is not said to have been collected', async () => {
  // Other threads see a commit before the one that waits for it hears of it.
  const { commit } = Store.prototype
  let count = 0
  const slow = vi.spyOn(Store.prototype, 'commit').mockImplementation(async function (batch) {
    const isSlow = batch.chunks.length > 0 && count++ % 2 === 0
    await commit.call(this, batch)
    if (isSlow) await sleep(150)
  })
  onTestFinished(() => slow.mockRestore())
  const options = { ...CUBE, field: 'Disk', niter: 100_000 }
  const images = ['60mJy', '70mJy', '80mJy'].map((threshold) => tclean(readVis(TINY), { ...options, threshold }).image)
  expect((await project().compute(images)).causes.map(({ kind }) => kind)).toEqual(['first'])
})
