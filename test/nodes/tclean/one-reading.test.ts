// An input of several units of work is read once if it is new, and is not transposed if it has only been touched.
import { readdirSync, utimesSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { exportfits, exportms, readVis, simulate, tclean, uvcontsub } from '../../../app/library.ts'
import { digestOf, project } from '../pipeline/support.ts'

const simulated = simulate({ antennas: 40, scans: 11, nchan: 256, line: false })
const { values: path } = await project().compute(exportms(simulated, { outputvis: 'wide.ms' }))

async function image({ compute }, fitspw, options) {
  const line = uvcontsub(readVis(path), { fitspw })
  const { dirty } = tclean(line, { imsize: 16, cell: '0.2arcsec', weighting: 'briggs', ...options })
  const { values, inputBytes, overhead, notes } = await compute(exportfits(dirty, { fitsimage: 'dirty.fits' }))
  return { bits: digestOf(values), inputBytes, ran: Object.keys(overhead), notes }
}

test('new data, or a new fit, are prepared in the pass that transposes them, with the bits of two passes', async () => {
  const [own, other] = [project(), project()]
  const cold = await image(own, '*:0~99')
  const refitted = await image(own, '*:0~49')

  for (const name of readdirSync(path)) utimesSync(join(path, name), 5, 5)
  const touched = await image(own, '*:0~49')
  expect(touched.ran).toContain('fingerprint')
  expect(touched.ran).not.toContain('transpose')
  // The first and last blocks are read twice.
  for (const { inputBytes } of [cold, refitted]) expect(inputBytes).toBeLessThan(1.5 * touched.inputBytes)

  await image(other, '*:0~49', { specmode: 'cube', nchan: 1 })
  const prepared = await image(other, '*:0~49')
  expect(prepared.ran).not.toContain('fingerprint')
  expect(prepared).toMatchObject({ bits: refitted.bits, notes: refitted.notes, inputBytes: touched.inputBytes })
  expect(cold.bits).not.toBe(refitted.bits)
  expect(cold.ran).toContain('regrid.digest')
})
