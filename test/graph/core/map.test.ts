import * as Effect from 'effect/Effect'
import { expect, test } from 'vitest'
import { defineTask } from '../../../graph/define-task.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { ran } from './ran.ts'
import { square, squareAll } from './toy-stages.ts'
import { runToys } from './toys.ts'

/** Maps a stage over values, and notes what `prepare` was asked for. */
async function mapped(stage, values, cache, options = {}) {
  const prepared = []
  const prepare = (missing, indices) => {
    prepared.push(indices)
    return Effect.succeed(missing.map((input) => ({ ...input, $ready: true })))
  }
  const inputs = values.map((value) => ({ value }))
  const run = (_, __, context) => context.map(stage, inputs, { prepare, ...options })
  const result = await runToys(defineTask({ name: 'mapped', cached: false, run })(0), cache)
  return { ...result, prepared }
}

test('only the inputs that the cache lacks are prepared, and the outputs keep their order', async () => {
  const cache = scratchFolder()
  expect((await mapped(square, [2, 4], cache)).prepared).toEqual([[0, 1]])
  const more = await mapped(square, [1, 2, 3, 4], cache)
  expect([more.values, more.prepared, ran(more)]).toEqual([[1, 4, 9, 16], [[0, 2]], { square: 2 }])
  expect((await mapped(square, [4, 1], cache)).prepared).toEqual([])
})

test('a job is missing if any of its stages is, and otherwise counts them as reused without a trip', async () => {
  const [cache, batched] = [scratchFolder(), { cost: () => 1 }]
  await mapped(squareAll, [1], cache, batched)
  await mapped(square, [2], cache)
  const { values, prepared, stages } = await mapped(squareAll, [1, 2], cache, batched)
  expect(prepared).toEqual([[1]])
  expect(values).toEqual([
    { square: 1, batch: 0 },
    { square: 4, batch: 1 },
  ])
  expect(stages).toMatchObject({ square: { computed: 0, reused: 2 }, grumble: { computed: 1, reused: 1 } })
})

test.each([
  [1 / 2, 2],
  [1 / 1024, 4],
])('inputs that each cost %d of a trip go %i at a time, so that every thread has several trips', async (cost, size) => {
  const { values } = await mapped(squareAll, [...Array(32).keys()], scratchFolder(), { cost: () => cost })
  expect(values).toEqual([...Array(32).keys()].map((value) => ({ square: value * value, batch: size })))
})
