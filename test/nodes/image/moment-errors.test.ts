import { describe, expect, test } from 'vitest'
import { immoments, readVis, split, tclean } from '../../../app/library.ts'
import { momentError } from '../../../src/image/moment-errors.ts'
import { momentMaps } from '../../../src/image/moments.ts'
import { pixelLevel } from '../../../src/image/pixel-level.ts'
import { filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { CUBE, TINY } from '../pipeline/support.ts'
import { planeOf, seeded, worstDifference } from './sky.ts'
import { cubeOf, headerOf, pixelsOf, project, radioChannels } from './support.ts'

const gaussian = (random) => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random())
const mean = (values) => values.reduce((total, value) => total + value, 0) / values.length
const scatter = (values) => Math.sqrt(mean(values.map((value) => value * value)) - mean(values) ** 2)

test.each([0, 1, 2])('the error of moment %i is the scatter of 8000 noisy copies of a line', (moment) => {
  const [size, random] = [8000, seeded(11)]
  const velocities = Array.from({ length: 15 }, (_, at) => 100 + at / 2)
  const sigmas = velocities.map((_, at) => 0.002 * (1 + at / 4))
  const planes = velocities.map((velocity, at) =>
    Float32Array.from(
      { length: size },
      () => Math.exp(-((velocity - 103) ** 2) / 3) + 2 * sigmas[at] * gaussian(random),
    ),
  )
  const spectra = { size, velocities, widths: velocities.map(() => 0.5), read: (at) => filled(floats, planes[at]) }
  const noise = { sigmas, readLevels: () => floats(size).fill(0.5) }
  const [map] = scoped(() => momentMaps(spectra, [moment]).map((pixels) => Array.from(pixels)))
  const errors = scoped(() => Array.from(momentError(spectra, noise, moment)))
  // The scatter is itself uncertain by 0.8 %.
  expect(Math.abs(mean(errors) / scatter(map) - 1)).toBeLessThan(0.03)
  const band = { ...spectra, size: 3001, read: (at) => filled(floats, planes[at].subarray(3001, 6002)) }
  expect(scoped(() => Array.from(momentError(band, noise, moment)))).toEqual(errors.slice(3001, 6002))
})

test('a level is put in the unit of the image', () => {
  expect(pixelLevel('', ' 5 mJy/beam', 'Jy/beam')).toBe(0.005)
  expect(pixelLevel('', '2Jy', 'mJy/beam')).toBe(2000)
  expect(pixelLevel('', '5mJy/beam km/s', 'Jy/beam.km/s')).toBe(0.005)
  expect(pixelLevel('', '5 mJy/beam', 'Jy')).toBe(0.005)
  expect(pixelLevel('', '20mK', 'K')).toBe(0.02)
  for (const text of ['5mJy', '1,5', 'five', '5K/beam']) expect(() => pixelLevel('', text, 'K')).toThrow('not valid')
})

describe('immoments', () => {
  const header = headerOf(60, 60, radioChannels(9))
  const random = seeded(5)
  const response = planeOf(header.geometry, (x, y) => Math.exp(-((x - 30) ** 2 + (y - 30) ** 2) / 1000))
  const planes = Array.from({ length: 9 }, (_, at) =>
    response.map((level) => (0.01 * (1 + at) * gaussian(random)) / level),
  )
  const cube = cubeOf({ header, planes })
  const pbimage = cubeOf({ header: headerOf(60, 60, radioChannels(1)), planes: [response] })

  test('measures the noise of each whole plane, and follows the primary beam within a box', async () => {
    const choice = { box: '40,5,43,7', chans: '1;3~4', pbimage }
    const sigmas = planes.map((_, at) => 0.01 * (1 + at))
    const errors = [choice, { ...choice, noise: sigmas }, { noise: '10mJy', includepix: [0, 9] }].map((options) =>
      pixelsOf(immoments(cube, options)[0].error),
    )
    const { values, warnings } = await project().run(errors)
    const expected = planeOf(
      { nx: 4, ny: 3 },
      (x, y) => (0.005 * Math.hypot(2, 4, 5)) / response[60 * (y + 5) + x + 40],
    )
    expect(worstDifference(values[0][0], expected) / expected[0]).toBeLessThan(0.05)
    expect(worstDifference(values[1][0], expected)).toBeLessThan(1e-7)
    const counts = response.map((_, at) => planes.filter((plane) => plane[at] >= 0).length || Number.NaN)
    expect(
      worstDifference(
        values[2][0],
        counts.map((count) => 0.005 * Math.sqrt(count)),
      ),
    ).toBeLessThan(1e-7)
    expect(warnings).toEqual([])
  })

  test('keeps its maps when only the noise changes', async () => {
    const { run, computed } = project()
    const maps = immoments(cube)
    await run([maps[0], maps[0].error])
    const again = immoments(cube, { noise: 0.1, stokes: 'I' })
    await run([again[0], again[0].error])
    expect(computed.filter((stage) => !stage.startsWith('immoments'))).toEqual(['uncertainty'])
  })

  test("knows the primary beam of tclean's pbcor", async () => {
    const dirty = tclean(split(readVis(TINY), { field: 'Disk' }), { ...CUBE, nchan: 2, niter: 0 })
    const errorOf = (image) => immoments(image)[0].error
    const { values } = await project().run(
      [errorOf(dirty.pbcor), errorOf(dirty.image), dirty.pb].map((one) => pixelsOf(one)),
    )
    const [[corrected], [flat], [levels]] = values
    expect(
      worstDifference(
        corrected.map((error, at) => (error * levels[at]) / flat[at]),
        flat.map((error) => error / error),
      ),
    ).toBeLessThan(1e-3)
  })

  test.each([
    [8, {}, 'Only moments 0, 1 and 2'],
    [0, { noise: 0 }, 'above zero'],
    [0, { noise: [1, 2] }, 'one for each channel'],
  ])('refuses mistake %# about .error before any work', async (moments, options, message) => {
    const { run, computed } = project()
    await expect(run(immoments(cube, { moments, ...options })[moments].error)).rejects.toThrow(message)
    expect(computed).toEqual([])
  })
})
