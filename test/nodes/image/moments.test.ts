import { describe, expect, test } from 'vitest'
import { immoments, makeImage, param, planePixels } from '../../../app/library.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { medians } from '../../../src/image/median.ts'
import { MOMENTS, momentMaps } from '../../../src/image/moments.ts'
import { packComponents } from '../../../src/imaging/clean/components.ts'
import { filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { beamOf, gaussianAt, planeOf, seeded, worstDifference } from './sky.ts'
import { cubeOf, headerOf, pixelsOf, project, radioChannels } from './support.ts'

const sum = (values) => values.reduce((total, value) => total + value, 0)

function slowMoment(moment, spectrum, velocities, width) {
  const v = velocities.filter((_, plane) => !Number.isNaN(spectrum[plane]))
  const values = spectrum.filter((value) => !Number.isNaN(value))
  const [n, total] = [values.length, sum(values)]
  const centre = sum(values.map((value, at) => value * v[at])) / total
  const sorted = values.toSorted((a, b) => a - b)
  const byMoment = [
    total / n,
    total * width,
    centre,
    Math.sqrt(sum(values.map((value, at) => value * (v[at] - centre) ** 2)) / total),
    (sorted[(n - 1) >> 1] + sorted[n >> 1]) / 2,
    v[values.findIndex((_, at) => sum(values.slice(0, at + 1)) >= total / 2)],
    Math.sqrt(sum(values.map((value) => (value - total / n) ** 2)) / (n - 1)),
    Math.sqrt(sum(values.map((value) => value ** 2)) / n),
    sum(values.map((value) => Math.abs(value - total / n))) / n,
    sorted[n - 1],
    v[values.indexOf(sorted[n - 1])],
    sorted[0],
    v[values.indexOf(sorted[0])],
  ]
  return n === 0 ? Number.NaN : byMoment[moment + 1]
}

const random = seeded(3)
const header = headerOf(7, 5, radioChannels(14))
const planes = Array.from({ length: 14 }, () =>
  planeOf(header.geometry, (x, y) => (x === y || random() < 0.1 ? Number.NaN : random())),
)
const cube = cubeOf({ header, planes })

describe('the maps', () => {
  const mapsOf = (velocities, range, first = 0, end = 35) =>
    scoped(() => {
      const spectra = {
        size: end - first,
        velocities,
        widths: velocities.map(() => 0.5),
        range,
        read: (index) => filled(floats, planes[index].subarray(first, end)),
      }
      return momentMaps(spectra, MOMENTS).map((map) => map.slice())
    })

  test.each([
    ['all pixels', -2, undefined, () => true],
    ['a range', -2, { low: 0.25, high: 0.875, excludes: false }, (value) => value >= 0.25 && value <= 0.875],
    ['all but a range', -2, { low: 0.25, high: 0.5, excludes: true }, (value) => value <= 0.25 || value >= 0.5],
    ['narrow channels at 9,000 km/s', 9000, undefined, () => true],
  ])('of %s follow their definitions, whole or in bands', (_, start, range, counts) => {
    const velocities = planes.map((_, index) => start + index / 2)
    const maps = mapsOf(velocities, range)
    for (const [index, moment] of MOMENTS.entries()) {
      const spectrumAt = (at) => planes.map((plane) => (counts(plane[at]) ? plane[at] : Number.NaN))
      const expected = planes[0].map((_, at) => slowMoment(moment, spectrumAt(at), velocities, 0.5))
      expect(worstDifference(maps[index], expected), `moment ${moment}`).toBeLessThan(3e-6)
      expect(new Uint32Array(maps[index].buffer)[0]).toBe(0x7fc00000)
    }
    for (const first of [0, 9, 18, 26]) {
      expect(mapsOf(velocities, range, first, first + 9)).toEqual(maps.map((map) => map.slice(first, first + 9)))
    }
  })

  test('give a narrow line far from rest its dispersion, one channel none, and a negative variance a blank', () => {
    const velocities = Array.from({ length: 21 }, (_, at) => 1100 + at)
    const spectrum = (v) => [Math.exp(-((v - 1110.3) ** 2) / 2), v === 1103 ? 0.7 : Number.NaN, v === 1110 ? 30 : -1]
    const read = (index) => filled(floats, spectrum(velocities[index]))
    const spectra = { size: 3, velocities, widths: velocities.map(() => 1), read }
    expect(scoped(() => [...momentMaps(spectra, [2])[0]])).toEqual([expect.closeTo(1, 6), 0, Number.NaN])
  })

  test('take the mean of the two middle values for a median, in bands of any size', () => {
    const planeAt = (plane) =>
      filled(
        floats,
        [0, 1, 2, 3, 4].map((at) => at + plane),
      )
    const pass = (visit) => Array.from({ length: 102 }, (_, plane) => visit(planeAt(plane)))
    expect(scoped(() => [...medians(5, 102, pass, 204)])).toEqual([50.5, 51.5, 52.5, 53.5, 54.5])
  })

  test.each([1, 2, 5, 8, 11])(
    'find the median of %i values, with ties, either sign, blanks and infinities',
    (count) => {
      const choices = [-Infinity, -3e38, -2, -1e-40, 0, 1e-40, 0.5, 2, 2, 3e38, Infinity, Number.NaN]
      const pick = () => choices[Math.floor(random() * choices.length)]
      const stack = Array.from({ length: count }, () => Float32Array.from({ length: 203 }, pick))
      const expected = stack[0].map((_, at) =>
        slowMoment(
          3,
          stack.map((plane) => plane[at]),
          [],
          1,
        ),
      )
      const pass = (visit) => stack.map((plane) => visit(filled(floats, plane)))
      expect(scoped(() => [...medians(203, count, pass)])).toEqual([...expected])
    },
  )
})

describe('immoments', () => {
  test('joins the bands of a larger plane, with the same bits on any number of threads', async () => {
    const large = headerOf(301, 250, radioChannels(3))
    const stack = [1, 2, 6].map((level) => planeOf(large.geometry, (x, y) => level * (x + 512 * y)))
    const maps = immoments(cubeOf({ header: large, planes: stack }), { moments: [-1, 3, 8] })
    for (const threads of [1, 2]) {
      const { values } = await project().run(
        [-1, 3, 8].map((moment) => pixelsOf(maps[moment])),
        { threads },
      )
      for (const [at, level] of [3, 2, 6].entries()) {
        expect(
          worstDifference(
            values[at][0],
            stack[0].map((value) => level * value),
          ),
        ).toBe(0)
      }
    }
  })

  test('gives maps by number, with their units, from the planes in chans', async () => {
    const maps = immoments(cube, { moments: [1, -1, 0], chans: '2~5;9' })
    const { values } = await project().run([maps, pixelsOf(maps[1]), pixelsOf(maps[0])])
    expect([-1, 0, 1].map((moment) => values[0][moment].header.unit)).toEqual(['Jy/beam', 'Jy/beam.km/s', 'km/s'])
    expect(values[0][0].header.spectral.channels).toEqual([header.spectral.channels[2]])
    const chosen = [2, 3, 4, 5, 9]
    const expected = (moment) =>
      planes[0].map((_, at) =>
        slowMoment(
          moment,
          chosen.map((plane) => planes[plane][at]),
          chosen.map((plane) => plane / 2 - 2),
          0.5,
        ),
      )
    expect(worstDifference(values[1][0], expected(1))).toBeLessThan(1e-6)
    expect(worstDifference(values[2][0], expected(0))).toBeLessThan(1e-5)
  })

  test('smooths to the common beam, and a blank plane harms nothing', async () => {
    const wide = headerOf(48, 48, radioChannels(3))
    const beams = [beamOf(0.5, 0.4, 0), null, beamOf(0.9, 0.7, 30)]
    const source = (beam) =>
      planeOf(wide.geometry, (x, y) => (beam ? gaussianAt(beam, wide.geometry, x - 24, y - 24) : Number.NaN))
    const mean = immoments(cubeOf({ header: wide, beams, planes: beams.map(source) }), { moments: -1 })[-1]
    const { values } = await project().run([mean, pixelsOf(mean)])
    expect(values[0].beams).toEqual([beams[2]])
    expect(worstDifference(values[1][0], source(beams[2]))).toBeLessThan(1e-6)
  })

  test('smooths whole planes, so a region or a mask only cuts the map', async () => {
    const wide = headerOf(40, 40, radioChannels(2))
    const beams = [beamOf(0.4, 0.4, 0), beamOf(0.8, 0.8, 0)]
    const points = beams.map((beam) =>
      planeOf(wide.geometry, (x, y) => gaussianAt(beam, wide.geometry, x - 20, y - 20)),
    )
    const image = cubeOf({ header: wide, beams, planes: points })
    const choices = [{ box: '20,20,21,20' }, { mask: 'IM0 > 0.99' }]
    const { values } = await project().run(
      choices.map((one) => pixelsOf(immoments(image, { moments: -1, ...one })[-1])),
    )
    expect([...values[0][0]]).toEqual([1, points[1][20 * 40 + 21]].map((value) => expect.closeTo(value, 4)))
    expect([...values[1][0].filter(Number.isFinite)]).toEqual([expect.closeTo(1, 4)])
  })

  test('computes only the maps that a change touches', async () => {
    const { run } = project()
    const count = async (image, settings) => (await run(immoments(image, settings))).stages.moments.computed
    const settings = { moments: [0, 1], chans: '0~9', includepix: [0.1, 9] }
    expect(await count(cube, settings)).toBe(2)
    expect(await count(cube, { moments: [1, 0, 0], chans: '0~4;5~9', includepix: [9, 0.1] })).toBe(0)
    expect(await count(cube, { ...settings, moments: [0, 1, 3] })).toBe(1)
    expect(await count(cubeOf({ header, planes: planes.with(12, planes[0]) }), settings)).toBe(0)
    expect(await count(cubeOf({ header, planes: planes.with(9, planes[0]) }), settings)).toBe(2)
    expect(await count(cube, { ...settings, includepix: [0.2, 9] })).toBe(2)
  })

  test('says when a map was not listed, also if moments is a param', async () => {
    expect(() => immoments(cube, { moments: [0] })[1]).toThrow('Add 1 to moments')
    const map = immoments(cube, { moments: param('moments', [0]) })[8]
    const { run, computed } = project()
    await expect(run(map)).rejects.toThrow('Add 8 to moments')
    expect(computed).toEqual([])
    expect((await run(map, { set: { moments: '0,8' } })).values.header.unit).toBe('Jy/beam')
  })

  test.each([
    [cube, { moments: [0, 12] }, 'from -1 to 11'],
    [cube, { chans: '14~20' }, /chans.*13/],
    [cube, { includepix: [0, 1], excludepix: [2, 3] }, 'not both'],
    [cube, { includepix: [1, 2, 3] }, 'Give [low, high]'],
    [cube, { moments: [0, 4] }, 'one sign'],
    [cube, { axis: 'ra' }, 'only along the spectral axis'],
    [cube, { box: '0,0,3,30' }, 'not within the image'],
    [{ image: cube, psf: cube }, {}, 'whole result of tclean'],
    [undefined, {}, 'takes an image'],
    [
      cubeOf({ header: { ...header, spectral: { ...header.spectral, restFrequency: 0 } }, planes }),
      { moments: [0, 1] },
      'no rest frequency',
    ],
    [
      cubeOf({ header: { ...header, spectral: { ...header.spectral, restFrequency: 461e9 } }, planes }),
      { moments: [0, 2] },
      /0.500 times its true dispersion.*restfreq: '230.53/,
    ],
  ])('refuses mistake %# before any work', async (image, settings, message) => {
    const { run, computed } = project()
    await expect(run(immoments(image, settings)[0])).rejects.toThrow(message)
    expect(computed).toEqual([])
  })
})

describe("users' own images", () => {
  const inTask = async (body) =>
    (await project().run(defineTask({ name: 'own', run: (image, _, context) => body(context, image) })(cube))).values

  test('every kind of plane can be read', async () => {
    const small = headerOf(4, 3, radioChannels(3))
    const read = await inTask(({ work }) => {
      const model = { pixels: Int32Array.of(1, 11), fluxes: Float32Array.of(2, 3) }
      const kinds = [
        { kind: 'constant', value: 7 },
        { kind: 'components', components: work.keep(packComponents(model)) },
        { kind: 'symmetric', half: work.keep(Float32Array.of(3, 2, 1, 2, 3, 4, 5, 6, 7, 8)) },
      ]
      return kinds.map((_, index) => [...planePixels({ work }, { header: small, planes: kinds }, index)])
    })
    expect(read).toEqual([
      Array(12).fill(7),
      [0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 3],
      [8, 7, 6, 5, 3, 2, 1, 2, 4, 5, 6, 7],
    ])
  })

  test('one plane made from a cube is a map', async () => {
    const map = await inTask((context, image) =>
      makeImage(context, image, [planePixels(context, image, 3)], { unit: 'K' }),
    )
    expect([map.header.unit, map.header.spectral.channels.length, map.planes.length]).toEqual(['K', 1, 1])
  })

  test.each([
    [(context, image) => planePixels(context, image, 14), 'no plane 14'],
    [(context, image) => makeImage(context, image, [new Float32Array(3)]), 'needs 7 x 5'],
    [(context, image) => makeImage(context, image, planes.slice(0, 2)), 'spectral has 14'],
    [(context, image) => makeImage(context, image, planes[0]), 'list of planes'],
    [(context, image) => makeImage(context, image, planes, { units: 'K' }), 'cannot change units'],
  ])('mistake %# is named', async (body, message) => {
    await expect(inTask(body)).rejects.toThrow(message)
  })
})
