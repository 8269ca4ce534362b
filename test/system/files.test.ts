import { spawnSync } from 'node:child_process'
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { discardDraft, newDraft, removeAbandonedDrafts, writeWhole } from '../../system/draft.ts'
import { fileStamp, stampOf } from '../../system/stamp.ts'
import { scratchFolder } from '../support/scratch.ts'

test('stamps have the form that caches hold', () => {
  const path = join(scratchFolder(), 'a')
  expect([fileStamp(path), stampOf([path]).text]).toEqual([undefined, `${path} is missing`])
  writeFileSync(path, 'abc')
  const { mtimeNs, ctimeNs, ino } = statSync(path, { bigint: true })
  expect(fileStamp(path)).toBe(`3,${mtimeNs},${ctimeNs},${ino}`)
  expect(fileStamp(path, ['ino', 'size'])).toBe(`${ino},3`)
  expect(stampOf([path]).text).toBe(`${path},${fileStamp(path)}`)
})

test('a write that fails, or that must keep what is there, leaves the old file and no draft', () => {
  const folder = scratchFolder()
  const path = join(folder, 'a')
  writeWhole(path, 'first', { keepExisting: true })
  writeWhole(path, 'second', { keepExisting: true })
  const failing = (draft) => {
    writeFileSync(draft, 'half')
    throw new Error('no room')
  }
  expect(() => writeWhole(path, failing)).toThrow('no room')
  expect([readdirSync(folder), readFileSync(path, 'utf8')]).toEqual([['a'], 'first'])
  writeWhole(path, 'third')
  expect(readFileSync(path, 'utf8')).toBe('third')
})

test('only the drafts of processes that have ended count as abandoned', () => {
  const folder = scratchFolder()
  const own = newDraft(folder)
  const { pid } = spawnSync(process.execPath, ['--version'])
  for (const draft of [own, own.replace(`-${process.pid}-`, `-${pid}-`)]) writeFileSync(draft, '')
  removeAbandonedDrafts(folder)
  expect(readdirSync(folder).map((name) => join(folder, name))).toEqual([own])
  discardDraft(own)
  expect(readdirSync(folder)).toEqual([])
})
