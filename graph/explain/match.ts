// Tasks have no names of their own, so those of two runs are paired by how alike they are.
import type { Hash } from '../../cache/hash.ts'
import type { TaskRecord } from '../../cache/runs.ts'

/** Tasks made in a loop come in the same order in each run, so only the first few unmatched ones need be compared. */
const MAX_CANDIDATES = 64

/** The keys of the tasks that are there only because a running task asked for them. */
function askedFor(tasks: readonly TaskRecord[]): Set<Hash> {
  const [wanted, declared] = [new Set<Hash>(), new Set<Hash>()]
  for (const { key, inputs, needs = [] } of [...tasks].reverse()) {
    if (declared.has(key) || !wanted.has(key)) for (const one of [key, ...inputs]) declared.add(one)
    for (const other of [...inputs, ...needs]) wanted.add(other)
  }
  return new Set([...wanted].filter((key) => !declared.has(key)))
}

/**
 * The earlier task for each of `tasks` that has one, by key. Both lists have inputs first. A call in the graph is never
 * paired with one that a task made as it ran, such as a round of selfcal.
 */
export function matchTasks(tasks: readonly TaskRecord[], earlier: readonly TaskRecord[]): Map<Hash, TaskRecord> {
  const [asked, askedEarlier] = [askedFor(tasks), askedFor(earlier)]
  const kindOf = ({ key, name }: TaskRecord, among: ReadonlySet<Hash>): string => `${among.has(key)} ${name}`
  const keys = new Set(tasks.map(({ key }) => key))
  const matches = new Map<Hash, TaskRecord>()
  const free = new Map<string, TaskRecord[]>()
  for (const old of earlier) {
    if (keys.has(old.key)) matches.set(old.key, old)
    else if (!free.get(kindOf(old, askedEarlier))?.push(old)) free.set(kindOf(old, askedEarlier), [old])
  }
  const likeness = (task: TaskRecord, old: TaskRecord): number =>
    task.inputs.filter((input) => old.inputs.includes(matches.get(input)?.key ?? '')).length +
    Object.entries(task.parameters).filter(([name, { hash }]) => old.parameters[name]?.hash === hash).length +
    Number(task.literal?.hash === old.literal?.hash) +
    Number(task.code === old.code)
  const waiting = new Map<string, TaskRecord[]>()
  for (const task of tasks.filter(({ key }) => !matches.has(key))) {
    if (!waiting.get(kindOf(task, asked))?.push(task)) waiting.set(kindOf(task, asked), [task])
  }
  for (const task of tasks) {
    if (matches.has(task.key)) continue
    const rivals = waiting.get(kindOf(task, asked)) ?? []
    rivals.shift()
    const candidates = free.get(kindOf(task, asked)) ?? []
    const scores = candidates.slice(0, MAX_CANDIDATES).map((old) => likeness(task, old))
    if (scores.length === 0) continue
    const best = scores.indexOf(Math.max(...scores))
    // A newly added task must not take the match of a later task that fits it better.
    const isTaken =
      rivals.length >= candidates.length &&
      rivals.slice(0, MAX_CANDIDATES).some((rival) => likeness(rival, candidates[best]) > scores[best])
    if (!isTaken) matches.set(task.key, candidates.splice(best, 1)[0])
  }
  return matches
}
