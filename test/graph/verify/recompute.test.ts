import { readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { cacheVerify } from '../../../app/library.ts'
import { CacheView } from '../../../graph/store/cache-view.ts'
import { withStore } from '../../../graph/store/with-store.ts'
import { recube, writeFiles } from '../../app/cli/command.ts'
import { ask, bitsIn, databaseIn, graphFolder, RUN, removeExports, succeed } from '../../cache/local/support.ts'
import { copyOfTiny, digestOf } from '../../nodes/pipeline/support.ts'

const recompute = (count) => ['cache', 'verify', '--recompute', String(count)]

test('every node of a reduction comes out the same again, and no file changes', async () => {
  const folder = graphFolder()
  const cache = join(folder, '.recube')
  await succeed(folder, [...RUN, '--set', 'threshold=90mJy'])
  removeExports(folder)
  const before = digestOf(databaseIn(folder))
  const all = await succeed(folder, recompute(1000))
  expect(all).toMatchObject({ nondeterministic: [], unchecked: [] })
  expect(all.recomputed).toBeGreaterThan(80)
  expect([digestOf(databaseIn(folder)), ...bitsIn(folder)]).toEqual([before, undefined, undefined, undefined])

  expect((await cacheVerify({ cache, recompute: 1 })).unchecked).toMatchObject([{ node: 'shout' }])

  const changed = await withStore({ cache }, async (store) => {
    const key = [...store.tables.results.getKeys()].find((one) => store.result(one).node.endsWith('minor'))
    const [view, record] = [new CacheView(store), store.result(key)]
    view.addResult(key, { ...record, output: { ...record.output, extra: 1 } })
    await store.commit(view.take())
    return { node: record.node, key }
  })
  expect(await cacheVerify({ cache, recompute: 1000 })).toMatchObject({ ok: false, nondeterministic: [changed] })
})

test("a user's node that is not deterministic is named, and one whose graph has changed is not checked", async () => {
  const graph = (factor) => `
    import { defineNode, exportjson } from 'recube'
    import { roll } from 'dice'
    const steady = defineNode({ name: 'steady', run: (value) => ${factor} * value })
    const gamble = defineNode({ name: 'gamble', run: (value) => roll(value) })
    const save = defineNode({ name: 'save', run: (value) => exportjson(value, { file: 'own.json' }) })
    export default [save([steady(1), gamble(1)])]`
  const folder = writeFiles({
    'co.ts': graph(2),
    'node_modules/dice/package.json': '{ "name": "dice", "version": "1.0.0", "type": "module", "main": "index.js" }',
    'node_modules/dice/index.js': "import { draw } from './draw.js'\nexport const roll = (value) => value * draw()",
    'node_modules/dice/draw.js': 'export const draw = () => Math.random()',
  })
  await succeed(folder, RUN)
  const before = bitsIn(folder)
  expect(await ask(folder, recompute(5))).toMatchObject({
    status: 1,
    recomputed: 2,
    nondeterministic: [{ node: 'gamble' }],
  })
  expect(bitsIn(folder)).toEqual(before)
  writeFiles({ 'co.ts': graph(3) }, folder)
  expect((await recube(folder, recompute(5))).stdout).toMatch(/not deterministic: gamble.*\nnot checked: steady: /)
})

test('a count that is not a whole number is refused', async () => {
  expect(await ask(graphFolder(), recompute('some'))).toMatchObject({ status: 2 })
  await expect(cacheVerify({ recompute: -1 })).rejects.toThrow('whole number')
})

test('flags that are edited in place, with the size and time put back, give what a cold run gives', async () => {
  const vis = copyOfTiny()
  const [folder, flags] = [graphFolder(vis), join(vis, 'table.f12_TSM1')]
  utimesSync(flags, 1000, 1000)
  await succeed(folder, RUN)
  const [before, { size }] = [bitsIn(folder), statSync(flags)]
  writeFileSync(flags, readFileSync(flags).fill(0xff, size / 2, size / 2 + 600), { flag: 'r+' })
  utimesSync(flags, 1000, 1000)
  const fresh = graphFolder(vis)
  await Promise.all([succeed(folder, RUN), succeed(fresh, RUN)])
  expect(bitsIn(folder)).toEqual(bitsIn(fresh))
  expect(bitsIn(folder)[0]).not.toBe(before[0])
})
