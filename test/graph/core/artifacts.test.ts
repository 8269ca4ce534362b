import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { FORMAT_VERSION } from '../../../cache/local/folder.ts'
import { Store } from '../../../cache/local/store.ts'
import { chunkKey, emptyBatch } from '../../../cache/records.ts'
import { RunError } from '../../../graph/core/errors.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { ran } from './ran.ts'
import { clip, fromFile, lightRamp, noise, ramp, total } from './toy-stages.ts'
import { runToys, taskOf } from './toys.ts'

const sum = (numbers, plus = 0) => taskOf(total)({ numbers, plus })

async function withStore(cache, use) {
  const store = new Store(cache)
  try {
    return await use(store)
  } finally {
    await store.close()
  }
}

/** Overwrites an artifact's bytes with as many others. */
const damage = (cache, { hash, size }) =>
  withStore(cache, (store) => store.commit({ ...emptyBatch(), chunks: [[chunkKey(hash, 0), new Uint8Array(size)]] }))

test('an artifact that keeps only its hash is made again when it is read, and only then', async () => {
  const cache = scratchFolder()
  const numbers = taskOf(lightRamp)({ length: 5 })
  const { values } = await runToys([numbers, sum(numbers)], cache)
  expect(await withStore(cache, (store) => store.chunk(chunkKey(values[0].hash, 0)))).toBeUndefined()
  expect(ran(await runToys(sum(numbers), cache))).toEqual({})
  const changed = await runToys(sum(numbers, 1), cache)
  expect([changed.values, ran(changed)]).toEqual([11, { lightRamp: 1, total: 1 }])
})

test('bytes that come out differently when made again fail the run, naming the node', async () => {
  const run = runToys(sum(taskOf(noise)({})), scratchFolder())
  await expect(run).rejects.toThrow('The stage noise gave different results')
  await expect(run).rejects.toBeInstanceOf(RunError)
})

test('damaged artifacts are noticed, made again from their inputs, and mended', async () => {
  const cache = scratchFolder()
  const numbers = taskOf(ramp)({ length: 5 })
  const clipped = taskOf(clip)({ numbers, most: 3 })
  for (const artifact of (await runToys([numbers, clipped], cache)).values) await damage(cache, artifact)
  const mended = await runToys(sum(clipped), cache)
  expect([mended.values, ran(mended)]).toEqual([9, { ramp: 1, clip: 1, total: 1 }])
  expect(ran(await runToys(sum(clipped, 1), cache))).toEqual({ total: 1 })
})

test('a lost artifact that came from a file is made again by its task', async () => {
  const cache = scratchFolder()
  const $path = join(cache, 'length.txt')
  writeFileSync($path, '5')
  const numbers = taskOf(fromFile)({ $path })
  await damage(cache, (await runToys(numbers, cache)).values)
  const mended = await runToys(sum(numbers), cache)
  expect([mended.values, ran(mended)]).toEqual([10, { fromFile: 1, total: 1 }])
  expect(ran(await runToys(sum(numbers, 1), cache))).toEqual({ total: 1 })
})

test('a lost artifact that a task made by itself is made again', async () => {
  const cache = scratchFolder()
  const numbers = defineTask({
    name: 'own',
    reportRow: 'own',
    run: (_, __, { work }) => work.keep(Float64Array.of(4)),
  })(0)
  await damage(cache, (await runToys(numbers, cache)).values)
  const mended = await runToys(sum(numbers), cache)
  expect([mended.values, ran(mended)]).toEqual([4, { own: 1, total: 1 }])
})

test('an artifact that nothing can make fails the run', async () => {
  const run = runToys(sum({ hash: '0'.repeat(32), size: 8 }), scratchFolder())
  await expect(run).rejects.toThrow('missing from the cache or damaged')
})

test("where a file is does not count in a stage's key", async () => {
  const cache = scratchFolder()
  const paths = ['a', 'b'].map((name) => join(cache, name))
  for (const path of paths) writeFileSync(path, '5')
  await runToys(taskOf(fromFile)({ $path: paths[0] }), cache)
  expect(ran(await runToys(taskOf(fromFile)({ $path: paths[1] }), cache))).toEqual({})
})

test.each([
  [JSON.stringify({ recube: 'cache', format: FORMAT_VERSION + 1 }), `has format ${FORMAT_VERSION + 1}`],
  ['{ "something": "else" }', 'is not a recube cache'],
  ['not JSON', 'is not a recube cache'],
])('a folder whose format.json holds %s is refused untouched', async (text, message) => {
  const cache = scratchFolder()
  writeFileSync(join(cache, 'format.json'), text)
  await expect(runToys(taskOf(ramp)({ length: 1 }), cache)).rejects.toThrow(message)
  expect([readdirSync(cache), readFileSync(join(cache, 'format.json'), 'utf8')]).toEqual([['format.json'], text])
})
