import { existsSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'

/** The path of a file in this package, whether this code runs from its source or from the bundle. */
export function packageFile(...parts: string[]): string {
  let folder = dirname(fileURLToPath(import.meta.url))
  while (!existsSync(join(folder, 'package.json')) && folder !== dirname(folder)) folder = dirname(folder)
  return join(folder, ...parts)
}

export const packageFacts = (): { version: string; description: string } =>
  JSON.parse(readFileSync(packageFile('package.json'), 'utf8'))
