import { rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { defineNode, drawGraph, exportjson, param, plan, why } from '../../../app/library.ts'
import { project } from '../../nodes/pipeline/support.ts'

const scale = (factor, more = {}) => defineNode({ name: 'scale', run: (value) => factor * value, ...more })
const add = defineNode({ name: 'add', parameters: { amount: 1 }, run: (value, { amount }) => value + amount })

test("a user's code, version, input and parameters are each named", async () => {
  const { compute, folder } = project()
  const whyOf = async (targets) => (await compute(targets)).why
  expect(await whyOf(add(scale(2)(3)))).toBe('first run: scale, add')
  expect(await whyOf(add(scale(2)(3), { amount: 1 }))).toBe('nothing changed')
  expect(await whyOf(add(scale(4)(3)))).toBe('the code of scale changed: scale, add')
  expect(await whyOf(add(scale(4)(5)))).toBe('the input of scale 3 -> 5: scale, add')
  expect(await whyOf(add(scale(4, { version: 2 })(5)))).toBe('scale version 1 -> 2: scale')
  await compute(add(scale(4, { version: 2 })(6), { amount: 7 }))
  const { causes } = await why(folder, { cache: join(folder, 'cache') })
  expect(causes.map(({ text, effect }) => `${text}: ${effect}`)).toEqual([
    'the input of scale 5 -> 6: scale, add',
    'add.amount 1 -> 7: add',
  ])
})

test('a node that is not cached says so, and a plan does not run it', async () => {
  const { compute, folder } = project()
  let calls = 0
  const targets = add(defineNode({ name: 'count', cached: false, run: () => Math.sign(++calls) })())
  await compute(targets)
  expect((await compute(targets)).why).toBe('count is not cached: count')
  const { tasks } = await plan(targets, { folder, cache: join(folder, 'cache') })
  expect(tasks.map(({ status }) => status)).toEqual(['run', 'maybe'])
  expect(calls).toBe(2)
})

test('of nodes made in a loop, only the changed or added one is blamed', async () => {
  const { compute } = project()
  const loop = (amounts) => amounts.map((amount, index) => add(index, { amount }))
  await compute(loop([10, 20, 30]))
  expect((await compute(loop([10, 25, 30]))).why).toBe('add.amount 20 -> 25: add')
  expect((await compute(loop([10, 25, 30, 40]))).why).toBe('another add is new in the graph: add')
})

test('a missing or edited export is named', async () => {
  const { compute, folder } = project()
  const targets = exportjson(add(1), { file: 'sum.json', overwrite: true })
  const statuses = async () =>
    (await plan(targets, { folder, cache: join(folder, 'cache') })).tasks.map(({ status }) => status)
  await compute(targets)
  expect(await statuses()).toEqual(['cached', 'cached'])
  rmSync(join(folder, 'sum.json'))
  expect(await statuses()).toEqual(['cached', 'run'])
  expect((await compute(targets)).why).toBe('sum.json was missing: export')
  writeFileSync(join(folder, 'sum.json'), '3')
  expect((await compute(targets)).why).toBe('sum.json was edited or replaced: export')
})

test('a failed run is explained, and is not what the next is compared with', async () => {
  const { compute, folder } = project()
  const root = defineNode({
    name: 'root',
    run: (value) => {
      if (value < 0) throw new Error('negative')
      return Math.sqrt(value)
    },
  })
  const targets = root(param('x', 4))
  await compute(targets)
  await expect(compute(targets, { set: { x: -1 } })).rejects.toThrow('negative')
  expect(await why(folder, { cache: join(folder, 'cache') })).toMatchObject({
    status: 'failed',
    causes: [{ text: 'the input of root 4 -> -1' }],
  })
  expect((await compute(targets, { set: { x: 9 } })).why).toBe('the input of root 4 -> 9: root')
})

test("a user's text stays text in every drawing", async () => {
  const { folder } = project()
  const targets = defineNode({ name: '"]<b>`\\N&lt;', run: () => 1 })(null, { note: 'a\n\u001b[2J' })
  const draw = async (format) => (await drawGraph(targets, { folder, cache: join(folder, 'none'), format })).drawing
  expect(await draw('text')).toBe('"]<b>`\\N&lt;\n    note=a\\u{a}\\u{1b}[2J')
  expect(await draw('mermaid')).toMatch(/^flowchart TD\n {2}n1\["#34;#93;#60;b#62;#96;#92;N#38;lt#59;<br>[\w#;=]+"\]$/)
  expect(await draw('dot')).toContain('n1 [label="\\"]<b>`\\\\N&amp;lt;\\nnote=a\\\\u{a}')
  await expect(draw('svg')).rejects.toThrow("There is no format 'svg'")
})
