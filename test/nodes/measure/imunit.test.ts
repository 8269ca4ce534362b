import { expect, test } from 'vitest'
import { imhead, imsmooth, imunit, specflux } from '../../../app/library.ts'
import { beamOf } from '../image/sky.ts'
import { cubeOf, headerOf, pixelsOf, project } from '../image/support.ts'

const CHANNELS = [100e9, 345e9].map((frequency) => ({ frequency, width: 245e9 }))
const BEAMS = [beamOf(1, 0.5, 20), beamOf(0.4, 0.3, -50)]
const PIXELS = Float32Array.of(0.05, -0.002, 0, Number.NaN)
const cube = (changes = {}, beams = BEAMS, planes = [PIXELS, PIXELS]) =>
  cubeOf({ header: headerOf(2, 2, CHANNELS, changes), ...(beams && { beams }), planes })

/** The handbooks' formula, in arcsec and GHz. */
const KELVINS = [1.2221e6 / (100 ** 2 * 1 * 0.5), 1.2221e6 / (345 ** 2 * 0.4 * 0.3)]

const expectScaled = (planes, factors, digits = 4) =>
  expect(planes.map((plane, at) => [...plane].map((value) => value / factors[at]))).toEqual(
    planes.map(() => [expect.closeTo(0.05, digits + 1), expect.closeTo(-0.002, digits + 2), 0, Number.NaN]),
  )

test('each plane is converted by its own beam and frequency, and nothing is stored', async () => {
  const { run, computed } = project()
  const to = (unit, more) => imunit(cube(), { unit, ...more })
  const { values } = await run({
    kelvin: pixelsOf(to('K')),
    atOne: pixelsOf(to('mK', { frequency: '100GHz' })),
    arcsec: pixelsOf(to('mJy/arcsec2')),
    back: pixelsOf(imunit(imunit(to('K'), { unit: 'Jy/pixel' }), { unit: 'Jy/beam' })),
  })
  expect(computed).toEqual(['cube'])
  expectScaled(values.kelvin, KELVINS)
  expectScaled(values.atOne, [1000 * KELVINS[0], 1000 * KELVINS[1] * 3.45 ** 2])
  expectScaled(values.arcsec, [1000 / (1.13309 * 0.5), 1000 / (1.13309 * 0.12)])
  expectScaled(values.back, [1, 1], 6)
  const fluxes = await run([cube(), to('Jy/pixel')].map((image) => specflux(image).value))
  expect(fluxes.values[1]).toEqual(fluxes.values[0].map((flux) => expect.closeTo(flux, 8)))
})

test('a moment map keeps its km/s, unless another unit of velocity is asked for', async () => {
  const maps = ['K', 'K km/s', 'K.m/s'].map((unit) => imunit(cube({ unit: 'Jy/beam.km/s' }), { unit }))
  const { values } = await project().run({
    units: maps.map((map) => imhead(map, { mode: 'get', hdkey: 'bunit' })),
    pixels: maps.map((map) => pixelsOf(map)),
  })
  expect(values.units).toEqual(['K.km/s', 'K.km/s', 'K.m/s'])
  for (const [at, factor] of [1, 1, 1000].entries()) {
    expectScaled(
      values.pixels[at],
      KELVINS.map((kelvins) => factor * kelvins),
    )
  }
})

test("Planck's law gives the temperature of a black body, and is undone by itself", async () => {
  const hot = imunit(cube(), { unit: 'K', planck: true })
  const { values } = await project().run([pixelsOf(hot), pixelsOf(imunit(hot, { unit: 'Jy/beam', planck: true }))])
  const photons = [4.79924, 16.55739]
  const radiated = values[0].map((plane, at) =>
    plane.map((kelvins) => (Math.sign(kelvins) * photons[at]) / Math.expm1(photons[at] / Math.abs(kelvins))),
  )
  expectScaled(radiated, KELVINS)
  expectScaled(values[1], [1, 1], 6)
})

test.each([
  [cube({}, null), { unit: 'K' }, 'needs a beam'],
  [cube({}, [BEAMS[0], null]), { unit: 'K' }, 'channel 1 has pixels and no beam'],
  [cube({ unit: 'km/s' }), { unit: 'K' }, "'km/s', is not a brightness"],
  [cube(), { unit: 'Jy' }, "Give 'K', 'Jy/beam'"],
  [cube(), { unit: 'K.km/s' }, 'use immoments'],
  [cube(), { unit: 'Jy/pixel', planck: true }, 'planck has no part'],
  [cube({ unit: 'Jy/beam.km/s' }), { unit: 'K', planck: true }, 'not linear'],
  [cube({ absent: ['spectral'] }), { unit: 'K' }, 'Give frequency'],
])('what cannot be converted is refused: %#', async (image, options, message) => {
  await expect(project().run(pixelsOf(imunit(image, options)))).rejects.toThrow(message)
})

test('a blank plane needs no beam', async () => {
  const image = cube({}, [BEAMS[0], null], [PIXELS, PIXELS.map(() => Number.NaN)])
  const { values } = await project().run(pixelsOf(imunit(image, { unit: 'K' })))
  expectScaled([values[0]], KELVINS)
  expect([...values[1]].every(Number.isNaN)).toBe(true)
})

test('an image that was brought to Jy/pixel is not smoothed as if it were a model', async () => {
  const { run } = project()
  const wide = cubeOf({
    header: headerOf(32, 32, CHANNELS),
    beams: BEAMS,
    planes: BEAMS.map(() => new Float32Array(1024)),
  })
  const perPixel = imunit(imunit(wide, { unit: 'Jy/pixel' }), { unit: 'mJy/pixel' })
  const smooth = (image) => imsmooth(image, { major: 2, minor: 2, targetres: true })
  await expect(run(smooth(perPixel))).rejects.toThrow('Smooth first')
  expect((await run(smooth(imunit(perPixel, { unit: 'Jy/beam' })))).values.header.unit).toBe('Jy/beam')
})
