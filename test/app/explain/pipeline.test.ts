import { existsSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { exportcal, exportfits, imsubimage, plan, readCal, readImage, simulate, tclean } from '../../../app/library.ts'
import { withChecksum } from '../../../cache/local/checksum.ts'
import { pack } from '../../../cache/pack.ts'
import { stageNamed } from '../../../graph/core/stage.ts'
import { withStore } from '../../../graph/store/with-store.ts'
import { copyOfTiny, digestOf, project, reduction, TINY } from '../../nodes/pipeline/support.ts'

function planned() {
  const { folder, reduce } = project()
  const cache = join(folder, 'cache')
  const foresee = async (changes) => {
    const found = await plan(reduction(changes), { folder, cache })
    return { ...found, status: Object.fromEntries(found.tasks.map(({ name, status }) => [name, status])) }
  }
  return { folder, cache, reduce, foresee }
}

/** The tiny set keeps each of these columns in a file of its own. */
const FILES = { FLAG: 'table.f12_TSM1', CORRECTED_DATA: 'table.f15_TSM1' }

function edit(path, change) {
  const bytes = readFileSync(path)
  change(bytes)
  writeFileSync(path, bytes)
}

test('a changed parameter is planned and then explained, but a respelt one is no cause', async () => {
  const { cache, reduce, foresee } = planned()
  expect(new Set(Object.values((await foresee()).status))).toEqual(new Set(['run']))
  expect(existsSync(cache)).toBe(false)
  expect((await reduce()).why).toMatch(/^first run: split, contsub/)
  expect((await reduce({ threshold: 0.06, fitspw: '*:18~21;2~5' })).why).toBe('nothing changed')

  const deeper = await foresee({ threshold: '30mJy' })
  expect(deeper.status).toMatchObject({ 'tclean.planes': 'cached', 'tclean.clean': 'run', immoments: 'maybe' })
  expect(deeper.seconds).toBeGreaterThan(0)
  const { why, ran, summary } = await reduce({ threshold: '30mJy' })
  const planes = summary.planes.filter(({ iterations }) => iterations > 0).length
  expect(why).toBe(
    `tclean.threshold 0.06 -> 30mJy: ${ran.minor} minor cycles in ${planes} planes, then restore, pbcor, moments, export`,
  )
  expect((await reduce()).why).toBe('tclean.threshold 30mJy -> 60mJy (as in an earlier run): export')
  const refit = await foresee({ fitspw: '*:2~6;18~21' })
  expect(refit.status).toMatchObject({ split: 'cached', uvcontsub: 'run', 'tclean.planes': 'run' })
})

test('a plan leaves the cache as it was', async () => {
  const { cache, reduce, foresee } = planned()
  await reduce()
  const before = digestOf(join(cache, 'cache.mdb'))
  await foresee({ vis: copyOfTiny(), fitorder: 0 })
  expect(digestOf(join(cache, 'cache.mdb'))).toBe(before)
})

test('a changed column is named, and a touched file is said to be unchanged', async () => {
  const { reduce, foresee } = planned()
  const vis = copyOfTiny()
  await reduce({ vis })
  await reduce({ vis })
  utimesSync(join(vis, FILES.FLAG), 5, 5)
  expect((await foresee({ vis })).status).toMatchObject({ split: 'cached', 'tclean.planes': 'maybe' })
  expect((await reduce({ vis })).why).toBe('copy.ms was touched, but what is read from it is unchanged: nothing ran')
  edit(join(vis, FILES.FLAG), (bytes) => bytes.fill(255, 2000, 2600))
  expect((await reduce({ vis })).why).toMatch(/^FLAG of copy.ms changed: contsub, regrid, psf, dirty/)
  edit(join(vis, FILES.CORRECTED_DATA), (bytes) => bytes.fill(0, 200_000, 240_000))
  expect((await reduce({ vis })).why).toMatch(/^CORRECTED_DATA of copy.ms changed: contsub, regrid, dirty/)
})

test('collected bytes are a cause only when they are needed', async () => {
  const { folder, cache, reduce, foresee } = planned()
  await reduce()
  await withStore({ cache }, (store) => {
    for (const hash of [...store.tables.artifacts.getKeys()]) {
      const record = store.artifact(hash)
      if (store.result(record.maker)?.node !== 'dirty') continue
      store.tables.chunks.removeSync(`${hash}.0`)
      store.tables.artifacts.putSync(hash, withChecksum(hash, pack({ ...record, kept: false })))
    }
  })
  expect((await foresee()).causes).toEqual([])
  expect((await reduce()).why).toBe('nothing changed')
  rmSync(join(folder, 'cube.fits'))
  expect((await foresee()).status['tclean.planes']).toBe('maybe')
  expect((await reduce()).why).toMatch(/^cube.fits was missing; cached bytes of dirty were collected or damaged: /)
})

test("a stage's new version is named", async () => {
  const { reduce } = planned()
  await reduce()
  // It runs on the main thread, so the workers need not know.
  const stage = stageNamed('pbcor')
  const { version } = stage
  Object.assign(stage, { version: version + 1 })
  try {
    expect((await reduce()).why).toBe(`recube's pbcor version ${version} -> ${version + 1}: pbcor`)
  } finally {
    Object.assign(stage, { version })
  }
})

test('a plan reads the headers of an image and of a gain table that the cache has not seen', async () => {
  const { folder, compute } = project()
  await compute(
    exportfits(tclean(simulate({ antennas: 6, scans: 1, nchan: 2 }), { imsize: 16, cell: '1arcsec' }).psf, {
      fitsimage: 'a.fits',
    }),
  )
  const cold = (targets) => plan(targets, { folder, cache: join(folder, 'other') })
  const part = (chans) => exportfits(imsubimage(readImage('a.fits'), { chans }), { fitsimage: 'b.fits' })
  const { tasks } = await cold([part('0'), exportcal(readCal(join(TINY, '../gains/g.cal')), { caltable: 'b.cal' })])
  expect(tasks.filter(({ file }) => file).map(({ status }) => status)).toEqual(['run', 'run'])
  await expect(cold(part('7'))).rejects.toThrow("imsubimage: chans = '7' is not valid")
})
