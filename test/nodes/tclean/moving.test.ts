import { join } from 'node:path'
import { expect, test } from 'vitest'
import { concat, exportfits, readVis, split, tclean, uvcontsub } from '../../../app/library.ts'
import { DEGREE, DRIFT, direction, movingCopy, writeEphemeris } from '../../support/changed-sets.ts'
import { readFits } from '../../support/fits.ts'
import { CUBE, project, TINY } from '../pipeline/support.ts'

const PLANES = { ...CUBE, field: 'Disk', start: '3km/s', nchan: 3, pblimit: -0.2 }
const SOURCE = { ...PLANES, specmode: 'cubesource', outframe: '', phasecenter: 'TRACKFIELD' }
const { compute, folder } = project()

async function dirtyOf(vis, options) {
  await compute(exportfits(tclean(vis, options).dirty, { fitsimage: 'dirty.fits', overwrite: true }))
  return readFits(join(folder, 'dirty.fits'))
}

const gapOf = ({ pixels }, other) =>
  Math.max(...pixels.map((value, at) => Math.abs(value - other.pixels[at]))) / Math.max(...pixels)

test("a line is at rest in its body's frame, and a new ephemeris is never missed", async () => {
  const vis = movingCopy()
  await expect(dirtyOf(readVis(vis), SOURCE)).rejects.toThrow(/Disk of copy.ms moves, but the file holds no ephemeris/)
  const fixed = await dirtyOf(readVis(TINY), PLANES)
  writeEphemeris(vis, { kms: 5 })
  const moving = await dirtyOf(readVis(vis), { ...SOURCE, start: '-2km/s' })
  expect(moving.header.SPECSYS).toBe('SOURCE')
  expect((moving.header.CRVAL1 - direction.ra / DEGREE) / DRIFT).toBeCloseTo(0, 5)
  expect(gapOf(fixed, moving)).toBeLessThan(2e-3)
  writeEphemeris(vis, { kms: 3 })
  expect(gapOf(fixed, await dirtyOf(readVis(vis), { ...SOURCE, start: '-2km/s' }))).toBeGreaterThan(0.3)
})

test('the ephemeris survives split, averaging, uvcontsub and concat', async () => {
  const vis = movingCopy()
  writeEphemeris(vis)
  const prepared = (path) => {
    const parts = [0, 1].map((observation) => split(readVis(path), { field: 'Disk', observation, timebin: '30s' }))
    return uvcontsub(concat(parts), { fitspw: '*:2~5;18~21', fitorder: 1 })
  }
  expect(gapOf(await dirtyOf(prepared(TINY), PLANES), await dirtyOf(prepared(vis), SOURCE))).toBeLessThan(2e-3)
})

test("a field's offset from its body moves the sky in the image", async () => {
  const cell = (0.35 * DEGREE) / 3600
  const vis = movingCopy([3 * cell, 2 * cell])
  writeEphemeris(vis)
  const continuum = { field: 'Disk', imsize: 48, cell: '0.35arcsec', pblimit: -0.2 }
  const peakOf = ({ pixels }) => pixels.indexOf(Math.max(...pixels))
  const fixed = await dirtyOf(readVis(TINY), continuum)
  const moving = await dirtyOf(readVis(vis), { ...continuum, phasecenter: ' trackfield' })
  expect(peakOf(moving)).toBe(peakOf(fixed) - 3 + 2 * 48)
})

test.each([
  [{ phasecenter: '', specmode: 'cube' }, {}, /Disk of copy.ms moves.*phasecenter: 'TRACKFIELD'/],
  [{ phasecenter: '' }, {}, /'cubesource' needs a body/],
  [{ phasecenter: 1, field: 0, specmode: 'cube' }, {}, /phasecenter = 1 is the field Disk.*moves/],
  [{ phasecenter: 'Mars' }, {}, /Mars.*planets by name/s],
  [{ phasecenter: 'tables/comet.tab' }, {}, /comet.tab.*outside the data/s],
  [{ field: '' }, {}, /J0730-1141 of copy.ms has none/],
  [{ outframe: 'BARY' }, {}, /not in outframe = 'BARY'/],
  [{ outframe: 'REST', specmode: 'cube' }, {}, /outframe = 'REST'/],
  [{}, { days: 10 }, /runs from MJD 59599.* no valid entry for the data at MJD 5966/],
  [{}, { kms: Number.NaN }, /no valid entry/],
  [{}, { system: '' }, /apparent places/],
])('%j with the ephemeris %j is refused', async (options, ephemeris, message) => {
  const vis = movingCopy()
  writeEphemeris(vis, ephemeris)
  await expect(dirtyOf(readVis(vis), { ...SOURCE, ...options })).rejects.toThrow(message)
})

test('two bodies are not added up as one', async () => {
  const [comet, planet] = [movingCopy(), movingCopy([0, 0], 'Mars')]
  writeEphemeris(comet)
  writeEphemeris(planet, { name: 'Mars' })
  await expect(dirtyOf(readVis([comet, planet]), { ...SOURCE, field: 1 })).rejects.toThrow(/Disk, Mars follow 2 bodies/)
})
