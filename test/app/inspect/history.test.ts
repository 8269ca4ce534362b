import { beforeAll, expect, test } from 'vitest'
import { cacheLs, cacheShow, cacheStats, runDiff, runLog } from '../../../app/library.ts'
import { recube } from '../cli/command.ts'
import { everyProduct, inspected } from './support.ts'

const space = inspected()
const runs = []
let firstPeak = 0

const peakOf = (name) => Math.max(...space.exported(name).pixels.filter(Number.isFinite))
const ls = (options) => cacheLs({ ...space.where, limit: 'all', ...options })
const sum = (values) => values.reduce((total, value) => total + value, 0)

beforeAll(async () => {
  runs.push(await space.compute(everyProduct({ robust: 0.5 })))
  firstPeak = peakOf('image')
  runs.push(await space.compute(everyProduct({ robust: 2 }), { set: { threshold: '80mJy' } }))
  runs.push(await space.compute(everyProduct({ robust: 2 }), { set: { threshold: '0.08Jy' } }))
}, 60_000)

test('the log lists the latest run first', async () => {
  const { runCount, runs: listed } = await runLog({ ...space.where, limit: 2 })
  expect([runCount, ...listed.map(({ id }) => id)]).toEqual([3, runs[2].run, runs[1].run])
  expect(listed[1]).toMatchObject({ status: 'done', params: { threshold: '80mJy' }, outputs: runs[1].outputs })
})

test('diff gives the parameters that differ, and the figures of files that have since been replaced', async () => {
  const { params, parameters, images } = await runDiff(runs[0].run.slice(0, 8), 'last~1', space.where)
  expect(params).toEqual([{ name: 'threshold', from: '60mJy', to: '80mJy' }])
  expect(parameters).toEqual([
    { name: 'tclean.robust', from: 0.5, to: 2 },
    { name: 'tclean.threshold', from: '60mJy', to: '80mJy' },
  ])
  const { from, to } = images.find(({ file }) => file === 'image.fits')
  expect([from.peak, to.peak]).toEqual([firstPeak, peakOf('image')])
  expect(to.beam.major).toBeGreaterThan(from.beam.major)
})

test('another spelling of a value changes no parameter and no image', async () => {
  const { parameters, images } = await runDiff('last~1', 'last', space.where)
  expect([parameters, images.map(({ same }) => same)]).toEqual([[], Array(8).fill(true)])
})

test('stats add up what ls lists, and a repeated run saves the time of its stages', async () => {
  const stats = await cacheStats(space.where)
  const dirty = await ls({ stage: 'dirty' })
  expect(stats.stages.dirty).toMatchObject({ results: 26, bytes: dirty.bytes })
  expect(dirty.bytes).toBeGreaterThan(26 * 4 * 48 * 48)
  const used = await ls({ run: 'last' })
  const stages = used.results.filter(({ stage }) => !/^(tclean|immoments)/.test(stage))
  expect(stats.runs[0]).toMatchObject({ bytes: used.bytes })
  expect(stats.runs[0].savedSeconds).toBeGreaterThan(0.5 * sum(stages.map(({ seconds }) => seconds)))
  expect(stats.runs[0].savedSeconds).toBeLessThanOrEqual(sum(stages.map(({ seconds }) => seconds)) + 1e-9)
  expect([stats.runs[0].addedBytes, stats.runs[2].savedSeconds]).toEqual([0, 0])
})

test('ls filters, sorts and limits as a plain list would', async () => {
  const sizes = (await ls()).results.map(({ bytes }) => bytes).sort((a, b) => b - a)
  const sizesOf = async (options) => (await ls({ sort: 'size', ...options })).results.map(({ bytes }) => bytes)
  expect(await sizesOf({ limit: 7 })).toEqual(sizes.slice(0, 7))
  expect(await sizesOf({ limit: 7, reverse: true })).toEqual(sizes.slice(-7).reverse())
  expect(await sizesOf({ minSize: '1kB', maxSize: 6000 })).toEqual(sizes.filter((size) => size >= 1000 && size <= 6000))
  expect([(await ls({ olderThan: '1h' })).matched, (await ls({ newerThan: '1h' })).matched]).toEqual([0, sizes.length])
  expect((await ls({ run: 'last~2', stage: ['psf', 'dirty'] })).matched).toBe(26)
  await expect(ls({ stage: 'drity' })).rejects.toThrow('Did you mean dirty?')
  await expect(ls({ limit: '0' })).rejects.toThrow('limit')
})

test('show names the results and the runs that use a result', async () => {
  const shown = await Promise.all(
    (await space.hashes('psf', { run: 'last' })).map((hash) => cacheShow(hash, space.where)),
  )
  const { usedBy, parameters } = shown.find((psf) => psf.usedBy.results.some(({ stage }) => stage === 'minor'))
  expect(usedBy.runs.map(({ id }) => id)).toEqual([runs[2].run, runs[1].run])
  expect(usedBy.results.map(({ stage }) => stage)).toEqual(expect.arrayContaining(['minor', 'major', 'tclean.planes']))
  expect(parameters.robust).toBe(2)
})

test('show describes a result of every stage', async () => {
  const { results } = await ls({ run: 'last' })
  const oneOfEach = new Map(results.map((result) => [result.stage, result.hash]))
  for (const [stage, key] of oneOfEach) expect((await cacheShow(key, space.where)).stage).toBe(stage)
})

test('each command prints a table, or JSON', async () => {
  const [hash] = await space.hashes('major')
  const call = (...words) => recube(space.folder, [...words, '--cache', 'cache'])
  for (const [words, expected] of [
    [['log'], 'threshold=80mJy'],
    [['diff', 'last~2', 'last'], /tclean.robust +0.5 +2/],
    [['cache', 'stats'], /dirty +26 /],
    [['cache', 'ls', '--stage', 'psf', '--limit', '3'], '3 of 26 results'],
    [['cache', 'show', hash], /peak +[\d.]+ Jy\/beam/],
    [['cache', 'show', 'last'], 'tclean.image'],
    [['cache', 'get', hash, 'cycle.fits'], 'wrote cycle.fits'],
  ])
    expect((await call(...words)).stdout).toMatch(expected)
  expect(JSON.parse((await call('cache', 'ls', '--json', '--stage', 'psf')).stdout)).toMatchObject({
    ok: true,
    matched: 26,
  })
  expect((await call('diff', 'last~9')).status).toBe(2)
}, 60_000)
