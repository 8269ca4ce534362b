// A task's result in the cache. It is a shortcut to the results of the task's stages, whose keys it lists.
import { splitHashes } from '../../cache/hash.ts'
import type { TaskResult } from '../../cache/runs.ts'
import { fullHash } from './keys.ts'
import type { RunningTask, Walk } from './running-task.ts'
import type { Hash } from './stage.ts'
import type { KeyedCall } from './task.ts'
import { labelOf } from './task.ts'
import { emptyTrace, type Trace } from './trace.ts'

type TaskAndKey = Pick<KeyedCall, 'task' | 'key'>

/** After a loss, a task that has stages or artifacts must run again, to find the one that remakes the lost bytes. */
export function reusableResult({ store, lost }: Walk, { task, key }: TaskAndKey): TaskResult | undefined {
  const record = store.view.result(key)
  return lost.size === 0 || (task.reportRow && record?.kept.length === 0 && !record.uses) ? record : undefined
}

/** Gives the record as a later run will read it. `needed` are the tasks that it asked for, whose work it includes. */
export function storeResult(
  running: RunningTask,
  { key, ...made }: Pick<TaskResult, 'output' | 'kept' | 'seconds'> & { readonly key: Hash },
  needed: readonly TaskAndKey[],
): TaskResult {
  const [{ task }, { view }] = [running.call, running.walk.store]
  for (const other of needed) running.absorb(traceOfReuse(other, view.result(other.key) as TaskResult))
  const uses = [...running.uses].map(([stage, keys]) => [stage, [...keys].join('')])
  const outputHash = fullHash(made.output)
  if (!view.artifact(outputHash)) view.addArtifact(outputHash, { size: 0, maker: key, kept: false })
  const record: TaskResult = {
    node: task.name,
    label: labelOf(task),
    version: String(task.version ?? 1),
    ...made,
    outputHash,
    spelt: running.canonical,
    sightings: running.fingerprints,
    remarks: [...running.remarks.values()],
    uses: uses.length + needed.length > 0 ? Object.fromEntries(uses) : undefined,
  }
  return { ...record, output: view.addResult(key, record) }
}

/** A reused task counts as having reused every stage that it was made of. */
export function traceOfReuse({ task, key }: TaskAndKey, record: TaskResult): Trace {
  const visits = Object.entries(record.uses ?? {}).flatMap(([stage, keys]) =>
    splitHashes(keys).map((used) => ({ stage, key: used })),
  )
  if (task.reportRow) visits.unshift({ stage: task.reportRow, key })
  return { ...emptyTrace(), visits, remarks: [...record.remarks] }
}
