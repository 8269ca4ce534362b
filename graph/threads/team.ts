// Lets a worker offer parts of its work to the workers that are idle, such as when one large plane is all that is left.
import { BroadcastChannel } from 'node:worker_threads'
import type { Gate } from '../../cache/local/gate.ts'
import { collectNow } from '../memory/garbage.ts'
import type { SpanLog } from '../report/spans.ts'

/** What the workers of one pool share. */
export interface TeamSetup {
  readonly channel: string
  /** Holds the number of workers that have no unit. */
  readonly idle: Int32Array
}

/** An offer, or with none the news that a worker has stopped. */
interface TeamMessage<Offer> {
  readonly worker: number
  readonly offer?: Offer
}

export const newTeam = (): TeamSetup => ({
  channel: `recube ${crypto.randomUUID()}`,
  idle: new Int32Array(new SharedArrayBuffer(4)),
})

/** Tells the other workers to let go of a stopped one's memory. */
export function announceStopped({ channel }: TeamSetup, worker: number): void {
  const port = new BroadcastChannel(channel)
  port.postMessage({ worker } satisfies TeamMessage<never>)
  port.close()
}

/** One worker's place in its team. It is idle at first. */
export class TeamMember<Offer> {
  readonly #idle: Int32Array
  readonly #channel: BroadcastChannel
  readonly #id: number
  readonly onDivisible?: (name: string, start: number, maxParts: number) => void

  /** @param newHelper Gives the function that takes one other worker's offers. */
  constructor(
    { team, id }: { team: TeamSetup; id: number },
    gate: Gate,
    newHelper: () => (offer: Offer) => void,
    log?: SpanLog,
  ) {
    this.#idle = team.idle
    this.#id = id
    this.#channel = new BroadcastChannel(team.channel)
    this.onDivisible = log && ((name, start, maxParts) => log.add('kernel', name, start, { maxParts }))
    const helpers = new Map<number, (offer: Offer) => void>()
    this.#channel.onmessage = (event) => {
      const { worker, offer } = (event as { data: TeamMessage<Offer> }).data
      if (!offer) return void (helpers.delete(worker) && collectNow())
      const [help, start] = [helpers.get(worker) ?? newHelper(), performance.now()]
      helpers.set(worker, help)
      // The gate keeps it from being stopped with a part half done, for which the other would wait for ever.
      gate.pass(() => help(offer))
      log?.add('help', 'help', start, { worker })
      log?.send()
    }
    this.setIdle(true)
  }

  idleThreads(): number {
    return Atomics.load(this.#idle, 0)
  }

  offer(offer: Offer): void {
    this.#channel.postMessage({ worker: this.#id, offer } satisfies TeamMessage<Offer>)
  }

  setIdle(isIdle: boolean): void {
    Atomics.add(this.#idle, 0, isIdle ? 1 : -1)
  }

  leave(): void {
    this.#channel.close()
  }
}
