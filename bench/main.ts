// `npm run bench [-- CASE...]`. It fails if an output is wrong, and lists the targets that were missed.
import { CASES } from './cases.ts'
import { MACHINE } from './inputs.ts'
import { Workspace } from './measure.ts'
import { MEASURING } from './measuring.ts'
import { missed } from './table.ts'

const given = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(CASES)
const names = given.flatMap((name) => (name === 'measure' ? Object.keys(MEASURING) : name))
const unknown = names.find((name) => !Object.hasOwn(CASES, name))
if (unknown) {
  console.error(`There is no case ${unknown}. Choose from: ${Object.keys(CASES).join(', ')}.`)
  process.exit(2)
}

console.log(`${MACHINE}, Node ${process.version}. Times are of whole processes; those of stages add up the threads.`)
for (const name of names) {
  console.log(`\n== ${name}`)
  await CASES[name]()
}
new Workspace({}).remove()
console.log(missed.length > 0 ? `\nTargets missed:\n${missed.join('\n')}` : '\nEvery target was met.')
