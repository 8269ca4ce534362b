import { mkdirSync, readdirSync, readFileSync, rmSync, truncateSync, utimesSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { cachePull, cachePush, cacheVerify, defineNode, plan, remoteGc } from '../../../app/library.ts'
import { recube, writeFiles } from '../../app/cli/command.ts'
import { copyOfTiny, digestOf, project, reduction, TINY } from '../../nodes/pipeline/support.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { cubeOf } from './graphs.ts'
import { damage, packsIn } from './support.ts'

const DEEPER = { threshold: '30mJy' }
const cacheOf = ({ folder }) => join(folder, 'cache')
let alone
let deeper
let author

beforeAll(async () => {
  author = project()
  alone = await author.reduce()
  const other = project()
  await other.reduce()
  deeper = await other.reduce(DEEPER)
})

async function filled() {
  const remote = scratchFolder()
  await cachePush({ cache: cacheOf(author), remote })
  return remote
}

test("a colleague's run computes nothing, and fetches only what its exports need", async () => {
  const remote = scratchFolder()
  const first = await project().reduce({}, { remote })
  expect(first.bits).toEqual(alone.bits)
  expect(packsIn(remote)).toHaveLength(1)
  const colleague = project()
  const second = await colleague.reduce({}, { remote })
  expect(second).toMatchObject({
    bits: alone.bits,
    inputBytes: 0,
    warnings: alone.warnings,
    remote: { pushedBytes: 0 },
  })
  expect(second.ran).toEqual({ export: 3 })
  expect(second.remote.fetchedBytes).toBeGreaterThan(0)
  expect(second.remote.fetchedBytes).toBeLessThan(first.remote.pushedBytes / 2)
  expect(await cacheVerify({ cache: cacheOf(colleague) })).toMatchObject({ ok: true, damaged: [] })

  const third = await colleague.reduce(DEEPER, { remote })
  expect([third.bits, third.ran, third.inputBytes]).toEqual([deeper.bits, deeper.ran, 0])
  // What was never fetched is made again when the store is out of reach.
  expect((await colleague.reduce({ threshold: '20mJy' })).bits).toEqual(
    (await project().reduce({ threshold: '20mJy' })).bits,
  )
})

test('a copy of the input elsewhere is read, and nothing is computed', async () => {
  const { ran } = await project().reduce({ vis: copyOfTiny('tiny.ms') }, { remote: await filled() })
  expect(Object.keys(ran).filter((stage) => stage !== 'split')).toEqual(['export'])
})

test('what a run reuses from its own cache is shared too', async () => {
  const remote = scratchFolder()
  await author.reduce({}, { remote })
  expect((await project().reduce({}, { remote })).ran).toEqual({ export: 3 })
})

test('a read-only store is not written to, and a pulled one is needed no more', async () => {
  const remote = await filled()
  const before = packsIn(remote).map(digestOf)
  expect((await project().reduce(DEEPER, { remote, readOnly: true })).ran).toEqual(deeper.ran)
  expect(await cachePush({ cache: cacheOf(author), remote })).toEqual({ packs: 0, bytes: 0 })
  expect(packsIn(remote).map(digestOf)).toEqual(before)
  const traveller = project()
  expect((await cachePull({ cache: cacheOf(traveller), remote })).artifacts).toBeGreaterThan(20)
  expect(await traveller.reduce(DEEPER)).toMatchObject({ ran: deeper.ran, bits: deeper.bits, inputBytes: 0 })
})

test('pulling one run takes what it did not fetch', async () => {
  const [remote, traveller] = [await filled(), project()]
  await traveller.reduce({}, { remote })
  await cachePull({ cache: cacheOf(traveller), remote, run: 'last' })
  expect((await traveller.reduce(DEEPER)).ran).toEqual(deeper.ran)
})

test.each([
  ['a few bits', (pack) => damage(pack, [0.1, 0.3, 0.5, 0.7])],
  [
    'many bits',
    (pack) =>
      damage(
        pack,
        Array.from({ length: 300 }, (_, at) => (0.95 * at) / 300),
      ),
  ],
  ['its index', (pack) => damage(pack, [0.999])],
  ['its end', (pack) => truncateSync(pack, 5000)],
])('a pack with damage to %s does no harm, and is made good', async (_, harm) => {
  const remote = await filled()
  harm(packsIn(remote)[0])
  expect((await project().reduce(DEEPER, { remote })).bits).toEqual(deeper.bits)
  expect(await project().reduce(DEEPER, { remote })).toMatchObject({ bits: deeper.bits, inputBytes: 0 })
})

test('the results of a later pack outlive the earlier one that they rest on', async () => {
  const remote = await filled()
  const [first] = packsIn(remote)
  const early = project()
  await early.reduce(DEEPER, { remote })
  rmSync(first)
  expect((await project().reduce(DEEPER, { remote })).bits).toEqual(deeper.bits)
  expect((await early.reduce({}, { remote })).bits).toEqual(alone.bits)
})

test("users' nodes are shared by their code", async () => {
  const remote = scratchFolder()
  const twice = defineNode({ name: 'twice', run: (value) => 2 * value })
  await project().compute(twice(4), { remote })
  expect(await project().compute(twice(4), { remote })).toMatchObject({ values: 8, stages: { twice: { computed: 0 } } })
  const thrice = defineNode({ name: 'twice', run: (value) => 3 * value })
  expect((await project().compute(thrice(4), { remote })).values).toBe(12)
})

test('gc takes old and damaged packs and what killed runs left, and nothing else', async () => {
  const remote = await filled()
  const [old] = packsIn(remote)
  await project().reduce(DEEPER, { remote })
  const [recent] = packsIn(remote).filter((pack) => pack !== old)
  const [broken, draft] = [`${'0'.repeat(32)}.pack`, 'draft-1'].map((name) => join(remote, 'packs', name))
  for (const path of [broken, draft]) writeFileSync(path, 'half a pack')
  for (const name of ['dead', 'live']) mkdirSync(join(remote, 'scratch', name), { recursive: true })
  const long = new Date(Date.now() - 3 * 86_400_000)
  for (const path of [old, draft, join(remote, 'scratch/dead')]) utimesSync(path, long, long)
  expect(await remoteGc({ remote, dryRun: true, maxSize: 0 })).toMatchObject({ packs: 3, leftovers: 2, bytesAfter: 0 })
  expect(await remoteGc({ remote })).toMatchObject({ packs: 1, leftovers: 2 })
  expect(readdirSync(join(remote, 'scratch'))).toEqual(['live'])
  expect((await recube(remote, ['cache', 'gc', '--remote', '.', '--older-than', '2d'])).status).toBe(0)
  expect(packsIn(remote)).toEqual([recent])
})

test('a folder that is not a store is refused, and left alone', async () => {
  const [used, newer] = [scratchFolder(), await filled()]
  writeFileSync(join(used, 'thesis.tex'), '')
  await expect(project().reduce({}, { remote: used })).rejects.toThrow(/not a shared store, and holds thesis\.tex/)
  expect(readdirSync(used)).toEqual(['thesis.tex'])
  await expect(project().reduce({}, { remote: used, readOnly: true })).rejects.toThrow(/no shared store in/)
  const file = join(newer, 'remote.json')
  writeFileSync(file, readFileSync(file, 'utf8').replace('"format":1', '"format":2'))
  await expect(project().reduce({}, { remote: newer })).rejects.toThrow(/has format 2.*Upgrade recube/)
})

test('a watched run uses the store too, and a plan refuses it', async () => {
  const [remote, folder] = [scratchFolder(), writeFiles({ 'g.ts': cubeOf(TINY) })]
  const onError = (text, child) => /watching/i.test(text) && child.kill('SIGINT')
  const { stdout } = await recube(folder, ['run', 'g.ts', '--watch', '--json', '--remote', remote], { onError })
  expect(JSON.parse(stdout).remote.pushedBytes).toBeGreaterThan(0)
  await expect(plan(reduction().files, { folder, remote })).rejects.toThrow(/Leave out remote/)
})
