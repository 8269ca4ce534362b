// Every task that reads a user's file, against every task that writes one.
import {
  cpSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import * as rc from '../../../app/library.ts'
import { writeReport } from '../../../app/report/write.ts'
import { declaredHandles } from '../../../graph/core/handle.ts'
import { fullHash } from '../../../graph/core/keys.ts'
import { fileTasks, taskNameOf } from '../../../graph/define-task.ts'
import { recube, writeFiles } from '../../app/cli/command.ts'
import { sourcesIn } from '../../project/sources.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { project, TINY } from '../pipeline/support.ts'

const GRID = { specmode: 'cube', restfreq: '230.538GHz', start: 8, nchan: 3, imsize: 24, cell: '0.35arcsec' }
const vis = rc.split(rc.readVis(TINY), { field: 'Disk', spw: '0' })
const { image, model, summary } = rc.tclean(vis, { ...GRID, niter: 20 })
const GAINS = join(TINY, '../gains/g.cal')
const found = rc.findContinuum(vis)

/** Each writes `file`, with the name of a file that it may write. */
const WRITERS = {
  exportfits: ['out.fits', (fitsimage, more) => rc.exportfits(image, { fitsimage, ...more })],
  exportjson: ['out.json', (file, more) => rc.exportjson({ peak: rc.imstat(image).max, two: 2 }, { file, ...more })],
  exportcsv: ['table.csv', (file, more) => rc.exportcsv({ peak: rc.imstat(image).max }, { file, ...more })],
  exporttext: ['out.txt', (file, more) => rc.exporttext(['one', 'two'], { file, ...more })],
  exportContDat: ['cont.dat', (file, more) => rc.exportContDat(found, { file, ...more })],
  exportms: ['out.ms', (outputvis, more) => rc.exportms(vis, { outputvis, ...more })],
  exportuvfits: ['out.uvfits', (fitsfile, more) => rc.exportuvfits(vis, { fitsfile, ...more })],
  exportuvtable: ['uv.txt', (file, more) => rc.exportuvtable(vis, { file, ...more })],
  exportcal: ['out.cal', (caltable, more) => rc.exportcal(rc.readCal(GAINS), { caltable, ...more })],
  exportpng: ['out.svg', (file, more) => rc.exportpng(image, { file, ...more })],
  specflux: ['out.csv', (logfile, more) => rc.specflux(image, { logfile, ...more })],
  listobs: ['out.list', (listfile, more) => rc.listobs(vis, { listfile, ...more })],
}

const BOX = '#CRTFv0\nbox[[4pix, 4pix], [19pix, 19pix]]\n'
const withRegion = (task, more) => ['box.crtf', (region) => Reflect.get(rc, task)(image, { region, ...more })]

/** Each reads `file`, with the name of a sample that it can read. */
const READERS = {
  'readVis of a MeasurementSet': ['out.ms', rc.readVis],
  'readVis of UVFITS': ['out.uvfits', rc.readVis],
  readImage: ['out.fits', rc.readImage],
  readCal: ['out.cal', rc.readCal],
  readContDat: ['cont.dat', rc.readContDat],
  findChannelRanges: ['spectrum.txt', (file) => rc.findChannelRanges(file, { threshold: 1 })],
  "findChannelRanges's spectrum": ['spectrum.txt', (file) => rc.findChannelRanges(file, { threshold: 1 }).spectrum],
  "tclean's mask": ['box.crtf', (mask) => rc.tclean(vis, { ...GRID, mask }).mask],
  "tclean's mask, as an image": ['out.fits', (mask) => rc.tclean(vis, { ...GRID, mask }).mask],
  "tclean's startmodel": [
    'model.fits',
    (file) => rc.tclean(vis, { ...GRID, startmodel: rc.param('start', file) }).image,
  ],
  "predict's model": ['model.fits', (file) => rc.predict(vis, file)],
  "applycal's gaintable": ['out.cal', (gaintable) => rc.applycal(rc.readVis(TINY), { gaintable })],
  "imregrid's template": ['out.fits', (template) => rc.imregrid(image, { template })],
  'a quoted name': ['out.fits', (file) => rc.imstat(image, { mask: `"${file}" > 0` })],
  "imfit's estimates": ['estimates.txt', (estimates) => rc.imfit(image, { estimates })],
  "makemask's inpmask": ['box.crtf', (inpmask) => rc.makemask(image, { mode: 'copy', inpmask })],
  ...Object.fromEntries(
    [['imstat'], ['imsubimage'], ['specflux'], ['immath', { expr: 'IM0' }], ['immoments'], ['imcontsub']].map(
      ([task, more]) => [`${task}'s region`, withRegion(task, more)],
    ),
  ),
  "a user's node, which names it late": [
    'out.fits',
    (file) =>
      rc.defineNode({
        name: 'late',
        async run(path) {
          await new Promise((resolve) => setTimeout(resolve, 100))
          return rc.readImage(path)
        },
      })(file),
  ],
}

function digestOf(path) {
  if (!statSync(path).isDirectory()) return fullHash(readFileSync(path))
  return fullHash(readdirSync(path).map((name) => [name, digestOf(join(path, name))]))
}

const samples = project()
const cache = join(samples.folder, 'cache')
const exportAll = (prefix = '') => Object.values(WRITERS).map(([name, write]) => write(prefix + name))
const inNewFolder = (folder = scratchFolder()) => ({ folder, run: (targets) => samples.compute(targets, { folder }) })
let firstRun

beforeAll(async () => {
  firstRun = (await samples.compute([...exportAll(), rc.exportfits(model, { fitsimage: 'model.fits' })])).run
  writeFiles(
    {
      'box.crtf': BOX,
      'estimates.txt': '0.1, 12, 12, 2arcsec, 2arcsec, 0deg\n',
      'spectrum.txt': '0 0.1\n1 0.2\n2 3\n3 0.1\n4 0.1\n',
    },
    samples.folder,
  )
}, 60_000)

test('the lists hold every task that reads or writes, and no task finds a path by itself', () => {
  const handles = [...Object.values(WRITERS), ...Object.values(READERS)].map(([name, declare]) => declare(name))
  // All regions are read by one function, under the name of whichever task takes them.
  const kindOf = (name) => name.replace(/^\w+\.read-region$/, 'read-region')
  // These two have tests of their own below. `get` is defined once any test of this process has asked for CSV.
  const tried = new Set([...declaredHandles(handles).map(taskNameOf).map(kindOf), 'report', 'get'])
  expect([...fileTasks.keys()].filter((name) => !tried.has(kindOf(name)))).toEqual([])
  expect(
    sourcesIn('nodes').filter(({ text }) => /context\.folder|\{[^}]*\bfolder\b[^}]*\} = context/.test(text)),
  ).toEqual([])
})

