import { spawnSync } from 'node:child_process'
import { chmodSync, lstatSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { hostname } from 'node:os'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { exportfits, exportjson } from '../../../app/library.ts'
import { contentHash } from '../../../graph/core/keys.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { planeHash } from '../../../src/formats/marks/fits.ts'
import { byteArray, scoped, zeroed } from '../../../src/kernels/heap.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { planeOf } from '../image/sky.ts'
import { cubeOf, headerOf, project, radioChannels } from '../image/support.ts'

const header = headerOf(6, 4, radioChannels(2))
const imageOf = (level) => cubeOf({ header, planes: [0, 1].map((z) => planeOf(header.geometry, (x) => level + x + z)) })
/** Passes its input on, with no description, after doing something. */
const after = (action, input) =>
  defineTask({
    name: 'after',
    cached: false,
    run(value) {
      action()
      return value
    },
  })(input)
const same = (input) => input
const drafts = (folder) => readdirSync(folder).filter((name) => name.includes('draft'))

describe.each([
  ['exportfits', (level, fitsimage, more, wrap = same) => exportfits(wrap(imageOf(level)), { fitsimage, ...more })],
  ['exportjson', (level, file, more, wrap = same) => exportjson(wrap({ level }), { file, ...more })],
])('%s', (_, exporting) => {
  test('makes its folders, skips a file that is right, and replaces its own, with any cache', async () => {
    const { run, folder } = project()
    const path = join(folder, 'a b', 'c', 'out')
    const counts = async (level, options) => {
      const { stages, values, outputs } = await run(exporting(level, 'a b/c/out'), options)
      expect([values, outputs]).toEqual([path, [{ path, written: stages.export.computed === 1 }]])
      return [stages.export.computed, stages.export.reused]
    }
    expect(await counts(1)).toEqual([1, 0])
    const first = readFileSync(path)
    expect(await counts(1)).toEqual([0, 1])
    expect(await counts(1, { cache: scratchFolder() })).toEqual([0, 1])
    expect(await counts(2, { cache: scratchFolder() })).toEqual([1, 0])
    expect(await counts(1)).toEqual([1, 0])
    rmSync(path)
    expect(await counts(1)).toEqual([1, 0])
    expect(readFileSync(path)).toEqual(first)
  })

  test('leaves a foreign or edited file alone, and says so before any work, unless told to overwrite', async () => {
    const { run, folder, computed } = project()
    const path = join(folder, 'out')
    await run(exporting(1, 'out'))
    const right = readFileSync(path)
    for (const bytes of [Buffer.from('mine'), Buffer.alloc(0), right.subarray(0, -3), Buffer.concat([right, right])]) {
      writeFileSync(path, bytes)
      await expect(run(exporting(2, 'out', {}, (input) => after(() => {}, input)))).rejects.toThrow('overwrite: true')
      expect([computed, readFileSync(path).equals(bytes)]).toEqual([[], true])
    }
    await run(exporting(1, 'out', { overwrite: true }))
    expect(readFileSync(path)).toEqual(right)
  })

  test('leaves alone a file that appears during the run', async () => {
    const { run, folder } = project()
    const appear = (input) => after(() => writeFileSync(join(folder, 'out'), 'mine'), input)
    await expect(run(exporting(1, 'out', {}, appear))).rejects.toThrow('overwrite: true')
    expect([readdirSync(folder), readFileSync(join(folder, 'out'), 'utf8')]).toEqual([['out'], 'mine'])
  })

  test('refuses a folder, a path through a file, a table, and two targets with one name', async () => {
    const { run, folder } = project()
    mkdirSync(join(folder, 'a.ms'))
    writeFileSync(join(folder, 'a.ms', 'table.dat'), '')
    await expect(run(exporting(1, 'a.ms', { overwrite: true }))).rejects.toThrow('is a folder')
    await expect(run(exporting(1, 'a.ms/table.dat/out'))).rejects.toThrow('is not a folder')
    await expect(run(exporting(1, 'a.ms/table.dat', { overwrite: true }))).rejects.toThrow('MeasurementSet')
    await expect(run([exporting(1, 'out'), exporting(2, './out')])).rejects.toThrow('Two targets')
  })

  test.skipIf(!process.getuid?.())('refuses a folder that cannot be written', async () => {
    const { run, folder } = project()
    chmodSync(folder, 0o555)
    await expect(run(exporting(1, 'new/out'))).rejects.toThrow('is not writable')
  })

  test('writes through a link, and clears away the draft of a run that was killed', async () => {
    const { run, folder } = project()
    await run(exporting(1, 'out'))
    symlinkSync('out', join(folder, 'link'))
    const { pid } = spawnSync(process.execPath, ['-v'])
    writeFileSync(join(folder, `.recube-draft-${hostname().replace(/\W/g, '_')}-${pid}-0-0`), '')
    await run(exporting(2, 'link'))
    expect(lstatSync(join(folder, 'link')).isSymbolicLink()).toBe(true)
    expect((await run(exporting(2, 'out'))).stages.export.reused).toBe(1)
    expect(drafts(folder)).toEqual([])
  })
})

test('pixels that trade places count as an edit, though the checksums still hold', async () => {
  const { run, folder } = project()
  const target = exportfits(imageOf(1), { fitsimage: 'out' })
  const bytes = readFileSync((await run(target)).values)
  const first = bytes.length - 2880
  const [one, two] = [bytes.readFloatBE(first), bytes.readFloatBE(first + 4)]
  bytes.writeFloatBE(two, first)
  bytes.writeFloatBE(one, first + 4)
  writeFileSync(join(folder, 'out'), bytes)
  await expect(run(target)).rejects.toThrow('changed since')
})

test("a change to any bit of a plane changes the plane's hash", () => {
  scoped(() => {
    const plane = zeroed(byteArray(4 * 37))
    const hashes = new Set([planeHash(contentHash, plane)])
    for (let bit = 0; bit < 8 * plane.length; bit++) {
      plane.fill(0)[bit >> 3] = 1 << (bit & 7)
      hashes.add(planeHash(contentHash, plane))
    }
    expect(hashes.size).toBe(8 * plane.length + 1)
  })
})

test('visibilities are never replaced', async () => {
  const { run, folder } = project()
  writeFileSync(join(folder, 'vis.fits'), 'SIMPLE  = T'.padEnd(80) + 'GROUPS  =   T'.padEnd(2800))
  await expect(run(exportfits(imageOf(1), { fitsimage: 'vis.fits', overwrite: true }))).rejects.toThrow('visibilities')
})

test('a failure or an interruption leaves the earlier file and no draft', async () => {
  const { run, folder } = project()
  const before = readFileSync((await run(exportfits(imageOf(1), { fitsimage: 'out' }))).values)
  const lost = { header, planes: [0, 1].map(() => ({ kind: 'pixels', pixels: { hash: '0'.repeat(32), size: 96 } })) }
  await expect(run(exportfits(lost, { fitsimage: 'out' }))).rejects.toThrow('missing from the cache')

  const large = {
    header: headerOf(1024, 1024, radioChannels(20)),
    planes: Array(20).fill({ kind: 'constant', value: 1 }),
  }
  const stop = new AbortController()
  const onEvent = ({ type, done }) =>
    type === 'progress' && done === 1 && stop.abort(new Error(`${drafts(folder).length} draft`))
  await expect(run(exportfits(large, { fitsimage: 'out' }), { signal: stop.signal, onEvent })).rejects.toThrow(
    '1 draft',
  )
  expect([readdirSync(folder), readFileSync(join(folder, 'out')).equals(before)]).toEqual([['out'], true])
})

test('JSON holds typed arrays as lists and blanks as null, with its names in order, and refuses an image', async () => {
  const { run } = project()
  const { values } = await run(exportjson({ b: Float32Array.of(1, Number.NaN), a: 'é"' }, { file: 'a.json' }))
  expect(Object.entries(JSON.parse(readFileSync(values, 'utf8')))).toEqual([
    ['a', 'é"'],
    ['b', [1, null]],
  ])
  await expect(run(exportjson(imageOf(1), { file: 'b.json' }))).rejects.toThrow('exportfits')
})
