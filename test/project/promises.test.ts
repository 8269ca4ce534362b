// What a release promises: its exports stay, and what it wrote still opens. Add to the lists here, and never take away.
import { cpSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import * as library from '../../app/library.ts'
import { registry } from '../../graph/registry.ts'
import { scratchFolder } from '../support/scratch.ts'

const EXPORTS = `Cache GraphError RunError advise applycal baselineLengths cacheCompact cacheGc cacheGet cacheLs cachePin
  cachePull cachePush cacheShow cacheStats cacheUnpin cacheVerify commonAntennas concat coordinatesOf cvel cvel2 defineNode
  drawGraph exportContDat exportcal exportfits exportjson exportms exportpng exporttext exportuvfits
  findChannelRanges findContinuum flagdata gaincal hanningsmooth imcontsub imhead immath immoments impbcor impv
  imregrid imsmooth imstat imsubimage imview initweights invertChannelRanges listobs makeImage makemask mapPlanes
  mstransform param phaseshift plan planePixels plotants plotcal plotchannels plotconvergence plotms
  plotspectrum predict provenance pvPixels readCal readContDat readImage readVis remoteGc run runDiff runEffect
  runLog scienceWindows selfcal simulate specflux specsmooth split statwt sweep tclean uvcontsub uvsub vishead
  why`

test('the library exports what it has promised, every registered task, and nothing by accident', () => {
  expect(Object.keys(library).sort()).toEqual([...new Set([...EXPORTS.split(/\s+/), ...registry.keys()])].sort())
})

function fixture() {
  const folder = scratchFolder()
  cpSync(join(import.meta.dirname, '../fixtures/format-1'), folder, { recursive: true })
  writeFileSync(join(folder, 'cache/cache.mdb'), gunzipSync(readFileSync(join(folder, 'cache/cache.mdb.gz'))))
  return folder
}

async function expectImage(cache, key) {
  const folder = scratchFolder()
  await library.cacheGet(key, join(folder, 'got.fits'), { cache })
  const { values } = await library.run(library.imstat(library.readImage('got.fits')), { folder })
  expect(values).toMatchObject({ npts: 576, max: 0.09664956480264664 })
}

test('a cache of format 1 opens whole', async () => {
  const cache = join(fixture(), 'cache')
  expect(await library.cacheVerify({ cache })).toMatchObject({
    ok: true,
    runs: 1,
    results: 19,
    artifacts: 22,
  })
  expect((await library.cachePin(undefined, { cache })).pins).toHaveLength(1)
  expect((await library.runLog({ cache })).runs).toMatchObject([{ status: 'done', params: { threshold: '20mJy' } }])
  await expectImage(cache, '4c9abeabfafb')
})

test('a shared store of format 1 opens whole', async () => {
  const [remote, cache] = [join(fixture(), 'store'), scratchFolder()]
  expect(await library.cachePull({ cache, remote })).toMatchObject({ damaged: 0, artifacts: 22 })
  await expectImage(cache, '4c9abeabfafb')
})
