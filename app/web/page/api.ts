// Asking the server.
import { useEffect, useRef, useState } from 'preact/hooks'
import type { PageState } from '../protocol.ts'

export const addressOf = (route: string, given: object): string =>
  `api/${route}?q=${encodeURIComponent(JSON.stringify(given))}`

export async function checked(asking: Promise<Response>): Promise<Response> {
  const response = await asking
  if (!response.ok) throw new Error(await response.text())
  return response
}

export function showError(error: unknown): void {
  const { name, message } = error as Error
  if (name !== 'AbortError') dispatchEvent(new CustomEvent('problem', { detail: message }))
}

export function post(route: string, given: object = {}): void {
  dispatchEvent(new CustomEvent('problem', { detail: '' }))
  checked(fetch(`api/${route}`, { method: 'POST', body: JSON.stringify(given) })).catch(showError)
}

/**
 * Fetches a route, and returns the latest answer received. A change in `given` or `salt` aborts the request in flight.
 */
export function useAnswer<Answer>(
  route: string,
  given: object | undefined,
  salt?: unknown,
): { answer?: Answer; isCurrent: boolean } {
  const address = given && addressOf(route, given)
  const [last, setLast] = useState<{ address: string; answer: Answer }>()
  useEffect(() => {
    if (!address) return
    const stop = new AbortController()
    checked(fetch(address, { signal: stop.signal }))
      .then(async (response) => setLast({ address, answer: await response.json() }))
      .catch(showError)
    return () => stop.abort()
  }, [address, salt])
  return { answer: address ? last?.answer : undefined, isCurrent: last?.address === address }
}

/**
 * For requests that come faster than the answers. One is in flight at a time, and only the newest waiting one is sent.
 */
export function useLatest<Question, Answer>(
  question: Question | undefined,
  ask: (question: Question) => Promise<Answer>,
): Answer | undefined {
  const [answer, setAnswer] = useState<Answer>()
  const queue = useRef<{ next?: Question; isBusy: boolean }>({ isBusy: false }).current
  useEffect(() => {
    queue.next = question
    const drain = async (): Promise<void> => {
      queue.isBusy = true
      for (let taken = queue.next; taken !== undefined; taken = queue.next) {
        queue.next = undefined
        await ask(taken).then(setAnswer, showError)
      }
      queue.isBusy = false
    }
    if (!queue.isBusy) void drain()
  }, [JSON.stringify(question)])
  return answer
}

export function useServerState(): { state?: PageState; isLost: boolean } {
  const [known, setKnown] = useState<{ state?: PageState; isLost: boolean }>({ isLost: false })
  useEffect(() => {
    const events = new EventSource('api/events')
    events.onmessage = ({ data }) => setKnown({ state: JSON.parse(data), isLost: false })
    events.onerror = () => setKnown((old) => ({ ...old, isLost: true }))
    return () => events.close()
  }, [])
  return known
}
