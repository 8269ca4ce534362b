// The generated files of the Python package: a module for each task, their index, and the version.
import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { greeting } from '../../app/python/protocol.ts'
import { packageFacts, packageFile } from '../../src/package-file.ts'
import type { TaskDescription } from './describe-tasks.ts'
import { taskSource } from './python-source.ts'

const PACKAGE = packageFile('python/src/recube')
const TASKS = join(PACKAGE, 'tasks')

const NOTICE = '# Written by `npm run docs`, from the TypeScript source. Do not edit.'

/** Each name is on one line, so that tasks which are added at the same time seldom conflict. */
const indexSource = (names: readonly string[]): string =>
  ['"""Every task."""\n', ...names.map((name) => `from ._${name} import ${name} as ${name}`)].join('\n')

/** What each generated file should hold, by path. */
export function pythonModules(described: readonly TaskDescription[]): Map<string, string> {
  const tasks = described.flatMap((task) => [task.name, ...task.aliases].map((name) => ({ ...task, name })))
  const { version } = packageFacts()
  const sources = [
    [join(PACKAGE, '_version.py'), `__version__ = "${version}"\nGREETING = "${greeting(version)}"`],
    [join(TASKS, '__init__.py'), indexSource(tasks.map(({ name }) => name))],
    ...tasks.map((task) => [join(TASKS, `_${task.name}.py`), taskSource(task)]),
  ]
  return new Map(sources.map(([path, source]) => [path, `${NOTICE}\n${source}\n`]))
}

/** The modules of tasks that are gone. */
export const leftOverModules = (modules: ReadonlyMap<string, string>): string[] =>
  readdirSync(TASKS)
    .map((name) => join(TASKS, name))
    .filter((path) => path.endsWith('.py') && !modules.has(path))
