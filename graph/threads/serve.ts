import { setFlagsFromString } from 'node:v8'
import { type MessagePort, parentPort } from 'node:worker_threads'
import { Gate } from '../../cache/local/gate.ts'
import { Store } from '../../cache/local/store.ts'
import type { WriteBatch } from '../../cache/records.ts'
import { Remote } from '../../cache/remote/remote.ts'
import { toFailure } from '../core/errors.ts'
import type { Unit } from '../core/services.ts'
import { type Hash, type Stage, stageNamed } from '../core/stage.ts'
import { StageRunner } from '../core/stage-runner.ts'
import { emptyTrace } from '../core/trace.ts'
import { collectIfDue, currentAllowance, setAllowance } from '../memory/garbage.ts'
import { SpanLog } from '../report/spans.ts'
import { CacheView } from '../store/cache-view.ts'
import { READY, toSent, type WorkerMessage } from './protocol.ts'
import { ownSetup } from './standby.ts'
import { TeamMember } from './team.ts'

/** A long unit has its writes committed this often, which bounds both its memory and what an interruption loses. */
const COMMIT_BYTES = 4 * 1024 * 1024
const COMMIT_MILLISECONDS = 1000
/** A commit ends only when the disk has its bytes. With memory to spare, the worker goes on while this many wait. */
const MAX_PENDING = 24
/** Smaller chunks are copied to the main thread, so that the worker can read them again without waiting for their commit. */
const MIN_MOVED_BYTES = 256 * 1024

/** How the stages' code divides its work among threads. The engine only carries the offers. */
export interface Division<Offer> {
  joinTeam(member: TeamMember<Offer>): void
  newHelper(): (offer: Offer) => void
}

/** A worker thread's loop: runs units with the stages that this thread has defined, and sends back their writes. */
export function serve<Offer>(division?: Division<Offer>): Store {
  const setup = ownSetup()
  const { folder, remote: place, flags, allowance, pending, id, traceOrigin } = setup
  const [port, gate] = [parentPort as MessagePort, new Gate(setup.gate)]
  const store = new Store(folder, gate)
  const log = traceOrigin === undefined ? undefined : new SpanLog(id, traceOrigin, (spans) => port.postMessage(spans))
  const remote = place && new Remote(store, place)
  // Changing a flag slows the start of threads, so it waits until now.
  for (const flag of flags) setFlagsFromString(flag)
  setAllowance(allowance)
  const member = division && new TeamMember(setup, gate, division.newHelper, log)
  if (member) division.joinTeam(member)
  port.on('message', (unit: Unit) => {
    member?.setIdle(false)
    runUnit(unit, { store, remote, port, pending, log })
    store.refresh()
    collectIfDue()
    member?.setIdle(true)
  })
  port.once('close', () => member?.leave())
  // This ends the read transaction. Left open between units it would go stale, and LMDB would close it outside the
  // gate.
  store.refresh()
  port.postMessage(READY)
  return store
}

interface WorkerParts {
  readonly store: Store
  readonly remote?: Remote
  readonly port: MessagePort
  readonly pending: Int32Array
  readonly log?: SpanLog
}

/** Logs each stage that runs. */
class TracedRunner extends StageRunner {
  log?: SpanLog

  override rerun<Input, Output>(stage: Stage<Input, Output>, input: Input, knownKey?: Hash): Output {
    const start = performance.now()
    const output = super.rerun(stage, input, knownKey)
    this.log?.add('stage', stage.name, start)
    return output
  }
}

function runUnit(unit: Unit, { store, remote, port, pending, log }: WorkerParts): void {
  const start = performance.now()
  const trace = emptyTrace()
  const view = new CacheView(
    store,
    remote,
    () => commitIfDue(),
    () => awaitCommits(0),
  )
  let lastCommit = start
  /** The writes that the main thread has been sent, oldest first. It commits them in that order. */
  const sent: WriteBatch[] = []

  const deliver = (end?: WorkerMessage['end']): WorkerMessage => {
    if (end) log?.add('unit', unit.stage, start)
    log?.send()
    const delivery = {
      batch: view.take(),
      trace: end ? trace : { ...emptyTrace(), visits: trace.visits.splice(0) },
      end,
    }
    const buffers = delivery.batch.chunks.map(([, bytes]) => bytes.buffer as ArrayBuffer)
    const moved = buffers.filter(({ byteLength }) => byteLength >= MIN_MOVED_BYTES)
    port.postMessage(delivery, moved)
    return delivery
  }
  /** Waits until no more than `most` commits are under way. */
  const awaitCommits = (most: number): void => {
    const since = performance.now()
    let left = Atomics.load(pending, 0)
    const mustWait = left > most
    for (; left > most; left = Atomics.load(pending, 0)) Atomics.wait(pending, 0, left)
    if (mustWait) log?.add('wait', 'wait for the store', since)
    for (const batch of sent.splice(0, sent.length - left)) view.forget(batch)
  }
  const commitIfDue = (): void => {
    collectIfDue()
    const isFull = view.waitingBytes >= Math.min(COMMIT_BYTES, currentAllowance() / 4)
    if (!isFull && performance.now() - lastCommit < COMMIT_MILLISECONDS) return
    Atomics.add(pending, 0, 1)
    sent.push(deliver().batch)
    awaitCommits(currentAllowance() < Infinity ? 0 : MAX_PENDING)
    lastCommit = performance.now()
  }

  const run = (): unknown => {
    const stage = stageNamed(unit.stage)
    if (!stage) throw new Error('the worker threads do not have this stage')
    return Object.assign(new TracedRunner(view, trace, new Set(unit.lost)), { log }).call(stage, unit.input)
  }
  try {
    deliver({ output: run() })
  } catch (thrown) {
    deliver({ failure: toSent(toFailure(thrown, unit.stage)) })
  }
}
