import { join } from 'node:path'
import { expect, test } from 'vitest'
import { concat, exportms, listobs, phaseshift, readVis, split, vishead } from '../../../app/library.ts'
import { spectralValues } from '../../../src/plots/vis-points.ts'
import { directionAt, pointingAt } from '../../../src/vis/field-direction.ts'
import { openVis } from '../../../src/vis/open.ts'
import {
  copyWithTarget,
  DEGREE,
  DRIFT,
  direction,
  movingCopy,
  START,
  site,
  writeEphemeris,
} from '../../support/changed-sets.ts'
import { project, TINY } from '../pipeline/support.ts'

const { compute, folder } = project({ threads: 1 })
const near = (ra, dec) => ({ frame: 'ICRS', ra: expect.closeTo(ra, 10), dec: expect.closeTo(dec, 10) })

function targetOf(path) {
  const file = openVis(path)
  const target = file.meta.fields.at(-1)
  file.close()
  return target
}

test.each([{}, { system: 'ICRF', degrees: 'Degrees', repeats: true }])(
  'a field is at its offset from a body whose table has %j',
  (spelling) => {
    const vis = movingCopy([0, 1e-5])
    writeEphemeris(vis, spelling)
    expect(directionAt(targetOf(vis), START + 43_200)).toEqual(
      near(direction.ra + 0.5 * DRIFT * DEGREE, direction.dec + 1e-5),
    )
  },
)

test('a polynomial counts from its own epoch', () => {
  const PHASE_DIR = { shape: [2, 3], values: [1, 0.5, 1e-6, -2e-6, 3e-9, 0] }
  const field = targetOf(copyWithTarget({ PHASE_DIR, NUM_POLY: 2, TIME: START }))
  expect(directionAt(field, START + 100)).toEqual(near(1 + 1e-4 + 3e-5, 0.5 - 2e-4))
})

test("listings and plots give a moving field's place, or none, and never its offset", async () => {
  const [lost, vis] = [movingCopy(), movingCopy()]
  writeEphemeris(vis)
  const ptcs = vishead(readVis(vis), { mode: 'get', hdkey: 'ptcs' })
  const { values } = await compute([listobs(readVis(lost)), listobs(readVis(vis)), ptcs])
  expect(values[0].fields[1]).toMatchObject({ ra: null, dec: null })
  expect(values[1].fields[1].ra).toBeCloseTo(direction.ra / DEGREE, 5)
  expect(values[2][1][1]).toBeCloseTo(direction.dec, 9)
  const band = { frequencies: Float64Array.of(230e9), from: 'TOPO', to: 'LSRK', site, rest: 230e9, veldef: 'radio' }
  const velocity = (path) => spectralValues('velocity', { ...band, field: targetOf(path) }, START)[0]
  expect(velocity(vis)).toBeCloseTo(velocity(TINY), 6)
})

test('where the dishes pointed survives two shifts, split, concat and a file', async () => {
  const north = (arcsec) => `ICRS ${direction.ra}rad ${direction.dec + (arcsec * DEGREE) / 3600}rad`
  const shift = (vis, arcsec) => phaseshift(vis, { field: 'Disk', phasecenter: north(arcsec) })
  const shifted = shift(shift(readVis(TINY), 3), 8)
  const joined = concat([0, 1].map((observation) => split(shifted, { field: 'Disk', observation })))
  await compute(exportms(joined, { outputvis: 'shifted.ms' }))
  const field = targetOf(join(folder, 'shifted.ms'))
  expect(directionAt(field, START)).toEqual(near(direction.ra, direction.dec + (8 * DEGREE) / 3600))
  expect(pointingAt(field, START)).toEqual(near(direction.ra, direction.dec))
})

test('a DELAY_DIR that was left at zero is no pointing', () => {
  const field = targetOf(copyWithTarget({ DELAY_DIR: { shape: [2, 1], values: [0, 0] } }))
  expect(pointingAt(field, START)).toEqual(direction)
})
