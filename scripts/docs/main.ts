// `npm run docs` brings the tables of docs/tasks/ up to date. With `--json` it prints what they are made from instead.
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { packageFile } from '../../src/package-file.ts'
import { describeTasks } from './describe-tasks.ts'
import { taskPages } from './task-pages.ts'

const tasks = describeTasks()
if (process.argv.includes('--json')) {
  console.log(JSON.stringify(tasks, null, 2))
} else {
  for (const [path, text] of taskPages(packageFile('docs/tasks'), tasks)) {
    if (existsSync(path) && readFileSync(path, 'utf8') === text) continue
    writeFileSync(path, text)
    console.log(`wrote ${path}`)
  }
}
