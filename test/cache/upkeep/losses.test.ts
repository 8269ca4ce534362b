// What collection takes depends on measured times. Here the losses are chosen by a seed, so that a fault recurs.
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import * as rc from '../../../app/library.ts'
import { withChecksum } from '../../../cache/local/checksum.ts'
import { pack } from '../../../cache/pack.ts'
import { chunkKey } from '../../../cache/records.ts'
import { fullHash } from '../../../graph/core/keys.ts'
import { withStore } from '../../../graph/store/with-store.ts'
import { CUBE, digestOf, project, TINY } from '../../nodes/pipeline/support.ts'

function lose(store, { seed, bytes, records, makers = [] }) {
  const { root, artifacts, chunks, results, catalogue } = store.tables
  const isChosen = (share, name) => Number.parseInt(fullHash([seed, name]).slice(0, 4), 16) < share * 65536
  root.transactionSync(() => {
    for (const key of [...results.getKeys()]) {
      const { node, output } = store.result(key)
      if (isChosen(records, [node, JSON.stringify(output).length]))
        for (const table of [results, catalogue]) table.removeSync(key)
    }
    for (const hash of [...artifacts.getKeys()]) {
      const record = store.artifact(hash)
      if (record.kept && (isChosen(bytes, hash) || makers.includes(store.result(record.maker)?.node))) {
        chunks.removeSync(chunkKey(hash, 0))
        artifacts.putSync(hash, withChecksum(hash, pack({ ...record, kept: false })))
      }
      if (!store.artifact(hash).kept && !results.doesExist(record.maker)) artifacts.removeSync(hash)
    }
  })
}

const loseIn = (folder, chosen) => withStore({ cache: join(folder, 'cache') }, (store) => lose(store, chosen))
const share = fc.constantFrom(0, 0.1, 0.5, 0.9, 1)

test('whichever bytes and records are lost, the exports are those of a cold run', async () => {
  const changes = [{ threshold: '60mJy' }, { threshold: '50mJy', perchanweightdensity: false }, { threshold: '40mJy' }]
  const cold = await Promise.all(changes.map(async (change) => (await project().reduce(change)).bits))
  const { folder, reduce } = project()
  await reduce()
  const loss = fc.record({ seed: fc.nat(), bytes: share, records: share, change: fc.nat(changes.length - 1) })
  const property = fc.asyncProperty(loss, async ({ change, ...chosen }) => {
    await loseIn(folder, chosen)
    for (const name of ['cube', 'mom0', 'mom1']) rmSync(join(folder, `${name}.fits`))
    expect((await reduce(changes[change])).bits).toEqual(cold[change])
  })
  const only = (change, ...makers) => [{ seed: 0, bytes: 0, records: 0, change, makers }]
  // Parts that only a task can make again, and that it must then trust.
  const examples = [only(2, 'regrid.rows', 'psf', 'restore'), only(1), only(1, 'regrid', 'density', 'psf', 'restore')]
  await fc.assert(property, { seed: 2, numRuns: 15, examples, endOnFailure: true })
})

const target = rc.split(rc.readVis(TINY), { field: 'Disk' })
const FEW = { ...CUBE, start: '2km/s', nchan: 4, niter: 100_000 }
const PLANE = { imsize: 48, cell: '0.35arcsec', niter: 100_000 }
const circle = (radius, more = '') => `circle[[24pix, 24pix], ${radius}pix]${more}`
const productsOf = ({ image, residual, pbcor, model, mask }) => [image, residual, pbcor, model, mask]
const cleanOf = (vis, options) => (threshold) => productsOf(rc.tclean(vis, { ...options, threshold }))
const halve = rc.defineNode({
  name: 'halve',
  run: (image, _, context) =>
    rc.makeImage(
      context,
      image,
      image.planes.map((_, plane) => rc.planePixels(context, image, plane).map((value) => value / 2)),
    ),
})

