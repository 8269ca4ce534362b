import { closeSync, openSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { divideScratch, readScratch, writeScratch } from '../../../graph/scratch/scratch.ts'
import { scratchFolder } from '../../support/scratch.ts'

function fileScratch(flags = 'w+') {
  const folder = scratchFolder()
  closeSync(openSync(join(folder, 'file'), 'w'))
  const descriptor = openSync(join(folder, 'file'), flags)
  onTestFinished(() => closeSync(descriptor))
  return { descriptor, folder }
}

test.each([
  ['memory', () => ({ memory: new SharedArrayBuffer(24) })],
  ['a file', fileScratch],
  ['a shared folder', () => ({ path: scratchFolder(), threads: 2 })],
])('a scratch in %s gives back what its writers wrote', (_, open) => {
  const { scratch, writers } = divideScratch(open(), 'numbers', [1e9, 1e9, 1e9])
  expect(writers).toHaveLength(3)
  for (const { first } of writers) writeScratch(scratch, first, (write) => write(8 * first, Float64Array.of(first + 1)))
  expect([...readScratch(scratch, 8, new Float64Array(2))]).toEqual([2, 3])
})

test('a scratch that cannot be written says what it was for, and where', () => {
  const { scratch } = divideScratch(fileScratch('r'), 'some numbers', [8])
  expect(() => writeScratch(scratch, 0, (write) => write(0, new Uint8Array(8)))).toThrow(
    `Some numbers that do not fit in memory could not be written to ${scratch.folder}`,
  )
})
