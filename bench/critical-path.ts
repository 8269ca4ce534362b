// What a run's trace says of how many cores it could use.
import type { TraceEvent } from '../graph/report/spans.ts'
import type { ChromeTrace } from '../graph/report/timeline.ts'
import { largest, sum } from '../src/lists.ts'

/** In seconds. */
export interface Parallelism {
  /** Of the workers, the main thread and the store's writer. */
  readonly work: number
  /** The longest of the three below. No number of cores can make the run shorter. */
  readonly path: number
  /** The longest chain of units, with the time in which no worker had one. */
  readonly chain: number
  readonly main: number
  readonly writer: number
}

const lengthOf = (events: readonly TraceEvent[]): number => sum(events.map(({ dur = 0 }) => dur))
const endOf = ({ ts, dur = 0 }: TraceEvent): number => ts + dur

/** The time in which at least one of the spans is open. */
function covered(spans: readonly TraceEvent[]): number {
  let [total, end] = [0, 0]
  for (const span of spans.toSorted((a, b) => a.ts - b.ts)) {
    total += Math.max(0, endOf(span) - Math.max(span.ts, end))
    end = Math.max(end, endOf(span))
  }
  return total
}

/**
 * The trace must be of a run on one worker, so that no span is stretched by another. The units of one stage are taken
 * to be independent, and to wait for every stage that had ended before they began.
 */
export function parallelismOf({ traceEvents, otherData }: ChromeTrace): Parallelism {
  const ofKind = (kind: string): TraceEvent[] => traceEvents.filter(({ cat }) => cat === kind)
  const [units, kernels, waits] = ['unit', 'kernel', 'wait'].map(ofKind)
  const within = (unit: TraceEvent, spans: readonly TraceEvent[]): TraceEvent[] =>
    spans.filter(({ tid, ts }) => tid === unit.tid && ts >= unit.ts && ts < endOf(unit))
  const shortest = (unit: TraceEvent): number =>
    lengthOf([unit]) -
    lengthOf(within(unit, waits)) -
    sum(within(unit, kernels).map(({ dur = 0, args }) => dur * (1 - 1 / Number(args?.maxParts))))

  const phases: { end: number; chain: number }[] = []
  for (const name of new Set(units.toSorted((a, b) => a.ts - b.ts).map((unit) => unit.name))) {
    const own = units.filter((unit) => unit.name === name)
    const start = Math.min(...own.map(({ ts }) => ts))
    const before = largest(phases.filter(({ end }) => end <= start).map(({ chain }) => chain))
    phases.push({ end: largest(own.map(endOf)), chain: before + largest(own.map(shortest)) })
  }
  const idle = largest(traceEvents.map(endOf)) - covered(units)
  const chain = (largest(phases.map((phase) => phase.chain)) + idle) / 1e6
  const [main, writer] = [otherData.mainSeconds, lengthOf(ofKind('commit')) / 1e6]
  const work = (lengthOf(units) - lengthOf(waits)) / 1e6 + main + writer
  return { work, path: Math.max(chain, main, writer), chain, main, writer }
}
