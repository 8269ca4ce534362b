import { readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import {
  exportcsv,
  exportfits,
  imhead,
  immath,
  immoments,
  imnoise,
  improfile,
  readImage,
  specflux,
} from '../../../app/library.ts'
import {
  corrected,
  disk,
  hanning,
  imageOf,
  noisePlanes,
  POINTING,
  rms,
  SIDE,
  withSky,
} from '../../src/image/noise/support.ts'
import { noisySkies } from '../../support/noisy-skies.ts'
import { beamOf, planeOf } from '../image/sky.ts'
import { cubeOf, headerOf, pixelsOf, project, radioChannels } from '../image/support.ts'

const { run, computed } = project()
const ratioIn = (ours, truth) => Array.from(ours, (value, at) => value / truth[at] - 1)

/** The variance of the sum of a square of the test's noise, which is correlated by 1 4 6 4 1 each way. */
const ofSquare = (side) => (side + (2 * (side - 1) * 4) / 6 + (2 * (side - 2)) / 6) ** 2

describe('of a smoothed cube that is corrected for its primary beam, and holds a disk', () => {
  const sigmas = Array.from({ length: 16 }, (_, at) => (at === 2 ? 2 : 1) * Math.sqrt(6 / 16))
  const even = hanning(noisePlanes(18, 4)).map((plane, at) => (at === 2 ? plane.map((value) => 2 * value) : plane))
  const cube = imageOf(corrected(withSky(even, disk(6, 6, 9)), POINTING))
  const pbimage = cubeOf({ header: headerOf(SIDE, SIDE, radioChannels(1)), planes: [POINTING] })

  test('imnoise finds the noise of each pixel and channel, and is blank where the cube is', async () => {
    const { values } = await run([imnoise(cube), imnoise(cube, { pbimage })].map((one) => pixelsOf(one)))
    for (const [planes, tolerance] of [
      [values[0], 0.08],
      [values[1], 0.04],
    ]) {
      for (const at of [0, 2, 9]) {
        expect(
          rms(
            ratioIn(
              planes[at],
              POINTING.map((level) => sigmas[at] / level),
            ),
          ),
        ).toBeLessThan(tolerance)
        expect(planes[at].map(Number.isNaN)).toEqual(POINTING.map(Number.isNaN))
      }
    }
  })

  test("imnoise's table has the noise of each channel at the middle of the beam", async () => {
    const { values } = await run(exportcsv(imnoise(cube, { pbimage }), { file: 'noise.csv' }))
    const rows = readFileSync(values, 'utf8').trim().split('\n')
    expect(rows[0]).toBe('frequency_(Hz),noise_(Jy/beam)')
    expect(
      rms(
        ratioIn(
          rows.slice(1).map((row) => Number(row.split(',')[1])),
          sigmas,
        ),
      ),
    ).toBeLessThan(0.03)
  })

  test("specflux's errors follow the beam, the primary beam and the correlated channels", async () => {
    const options = { box: '76,46,80,50', chans: '6~13', function: 'sum', unit: 'pixel' }
    const { values } = await run([specflux(cube, options), specflux(cube, { ...options, function: 'mean' })])
    const error = (sigmas[6] * Math.sqrt(ofSquare(5))) / POINTING[48 * SIDE + 78]
    expect(rms(ratioIn(values[0].error, new Array(8).fill(error)))).toBeLessThan(0.08)
    expect(values[1].error[0]).toBeCloseTo(values[0].error[0] / 25, 6)
    const total = (error * Math.sqrt(8 + (2 * 7 * 4) / 6 + (2 * 6) / 6)) / (1.1331 * 2.4 * 2.4)
    expect(Math.abs(values[0].totalFluxError / total - 1)).toBeLessThan(0.08)
  })

  test('a noise cube serves as it is, from a file and in another unit, and another region measures no noise again', async () => {
    const noise = imnoise(cube, { pbimage })
    const { values: file } = await run(exportfits(noise, { fitsimage: 'noise.fits' }))
    const milli = imhead(immath(readImage(file), { expr: '2000 * IM0' }), {
      mode: 'put',
      hdkey: 'bunit',
      hdvalue: 'mJy/beam',
    })
    const errors = (given, box = '20,40,30,50') => specflux(cube, { box, noise: given }).totalFluxError
    const maps = [{ pbimage }, { noise: milli }].map((options) => pixelsOf(immoments(cube, options)[0].error))
    const { values } = await run([errors(noise), errors(milli), ...maps])
    expect(values[1] / values[0]).toBeCloseTo(2, 3)
    expect(
      rms(
        ratioIn(
          values[3][0],
          values[2][0].map((error) => 2 * error),
        ),
      ),
    ).toBeLessThan(0.02)
    await run(errors(noise, '21,40,30,50'))
    expect(computed.filter((row) => row === 'noise')).toHaveLength(1)
  })

  test.each([
    [{ noise: immoments(cube)[0] }, "noise is in 'Jy/beam.km/s'"],
    [
      { noise: cubeOf({ header: headerOf(2, 2, radioChannels(1)), planes: [new Float32Array(4)] }) },
      '96 x 96 and 2 x 2',
    ],
    [{ noise: [1, 2] }, 'specflux: noise has 2 values'],
    [{ noise: true }, 'noise = true is not valid'],
  ])('mistake %# in noise is refused before any is measured', async (options, message) => {
    const fresh = project()
    await expect(fresh.run(specflux(cube, options))).rejects.toThrow(message)
    expect(fresh.computed).not.toContain('noise')
  })
})

test("a model has no errors until its noise is given, which is then correlated as each plane's beam is", async () => {
  const header = headerOf(41, 41, radioChannels(2))
  const point = planeOf(header.geometry, (x, y) => Number(x === 20 && y === 20))
  const model = cubeOf({ header, beams: [beamOf(0.3, 0.3, 0), beamOf(0.6, 0.6, 0)], planes: [point, point] })
  const two = { box: '20,20,21,20', function: 'sum' }
  const { values, notes } = await run([specflux(model, two), specflux(model, { ...two, noise: 1 })])
  expect(values[0]).toMatchObject({ value: [1, 1], error: [null, null], totalFluxError: null })
  expect(notes.join()).toMatch(/noise cannot be measured. Give noise/)
  expect(values[1].error).toEqual([3, 6].map((width) => expect.closeTo(Math.sqrt(2 + 2 * 0.5 ** (4 / width ** 2)), 5)))
  await expect(run(imnoise(model))).rejects.toThrow('there is no noise to measure')
})

test('a channel of zeros adds nothing to the error of a total, and has no noise', async () => {
  const cube = imageOf([new Float32Array(SIDE * SIDE), ...noisePlanes(1, 2)])
  const totals = ['', '1'].map((chans) => specflux(cube, { box: '3,3,9,9', chans }).totalFluxError)
  const { values, warnings } = await run([
    ...totals,
    improfile(cube, { rmax: '0.1arcsec' }).error,
    pixelsOf(imnoise(cube)),
  ])
  expect(values[0]).toBeCloseTo(values[1], 6)
  expect(values[2][0]).toBeGreaterThan(0)
  expect(values[3].map((plane) => plane[0])).toEqual([Number.NaN, expect.closeTo(1, 1)])
  expect(warnings).toEqual([expect.stringContaining('imnoise: 1 of the planes')])
})

test("an aperture's error is the scatter of skies from tclean, which the clean beam would miss", async () => {
  const { cube } = noisySkies({ sky: () => 0, count: 150, imsize: 48, weighting: 'briggs' })
  const { values } = await run(specflux(cube.image, { region: 'circle[[24pix, 24pix], 2arcsec]' }))
  // The scatter is itself uncertain by 6 %.
  expect(Math.abs(rms(values.error) / rms(values.value) - 1)).toBeLessThan(0.15)
})
