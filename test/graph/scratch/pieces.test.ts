import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { readScratch, writeScratch } from '../../../graph/scratch/scratch.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { damage } from '../cluster/support.ts'

/** Consecutive stretches of a scratch, each written by one of the pieces, last first. */
function written(stretches) {
  const whole = Uint8Array.from(
    { length: stretches.reduce((sum, [length]) => sum + length, 0) },
    (_, at) => (at * 7) % 251,
  )
  const scratch = { path: scratchFolder(), pieces: [0, 4, 9], contents: 'regridded visibilities' }
  let end = 0
  const places = stretches
    .map(([length, piece]) => {
      end += length
      return { piece, start: end - length, end }
    })
    .reverse()
  for (const name of [...scratch.pieces, 4]) {
    writeScratch(scratch, name, (write) => {
      for (const { piece, start, end } of places) if (piece === name) write(start, whole.subarray(start, end))
    })
  }
  return { whole, scratch }
}

test('any range reads as it was written, across extents and pieces', () => {
  const stretches = fc.array(fc.tuple(fc.constantFrom(0, 1, 8, 5000, 300_000), fc.constantFrom(0, 4, 9)), {
    maxLength: 10,
  })
  const ranges = fc.array(fc.tuple(fc.nat(100), fc.nat(100)), { minLength: 3 })
  const property = fc.property(stretches, ranges, (some, percents) => {
    const { whole, scratch } = written(some)
    for (const range of [[0, 100], ...percents]) {
      const [start, end] = range.map((percent) => Math.floor((percent * whole.length) / 100)).sort((a, b) => a - b)
      expect(Buffer.compare(readScratch(scratch, start, new Uint8Array(end - start)), whole.subarray(start, end))).toBe(
        0,
      )
    }
  })
  fc.assert(property, { seed: 5, numRuns: 25 })
})

test.each([0.3, 0.995, 1])('damage at %d of a piece is noticed', (fraction) => {
  const { whole, scratch } = written([[5000, 0]])
  damage(join(scratch.path, readdirSync(scratch.path).sort()[0]), [fraction])
  expect(() => readScratch(scratch, 0, new Uint8Array(whole.length))).toThrow(/regridded visibilities is missing/)
})
