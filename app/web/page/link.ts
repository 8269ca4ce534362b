// The tab's link to the server. It asks for news again and again, and holds no connection open, so any number of tabs
// work, and a lost connection needs no mending. Commands wait in order until the server has answered them.
import type { Command, CommandAnswer, PageState, Sight } from '../protocol.ts'

const IDLE_MILLISECONDS = 250
const RETRY_MILLISECONDS = 500
/** A request for news that takes longer than this is taken to be lost. */
const PATIENCE_MILLISECONDS = 8000

const LOST = 'The connection is lost. The page catches up when it is back.'
const RESTARTED = 'This page belongs to a server that has ended. Open the address that recube view printed last.'

/** The server's own answer that something cannot be done. Any other error is the connection's. */
export class Refusal extends Error {}

export const addressOf = (route: string, given: object): string =>
  `api/${route}?q=${encodeURIComponent(JSON.stringify(given))}`

export async function ask<Answer>(address: string, init?: RequestInit): Promise<Answer> {
  const response = await fetch(address, init)
  if (response.status === 403) throw new Error(RESTARTED)
  if (!response.ok) throw new Refusal((await response.text()).trim())
  return response.json()
}

export const pause = (): Promise<void> => new Promise((go) => setTimeout(go, RETRY_MILLISECONDS))

class Link {
  state?: PageState
  /** Why the state may be out of date. */
  lost?: string
  /** How often the connection has come back. */
  reconnections = 0
  /** The commands that have not been answered. */
  outbox: readonly { readonly id: string; readonly command: Command; readonly success?: string }[] = []
  /** What the user was last told of something that they did. */
  notice?: { readonly text: string; readonly isProblem: boolean }
  sight: Sight = {}
  #onChange = (): void => {}
  #wake = (): void => {}

  /** @param success What to tell the user once it has been done. */
  send(command: Command, success?: string): void {
    this.outbox = [...this.outbox, { id: crypto.randomUUID(), command, success }]
    this.tell()
    this.#wake()
  }

  /** With no text, it takes the notice away. */
  tell(text?: string, isProblem = true): void {
    this.notice = text ? { text, isProblem } : undefined
    this.#onChange()
  }

  /** Sends the next command, or else asks for news. Gives whether there was any. */
  async #exchange(sight?: Sight): Promise<boolean> {
    const [[next], signal] = [this.outbox, AbortSignal.timeout(PATIENCE_MILLISECONDS)]
    if (!next) {
      const state = await ask<PageState | null>(addressOf('state', { since: this.state?.version, sight }), { signal })
      this.state = state ?? this.state
      return state !== null
    }
    const body = JSON.stringify({ id: next.id, command: next.command, sight: this.sight })
    const answer = await ask<Partial<CommandAnswer>>('api/command', { method: 'POST', body, signal }).catch(
      (error): Partial<CommandAnswer> | Promise<never> =>
        error instanceof Refusal ? { refusal: error.message } : Promise.reject(error),
    )
    this.state = answer.state ?? this.state
    this.outbox = this.outbox.slice(1)
    if (answer.refusal ?? next.success) this.tell(answer.refusal ?? next.success, answer.refusal !== undefined)
    return true
  }

  async listen(onChange: () => void): Promise<never> {
    this.#onChange = onChange
    for (let told = ''; ; ) {
      const [sight, wasLost] = [JSON.stringify(this.sight), this.lost]
      try {
        const hasNews = await this.#exchange(sight === told ? undefined : this.sight)
        told = sight
        this.lost = undefined
        if (wasLost) this.reconnections++
        if (hasNews || wasLost) onChange()
      } catch (error) {
        this.lost = (error as Error).message === RESTARTED ? RESTARTED : LOST
        onChange()
      }
      if (this.lost) await pause()
      else if (this.outbox.length === 0 && this.state?.status !== 'running') {
        await new Promise<void>((go) => {
          this.#wake = go
          setTimeout(go, IDLE_MILLISECONDS)
        })
      }
    }
  }
}

export const link = new Link()
