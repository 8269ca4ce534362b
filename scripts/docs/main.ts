// `npm run docs` brings the tables of docs/tasks/ and the Python package's tasks up to date. With `--json` it prints
// what they are made from instead.
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { packageFile } from '../../src/package-file.ts'
import { describeTasks } from './describe-tasks.ts'
import { leftOverModules, pythonModules } from './python-modules.ts'
import { taskPages } from './task-pages.ts'

const tasks = describeTasks()
if (process.argv.includes('--json')) {
  console.log(JSON.stringify(tasks, null, 2))
} else {
  const modules = pythonModules(tasks)
  for (const [path, text] of [...taskPages(packageFile('docs/tasks'), tasks), ...modules]) {
    if (existsSync(path) && readFileSync(path, 'utf8') === text) continue
    writeFileSync(path, text)
    console.log(`wrote ${path}`)
  }
  for (const path of leftOverModules(modules)) {
    rmSync(path)
    console.log(`removed ${path}`)
  }
}
