import { cpSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { cacheVerify } from '../../../app/library.ts'
import { withStore } from '../../../graph/store/with-store.ts'
import { recube } from '../../app/cli/command.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { ask, bitsIn, coldRun, computed, databaseIn, flip, RUN, removeExports, seeded, succeed } from './support.ts'

const VERIFY = ['cache', 'verify']

const cold = await coldRun()

function warmCopy() {
  const folder = scratchFolder()
  cpSync(cold.folder, folder, { recursive: true })
  removeExports(folder)
  return folder
}

/** Damages the moment map, which its export must read, and gives its hash. */
async function damageMap(folder) {
  const [hash, bytes] = await withStore({ cache: join(folder, '.recube') }, (store) => {
    const records = [...store.tables.results.getKeys()].map((key) => store.result(key))
    const [map] = records.find(({ node, kept }) => node.includes('moments') && kept.length > 0).kept
    return [map, Buffer.from(store.chunk(`${map}.0`))]
  })
  flip(folder, bytes.subarray(0, 6000))
  return hash
}

test('a run that meets a flipped byte says so once, and makes the artifact again', async () => {
  const folder = warmCopy()
  const hash = await damageMap(folder)
  expect((await succeed(folder, RUN)).notes.join()).toContain(`${hash.slice(0, 10)} was damaged`)
  expect(bitsIn(folder)).toEqual(cold.bits)
  await succeed(folder, VERIFY)
  expect((await succeed(folder, RUN)).notes.join()).not.toContain('damaged')
})

test('verify names a flipped byte, and the next run makes only that artifact again', async () => {
  const folder = warmCopy()
  const hash = await damageMap(folder)
  const damaged = [{ kind: 'artifact', hash, stage: 'moments' }]
  expect(await ask(folder, VERIFY)).toMatchObject({ ok: false, status: 1, damaged })
  expect(computed(await succeed(folder, RUN))).toBe(1)
  expect(bitsIn(folder)).toEqual(cold.bits)
  await succeed(folder, VERIFY)
})

test("a flipped byte in the output of a user's node is never a hit", async () => {
  const [folder, checked] = [warmCopy(), warmCopy()]
  for (const each of [folder, checked]) flip(each, Buffer.from('A RARE WORD'))
  expect((await succeed(folder, RUN)).stages.shout.computed).toBe(1)
  expect(bitsIn(folder)).toEqual(cold.bits)
  const { status, stdout } = await recube(checked, VERIFY)
  expect([status, stdout]).toEqual([1, expect.stringMatching(/damaged: result \w{10} \(shout\)/)])
})

test('a run gives the same bits when the records of all the artifacts are damaged', async () => {
  const folder = warmCopy()
  await withStore({ cache: join(folder, '.recube') }, ({ tables: { root, artifacts, chunks } }) =>
    root.transactionSync(() => {
      for (const key of [...artifacts.getKeys()]) artifacts.putSync(key, Buffer.from('rubbish'))
      for (const key of [...chunks.getKeys()].slice(0, 10)) chunks.removeSync(key)
    }),
  )
  await succeed(folder, RUN)
  expect(bitsIn(folder)).toEqual(cold.bits)
  await succeed(folder, ['cache', 'gc', '--max-size', '0'])
  await succeed(folder, VERIFY)
})

function scramble(bytes, random = seeded(7)) {
  for (let at = 0; at < bytes.length; at++) bytes[at] = 256 * random()
  return bytes
}

test.each([
  ['rubbish', (bytes) => scramble(bytes)],
  ['a few bytes', (bytes) => bytes.subarray(0, 100)],
  ['cut in half', (bytes) => bytes.subarray(0, bytes.length / 2)],
  ['zeroed in the middle', (bytes) => bytes.fill(0, bytes.length / 4, (3 * bytes.length) / 4)],
  ['rubbish after its header', (bytes) => Buffer.concat([bytes.subarray(0, 32768), scramble(bytes.subarray(32768))])],
])('a database that is %s gets a message and a way to start again', async (name, spoil) => {
  const folder = warmCopy()
  writeFileSync(databaseIn(folder), spoil(readFileSync(databaseIn(folder))))
  for (const { status, stderr } of await Promise.all([ask(folder, RUN), ask(folder, VERIFY)])) {
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: .*cannot be read.*delete \S+cache\.mdb.*\n$/)])
  }
  if (name !== 'rubbish') return
  rmSync(databaseIn(folder))
  await succeed(folder, RUN)
  expect(bitsIn(folder)).toEqual(cold.bits)
})

test('whichever page is spoilt, verify gives an answer or a message', async () => {
  const [whole, random] = [readFileSync(databaseIn(cold.folder)), seeded(11)]
  const outcomes = new Set()
  for (let trial = 0; trial < 30; trial++) {
    const [cache, bytes] = [scratchFolder(), Buffer.from(whole)]
    const start = 4096 * Math.floor((random() * bytes.length) / 4096)
    scramble(bytes.subarray(start + (trial % 2) * 24, start + 4096), random)
    cpSync(join(cold.folder, '.recube/format.json'), join(cache, 'format.json'))
    writeFileSync(join(cache, 'cache.mdb'), bytes)
    const outcome = await cacheVerify({ cache }).then(
      ({ ok }) => (ok ? 'unused page' : 'damage'),
      ({ message }) => (message.includes('To start again') ? 'message' : message),
    )
    outcomes.add(outcome)
  }
  expect([...outcomes].filter((outcome) => outcome !== 'unused page').sort()).toEqual(['damage', 'message'])
})

test('a cache of a newer format is refused untouched, by every subcommand', async () => {
  const folder = warmCopy()
  const cache = join(folder, '.recube')
  writeFileSync(join(cache, 'format.json'), '{"recube":"cache","format":99}')
  const state = () =>
    ['.', ...readdirSync(cache, { recursive: true })].map((name) => [name, statSync(join(cache, name)).ctimeMs])
  const before = state()
  const needs = { run: ['co.ts'], plan: ['co.ts'], why: ['co.ts'], diff: ['last', 'last'], unpin: ['last'] }
  Object.assign(needs, { show: ['abcd'], get: ['abcd', 'out.fits'], report: ['co.ts'], view: ['co.ts', '--port', '0'] })
  const remote = ['--remote', scratchFolder()]
  await recube(warmCopy(), ['cache', 'push', ...remote])
  Object.assign(needs, { push: remote, pull: remote, worker: [...remote, '--queue', 'redis://127.0.0.1:1'] })
  // The engine opens none until Python asks for a run.
  const withoutCache = [
    'engine',
    'graph',
    'imstat',
    'imfit',
    'listobs',
    'vishead',
    'imhead',
    'advise',
    'init',
    'convert',
  ]
  const listed = async (...words) => {
    const help = (await recube(folder, [...words, '--help'])).stdout.split('Commands:')[1]
    const names = help.match(/(?<=^ {2})\w+/gm).filter((name) => !['help', 'cache', ...withoutCache].includes(name))
    return names.map((name) => [...words, name, ...(needs[name] ?? [])])
  }
  const commands = [...(await listed()), ...(await listed('cache'))]
  expect(commands).toContainEqual(VERIFY)
  for (const words of commands) {
    const { status, stderr } = await recube(folder, words)
    expect([words, status, stderr]).toEqual([words, 1, expect.stringContaining('has format 99')])
  }
  expect(state()).toEqual(before)
})
