// How the declarations of two runs differ.
import type { RunRecord, TaskRecord } from '../../cache/runs.ts'
import { fullHash } from '../core/keys.ts'
import { labelIn } from './relations.ts'

export interface Difference {
  /** A param's name, or a task's and its parameter's, as in `tclean.robust`. */
  readonly name: string
  /** Null where it was not given. */
  readonly from: unknown
  readonly to: unknown
}

export interface Differences {
  readonly params: Difference[]
  /** Two spellings of one value do not differ. A task's `version` and a node's `code` count as parameters. */
  readonly parameters: Difference[]
  /** The names of the tasks that only one of the runs has. */
  readonly removedTasks: string[]
  readonly addedTasks: string[]
}

const callName = ({ name, code }: TaskRecord): string => (code ? name : name.split('.')[0])
const namesIn = (...objects: object[]): string[] => [...new Set(objects.flatMap(Object.keys))]

function compareTasks(from: TaskRecord, to: TaskRecord): Difference[] {
  const parameters = namesIn(from.parameters, to.parameters)
    .filter((name) => from.parameters[name]?.hash !== to.parameters[name]?.hash)
    .map((name) => [name, from.parameters[name]?.written, to.parameters[name]?.written])
  const own = (['version', 'code'] as const)
    .filter((name) => from[name] !== to[name])
    .map((name) => [name, from[name], to[name]])
  return [...parameters, ...own].map(([name, one = null, other = null]) => ({
    name: `${callName(to)}.${name}`,
    from: one,
    to: other,
  }))
}

/** A graph may call one task many times, in no fixed order, so the calls that are most alike are paired first. */
function pairTasks(unpaired: Set<TaskRecord>, others: Set<TaskRecord>): Difference[] {
  const pairs = [...unpaired].flatMap((from) =>
    [...others].filter(({ name }) => name === from.name).map((to) => ({ from, to, found: compareTasks(from, to) })),
  )
  return pairs
    .sort((a, b) => a.found.length - b.found.length)
    .flatMap(({ from, to, found }) => (unpaired.has(from) && others.delete(to) && unpaired.delete(from) ? found : []))
}

function tasksOnlyIn(run: RunRecord, other: RunRecord): Set<TaskRecord> {
  const shared = new Set(other.tasks.map(({ key }) => key))
  return new Set(run.tasks.filter(({ key, name }) => !shared.has(key) && !name.endsWith('.target')))
}

/**
 * Removes from `tasks`, and returns, those that exist only because a parameter was given: the other run has their call,
 * but no task of their name.
 */
function takeSteps(tasks: Set<TaskRecord>, other: RunRecord): TaskRecord[] {
  const [names, labels] = [new Set(other.tasks.map(({ name }) => name)), new Set(other.tasks.map(labelIn))]
  const calls = new Set(other.tasks.map(callName))
  const steps = [...tasks].filter(
    (task) => task.label && !names.has(task.name) && (labels.has(task.label) || calls.has(task.label)),
  )
  for (const step of steps) tasks.delete(step)
  return steps
}

export function differencesOf(from: RunRecord, to: RunRecord): Differences {
  const params = namesIn(from.params, to.params)
    .map((name) => ({ name, from: from.params[name] ?? null, to: to.params[name] ?? null }))
    .filter((param) => fullHash(param.from) !== fullHash(param.to))
  const [removed, added] = [tasksOnlyIn(from, to), tasksOnlyIn(to, from)]
  // Several of the tasks that one call unfolds into may read the same parameter.
  const paired = pairTasks(removed, added)
  const [lost, gained] = [takeSteps(removed, to), takeSteps(added, from)]
  const unset = (task: TaskRecord): TaskRecord => ({ ...task, parameters: {} })
  const own = [
    ...lost.flatMap((one) => compareTasks(one, unset(one))),
    ...gained.flatMap((one) => compareTasks(unset(one), one)),
  ]
  const parameters = new Map(
    [...paired, ...own.filter((one) => one.from !== one.to)].map((found) => [fullHash(found), found]),
  )
  const names = (tasks: Set<TaskRecord>): string[] => [
    ...new Set([...tasks].filter((task) => !task.unspoken).map(labelIn)),
  ]
  return { params, parameters: [...parameters.values()], removedTasks: names(removed), addedTasks: names(added) }
}
