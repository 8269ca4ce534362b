// Puts the generated tables into the pages of docs/tasks/, and keeps the prose around them.
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import type { TaskDescription } from './describe-tasks.ts'
import { taskIndex, taskTables } from './task-tables.ts'

const START = '<!-- Written by `npm run docs`, from the source. Do not edit. -->'
const END = '<!-- End of what `npm run docs` writes. -->'

/** The page at this path with new text between its markers. If there is no such page, `opening` starts it. */
function updated(path: string, opening: string, generated: string): [path: string, text: string] {
  const page = existsSync(path) ? readFileSync(path, 'utf8') : `${opening}\n\n${START}${END}\n`
  const [start, end] = [page.indexOf(START), page.indexOf(END)]
  if (start < 0 || end < start) throw new Error(`${path} needs these two lines, for its tables:\n${START}\n${END}`)
  return [path, `${page.slice(0, start)}${START}\n\n${generated}\n\n${page.slice(end)}`]
}

/** What the index and each task's page in this folder should hold, by path. */
export function taskPages(folder: string, tasks: readonly TaskDescription[]): Map<string, string> {
  return new Map([
    updated(join(folder, 'README.md'), '# Tasks', taskIndex(tasks)),
    ...tasks.map((task) =>
      updated(join(folder, `${task.name}.md`), `# ${task.name}\n\n${task.description}`, taskTables(task)),
    ),
  ])
}
