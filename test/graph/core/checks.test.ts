import * as Schema from 'effect/Schema'
import { expect, test } from 'vitest'
import { GraphError } from '../../../graph/core/errors.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { param } from '../../../graph/parameters/param.ts'
import { parameter, parsed } from '../../../graph/parameters/parameters.ts'
import { defineNode } from '../../../graph/user-code/define-node.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { ran } from './ran.ts'
import { square } from './toy-stages.ts'
import { runToys, taskOf } from './toys.ts'

const Length = parsed("a length, such as '2m'", Schema.String, (text) => {
  const [, digits, unit] = /^(\d+)(k?)m$/.exec(text) ?? []
  if (!digits) throw new Error('Use m or km.')
  return Number(digits) * (unit ? 1000 : 1)
})
const table = {
  length: parameter(Length, '1km'),
  counts: parameter(Schema.Array(Schema.Number), [1]),
  colour: parameter(Schema.String, 'red'),
}
const measure = defineTask({
  name: 'measure',
  reportRow: 'measure',
  parameters: table,
  reads: ['length', 'counts'],
  refused: { vis: 'Pass a handle instead.' },
  run: (_, { length, counts }) => counts.map((count) => count * length),
})

/** Checks that the graph is refused as wrong before any node has run. */
async function expectRefusal(makeTarget, message, options = {}) {
  const events = []
  const targets = [makeTarget(taskOf(square)({ value: 2 }))]
  const run = runToys(targets, scratchFolder(), { ...options, onEvent: (event) => events.push(event.type) })
  await expect(run).rejects.toThrow(message)
  await expect(run).rejects.toBeInstanceOf(GraphError)
  expect(events).not.toContain('computed')
}

test('a key holds the decoded parameters that the task reads, and no others', async () => {
  const spellings = [{}, { length: '1km' }, { length: '1000m' }, { colour: 'blue' }, { length: undefined }]
  const result = await runToys(
    spellings.map((given) => measure(0, given)),
    scratchFolder(),
  )
  expect(ran(result)).toEqual({ measure: 1 })
})

test('a parameter, or an element of one, may be a handle', async () => {
  const target = measure(0, { length: param('length', '2m'), counts: [1, taskOf(square)({ value: 3 })] })
  expect((await runToys(target, scratchFolder(), { set: { length: '3m' } })).values).toEqual([3, 27])
})

test('a handle does not follow later changes to what it was declared from', async () => {
  const given = { counts: [1] }
  const target = measure(0, given)
  given.counts.push(2)
  expect((await runToys(target, scratchFolder())).values).toEqual([1000])
})

test.each([
  [{ lenght: '1m' }, 'measure has no parameter lenght. Did you mean length?'],
  [{ vis: 'a.ms' }, 'measure has no parameter vis. Pass a handle instead.'],
  [{ length: '3ft' }, "measure: length = '3ft' is not valid. Use m or km."],
  [{ length: 3 }, "It must be a length, such as '2m'."],
  [{ colour: 3 }, 'colour = 3 is not valid'],
  [{ length: param('length', '1yd') }, "length = '1yd' is not valid"],
  ['1m', 'takes its parameters as one object'],
])('wrong parameters are refused before any work (%#)', (given, message) =>
  expectRefusal((input) => measure(input, given), message),
)

test.each([
  [{ threads: 0 }, 'threads is 0'],
  [{ memory: 'plenty' }, 'not a size'],
  [{ memory: '1MB' }, 'at least 256 MB'],
  [{ set: { lenght: '1m' } }, 'no param named lenght. Did you mean length?'],
])('wrong options are refused before any work (%#)', (options, message) =>
  expectRefusal((input) => measure(input, { length: param('length', '1m') }), message, options),
)

test("a task's description refuses before its input is computed", () => {
  const source = defineTask({
    name: 'source',
    describe: () => ({ planes: 3 }),
    run: (_, __, context) => context.call(square, { value: 1 }),
  })
  const picky = defineTask({
    name: 'picky',
    describe({ planes }) {
      throw new GraphError(`There are only ${planes} planes.`)
    },
    run: () => 0,
  })
  return expectRefusal(() => picky(source(0)), 'There are only 3 planes.')
})

test('a computed parameter, and a task that is declared inside a node, are checked when they are known', async () => {
  const computed = measure(0, { length: taskOf(square)({ value: 2 }) })
  await expect(runToys(computed, scratchFolder())).rejects.toThrow('length = 4 is not valid')
  const inside = defineNode({ name: 'inside', run: () => measure(0, { lenght: '1m' }) })
  await expect(runToys(inside(), scratchFolder())).rejects.toThrow('no parameter lenght')
})

test('one param cannot have two defaults, and a target must be a handle', async () => {
  await expectRefusal((input) => [input, param('a', 1), param('a', 2)], 'two defaults')
  await expectRefusal(() => undefined, 'undefined is not a target')
  expect(() => `${param('a', 1)}mJy`).toThrow('A handle has no value')
})

test.each([
  ['5mJy', '0:1~2,1:a=b', '0:1~2,1:a=b'],
  ['8', '9', '9'],
  [0.5, ' -1e-2', -0.01],
  [1, '100_000', 100000],
  [true, 'False', false],
  [[1, 2], '0.03, 100', [0.03, 100]],
  [[1, 2], '[3]', [3]],
  [[1], '', []],
  [['a'], "['0:1,2', 'b']", ['0:1,2', 'b']],
  [['0'], '[1, 2]', ['1', '2']],
  [{ a: 1 }, '{"a": 2}', { a: 2 }],
])('with the default %j, the text %j is read as %j', async (byDefault, text, value) => {
  const result = await runToys(param('p', byDefault), scratchFolder(), { set: { p: text } })
  expect([result.values, result.params]).toEqual([value, { p: value }])
})

test.each([
  [1, '', 'a number'],
  [1, '5mJy', 'a number'],
  [1, '0x10', 'a number'],
  [true, 'yes', 'true or false'],
  [[1], '1,x', 'a number'],
  [[1], '["x"]', 'a number'],
  [{ a: 1 }, 'null', 'an object'],
])('with the default %j, the text %j is refused', (byDefault, text, expected) =>
  expectRefusal(() => param('p', byDefault), `makes it ${expected}`, { set: { p: text } }),
)
