// Tasks have no names of their own, so those of two runs are paired by how alike they are.
import type { Hash } from '../../cache/hash.ts'
import type { TaskRecord } from '../../cache/runs.ts'

/** Nodes made in a loop come in the same order each time, so a task's match is among the first that are free. */
const MOST_CANDIDATES = 64

/** The earlier task for each of `tasks` that has one, by key. Both lists have inputs first. */
export function matchTasks(tasks: readonly TaskRecord[], earlier: readonly TaskRecord[]): Map<Hash, TaskRecord> {
  const keys = new Set(tasks.map(({ key }) => key))
  const matches = new Map<Hash, TaskRecord>()
  const free = new Map<string, TaskRecord[]>()
  for (const old of earlier) {
    if (keys.has(old.key)) matches.set(old.key, old)
    else if (!free.get(old.name)?.push(old)) free.set(old.name, [old])
  }
  const likeness = (task: TaskRecord, old: TaskRecord): number =>
    task.inputs.filter((input) => old.inputs.includes(matches.get(input)?.key ?? '')).length +
    Object.entries(task.parameters).filter(([name, { hash }]) => old.parameters[name]?.hash === hash).length +
    Number(task.literal?.hash === old.literal?.hash) +
    Number(task.code === old.code)
  const waiting = new Map<string, TaskRecord[]>()
  for (const task of tasks.filter(({ key }) => !matches.has(key))) {
    if (!waiting.get(task.name)?.push(task)) waiting.set(task.name, [task])
  }
  for (const task of tasks) {
    if (matches.has(task.key)) continue
    const rivals = waiting.get(task.name) ?? []
    rivals.shift()
    const candidates = free.get(task.name) ?? []
    const scores = candidates.slice(0, MOST_CANDIDATES).map((old) => likeness(task, old))
    if (scores.length === 0) continue
    const best = scores.indexOf(Math.max(...scores))
    // Where a task has been added, it must not take the place of one that was there.
    const isTaken =
      rivals.length >= candidates.length &&
      rivals.slice(0, MOST_CANDIDATES).some((rival) => likeness(rival, candidates[best]) > scores[best])
    if (!isTaken) matches.set(task.key, candidates.splice(best, 1)[0])
  }
  return matches
}
