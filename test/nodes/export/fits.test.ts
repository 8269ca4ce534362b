import { spawnSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { exportfits, immoments } from '../../../app/library.ts'
import { SPEED_OF_LIGHT } from '../../../src/sky/spectral/axis.ts'
import { readFits } from '../../support/fits.ts'
import { beamOf, planeOf, seeded } from '../image/sky.ts'
import { cubeOf, headerOf, project, REST, radioChannels } from '../image/support.ts'

const random = seeded(5)
const header = headerOf(7, 5, radioChannels(3))
const planes = [0, 1, 2].map((at) =>
  planeOf(header.geometry, (x) => (x === 2 || at === 1 ? Number.NaN : random() - 0.5)),
)
const beams = [beamOf(0.5, 0.4, 10), null, beamOf(0.75, 0.5, -20)]
const cube = cubeOf({ header, planes, beams })
const changed = (changes) => cubeOf({ header: { ...header, ...changes }, planes, beams })
const withChannels = (channels) => changed({ spectral: { ...header.spectral, channels } })

async function written(image, settings = {}, options = {}) {
  const { values: path, warnings } = await project().run(
    exportfits(image, { fitsimage: 'a.fits', ...settings }),
    options,
  )
  return { ...readFits(path), path, warnings }
}

test('a cube keeps its pixels, coordinates and beams, and an empty plane gets the largest beam', async () => {
  const file = await written(cube)
  expect([...file.pixels]).toEqual(planes.flatMap((plane) => [...plane]))
  expect(file.shape).toEqual([7, 5, 3, 1])
  expect(file.header).toMatchObject({
    ...{ CTYPE1: 'RA---SIN', CRPIX1: 4, CRPIX2: 3, CTYPE3: 'FREQ', CRPIX3: 1, CTYPE4: 'STOKES', CRVAL4: 1 },
    ...{ CRVAL3: header.spectral.channels[0].frequency, CDELT3: header.spectral.channels[0].width },
    ...{ RADESYS: 'ICRS', SPECSYS: 'LSRK', RESTFRQ: REST, VELREF: 257, BUNIT: 'Jy/beam', CASAMBM: true },
    'DATE-OBS': '2020-05-31T00:00:00.500000',
  })
  expect(file.header.CRVAL1).toBeCloseTo(360 - 180 / Math.PI, 10)
  expect(file.header.CDELT1 * 3600).toBeCloseTo(-0.1, 12)
  expect(file.beams.map(({ major, angle }) => [major, angle])).toEqual([
    [0.5, 10],
    [0.75, -20],
    [0.75, -20],
  ])
})

test('a plane that has pixels and no beam is not given one', async () => {
  const file = await written(cubeOf({ header, planes: [planes[0], planes[0], planes[2]], beams }))
  expect(file.beams.map(({ major }) => major)).toEqual([0.5, Number.NaN, 0.75])
})

test("moment 0's BUNIT divides by its last word alone, so astropy and CASA agree on it", async () => {
  expect((await written(immoments(cube)[0])).header.BUNIT).toBe('km.s-1.Jy/beam')
})

test.each([
  [{ stokeslast: false }, cube, ['STOKES', 'FREQ']],
  [{ dropstokes: true }, cube, ['FREQ']],
  [{ dropdeg: true }, cube, ['FREQ']],
  [{ dropstokes: true }, immoments(cube)[0], ['FREQ']],
  [{ dropdeg: true }, immoments(cube)[0], []],
])('%j chooses the axes', async (settings, image, types) => {
  const { header: found, shape } = await written(image, settings)
  expect(shape.slice(2).map((_, axis) => found[`CTYPE${axis + 3}`])).toEqual(types)
  expect('BMAJ' in found).toBe(image !== cube)
})

test('a velocity axis is in m/s', async () => {
  const { header: found } = await written(cube, { velocity: true })
  expect([found.CTYPE3, found.CUNIT3]).toEqual(['VRAD', 'm/s'])
  expect(found.CRVAL3).toBeCloseTo(-2000, 5)
  expect(found.CDELT3).toBeCloseTo(500, 5)
})

test('an axis that is even in one quantity is never passed off as even in another', async () => {
  const optical = [0, 1, 2].map((index) => ({ frequency: REST / (1 + (5e4 * index) / SPEED_OF_LIGHT), width: -3.8e7 }))
  const file = await written(withChannels(optical))
  expect(file.header.CTYPE3).toBe('VOPT')
  expect(file.header.CDELT3).toBeCloseTo(5e4, 4)
  expect(file.warnings).toEqual([expect.stringContaining('optical velocity')])
  const radio = await written(withChannels(radioChannels(3, 0, 50)), { velocity: true, optical: true })
  expect(radio.header.CTYPE3).toBe('VOPT-F2W')
  expect(radio.warnings).toEqual([expect.stringContaining('33.4 m/s')])
  await expect(written(withChannels(radioChannels(4).toSpliced(1, 1)))).rejects.toThrow('not evenly spaced')
})

const named = (object) => changed({ observation: { ...header.observation, object } })

test("an object's name stays valid text", async () => {
  expect((await written(named("β Pic's  Ångström/星\n"))).header.OBJECT).toBe("beta Pic's  Angstrom/\\u661f")
})

test('the checksums hold, and the bytes do not depend on the threads', async () => {
  const large = headerOf(501, 499, radioChannels(11))
  const image = cubeOf({ header: large, planes: large.spectral.channels.map(() => planeOf(large.geometry, random)) })
  const [one, two] = [await written(image), await written(image, {}, { threads: 2 })].map(({ path }) =>
    readFileSync(path),
  )
  expect(one.equals(two)).toBe(true)
  let sum = 0
  for (let at = 0; at < one.length; at += 4) sum = (sum + one.readUInt32BE(at)) % 0xffffffff
  expect(sum).toBe(0)
})

test.skipIf(spawnSync('fitsverify', ['-h']).error)('fitsverify finds nothing wrong', async () => {
  for (const [image, settings] of [
    [cube, {}],
    [named(`${"it's long ".repeat(20)}é`), { velocity: true, stokeslast: false, history: false }],
    [immoments(cube)[0], { dropdeg: true }],
  ]) {
    const { path } = await written(image, settings)
    expect(spawnSync('fitsverify', [path], { encoding: 'utf8' }).stdout).toContain('0 warning(s) and 0 error(s)')
  }
})

test.each([
  [cube, { bitpix: 16 }, 'use -32'],
  [cube, { minpix: 0 }, '16-bit'],
  [cube, { fitsimage: undefined }, 'needs the parameter fitsimage'],
  [cube, { fitsimage: 'out/' }, 'names a folder'],
  [{ image: cube }, {}, 'whole result of tclean'],
  [immoments(cube), {}, 'Choose one, such as [0]'],
  ['co.image', {}, 'not by name'],
  [changed({ centre: { frame: 'AZEL', ra: 0, dec: 0 } }), {}, 'AZEL'],
  [changed({ spectral: { ...header.spectral, restFrequency: undefined } }), { velocity: true }, 'rest frequency'],
])('mistake %# is refused before any work', async (image, settings, message) => {
  const { run, computed } = project()
  await expect(run(exportfits(image, { fitsimage: 'a.fits', ...settings }))).rejects.toThrow(message)
  expect(computed).toEqual([])
})
