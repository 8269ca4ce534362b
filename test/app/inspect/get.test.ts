import { readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { cacheGc, cacheGet, cacheShow, defineNode, param, runLog } from '../../../app/library.ts'
import { toCsv } from '../../../graph/inspect/csv.ts'
import { everyProduct, inspected } from './support.ts'

const SIZE = 48
const space = inspected()
const [summary] = (await space.compute(everyProduct())).values

const planeOf = ({ pixels }, channel) => pixels.subarray(channel * SIZE * SIZE, (channel + 1) * SIZE * SIZE)
const frequencyOf = ({ header }, channel) => header.CRVAL3 + (channel + 1 - header.CRPIX3) * header.CDELT3
const sky = ({ header }) =>
  ['CRVAL', 'CDELT', 'CRPIX', 'CTYPE'].flatMap((name) => [header[`${name}1`], header[`${name}2`]])

test.each([
  ['psf', 'psf'],
  ['dirty', 'dirty'],
  ['residual', 'residual'],
  ['restore', 'image'],
  ['pbcor', 'pbcor'],
])(
  'each plane of the stage %s has the pixels, coordinates and beam of its channel in the cube',
  async (stage, name) => {
    const cube = space.exported(name)
    const channels = new Set()
    for (const hash of await space.hashes(stage)) {
      const plane = await space.getImage(hash)
      channels.add(plane.channel)
      expect(
        Buffer.compare(Buffer.from(plane.pixels.buffer), Buffer.from(planeOf(cube, plane.channel).slice().buffer)),
      ).toBe(0)
      expect([...sky(plane), plane.header.BUNIT]).toEqual([...sky(cube), cube.header.BUNIT])
      expect(frequencyOf(plane, 0)).toBeCloseTo(frequencyOf(cube, plane.channel), 0)
      expect(plane.beams[0].major).toBeCloseTo(cube.beams[plane.channel].major, 5)
    }
    expect(channels.size).toBe(stage === 'residual' ? summary.planes.filter(({ cycles }) => cycles > 0).length : 13)
  },
)

test('the middle of a wide PSF is the PSF, about the same sky position', async () => {
  const [own, size] = [inspected(), 256]
  await own.compute(everyProduct({ imsize: size, cell: '0.1arcsec', nchan: 1, threshold: 0, niter: 5 }))
  const wide = await own.getImage((await own.hashes('widepsf'))[0])
  const psf = own.exported('psf')
  expect([wide.header.CRPIX1, wide.header.CRVAL1, wide.shape[0]]).toEqual([size, psf.header.CRVAL1, 2 * size - 1])
  const shift = wide.header.CRPIX1 - psf.header.CRPIX1
  const errors = psf.pixels.map((value, index) =>
    Math.abs(value - wide.pixels[(Math.floor(index / size) + shift) * (2 * size - 1) + (index % size) + shift]),
  )
  expect(Math.max(...errors)).toBeLessThan(3e-4)
})

test('a plane is placed also when the deconvolver is a param', async () => {
  const own = inspected()
  await own.compute(everyProduct({ nchan: 1, deconvolver: param('deconvolver', 'hogbom') }))
  expect((await own.getImage((await own.hashes('dirty'))[0])).pixels).toEqual(own.exported('dirty').pixels)
})

test("a cycle's residual is remade from its hash, and its model is a table", async () => {
  let remade = 0
  const lastFluxes = []
  for (const hash of await space.hashes('major')) {
    const { preview, artifacts } = await cacheShow(hash, space.where)
    remade += Number(!artifacts[0].kept)
    const { pixels, channel } = await space.getImage(artifacts[0].hash.slice(0, 10))
    expect(Math.max(...pixels.map(Math.abs))).toBe(preview.residual.peak)
    if (preview.residual.peak !== summary.planes[channel].peakres) continue
    const { path } = await cacheGet(artifacts[1].hash, 'model.json', space.where)
    const model = planeOf(space.exported('model'), channel)
    const rows = JSON.parse(readFileSync(path, 'utf8'))
    expect(rows.map(({ flux }) => flux)).toEqual(rows.map(({ x, y }) => model[y * SIZE + x]))
    lastFluxes.push(...rows.map(({ flux }) => flux))
  }
  expect(remade).toBeGreaterThan(0)
  expect(lastFluxes.reduce((sum, flux) => sum + flux, 0)).toBeCloseTo(summary.modelflux, 3)
})

test("moment maps and whole cubes equal their exports, also by the hash in a file's HISTORY", async () => {
  for (const hash of await space.hashes('moments')) {
    const map = await space.getImage(hash)
    const exported = space.exported(map.header.BUNIT === 'km/s' ? 'mom1' : 'mom0')
    expect([map.pixels, map.beams, map.header.BUNIT]).toEqual([exported.pixels, exported.beams, exported.header.BUNIT])
  }
  const [, hash] = /Artifact (\w{32})/.exec(readFileSync(join(space.folder, 'pbcor.fits'), 'latin1'))
  const [cube, exported] = [await space.getImage(hash), space.exported('pbcor')]
  expect([cube.pixels, cube.beams, sky(cube)]).toEqual([exported.pixels, exported.beams, sky(exported)])
  expect(await cacheShow(hash, space.where)).toMatchObject({ kind: 'output', stage: 'tclean.pbcor' })
  expect((await runLog(space.where)).runCount).toBe(1)
})

test.each(['fits', 'json', 'csv'])('a foreign .%s file is replaced only with overwrite', async (ending) => {
  const [hash] = await space.hashes(ending === 'fits' ? 'dirty' : 'tclean.summary')
  const path = join(space.folder, `mine.${ending}`)
  writeFileSync(path, 'mine')
  await expect(cacheGet(hash, path, space.where)).rejects.toThrow(/^get: .*--overwrite, or choose another file/)
  expect(readFileSync(path, 'utf8')).toBe('mine')
  expect((await cacheGet(hash, path, { ...space.where, overwrite: true })).written).toBe(true)
  expect((await cacheGet(hash, path, space.where)).written).toBe(false)
  writeFileSync(path, 'edited')
  await expect(cacheGet(hash, path, space.where)).rejects.toThrow('--overwrite')
})

test('the wrong kind of file is refused with the right one', async () => {
  const [[image], [table]] = [await space.hashes('tclean.image'), await space.hashes('tclean.summary')]
  await expect(cacheGet(image, 'a.csv', space.where)).rejects.toThrow('ends in .fits')
  await expect(cacheGet(table, 'a.fits', space.where)).rejects.toThrow('ends in .json or .csv')
  await expect(cacheGet(table, 'a.txt', space.where)).rejects.toThrow('does not tell the format')
})

test("a summary's CSV has a row for each plane, and a node's text stays text", async () => {
  const csvOf = async (stage) =>
    readFileSync((await cacheGet((await space.hashes(stage))[0], 'table.csv', space.where)).path, 'utf8')
  const [heading, ...rows] = (await csvOf('tclean.summary')).trimEnd().split('\n')
  const column = heading.split(',').indexOf('beam.major')
  expect(rows.map((row) => Number(row.split(',')[column]))).toEqual(summary.planes.map(({ beam }) => beam.major))
  const lines = defineNode({
    name: 'lines',
    run: () => [
      { name: '=1+1', v: -2 },
      { name: 'CO, "hot"', note: '-x' },
    ],
  })
  await space.compute(lines())
  expect(await csvOf('lines')).toBe(`name,v,note\n'=1+1,-2,\n"CO, ""hot""",,'-x\n`)
})

test.each([
  [7, 'value\n7\n'],
  [Float32Array.of(1, Number.NaN, 3), 'value\n1\n\n3\n'],
  [{ v: [1, 2], flux: Float64Array.of(3, 4) }, 'v,flux\n1,3\n2,4\n'],
  [{ rms: 1, box: [2, 3] }, 'rms,box\n1,"[2,3]"\n'],
  [
    [
      { beam: null, n: 0 },
      { beam: { pa: 5 }, n: 1 },
    ],
    'n,beam.pa\n0,\n1,5\n',
  ],
])('%o as CSV', async (value, text) => expect(await toCsv(value)).toBe(text))

test('when the bytes were collected, the user is sent to the graph, which brings them back', async () => {
  const own = inspected()
  await own.compute(everyProduct())
  const [dirty] = await own.hashes('dirty')
  await own.compute(defineNode({ name: 'other', run: () => 1 })())
  await cacheGc({ ...own.where, olderThan: '0s' })
  await expect(own.getImage(dirty)).rejects.toThrow(/was collected.*Run the graph again/)
  expect(await cacheShow(dirty, own.where)).toMatchObject({
    artifacts: [{ kept: false }],
    missing: expect.stringContaining('collected'),
  })
  rmSync(join(own.folder, 'dirty.fits'))
  await own.compute(everyProduct())
  expect((await own.getImage(dirty)).shape[0]).toBe(SIZE)
}, 60_000)
