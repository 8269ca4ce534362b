import { join } from 'node:path'
import { expect, test } from 'vitest'
import * as recube from '../../../app/library.ts'
import { runWith } from '../../../app/run.ts'
import { withStore } from '../../../graph/store/with-store.ts'
import { cleansOf, cleansOfRun } from '../../../nodes/tclean/cleans.ts'
import { CUBE, digestOf, project, TINY } from '../pipeline/support.ts'

const { exportfits, gaincal, immath, immoments, imstat, param, readVis, selfcal, simulate, split, tclean } = recube
const disk = split(readVis(TINY), { field: 'Disk' })
const cubeOf = (options = {}) => tclean(disk, { ...CUBE, nchan: 2, start: '3km/s', ...options })
const namesOf = (...given: Parameters<typeof cleansOf>) => cleansOf(...given).all.map(({ name }) => name)

test('a name changes no stage and no byte of an export, and warnings use it', async () => {
  const { compute } = project({ threads: 1 })
  const run = (options) =>
    compute(exportfits(cubeOf({ niter: 5, threshold: '1mJy', ...options }).pbcor, { fitsimage: 'a.fits' }))
  const unnamed = await run({})
  const digest = digestOf(unnamed.values)
  const named = await run({ name: param('line', ' CO 2-1 ') })
  expect(Object.values(named.stages).filter(({ computed }) => computed > 0)).toEqual([])
  expect(digestOf(named.values)).toBe(digest)
  expect([unnamed, named].map(({ warnings }) => /\(For (.*)\.\)/.exec(warnings.join())?.[1])).toEqual([
    'a.fits',
    'CO 2-1',
  ])
  await expect(run({ name: 'two\nlines' })).rejects.toThrow(/name = .* Give one line of text/)
  expect(() => cubeOf({ name: imstat(cubeOf().dirty).unit })).toThrow(/no task can compute it/)
})

test("a run's record has its cleans by name, and a task that they share in both", async () => {
  const { compute, folder } = project({ threads: 1 })
  const [shallow, deep] = [cubeOf({ niter: 1, name: 'shallow' }), cubeOf({ niter: 2 })]
  await compute({ a: shallow.image, b: immoments(deep.image)[0] })
  const [{ tasks }] = await withStore({ cache: join(folder, 'cache') }, (store) => [...store.runs()])
  const cleans = cleansOfRun(tasks).toSorted((a, b) => a.name.localeCompare(b.name))
  const tasksOf = ({ keys }) => tasks.filter(({ key }) => keys.includes(key)).map(({ name }) => name)
  expect(cleans.map(({ name }) => name)).toEqual(['b', 'shallow'])
  expect(cleans.map(({ key }) => tasks.find((task) => task.key === key).parameters.niter.written)).toEqual([2, 1])
  expect(
    cleans.map((clean) => ['tclean.planes', 'immoments.map'].map((name) => tasksOf(clean).includes(name))),
  ).toEqual([
    [true, true],
    [true, false],
  ])
})

test('a clean is called by its name, its first export or its target, and no two alike', () => {
  const [first, second] = [cubeOf(), cubeOf({ deconvolver: 'mtmfs' })]
  const targets = {
    files: [
      exportfits(first.image, { fitsimage: param('out', 'folder/first.fits') }),
      exportfits(immoments(second.image.tt1)[0], { fitsimage: 'map.fits' }),
      exportfits(second.residual, { fitsimage: 'residual.fits' }),
      ...['a', 'a (1)', 'a'].map((name, at) => exportfits(cubeOf({ name }).psf, { fitsimage: `${at}.fits` })),
    ],
    peak: imstat(cubeOf({ startmodel: cubeOf().model }).image).max,
  }
  const names = ['other.fits', 'map.fits', 'a (2)', 'a (1)', 'a (3)', 'tclean', 'peak']
  const cleans = cleansOf(targets, new Map([['out', 'other.fits']]))
  expect(cleans.all.map(({ name }) => name)).toEqual(names)
  expect(cleans.all.map(({ isCleaned }) => Number(isCleaned))).toEqual([1, 1, 0, 0, 0, 1, 1])
  expect(namesOf([first.image, second.image], new Map())).toEqual(['tclean (1)', 'tclean (2)'])

  const derived = [first.psf, second.alpha, immath([second.image, first.image], { expr: 'IM0-IM1' }), targets.peak]
  expect(derived.map((handle) => cleans.of(handle)?.name)).toEqual(['other.fits', 'map.fits', 'map.fits', 'peak'])
  expect([disk, gaincal(disk, { model: first.model })].map(cleans.of)).toEqual([undefined, undefined])
})

test("selfcal's cleans are told apart by their rounds", async () => {
  const sky = { antennas: 10, scans: 2, integrations: 2, nchan: 1, line: false, noise: '20mJy', phaseerror: '30deg' }
  const imaging = { name: 'cont', imsize: 32, cell: '0.25arcsec' }
  const { image } = selfcal(simulate(sky), { imaging, solints: ['inf'], apsolints: [] })
  const seen = []
  const observer = { began() {}, ended: (_, handle) => seen.push(handle) }
  const { folder } = project()
  await runWith(image, { folder, threads: 1 }, { observer })
  expect(namesOf(image, new Map(), seen)).toEqual([
    'cont',
    'cont, dirty',
    'cont, before',
    'cont, first model',
    'cont, round 1',
  ])
})
