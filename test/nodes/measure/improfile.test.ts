import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { exportcsv, exportpng, immoments, improfile, specflux } from '../../../app/library.ts'
import { disk, imageOf, noisePlanes, withSky } from '../../src/image/noise/support.ts'
import { beamOf, planeOf } from '../image/sky.ts'
import { cubeOf, headerOf, project, radioChannels } from '../image/support.ts'

const { run, computed, folder } = project()
const close = (values, digits) => values.map((value) => (value === null ? null : expect.closeTo(value, digits)))

test("an inclined disk's profile is its own, whatever is blank or beyond the edge, and a wedge takes the major axis", async () => {
  const header = headerOf(70, 60, radioChannels(1))
  const [inc, pa] = [50, 30].map((degrees) => (degrees * Math.PI) / 180)
  const inDisk = (x, y) => {
    const [east, north] = [0.1 * (12 - x), 0.1 * (y - 33)]
    return [east * Math.sin(pa) + north * Math.cos(pa), (east * Math.cos(pa) - north * Math.sin(pa)) / Math.cos(inc)]
  }
  const mapOf = (valueAt) =>
    cubeOf({ header, planes: [planeOf(header.geometry, (x, y) => (x === 14 ? Number.NaN : valueAt(...inDisk(x, y))))] })
  const options = { center: [12, 33], inc: '50deg', pa: '30deg', dr: '0.5arcsec', rmax: '2.4arcsec', noise: 1 }
  const { values } = await run([
    improfile(
      mapOf((x, y) => 10 - Math.floor(2 * Math.hypot(x, y))),
      options,
    ),
    improfile(
      mapOf((x, y) => Number(Math.abs(y) <= Math.abs(x))),
      { ...options, wedge: '44deg', box: '2,20,40,50' },
    ),
  ])
  expect(values[0]).toMatchObject({
    radius: [0.25, 0.75, 1.25, 1.75, 2.25],
    value: close([10, 9, 8, 7, 6], 1),
    unit: 'Jy/beam',
  })
  // An image with no beam has independent pixels.
  expect(values[0].error).toEqual(
    close(
      values[0].npixels.map((count) => 1 / Math.sqrt(count)),
      6,
    ),
  )
  expect(values[1].value).toEqual([1, 1, 1, 1, 1])
})

test('a cube is integrated in the unit of its common beam, and what a mask of the line leaves out counts as zero', async () => {
  const header = headerOf(9, 9, radioChannels(3))
  const constant = (value) => new Float32Array(81).fill(value)
  const beams = [0.2, 0.2, 0.4].map((width) => beamOf(width, width, 0))
  const cube = cubeOf({ header, beams, planes: [1, 2, 8].map(constant) })
  const above = planeOf(header.geometry, (_, y) => Number(y > 4))
  const line = cubeOf({ header, planes: [above, constant(0), constant(0)] })
  const side = cubeOf({ header: headerOf(9, 9, radioChannels(1)), planes: [above] })
  const options = [{}, { mask: line }, { mask: side, stretch: true }, { chans: 1 }]
  const { values } = await run(options.map((one) => improfile(cube, { dr: '1arcsec', noise: 1, ...one })))
  const expected = [0.5 * (4 + 8 + 8), (0.5 * 4 * 36) / 81, 0.5 * (4 + 8 + 8), 2]
  expect(values.map(({ value }) => value[0])).toEqual(close(expected, 3))
  expect(values.map(({ npixels }) => npixels[0])).toEqual([81, 81, 36, 81])
  expect(values.map(({ unit }) => unit)).toEqual([...new Array(3).fill('Jy/beam.km/s'), 'Jy/beam'])
})

const cube = imageOf(withSky(noisePlanes(8, 6), disk(20, 5, 4)))

test("an annulus has specflux's error, and the table and the plot need no new sums", async () => {
  const profile = improfile(cube, { dr: '0.65arcsec', rmax: '1.3arcsec', chans: 3 })
  const spectrum = specflux(cube, {
    region: 'annulus[[48pix, 48pix], [0.65arcsec, 1.3arcsec]]',
    function: 'mean',
    chans: 3,
  })
  const { values } = await run([profile, spectrum])
  expect(values[0].error[1] / values[1].error[0]).toBeCloseTo(1, 1)
  await run(
    [profile, spectrum].flatMap((one, at) => [
      exportcsv(one, { file: `${at}.csv` }),
      exportpng(one, { file: `${at}.svg` }),
    ]),
  )
  expect(computed.filter((row) => /noise|improfile|specflux/.test(row))).toEqual([])
  const [own, other] = ['0.csv', '1.csv'].map((name) => readFileSync(join(folder, name), 'utf8').split('\n'))
  expect(own[0]).toBe('radius_(arcsec),value_(Jy/beam),error_(Jy/beam),npixels')
  expect(own[2].split(',').map(Number)).toEqual(
    close([0.975, values[0].value[1], values[0].error[1], values[0].npixels[1]], 5),
  )
  expect(other[0]).toMatch(/,Mean_\(Jy\/beam\),Error_\(Jy\/beam\)$/)
  for (const name of ['0.svg', '1.svg']) expect(readFileSync(join(folder, name), 'utf8')).toContain('±1 sigma')
})

test("a masked moment map's emission does not pass for its noise, which its .error gives", async () => {
  const map = immoments(cube, { includepix: [5, 99] })[0]
  const { values, warnings, notes } = await run(
    [{}, { noise: map.error }].map((one) => improfile(map, { rmax: '0.3arcsec', ...one })),
  )
  expect(values[0].error).toEqual([null, null, null])
  expect(warnings.join()).toMatch(/errors are left out, since emission fills/)
  expect(values[1].error.every((error) => error > 0.3 && error < 2)).toBe(true)
  expect(notes.join()).toMatch(/taken to be as its beam is/)
})

test.each([
  [{ dr: '0.001arcsec' }, 'Give a larger dr'],
  [{ wedge: '100deg' }, 'at most 90deg'],
  [{ box: '0,0,5,5', rmax: '1arcsec' }, 'every pixel of the annuli is blank'],
])('mistake %# is refused', async (options, message) => {
  await expect(run(improfile(cube, options))).rejects.toThrow(message)
})
