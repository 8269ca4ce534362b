import { rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import * as Effect from 'effect/Effect'
import { expect, test } from 'vitest'
import { run, runEffect } from '../../../app/run.ts'
import { GraphError, RunError } from '../../../graph/core/errors.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { Cache } from '../../../graph/store/cache.ts'
import { defineNode } from '../../../graph/user-code/define-node.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { ran } from '../core/ran.ts'
import { fatal, gated, manyRamps, square, thrower, whichThread } from '../core/toy-stages.ts'
import { runToys, taskOf, useOwnThreads } from '../core/toys.ts'

useOwnThreads()

const each = (stage, inputs) =>
  defineTask({ name: 'each', cached: false, run: (_, __, context) => context.map(stage, inputs) })(0)

async function threadsUsed(together, memory, options) {
  const $arrivals = new Int32Array(new SharedArrayBuffer(4))
  const { values } = await runToys(
    each(whichThread, Array(12).fill({ $arrivals, together, memory })),
    scratchFolder(),
    options,
  )
  return new Set(values).size
}

test('units run on as many threads as were asked for', async () => {
  expect(await threadsUsed(3, 0, { threads: 3 })).toBe(3)
})

test('large units run on as few threads as fit the memory budget', async () => {
  expect(await threadsUsed(2, 200e6, { threads: 4, memory: '1GB' })).toBe(2)
  expect(await threadsUsed(1, 600e6, { threads: 4, memory: '1GB' })).toBe(1)
})

test('threads are stopped to make room for a large unit, and the work goes on', async () => {
  const units = (together, memory, context) =>
    context.map(whichThread, Array(6).fill({ $arrivals: new Int32Array(new SharedArrayBuffer(4)), together, memory }))
  const run = (_, __, context) => Effect.all([units(3, 100e6, context), units(1, 750e6, context), units(1, 0, context)])
  const task = defineTask({ name: 'growing', cached: false, run })(0)
  const { values } = await runToys(task, scratchFolder(), { threads: 3, memory: '1GB' })
  // The first thread keeps the large unit's memory, so no other fits again.
  expect(values.map((ids) => new Set(ids).size)).toEqual([3, 1, 1])
})

test('a unit that cannot fit the budget is refused, and shared memory is granted only while there is room', async () => {
  const task = (body) => defineTask({ name: 'hungry', run: (_, __, context) => body(context) })(0)
  const greedy = task((context) => context.requireMemory('A plane', 2e9))
  await expect(runToys(greedy, scratchFolder(), { memory: '1GB' })).rejects.toThrow(/A plane needs .* Raise --memory/)
  const claims = task((context) => {
    const claim = Effect.map(context.scratch(200e6, 0), (scratch) => 'memory' in scratch)
    return Effect.all([Effect.scoped(claim), claim, claim])
  })
  expect((await runToys(claims, scratchFolder(), { memory: '1GB' })).values).toEqual([true, true, false])
})

test('an interruption stops a unit that would never end, and keeps finished work', async () => {
  const cache = scratchFolder()
  const $gate = join(cache, 'gate')
  writeFileSync($gate, '')
  const target = each(gated, [{ value: 1 }, { value: 2 }, { value: 3, $gate }])
  const stop = new AbortController()
  let finished = 0
  const onEvent = ({ type }) => type === 'computed' && ++finished === 2 && stop.abort(new Error('enough'))
  await expect(runToys(target, cache, { threads: 1, signal: stop.signal, onEvent })).rejects.toThrow('enough')
  rmSync($gate)
  expect((await runToys(target, cache)).stages.gated).toMatchObject({ computed: 1, reused: 2 })
})

test('a worker that dies fails the run clearly, and loses nothing finished', async () => {
  const cache = scratchFolder()
  const target = ($dies) => each(fatal, [{ value: 1 }, { value: 2, $dies }])
  await expect(runToys(target(true), cache, { threads: 1 })).rejects.toThrow('A worker thread died')
  expect((await runToys(target(false), cache)).stages.fatal).toMatchObject({ computed: 1, reused: 1 })
})

test('workers that cannot start fail the run', async () => {
  const run = runToys(taskOf(square)({ value: 1 }), scratchFolder(), { script: '/no/such/worker.js' })
  await expect(run).rejects.toThrow('A worker thread died')
})

test.each([
  ['GraphError', GraphError, 'no good'],
  ['RunError', RunError, 'no good'],
  [undefined, RunError, 'thrower failed: no good'],
])('an error tagged %s keeps its kind between threads', async (tag, kind, message) => {
  const error = await runToys(taskOf(thrower)({ tag }), scratchFolder()).catch((thrown) => thrown)
  expect([error.constructor, error.message]).toEqual([kind, message])
})

test('runs at once in one process, on one cache and on another, agree and share their work', async () => {
  const [shared, other] = [scratchFolder(), scratchFolder()]
  const target = each(
    manyRamps,
    [1, 2, 3, 4, 5, 6].map((step) => ({ lengths: [step * 1000, step * 1000 + 1] })),
  )
  const [first, ...rest] = await Promise.all([shared, shared, other].map((cache) => runToys(target, cache)))
  for (const { values } of rest) expect(values).toEqual(first.values)
  expect(ran(await runToys(target, shared))).toEqual({})
})

test('the promise and the Effect, with the cache as a Layer, are the same run', async () => {
  const cache = scratchFolder()
  const targets = { answer: defineNode({ name: 'double', run: (value) => 2 * value })(21) }
  const cold = await run(targets, { cache })
  const twice = Effect.all([runEffect(targets), Effect.flip(runEffect(targets, { set: { nothing: 1 } }))])
  const [warm, failure] = await Effect.runPromise(Effect.provide(twice, Cache.layer(cache)))
  expect([cold.values, ran(cold)]).toEqual([{ answer: 42 }, { double: 1 }])
  expect([warm.values, ran(warm), failure._tag]).toEqual([{ answer: 42 }, {}, 'GraphError'])
})