describe.each(Object.entries(READERS))('what %s reads', (_, [sample, read]) => {
  test('is replaced by no export, report or cache get', async () => {
    const { folder, run } = inNewFolder()
    // The ending suits exportpng, and no reader minds it.
    const [name, path] = ['input.svg', join(folder, 'input.svg')]
    cpSync(join(samples.folder, sample), path, { recursive: true })
    symlinkSync(name, join(folder, 'link.svg'))
    symlinkSync(name, join(folder, 'link.json'))
    const before = digestOf(path)
    const refusal = /never written to|is a folder|is a file, not|never replaces/
    for (const [writer, [, write]] of Object.entries(WRITERS)) {
      const target = write(writer.length % 2 ? name : 'link.svg', { overwrite: true })
      await expect(run([target, read(name)]), writer).rejects.toThrow(refusal)
    }
    const options = { cache, folder, overwrite: true }
    await run([read(name)])
    await expect(rc.cacheGet('last', 'link.json', options)).rejects.toThrow(refusal)
    await expect(
      rc.cacheGet(firstRun, sample in { 'out.ms': 0, 'out.cal': 0 } ? sample : 'out.txt', name, options),
    ).rejects.toThrow(/a run has read/)
    expect(digestOf(path)).toBe(before)
  })
})

test('a report does not replace an input, nor an export the graph file', async () => {
  const { folder } = inNewFolder()
  writeFiles({ 'box.crtf': BOX, 'co.ts': '' }, folder)
  const options = { cache, folder, graph: join(folder, 'co.ts') }
  const out = { out: join(folder, 'box.crtf'), overwrite: true }
  await expect(writeReport([rc.imstat(image, { region: 'box.crtf' })], out, options)).rejects.toThrow(
    'never written to',
  )
  await expect(rc.run(rc.exporttext('', { file: 'co.ts', overwrite: true }), options)).rejects.toThrow(
    'never written to',
  )
  expect(readFileSync(out.out, 'utf8')).toBe(BOX)
})

test('cache get does not replace an input with CSV', async () => {
  const { folder, run } = inNewFolder()
  writeFiles({ 'box.csv': BOX }, folder)
  await run([summary, rc.imstat(image, { region: 'box.csv' })])
  const [{ hash }] = (await rc.cacheLs({ cache, stage: 'tclean.summary' })).results
  await expect(rc.cacheGet(hash, 'box.csv', { cache, folder, overwrite: true })).rejects.toThrow('a run has read')
  expect(readFileSync(join(folder, 'box.csv'), 'utf8')).toBe(BOX)
})

