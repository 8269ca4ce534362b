// Whether what is drawn is what the controls say. Nothing else decides that, for the picture or for a chart.
import type { PageState } from '../protocol.ts'
import type { Answered } from './answer.ts'
import type { Selection } from './choices.ts'
import { link } from './link.ts'

export interface Mark {
  readonly kind: 'loading' | 'old'
  readonly text: string
}

export const LOADING: Mark = { kind: 'loading', text: 'Loading…' }

/** The run on show, and what has been chosen of it. */
export interface Showing extends Selection {
  readonly state: PageState
  /** That of the run on show. */
  readonly serial: number
  /** True while another run of the cache has been chosen and has not come. */
  readonly isBehind: boolean
}

const WHY_OLD: Readonly<Record<PageState['status'], string>> = {
  running: 'the new one is being computed',
  failed: 'the last run failed',
  stopped: 'the last run was stopped',
  done: 'it is of an earlier run',
  idle: 'it is of another run',
}

/** @param ids The images and outcomes that the last answer was made from. One that had no such plane is undefined. */
export function markOf(
  { state, serial, cleans, isBehind }: Showing,
  { answer, refusal }: Pick<Answered<unknown, object>, 'answer' | 'refusal'>,
  ids: readonly (string | undefined)[],
): Mark | undefined {
  const old = (why: string): Mark => ({ kind: 'old', text: `Old: ${why}` })
  if (link.lost) return old('the connection is lost')
  if (refusal) return { kind: 'old', text: refusal }
  const made = cleans.flatMap(({ products, outcome }) => [...products.flatMap(({ images }) => images), outcome])
  const isWhole = state.status === 'done' || state.status === 'idle'
  const isOld = ids.some((id) => (id ? !made.some((one) => one?.id === id && one.run === serial) : !isWhole))
  if (answer === undefined || isBehind || link.outbox.length > 0) return LOADING
  if (state.status === 'running' && ids.includes(undefined)) return LOADING
  return isOld ? old(WHY_OLD[state.status]) : undefined
}
