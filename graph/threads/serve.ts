import { setFlagsFromString } from 'node:v8'
import { type MessagePort, parentPort, workerData } from 'node:worker_threads'
import { Gate } from '../../cache/local/gate.ts'
import { Store } from '../../cache/local/store.ts'
import { Remote } from '../../cache/remote/remote.ts'
import { toFailure } from '../core/errors.ts'
import type { Unit } from '../core/services.ts'
import { stageNamed } from '../core/stage.ts'
import { StageRunner } from '../core/stage-runner.ts'
import { emptyTrace } from '../core/trace.ts'
import { collectIfDue, currentAllowance, setAllowance } from '../memory/garbage.ts'
import { CacheView } from '../store/cache-view.ts'
import { COMMIT, READY, toSent, type WorkerMessage, type WorkerSetup } from './protocol.ts'

/** A long unit has its writes committed this often, which bounds both its memory and what an interruption loses. */
const COMMIT_BYTES = 32 * 1024 * 1024
const COMMIT_MILLISECONDS = 1000

/** A worker thread's loop: runs units with the stages that this thread has defined, and sends back their writes. */
export function serve(): Store {
  const { folder, remote: place, flags, allowance, committed, gate } = workerData as WorkerSetup
  const port = parentPort as MessagePort
  const store = new Store(folder, new Gate(gate))
  const remote = place && new Remote(store, place)
  // Changing a flag slows the start of threads, so it waits until now.
  for (const flag of flags) setFlagsFromString(flag)
  setAllowance(allowance)
  port.on('message', (unit: Unit) => {
    runUnit(unit, store, remote, port, committed)
    store.refresh()
    collectIfDue()
  })
  // This ends the read transaction. Left open between units it would go stale, and LMDB would close it outside the
  // gate.
  store.refresh()
  port.postMessage(READY)
  return store
}

function runUnit(unit: Unit, store: Store, remote: Remote | undefined, port: MessagePort, committed: Int32Array): void {
  const trace = emptyTrace()
  const view = new CacheView(store, remote, () => commitIfDue())
  let lastCommit = performance.now()

  const deliver = (end?: WorkerMessage['end']): WorkerMessage => {
    const delivery = {
      batch: view.take(),
      trace: end ? trace : { ...emptyTrace(), visits: trace.visits.splice(0) },
      end,
    }
    port.postMessage(
      delivery,
      delivery.batch.chunks.map(([, bytes]) => bytes.buffer as ArrayBuffer),
    )
    return delivery
  }
  const commitIfDue = (): void => {
    collectIfDue()
    const isFull = view.waitingBytes >= Math.min(COMMIT_BYTES, currentAllowance() / 4)
    if (!isFull && performance.now() - lastCommit < COMMIT_MILLISECONDS) return
    Atomics.store(committed, 0, COMMIT.awaited)
    const { batch } = deliver()
    Atomics.wait(committed, 0, COMMIT.awaited)
    if (Atomics.load(committed, 0) === COMMIT.failed) throw new Error('its writes were not committed')
    view.forget(batch)
    lastCommit = performance.now()
  }

  try {
    const stage = stageNamed(unit.stage)
    if (!stage) throw new Error('the worker threads do not have this stage')
    deliver({ output: new StageRunner(view, trace, new Set(unit.lost)).call(stage, unit.input) })
  } catch (thrown) {
    deliver({ failure: toSent(toFailure(thrown, unit.stage)) })
  }
}