test('every export writes through a link whose target does not exist yet', async () => {
  const { folder, run } = inNewFolder()
  const names = Object.values(WRITERS).map(([name]) => name)
  for (const name of names) symlinkSync(join('new', 'place', name), join(folder, name))
  await run(exportAll())
  for (const name of names) {
    expect(lstatSync(join(folder, name)).isSymbolicLink(), name).toBe(true)
    expect(digestOf(join(folder, 'new', 'place', name)), name).toBe(digestOf(join(samples.folder, name)))
  }
  symlinkSync('loop', join(folder, 'loop'))
  await expect(run(rc.exporttext('', { file: 'loop' }))).rejects.toThrow('leads back to itself')
  symlinkSync('listed.txt', join(folder, 'listing'))
  await recube(folder, ['listobs', TINY, '--listfile', 'listing'])
  expect(readFileSync(join(folder, 'listed.txt'), 'utf8')).toContain('Disk')
})

test('cache get gives back every file of an earlier run, bit for bit, and is no run itself', async () => {
  const folder = scratchFolder()
  const { runCount } = await rc.runLog({ cache })
  for (const [name] of Object.values(WRITERS)) {
    const got = await rc.cacheGet(firstRun, name, 'again', { cache, folder })
    expect([got.written, digestOf(got.path)], name).toEqual([true, digestOf(join(samples.folder, name))])
    rmSync(got.path, { recursive: true })
  }
  expect((await rc.runLog({ cache })).runCount).toBe(runCount)
  await expect(rc.cacheGet(firstRun, 'out.fit', 'a.fits', { cache, folder })).rejects.toThrow('Did you mean out.fits?')
  writeFileSync(join(folder, 'mine'), 'mine')
  await expect(rc.cacheGet(firstRun, 'out.txt', 'mine', { cache, folder })).rejects.toThrow(/^get: .*Give --overwrite/)
})

test('neither a plan nor a check writes a file, whatever follows the export', async () => {
  const { folder, compute } = project()
  const own = join(folder, 'cache')
  const follow = rc.defineNode({ name: 'follow', run: (value) => JSON.stringify(value).length })
  const hide = rc.defineNode({ name: 'hide', run: (text) => rc.exporttext(text, { file: 'hidden.txt' }) })
  const jot = rc.defineNode({ name: 'jot', run: (path) => writeFileSync(path, 'jotted') ?? 1 })
  const pure = rc.defineNode({ name: 'pure', run: (value) => value + 1 })
  const targets = [...exportAll(), hide('text'), jot(join(folder, 'jotted.txt')), pure(1)].map((one) => follow(one))
  await compute(targets)
  for (const name of readdirSync(folder)) if (name !== 'cache') rmSync(join(folder, name), { recursive: true })

  await rc.plan(targets, { cache: own, folder })
  await rc.drawGraph(targets, { cache: own, folder })
  const checked = await rc.cacheVerify({ cache: own, recompute: 60, loadGraph: () => targets })
  expect(checked).toMatchObject({ ok: true })
  expect(checked.unchecked.map(({ node }) => node)).not.toContain('pure')
  // An export that the recorded run did not have.
  const changed = rc.defineNode({ name: 'pure', run: (value) => rc.exportjson(value, { file: 'new.json' }) })
  const again = await rc.cacheVerify({ cache: own, recompute: 3, loadGraph: () => [changed(1)] })
  expect(again.unchecked).toContainEqual(expect.objectContaining({ reason: expect.stringContaining('It would write') }))
  expect([readdirSync(folder), existsSync(own)]).toEqual([['cache'], true])
})

test('a table that another only refers to, or links to, is an input too', async () => {
  const { folder, run } = inNewFolder()
  cpSync(join(samples.folder, 'out.ms'), join(folder, 'whole.ms'), { recursive: true })
  mkdirSync(join(folder, 'linked.ms'))
  for (const name of readdirSync(join(folder, 'whole.ms')))
    symlinkSync(join('../whole.ms', name), join(folder, 'linked.ms', name))
  const replacing = rc.exportms(vis, { outputvis: 'whole.ms', overwrite: true })
  await expect(run([replacing, rc.readVis('linked.ms')])).rejects.toThrow('never written to')
})

test('an export that a node asks for does not wait for that node', async () => {
  const { run } = inNewFolder()
  const asks = (text, file) => rc.defineNode({ name: 'asks', run: () => rc.exporttext(text, { file }) })()
  const both = (text) => [asks(text, 'a.txt'), asks(text, 'b.txt'), rc.exporttext(text, { file: 'c.txt' })]
  await run(both('first'))
  expect(readFileSync((await run(both('second'))).values[2], 'utf8')).toBe('second\n')
})
