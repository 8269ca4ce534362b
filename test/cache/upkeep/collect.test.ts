import { rmSync, statSync, writeFileSync } from 'node:fs'
import { hostname } from 'node:os'
import { join } from 'node:path'
import fc from 'fast-check'
import { expect, test, vi } from 'vitest'
import {
  cacheCompact,
  cacheGc,
  cachePin,
  cacheUnpin,
  defineNode,
  exportfits,
  readVis,
  tclean,
} from '../../../app/library.ts'
import { Lease } from '../../../cache/local/lease.ts'
import { Store } from '../../../cache/local/store.ts'
import { recube } from '../../app/cli/command.ts'
import { CUBE, project, reduction, TINY } from '../../nodes/pipeline/support.ts'
import { scratchFolder } from '../../support/scratch.ts'

const BIG = { imsize: 160, cell: '0.12arcsec' }

function setUp() {
  const made = project()
  const where = { cache: join(made.folder, 'cache') }
  /** Runs with the exports gone, so that the bytes are needed. */
  const afresh = (changes) => {
    for (const name of ['cube', 'mom0', 'mom1']) rmSync(join(made.folder, `${name}.fits`), { force: true })
    return made.reduce({ ...BIG, ...changes })
  }
  return { ...made, where, afresh }
}

test('a size limit is met from earlier runs first, a dry run takes nothing, and what was taken comes back the same', async () => {
  const { where, afresh } = setUp()
  const first = await afresh({ robust: -1 })
  await afresh({ robust: 1 })
  const { bytesBefore } = await cacheGc({ ...where, dryRun: true })
  const maxSize = 0.75 * bytesBefore
  const dry = await cacheGc({ ...where, maxSize, dryRun: true })
  const real = await cacheGc({ ...where, maxSize })
  expect(dry.artifacts).toBeGreaterThan(0)
  expect(real).toMatchObject({ bytesBefore, results: 0, runs: 0 })
  expect(real.bytesAfter).toBeLessThanOrEqual(maxSize)
  expect((await afresh({ robust: 1 })).ran).toEqual({ export: 3 })
  const again = await afresh({ robust: -1 })
  expect(Object.keys(again.ran).length).toBeGreaterThan(1)
  expect(again.bits).toEqual(first.bits)
})

test('hashes outlive bytes: with every artifact taken, a run whose files are right computes nothing', async () => {
  const { where, afresh, reduce } = setUp()
  const first = await afresh()
  expect((await cacheGc({ ...where, olderThan: '1h' })).artifacts).toBe(0)
  expect(await cacheGc({ ...where, olderThan: '0s' })).toMatchObject({ results: 0 })
  expect((await cacheGc({ ...where, olderThan: '0s' })).artifacts).toBe(0)
  expect((await reduce(BIG)).ran).toEqual({})
  const remade = await afresh()
  expect(remade.ran.dirty).toBe(13)
  expect(remade.bits).toEqual(first.bits)
})

test('bytes that are cheap to make again go before expensive ones', async () => {
  const { where, compute } = setUp()
  const bulk = (name, milliseconds) =>
    defineNode({
      name,
      async run(_, __, { work }) {
        await new Promise((resolve) => setTimeout(resolve, milliseconds))
        return work.keep(new Uint8Array(1e6).fill(milliseconds + 1))
      },
    })()
  await compute([bulk('expensive', 200), bulk('cheap', 0)])
  expect((await cacheGc({ ...where, maxSize: '1.5MB' })).stages).toEqual({ cheap: 1e6 })
})

test('a pinned run survives any collection, until it is unpinned', async () => {
  const { where, afresh } = setUp()
  const { run } = await afresh({ robust: -1 })
  await afresh({ robust: 1 })
  expect(await cachePin(run.slice(0, 8), where)).toEqual({ pins: [{ kind: 'run', hash: run }] })
  await cacheGc({ ...where, maxSize: 0 })
  const pinned = await afresh({ robust: -1 })
  expect([pinned.ran, pinned.inputBytes]).toEqual([{ export: 3 }, 0])
  expect(await cacheUnpin(run, where)).toEqual({ pins: [] })
  await expect(cacheUnpin(run, where)).rejects.toThrow(/not pinned/)
  await cacheGc({ ...where, maxSize: 0 })
  expect((await afresh({ robust: -1 })).ran.psf).toBe(13)
})

test('after any collections between any changes, the exports are those of a cold run', async () => {
  const step = fc.record({
    share: fc.constantFrom(0, 0.03, 0.2, 0.5, 0.8),
    threshold: fc.constantFrom('20mJy', '60mJy', '150mJy'),
  })
  const property = fc.asyncProperty(fc.array(step, { minLength: 4, maxLength: 4 }), async (steps) => {
    const { where, afresh } = setUp()
    let warm = await afresh()
    for (const { share, threshold } of steps) {
      await cacheGc({ ...where, maxSize: share * (await cacheGc({ ...where, dryRun: true })).bytesBefore })
      warm = await afresh({ threshold })
    }
    expect(warm.bits).toEqual((await setUp().afresh({ threshold: steps[3].threshold })).bits)
  })
  await fc.assert(property, { seed: 5, numRuns: 3, endOnFailure: true })
})

