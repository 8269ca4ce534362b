import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, onTestFinished, test } from 'vitest'
import { beginReplacing } from '../../system/replace.ts'

test.each([10, 17e6])('a file of %i bytes stays until its draft is finished', async (size) => {
  // A scratch folder may be in memory, where nothing is sent early.
  const folder = mkdtempSync(join(tmpdir(), 'recube-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const [path, draft] = [join(folder, 'file'), join(folder, 'draft')]
  const holds = (byte) => readFileSync(path).equals(Buffer.alloc(size, byte))
  writeFileSync(path, Buffer.alloc(size, 1))
  beginReplacing(path, draft).abandon()
  await expect(beginReplacing(path, draft).finish()).rejects.toThrow('ENOENT')
  writeFileSync(draft, '')
  const replacement = beginReplacing(path, draft)
  writeFileSync(draft, Buffer.alloc(size, 2))
  await sleep(20)
  expect(holds(1)).toBe(true)
  await replacement.finish()
  expect([holds(2), readdirSync(folder)]).toEqual([true, ['file']])
})
