import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll } from 'vitest'

const folders = []
afterAll(() => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true })
})

/** An empty folder that is removed after the file's tests. */
export function scratchFolder() {
  folders.push(mkdtempSync(join(tmpdir(), 'recube-')))
  return folders.at(-1)
}
