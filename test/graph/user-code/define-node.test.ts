import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import * as Effect from 'effect/Effect'
import { afterEach, expect, test, vi } from 'vitest'
import { param } from '../../../graph/parameters/param.ts'
import { defineNode } from '../../../graph/user-code/define-node.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { ran } from '../core/ran.ts'
import { grumble, square } from '../core/toy-stages.ts'
import { runToys, taskOf } from '../core/toys.ts'

const node = (run, more = {}) => defineNode({ name: 'mine', run, ...more })
const squared = taskOf(square)
afterEach(() => vi.unstubAllEnvs())

test.each([
  ['plain', (value) => value + 1],
  ['async', async (value) => value + 1],
  ['an Effect', (value) => Effect.map(Effect.succeed(value), (found) => found + 1)],
  [
    'made by Effect.fn',
    Effect.fn(function* (value) {
      return 1 + (yield* Effect.succeed(value))
    }),
  ],
])('a node that is %s runs once', async (_, run) => {
  const cache = scratchFolder()
  const cold = await runToys(node(run)(1), cache)
  expect([cold.values, cold.notes, ran(cold)]).toEqual([2, [], { mine: 1 }])
  expect((await runToys(node(run)(1), cache)).stages.mine).toMatchObject({ computed: 0, reused: 1 })
  expect(ran(await runToys(node(run, { version: 2 })(1), cache))).toEqual({ mine: 1 })
})

test('its input may mix handles and data, and its output may feed another task', async () => {
  const sum = node(({ list, plus }) => list[0] + list[1] + plus)
  const target = squared({ value: sum({ list: [squared({ value: 2 }), 1], plus: param('plus', 5) }) })
  expect((await runToys(target, scratchFolder())).values).toBe(100)
})

test('a default and the same value spelt out are one key, and an unknown name is refused', async () => {
  const scale = node((value, { factor, offset }) => value * factor + offset, { parameters: { factor: 2, offset: 0 } })
  const result = await runToys([scale(3), scale(3, { offset: 0, factor: 2 })], scratchFolder())
  expect([result.values, ran(result)]).toEqual([[6, 6], { mine: 1 }])
  expect(() => scale(3, { facter: 1 })).toThrow('mine has no parameter facter. Did you mean factor?')
})

test.each([
  ['await', async (value, _, context) => 1 + (await context.need([squared({ value })]))[0]],
  ['an Effect', (value, _, context) => Effect.map(context.need(squared({ value })), (found) => found + 1)],
  ['returning a handle', (value) => node((found) => found + 1, { name: 'next' })(squared({ value }))],
])('a node unfolds by %s', async (_, run) => {
  const cache = scratchFolder()
  expect((await runToys(node(run)(3), cache)).values).toBe(10)
  const warm = await runToys(node(run)(3), cache)
  expect([warm.values, ran(warm), warm.stages.square.reused]).toEqual([10, {}, 1])
})

test('the warnings of a node, and of what it needed, are repeated', async () => {
  const cache = scratchFolder()
  const grumbler = taskOf(grumble)
  const worrier = node((_, __, context) => {
    context.warn('outer')
    return grumbler({ text: 'inner' })
  })
  await runToys(worrier(), cache)
  const warm = await runToys(worrier(), cache)
  expect([warm.warnings.sort(), ran(warm)]).toEqual([['inner', 'outer'], {}])
})

test('a node that needs a param, however indirectly, follows it', async () => {
  const cache = scratchFolder()
  const level = param('level', 1)
  const inner = node(() => level, { name: 'inner' })
  const targets = [node(() => inner())(), level]
  await runToys(targets, cache)
  expect((await runToys(targets, cache, { set: { level: 2 } })).values).toEqual([2, 2])
})

test('a node that needs itself is refused', async () => {
  const loop = node((value) => loop(value))
  await expect(runToys(loop(1), scratchFolder())).rejects.toThrow('needs its own result')
})

class Secret {
  #value
  constructor(value) {
    this.#value = value
  }
  get value() {
    return this.#value
  }
}

function readThis() {
  return this.value
}

/** Each makes, from the same source text, a function that returns `value`. */
const hidingPlaces = {
  'a factory': (value) => () => value,
  'a nested object':
    (value, held = { a: [{ value }] }) =>
    () =>
      held.a.at(0).value,
  'a Map':
    (value, held = new Map([['a', value]])) =>
    () =>
      held.get('a'),
  'a Set':
    (value, held = new Set([value])) =>
    () =>
      [...held][0],
  'a typed array':
    (value, held = Float32Array.of(value)) =>
    () =>
      held.at(0),
  'a Date':
    (value, held = new Date(value)) =>
    () =>
      held.getTime(),
  'a RegExp':
    (value, held = new RegExp(String(value))) =>
    () =>
      Number(held.source),
  'a private field':
    (value, held = new Secret(value)) =>
    () =>
      held.value,
  'a getter':
    (value, held = Object.defineProperty({}, 'a', { get: () => value })) =>
    () =>
      held.a,
  "a method's this":
    (value, held = { value, read: readThis }) =>
    () =>
      held.read(),
  'a prototype':
    (value, held = Object.create({ value })) =>
    () =>
      held.value,
  'a bound function': (value) => readThis.bind({ value }),
  "a function's property":
    (value, held = Object.assign(() => {}, { value })) =>
    () =>
      Reflect.get(held, 'value'),
  'a captured Effect':
    (value, held = Effect.succeed(value)) =>
    () =>
      held,
  'a captured handle':
    (value, held = node((found) => found)(value)) =>
    () =>
      held,
  "a node's default":
    (value, held = node((_, { a }) => a, { parameters: { a: value } })) =>
    () =>
      held(),
  'a default argument':
    (value) =>
    (_, { a = value }) =>
      a,
  'a global': (value) => {
    globalThis.recubeTestValue = value
    return () => globalThis.recubeTestValue
  },
  'the environment': (value) => {
    vi.stubEnv('RECUBE_TEST_VALUE', String(value))
    return () => Number(process.env.RECUBE_TEST_VALUE)
  },
}

