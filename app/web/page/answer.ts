// Asking the server about what is on show. An answer comes with its question, so that it is never taken for another's.
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import { addressOf, ask, link, pause, Refusal } from './link.ts'

export interface Answered<Answer, Question> {
  /** The last answer that came, and what it was to. */
  readonly last?: { readonly question: Question; readonly answer: Answer }
  /** Present only if the last answer is to the present question. */
  readonly answer?: Answer
  /** Why the present question has none. */
  readonly refusal?: string
}

interface Asking<Question> {
  wanted?: { readonly address: string; readonly question: Question }
  /** Aborts the request in flight. */
  stop?: AbortController
}

/**
 * Asks until it is answered, one request at a time. A new question aborts the one in flight, unless `waits`, which is
 * for questions that come faster than their answers.
 */
export function useAnswer<Answer, Question extends object = object>(
  route: string,
  question: Question | undefined,
  waits = false,
): Answered<Answer, Question> {
  const address = question && addressOf(route, question)
  const [last, setLast] = useState<{ address: string; question: Question; answer: Answer }>()
  const [refused, setRefused] = useState<{ address: string; text: string }>()
  const asking = useRef<Asking<Question>>({}).current

  async function drain(): Promise<void> {
    for (let asked = asking.wanted; asked; asked = asking.wanted) {
      asking.stop = new AbortController()
      const { signal } = asking.stop
      try {
        setLast({ ...asked, answer: await ask<Answer>(asked.address, { signal }) })
        setRefused(undefined)
      } catch (error) {
        if (error instanceof Refusal) setRefused({ address: asked.address, text: error.message })
        else if (signal.aborted) continue
        else {
          await pause()
          continue
        }
      }
      if (asking.wanted === asked) asking.wanted = undefined
    }
    asking.stop = undefined
  }

  // A request may hang on a connection that has died.
  useLayoutEffect(() => asking.stop?.abort(), [link.reconnections])
  useLayoutEffect(() => {
    asking.wanted = address && question ? { address, question } : undefined
    if (!asking.stop) void drain()
    else if (!waits) asking.stop.abort()
  }, [address])
  useLayoutEffect(
    () => () => {
      asking.wanted = undefined
      asking.stop?.abort()
    },
    [],
  )
  if (!address) return {}
  return {
    last,
    answer: last?.address === address ? last.answer : undefined,
    refusal: refused?.address === address ? refused.text : undefined,
  }
}
