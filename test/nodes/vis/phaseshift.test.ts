import { expect, test } from 'vitest'
import { defineNode, phaseshift, planePixels, readVis, simulate, tclean } from '../../../app/library.ts'
import { filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { phaseRotation } from '../../../src/sky/rotation.ts'
import { blankDetails } from '../../../src/vis/details.ts'
import { shiftPhase } from '../../../src/vis/shift-phase.ts'
import { readRows } from '../../support/rows.ts'
import { project, TINY } from '../pipeline/support.ts'

const { compute } = project({ threads: 1 })
const NEAR = 'ICRS 07h03m43.5s -11d33m03s'

test.each([1, 2, 3, 4])(
  'the kernel turns %i correlations as a direct product does, over many turns',
  (correlations) => {
    const [rows, channels] = [9, 7]
    const details = blankDetails(rows)
    details.uvw.set(details.uvw.map((_, index) => 9000 * Math.sin(3 * index + 1)))
    const frequencies = Float64Array.from({ length: channels }, (_, channel) => 345e9 - 1.3e6 * channel)
    const values = Array.from({ length: 2 * rows * channels * correlations }, (_, index) =>
      Math.fround(Math.cos(index)),
    )
    const rotation = phaseRotation({ frame: 'ICRS', ra: 1, dec: -0.3 }, { frame: 'ICRS', ra: 1.2, dec: -0.1 })
    scoped(() => {
      const shifted = shiftPhase(
        { rows, channels, correlations, details, data: filled(floats, values) },
        rotation,
        frequencies,
      )
      for (let cell = 0; cell < values.length / 2; cell++) {
        const w = 3 * Math.floor(cell / channels / correlations) + 2
        const frequency = frequencies[Math.floor(cell / correlations) % channels]
        const phase = (2 * Math.PI * frequency * (details.uvw[w] - shifted.details.uvw[w])) / 299_792_458
        const [re, im] = values.slice(2 * cell)
        expect(shifted.data[2 * cell]).toBeCloseTo(re * Math.cos(phase) - im * Math.sin(phase), 5.7)
        expect(shifted.data[2 * cell + 1]).toBeCloseTo(re * Math.sin(phase) + im * Math.cos(phase), 5.7)
      }
    })
  },
)

test('a source off the centre images there with its flux once the centre is moved onto it', async () => {
  const sky = simulate({ antennas: 10, scans: 6, nchan: 200, width: '1km/s', noise: '0Jy', radius: '0.001arcsec' })
  const peak = defineNode({
    name: 'peak',
    run({ image }, _, context) {
      const pixels = planePixels(context, image, 0)
      const at = pixels.indexOf(Math.max(...pixels))
      return { x: at % 64, y: Math.floor(at / 64), flux: pixels[at] }
    },
  })
  const look = (vis) =>
    peak({ image: tclean(vis, { spw: '0:0~9', imsize: 64, cell: '0.25arcsec', pblimit: -0.1 }).dirty })
  const away = phaseshift(sky, { phasecenter: `ICRS 165.466deg ${-34.705 + 4 / 3600}deg` })
  const onto = phaseshift(away, { phasecenter: { Disk: 'ICRS 165.466deg -34.705deg' } })
  const { values } = await compute({ away: look(away), onto: look(onto) })
  expect(values.away).toMatchObject({ x: 32, y: 16 })
  expect(values.onto).toEqual({ x: 32, y: 32, flux: expect.closeTo(0.3, 3) })
})

test('ids are kept, and a field without a new centre is left as it was', async () => {
  const vis = readVis(TINY)
  const shifted = phaseshift(vis, { phasecenter: { 1: NEAR }, spw: '1:3~17', datacolumn: 'data' })
  const { values } = await compute({ before: readRows(vis, 'raw'), after: readRows(shifted) })
  const [[before], [after]] = [values.before, values.after]
  expect(after.meta.fields[0]).toEqual(before.meta.fields[0])
  expect(after.meta.fields[1].direction.dec).toBeCloseTo((-(11 + 33 / 60 + 3 / 3600) * Math.PI) / 180, 12)
  expect(after.meta.windows.map(({ frequencies }) => frequencies.length)).toEqual([24, 15])
  const taken = before.rows.filter(({ window }) => window === 1)
  expect(after.rows.length).toBe(taken.length)
  after.rows.forEach(({ field, window, uvw, data, weights }, row) => {
    expect([field, window, weights]).toEqual([taken[row].field, 1, taken[row].weights])
    expect(Math.hypot(...uvw)).toBeCloseTo(Math.hypot(...taken[row].uvw), 9)
    expect(data.join() === taken[row].data.slice(12, 72).join()).toBe(field !== 1)
  })
})

test.each([
  [{}, /phasecenter/],
  [{ phasecenter: 'J2000 07h03m43s' }, /two angles/],
  [{ phasecenter: { Nowhere: NEAR } }, /phasecenter = 'Nowhere' does not fit/],
  [{ phasecenter: { 1: NEAR, Disk: NEAR } }, /two centres/],
  [{ phasecenter: 'B1950 07h03m43s -11d33m03s' }, /cannot be converted/],
])('phaseshift refuses %j', async (options, message) => {
  await expect(compute(readRows(phaseshift(readVis(TINY), options)))).rejects.toThrow(message)
})
