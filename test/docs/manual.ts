import { readdirSync, readFileSync } from 'node:fs'
import { packageFile } from '../../src/package-file.ts'

/** Every page of the manual, by its path in the package. */
export const PAGES = [
  'README.md',
  'CHANGELOG.md',
  ...readdirSync(packageFile('docs'), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .sort()
    .map((name) => `docs/${name}`),
]

export const textOf = (page) => readFileSync(packageFile(page), 'utf8')
