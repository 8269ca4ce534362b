import { cpSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { scratchFolder } from '../../support/scratch.ts'

/** conformance/reading_fixtures.py makes these. */
export const fixture = (name) => join(import.meta.dirname, '../../fixtures/tables', name)

/** Names, each with what casacore gave for it. */
export const answersIn = (file, kind) =>
  Object.entries(JSON.parse(readFileSync(fixture(file), 'utf8')))
    .filter(([, answers]) => kind in answers)
    .map(([name, answers]) => [name, answers[kind]])

/** Copies fixtures into one scratch folder, and returns the path of the first. */
export function copyOf(...names) {
  const folder = scratchFolder()
  for (const name of names) cpSync(fixture(name), join(folder, name), { recursive: true })
  return join(folder, names[0])
}

/** `change` edits the bytes in place, or returns new ones. */
export function edit(path, change) {
  const bytes = readFileSync(path)
  const changed = change(bytes)
  writeFileSync(path, Buffer.isBuffer(changed) ? changed : bytes)
}