test('a kept residual that was collected is made again', async () => {
  const { where, compute, folder } = setUp()
  const target = exportfits(tclean(readVis(TINY), { ...CUBE, field: 'Disk', niter: 500 }).residual, {
    fitsimage: 'r.fits',
  })
  await compute(target)
  await cacheGc({ ...where, olderThan: '0s' })
  rmSync(join(folder, 'r.fits'))
  expect((await compute(target)).outputs).toMatchObject([{ written: true }])
})

test('what a running process has used is left alone, and it cannot be compacted meanwhile', async () => {
  const { where, compute, afresh } = setUp()
  await afresh()
  const seen = {}
  const meanwhile = defineNode({
    name: 'meanwhile',
    cached: false,
    async run() {
      seen.gc = await cacheGc({ ...where, maxSize: 0 })
      seen.compact = await cacheCompact(where).catch(({ message }) => message)
    },
  })
  await compute(meanwhile(reduction(BIG).files))
  expect(seen.gc.running).toBe(1)
  expect(seen.compact).toMatch(/in use by process/)
  expect((await afresh()).ran).toEqual({ export: 3 })
})

test("the cap is kept automatically, but never at the cost of a graph's latest run", async () => {
  const { where, afresh } = setUp()
  await afresh({ robust: -1 })
  vi.stubEnv('RECUBE_CACHE_MAX', '1kB')
  const notes = []
  await project().compute(reduction({ ...BIG, robust: 1 }), {
    ...where,
    graph: 'other',
    onEvent: ({ text }) => notes.push(text),
  })
  expect(notes.join()).toMatch(/over its cap of 1 kB/)
  expect((await afresh({ robust: -1 })).ran).toEqual({ export: 3 })
  await afresh({ robust: 0 })
  vi.unstubAllEnvs()
  expect((await afresh({ robust: 0 })).ran).toEqual({ export: 3 })
  expect((await afresh({ robust: -1 })).ran.psf).toBe(13)
})

test('a compaction that died before a restart holds no one up, and one in this program is not raced', async () => {
  const cache = scratchFolder()
  await new Store(cache).close()
  for (const pid of [process.ppid, process.pid])
    writeFileSync(join(cache, 'running', `${hostname().replace(/\W/g, '_')}-${pid}-1000-alone-dead`), '')
  const lease = new Lease(cache, true)
  expect(lease.others()).toEqual([])
  expect(() => new Store(cache)).toThrow('Await cacheCompact')
  lease.release()
})

test('compacting gives the disk back and keeps the rest, through the command', async () => {
  const { where, afresh, folder } = setUp()
  for (const robust of [-1, 0, 1]) await afresh({ robust })
  const cache = (...words) => recube(folder, ['cache', ...words, '--cache', where.cache])
  const onDisk = () => 512 * statSync(join(where.cache, 'cache.mdb')).blocks
  const before = onDisk()
  expect((await cache('pin', 'last')).stdout).toMatch(/pinned +kind\n[0-9a-f]{10} +run/)
  expect((await cache('gc', '--max-size', '0')).stdout).toMatch(/dirty .* MB\n.*went from/s)
  expect(JSON.parse((await cache('compact', '--json')).stdout)).toMatchObject({ ok: true })
  expect(onDisk()).toBeLessThan(before / 2)
  expect((await afresh({ robust: 1 })).ran).toEqual({ export: 3 })
  expect(await cache('gc', '--older-than', 'soon')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/'soon'.*30d/),
  })
})

test('the first commit after compacting may free many scattered pages', async () => {
  const cache = scratchFolder()
  const names = Array.from({ length: 3000 }, (_, at) => `memo ${at}`)
  const first = new Store(cache)
  await Promise.all(names.map((name) => first.setMemo(name, new Uint8Array(5000))))
  await first.close()
  await cacheCompact({ cache })
  const store = new Store(cache)
  store.tables.root.transactionSync(() => {
    for (const name of names.filter((_, at) => at % 2)) store.tables.memos.removeSync(name)
  })
  expect(store.tables.memos.getCount()).toBe(1500)
  await store.close()
})

test('a run that cannot fit on the disk says so before its work', async () => {
  const stop = new AbortController()
  const events = []
  const onEvent = (event) => {
    events.push(event)
    if (event.level === 'warning') stop.abort(new Error(event.text))
  }
  const vast = tclean(readVis(TINY), {
    ...CUBE,
    field: 'Disk',
    imsize: 8192,
    cell: '0.01arcsec',
    nchan: 60_000,
    width: '0.3m/s',
  })
  await expect(project().compute(vast.dirty, { onEvent, signal: stop.signal })).rejects.toThrow(/needs up to 56.4 TB/)
  expect(events.filter(({ type }) => type === 'computed')).toEqual([])
})