/** Each gives its images for a threshold. */
const KINDS = {
  masks: (threshold) =>
    [circle(9, ', range=[1chan, 1chan]'), circle(5), circle(40)].flatMap((mask) =>
      cleanOf(target, { ...FEW, mask })(threshold),
    ),
  automask: cleanOf(target, { ...FEW, usemask: 'auto-multithresh', sidelobethreshold: 1.5, restoringbeam: 'common' }),
  multiscale: cleanOf(target, { ...FEW, deconvolver: 'multiscale', scales: [0, 4], weighting: 'briggs' }),
  'Taylor terms': (threshold) => {
    const cube = rc.tclean(target, { ...PLANE, deconvolver: 'mtmfs', threshold })
    return [cube.image, cube.image.tt1, cube.residual.tt1, cube.alpha]
  },
  mosaic: cleanOf(target, { ...FEW, gridder: 'mosaic' }),
  'hundreds of cycles': cleanOf(target, { ...PLANE, cycleniter: 1, gain: 0.02, niter: 400 }),
  calibration: (threshold) => {
    const averaged = rc.statwt(rc.split(target, { width: 4, timebin: '60s' }))
    const { model } = rc.tclean(averaged, { ...PLANE, threshold })
    const gaintable = [rc.gaincal(averaged, { model, calmode: 'p', solint: 'inf' })]
    return cleanOf(rc.applycal(averaged, { gaintable }), { ...PLANE, startmodel: model })('50mJy')
  },
  analysis: (threshold) => {
    const { image } = rc.tclean(rc.uvcontsub(target, { fitspw: '*:2~5;18~21' }), { ...FEW, threshold })
    const smooth = rc.imsmooth(halve(image), { major: '3arcsec', minor: '3arcsec', pa: '0deg', targetres: true })
    const maps = rc.immoments(smooth, { moments: [0, 1], mask: rc.makemask(smooth, { threshold: '0.1Jy/beam' }) })
    return [
      maps[0],
      maps[0].error,
      maps[1],
      rc.imregrid(rc.immath([image, halve(image)], { expr: 'IM0 - IM1' }), { template: 'GALACTIC' }),
    ]
  },
}

test.each(Object.entries(KINDS))('a graph with %s gives the bits of a cold run after any loss', async (_, imagesOf) => {
  const thresholds = ['150mJy', '100mJy']
  const bitsOf = async ({ compute }, which) => {
    const files = imagesOf(thresholds[which]).map((image, at) => rc.exportfits(image, { fitsimage: `${at}.fits` }))
    const { values, why } = await compute(files)
    const bits = values.map(digestOf)
    for (const path of values) rmSync(path)
    return { bits, why }
  }
  const warm = project()
  const cold = [await bitsOf(warm, 0), await bitsOf(project(), 1)]
  expect(cold.map(({ why }) => /collected/.test(why))).toEqual([false, false])
  const loss = fc.record({ seed: fc.nat(), bytes: share, records: share, which: fc.nat(1) })
  const property = fc.asyncProperty(loss, async ({ which, ...chosen }) => {
    await loseIn(warm.folder, chosen)
    expect((await bitsOf(warm, which)).bits).toEqual(cold[which].bits)
  })
  const examples = [[{ seed: 0, bytes: 1, records: 0, which: 1 }]]
  await fc.assert(property, {
    seed: 3,
    numRuns: 6,
    examples,
    endOnFailure: true,
  })
})

test('a stage that an earlier release recorded as the maker of its own input is passed over', async () => {
  const change = { mask: circle(9, ', range=[6chan, 6chan]') }
  const { folder, reduce } = project()
  await reduce(change)
  const selfMade = await withStore({ cache: join(folder, 'cache') }, (store) =>
    [...store.tables.results.getKeys()].flatMap((key) => {
      const { node, input, output } = store.result(key)
      if (node !== 'mask' || !output.size || !JSON.stringify(input).includes(output.hash)) return []
      store.tables.chunks.removeSync(chunkKey(output.hash, 0))
      store.tables.artifacts.putSync(
        output.hash,
        withChecksum(output.hash, pack({ size: output.size, maker: key, kept: false })),
      )
      return key
    }),
  )
  expect(selfMade).not.toEqual([])
  const deeper = { ...change, threshold: '30mJy' }
  expect((await reduce(deeper)).bits).toEqual((await project().reduce(deeper)).bits)
})