test.each(Object.entries(hidingPlaces))('a value held in %s is in the key', async (_, make) => {
  const cache = scratchFolder()
  for (const [value, computed] of [
    [1, true],
    [2, true],
    [1, false],
  ]) {
    const result = await runToys(node(make(value))(), cache)
    expect([result.values, result.notes, 'mine' in ran(result)]).toEqual([value, [], computed])
  }
})

const proxy = new Proxy({}, { get: () => 1 })
const weak = new WeakMap()
const promise = Promise.resolve(1)

test.each([
  ['Math.random', () => Math.random()],
  ['Date.now', () => Date.now()],
  ['Date', () => new Date().getFullYear()],
  ['process.cwd', () => process.cwd()],
  ['proxy.a', () => proxy.a],
  ['weak.has', () => weak.has({})],
  ['promise', () => promise],
  ['Function', () => new Function('return 1')()],
])('a node that uses %s runs every time, and says so', async (name, run) => {
  const cache = scratchFolder()
  await runToys(node(run)(), cache)
  const again = await runToys(node(run)(), cache)
  expect(ran(again)).toEqual({ mine: 1 })
  expect(again.notes).toEqual([expect.stringContaining(`mine is not cached, because it uses ${name}, which`)])
})

test('a node that reads a file sees its edits, and what follows it runs only when they matter', async () => {
  const cache = scratchFolder()
  const path = join(cache, 'number.txt')
  const target = squared({ value: node((name) => Number(readFileSync(name, 'utf8')))(path) })
  for (const [text, value, expected] of [
    ['2', 4, { mine: 1, square: 1 }],
    ['2.0', 4, { mine: 1 }],
    ['3', 9, { mine: 1, square: 1 }],
  ]) {
    writeFileSync(path, text)
    const result = await runToys(target, cache)
    expect([result.values, ran(result)]).toEqual([value, expected])
  }
})

test('uncached nodes of one name are kept apart', async () => {
  const targets = [1, 2].map((value) => node(() => value, { cached: false })())
  expect((await runToys(targets, scratchFolder())).values).toEqual([1, 2])
})

test('a counter that no node reads does not stop a node from being cached', async () => {
  const cache = scratchFolder()
  let calls = 0
  const log = []
  const counted = node((value) => {
    calls++
    log.push(value)
    return value
  })
  await runToys(counted(1), cache)
  await runToys(counted(1), cache)
  expect([calls, log]).toEqual([1, [1]])
})

test('nodes that pass values through outside variables give the same, cold and warm', async () => {
  const cache = scratchFolder()
  for (let attempt = 0; attempt < 2; attempt++) {
    let ticket = 0
    let message = 0
    const next = node(() => ++ticket)
    const writer = node((value) => {
      message = value
    })
    const reader = node(() => message)
    expect((await runToys([next(next('a')), reader(writer(7))], cache)).values).toEqual([2, 7])
  }
})

test("a node that changes its input spoils no other node's", async () => {
  const list = node(() => [3, 1, 2])()
  const sorted = node((numbers) => numbers.sort())(list)
  const first = node(([numbers]) => numbers[0])([list, sorted])
  expect((await runToys([list, sorted, first], scratchFolder())).values).toEqual([[3, 1, 2], [1, 2, 3], 3])
})

test("the order of an input's keys is in the key", async () => {
  const names = node((input) => Object.keys(input).join(''))
  expect((await runToys([names({ a: 1, b: 2 }), names({ b: 2, a: 1 })], scratchFolder())).values).toEqual(['ab', 'ba'])
})

test.each([
  [() => Promise.reject(new Error('no good')), 'mine failed: no good'],
  [() => Effect.fail('no good'), 'mine failed: no good'],
  [() => new Map(), 'mine returned an object of the class Map, which cannot be cached'],
  [() => ({ call() {} }), 'mine returned a function'],
])('a failure names the node (%#)', async (run, message) => {
  await expect(runToys(node(run)(), scratchFolder())).rejects.toThrow(message)
})

test.each([
  [() => 1, 'takes one object'],
  [{ run: () => 1 }, 'needs a name'],
  [{ name: 'a' }, 'needs a function'],
  [{ name: 'a', run: () => 1, parameter: {} }, 'Did you mean parameters?'],
])('a wrong definition is refused (%#)', (definition, message) => {
  expect(() => defineNode(definition)).toThrow(message)
})
