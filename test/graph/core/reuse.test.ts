import * as Effect from 'effect/Effect'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { defineStage } from '../../../graph/core/stage.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { param } from '../../../graph/parameters/param.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { ran } from './ran.ts'
import { capped, clip, echo, grumble, manyRamps, ramp, square, total, wrapper } from './toy-stages.ts'
import { runToys, taskOf } from './toys.ts'

const chain = taskOf(total)({
  numbers: taskOf(clip)({ numbers: taskOf(ramp)({ length: param('length', 5) }), most: param('most', 3) }),
  plus: param('plus', 0),
})

const squares = defineTask({
  name: 'squares',
  run: ({ length }, _, context) =>
    context.map(
      square,
      Array.from({ length }, (_, value) => ({ value })),
      { label: 'squaring' },
    ),
})

test('a second run computes nothing, and counts the same nodes as reused', async () => {
  const cache = scratchFolder()
  const cold = await runToys(chain, cache)
  expect([cold.values, ran(cold)]).toEqual([9, { ramp: 1, clip: 1, total: 1 }])
  const warm = await runToys(chain, cache)
  const reused = { computed: 0, reused: 1, seconds: 0 }
  expect([warm.values, warm.stages]).toEqual([9, { ramp: reused, clip: reused, total: reused }])
})

test('a change runs only what follows it, and going back runs nothing', async () => {
  const cache = scratchFolder()
  await runToys(chain, cache)
  expect(ran(await runToys(chain, cache, { set: { plus: 1 } }))).toEqual({ total: 1 })
  expect(ran(await runToys(chain, cache, { set: { most: 2 } }))).toEqual({ clip: 1, total: 1 })
  expect(ran(await runToys(chain, cache, { set: { most: '3.0' } }))).toEqual({})
})

test('a node that gives the same bytes stops a change from spreading', async () => {
  const cache = scratchFolder()
  await runToys(chain, cache, { set: { most: 10 } })
  expect(ran(await runToys(chain, cache, { set: { most: 20 } }))).toEqual({ clip: 1 })
})

test('a task unfolds into stages, and a longer one computes only the new ones', async () => {
  const cache = scratchFolder()
  const events = []
  await runToys(squares({ length: 30 }), cache, { onEvent: (event) => events.push(event) })
  const progress = events.filter(({ type }) => type === 'progress')
  expect(progress.map(({ done }) => done)).toEqual([...Array(31).keys()])
  const longer = await runToys(squares({ length: 40 }), cache)
  expect(longer.stages.square).toMatchObject({ computed: 10, reused: 30 })
  expect(longer.values).toEqual([...Array(40).keys()].map((value) => value * value))
})

test('a whole task is remembered, so a run that changes nothing needs no worker', async () => {
  const cache = scratchFolder()
  await runToys(squares({ length: 30 }), cache)
  const warm = await runToys(squares({ length: 30 }), cache, { script: '/no/such/worker.js' })
  expect(warm.stages.square).toMatchObject({ computed: 0, reused: 30 })
})

test('equal recipes in one graph run once', async () => {
  let runs = 0
  const counting = defineTask({ name: 'counting', run: () => Effect.map(Effect.yieldNow, () => ++runs) })
  const { values } = await runToys(
    Array.from({ length: 3000 }, () => counting('same')),
    scratchFolder(),
  )
  expect(new Set(values)).toEqual(new Set([1]))
})

test('only what a target needs is computed', async () => {
  const withPart = taskOf(square)({ value: 2 }, {}, { other: taskOf(ramp)({ length: 3 }) })
  expect(ran(await runToys(withPart, scratchFolder()))).toEqual({ square: 1 })
})

test("a stage's new version runs again, through a task that was remembered", async () => {
  const cache = scratchFolder()
  const versioned = (version) => {
    const stage = defineStage({ name: 'versioned', version, reportRow: 'versioned', run: () => version })
    return defineTask({ name: 'local', run: (input, _, { work }) => work.call(stage, input) })({})
  }
  expect((await runToys(versioned(1), cache)).values).toBe(1)
  expect((await runToys(versioned(2), cache)).values).toBe(2)
})

test('a result may be filed under a more general input', async () => {
  const cache = scratchFolder()
  const counter = defineTask({
    name: 'counter',
    run: (input, _, context) => context.work.peek(capped, {}) ?? context.call(capped, input),
  })
  expect(ran(await runToys(counter({ most: 10 }), cache))).toEqual({ capped: 1 })
  expect(ran(await runToys(counter({ most: 20 }), cache))).toEqual({})
})

test('a warning is given again whenever its result is reused, however deep it lies', async () => {
  const cache = scratchFolder()
  const other = (stage) => defineTask({ name: 'other', run: (input, _, context) => context.call(stage, input) })
  for (const stage of [grumble, wrapper]) {
    for (const task of [taskOf(stage), taskOf(stage), other(stage)]) {
      expect((await runToys(task({ text: stage.name }), cache)).warnings).toEqual([stage.name])
    }
  }
})

test('every kind of plain data comes back the same, cold and warm', async () => {
  const cache = scratchFolder()
  const arrays = [Float32Array.of(1.5, Number.NaN), Uint8Array.of(1, 2), Float64Array.of(0.1), new Int32Array(0)]
  const values = [
    null,
    undefined,
    0,
    '',
    false,
    0.1,
    1e300,
    -Infinity,
    Number.NaN,
    2 ** 53,
    5n,
    'é☉',
    arrays,
    { a: [{}] },
  ]
  for (const name of ['first', 'second']) {
    const task = defineTask({ name, run: (input, _, context) => context.call(echo, input) })
    const result = await runToys(
      values.map((value) => task({ value })),
      cache,
    )
    expect(result.values).toEqual(values)
    expect(ran(result)).toEqual(name === 'first' ? { echo: values.length } : {})
  }
})

test('a long job commits large artifacts as it goes, and reads them back', async () => {
  const lengths = [3_000_000, 3_000_001, 262_144, 0]
  const { values } = await runToys(taskOf(manyRamps)({ lengths }), scratchFolder())
  expect(values).toEqual(lengths.map((length) => Math.abs((length * (length - 1)) / 2)))
})

test('after any sequence of changes, at any thread count, the value is that of a plain computation', async () => {
  const small = fc.integer({ min: 1, max: 4 })
  const changes = fc.array(fc.record({ length: small, most: small, plus: small, threads: small }), { maxLength: 5 })
  const property = fc.asyncProperty(changes, async (sequence) => {
    const cache = scratchFolder()
    for (const { threads, ...set } of sequence) {
      const expected = [...Array(set.length).keys()].reduce((sum, value) => sum + Math.min(value, set.most), set.plus)
      expect((await runToys(chain, cache, { set, threads })).values).toBe(expected)
    }
  })
  await fc.assert(property, { seed: 3, numRuns: 4 })
})
