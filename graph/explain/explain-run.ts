// Why a run did what it did.
import { basename } from 'node:path'
import type { Hash } from '../../cache/hash.ts'
import { keysOfRun } from '../../cache/local/reachable.ts'
import type { Store } from '../../cache/local/store.ts'
import type { Cause, TaskRecord } from '../../cache/runs.ts'
import { publicName } from '../core/task.ts'
import type { History } from '../history/history.ts'
import type { Reporter } from '../report/reporter.ts'
import { Comparison, formatUnfinished, hasRun } from './compare.ts'
import { computedBy, formatWork, oneLine } from './format.ts'
import type { PreviousRun } from './previous-run.ts'

const MAX_CAUSES_IN_LINE = 3

interface EndedRun {
  readonly store: Store
  readonly previous: PreviousRun
  readonly history: History
  readonly reporter: Reporter
  readonly lost: ReadonlySet<Hash>
  readonly started: number
  readonly isDone: boolean
}

/** The stages that ran again only to remake bytes that had been collected or damaged. */
function remadeStages({ store, previous, reporter, started }: EndedRun): Set<string> {
  if (reporter.ran.size === 0) return new Set()
  store.refresh()
  const known = previous.run ? keysOfRun(store, previous.run) : new Set<Hash>()
  const isRewritten = (key: Hash): boolean =>
    store.result(key)?.kept.some((hash) => (store.artifact(hash)?.stored ?? 0) >= started) ?? false
  const remade = [...reporter.ran].filter(
    ([key, { isRestoring }]) => isRestoring || (known.has(key) && isRewritten(key)),
  )
  return new Set(remade.map(([, { stage }]) => stage))
}

/** Sets the reporter's explanation, and returns the tasks for the run's record. */
export function explainRun(ended: EndedRun): TaskRecord[] {
  const { previous, history, reporter, lost, isDone } = ended
  const { entries } = history
  const comparison = new Comparison(entries, previous, false)
  for (const entry of entries.filter(hasRun)) {
    const path = entry.record.file?.path ?? ''
    const state = previous.files.get(path)
    if (state)
      comparison.add('export', `${basename(path)} was ${state === 'missing' ? state : 'edited or replaced'}`, [entry])
  }
  const remade = remadeStages(ended)
  if (remade.size > 0 || lost.size > 0) {
    const makers = entries.filter(({ record }) => Object.keys(record.computed).some((stage) => remade.has(stage)))
    const stages = [...computedBy(makers).keys()].filter((stage) => remade.has(stage))
    const text = `cached bytes${stages.length > 0 ? ` of ${stages.join(', ')}` : ''} were collected or damaged`
    comparison.add('bytes', text, stages.length > 0 ? makers : entries.filter(hasRun))
  }
  const explained = new Set(
    comparison.reach(comparison.changes.flatMap(({ origins }) => origins)).map(({ record }) => record.key),
  )
  for (const entry of entries) {
    const { key, inputs } = entry.record
    if (inputs.some((input) => explained.has(input))) explained.add(key)
    if (explained.has(key) || !hasRun(entry)) continue
    explained.add(key)
    const name = publicName(entry.task)
    if (previous.unfinished) comparison.add('resumed', formatUnfinished(previous.unfinished), [entry])
    else if (entry.record.file) comparison.add('export', `${basename(entry.record.file.path)} was out of date`, [entry])
    else comparison.add('bytes', `the cache had no result of ${name}`, [entry])
  }

  const { stages } = reporter.report(new Map())
  // Two threads may both compute one stage call. The report counts it once, so these counts are capped to agree.
  const countsOf = (some: typeof entries): Map<string, number> =>
    new Map([...computedBy(some)].map(([stage, count]) => [stage, Math.min(count, stages[stage]?.computed ?? count)]))
  const causesOf = new Map<Hash, number[]>()
  const causes = comparison.changes.map(({ kind, text, origins }, place): Cause => {
    const reached = comparison.reach(origins)
    for (const { record } of reached.filter(hasRun))
      causesOf.set(record.key, [...(causesOf.get(record.key) ?? []), place])
    const counts = countsOf(reached)
    return { kind, text, computed: Object.fromEntries(counts), effect: oneLine(formatWork(counts, reached)) }
  })
  const texts = causes.slice(0, MAX_CAUSES_IN_LINE).map(({ text }) => text)
  if (causes.length > texts.length) texts.push('and more')
  const why =
    causes.length > 0
      ? `${texts.join('; ')}: ${oneLine(formatWork(countsOf(entries), entries))}`
      : isDone
        ? 'nothing changed'
        : 'nothing ran'
  reporter.explanation = { why, causes }
  return entries.map(({ record }) => ({
    ...record,
    causes: causesOf.get(record.key),
    seconds: record.seconds ?? comparison.matches.get(record.key)?.seconds,
  }))
}
