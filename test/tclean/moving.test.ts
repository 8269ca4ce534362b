import { renameSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { concat, exportfits, readVis, split, tclean, uvcontsub } from '../../nodes/index.ts'
import { openTable } from '../../src/casacore/open.ts'
import { columnsOf, rowsOf } from '../../src/casacore/write/copy.ts'
import { textKeyword, textsKeyword } from '../../src/casacore/write/record.ts'
import { writeTable } from '../../src/casacore/write/table.ts'
import { siteOf } from '../../src/sky/sites.ts'
import { frameFactor } from '../../src/spectral/doppler.ts'
import { openVis } from '../../src/vis/open.ts'
import { CUBE, copyOfTiny, project, TINY } from '../pipeline/support.ts'
import { readFits } from '../support/fits.ts'

const [DEGREE, LIGHT_KMS] = [Math.PI / 180, 299_792.458]
const tiny = openVis(TINY)
const [{ direction }, site] = [tiny.meta.fields[1], siteOf(tiny.meta)]
const ids = tiny.readIds(0, tiny.rowCount)
const START = ids.time[ids.field.indexOf(1)]
tiny.close()

/** In degrees a day: slow, so that the Earth's spin shifts the line as it does in the fixed field. */
const DRIFT = 0.002

/** The comet drifts east, and recedes at `kms` in LSRK. */
function writeEphemeris(vis, { kms = 0, days = 64, system = 'ICRF/ICRS' } = {}) {
  const rows = Array.from({ length: 4 * days }, (_, row) => {
    const elapsed = row / 4 - 1
    const time = START + 86_400 * elapsed
    const place = { ...direction, ra: direction.ra + DRIFT * elapsed * DEGREE }
    const resting = (frameFactor('GEO', 'LSRK', time, site, direction) - 1) * LIGHT_KMS
    return { MJD: time / 86_400, RA: place.ra / DEGREE, DEC: place.dec / DEGREE, Rho: 2, RadVel: resting + kms }
  })
  const columns = Object.entries({ MJD: 'd', RA: 'deg', DEC: 'deg', Rho: 'AU', RadVel: 'km/s' }).map(
    ([name, unit]) => ({
      name,
      type: 'double',
      axes: 0,
      keywords: new Map([['QuantumUnits', textsKeyword([unit])]]),
    }),
  )
  const keywords = new Map(Object.entries({ NAME: textKeyword('Comet'), posrefsys: textKeyword(system) }))
  writeTable(join(vis, 'FIELD/EPHEM0_Comet_59600.tab'), { columns, rows, keywords })
}

/** A copy of the tiny set whose target follows ephemeris 0, at an offset in radians. It has no table yet. */
function movingCopy(offset = [0, 0]) {
  const vis = copyOfTiny()
  const field = openTable(join(vis, 'FIELD'))
  const columns = [
    ...columnsOf(field).filter(({ name }) => name !== 'EPHEMERIS_ID'),
    { name: 'EPHEMERIS_ID', type: 'int', axes: 0 },
  ]
  const [fixed, target] = rowsOf(field)
  const rows = [
    { ...fixed, EPHEMERIS_ID: -1 },
    { ...target, EPHEMERIS_ID: 0, PHASE_DIR: { shape: [2, 1], values: offset } },
  ]
  writeTable(join(vis, 'new'), { columns, rows })
  field.close()
  rmSync(join(vis, 'FIELD'), { recursive: true })
  renameSync(join(vis, 'new'), join(vis, 'FIELD'))
  return vis
}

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
  expect((moving.header.CRVAL1 - direction.ra / DEGREE) / DRIFT).toBeCloseTo(69.2 / 86_400, 5)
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
