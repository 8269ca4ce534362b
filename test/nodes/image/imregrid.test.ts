import { join } from 'node:path'
import { expect, test } from 'vitest'
import { imregrid, param, readVis, tclean } from '../../../app/library.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { pixelCorners, shareByArea } from '../../../src/image/regrid-area.ts'
import { gridInFrame, turnBeams } from '../../../src/image/regrid-frames.ts'
import { findRow } from '../../../src/image/regrid-mapping.ts'
import { planRegrid } from '../../../src/image/regrid-plan.ts'
import { samplePlane, samplingPlaces } from '../../../src/image/regrid-sky.ts'
import { interpolationShares } from '../../../src/image/regrid-spectral.ts'
import { doubles, filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { pixelMapping } from '../../../src/sky/projection.ts'
import { writeImage } from '../../support/image-file.ts'
import { CUBE, TINY } from '../pipeline/support.ts'
import { ARCSEC } from './sky.ts'
import { cubeOf, headerOf, pixelsOf, project, REST, radioChannels } from './support.ts'

const HEADER = headerOf(12, 10, radioChannels(6))
const BEAM = { major: 0.8 * ARCSEC, minor: 0.5 * ARCSEC, angle: 0.3 }
const SETTINGS = { asvelocity: true, interpolation: 'linear', replicate: false }

const ramp = (x, y, channel) => 1 + 0.5 * x - 0.25 * y + 10 * channel
const planeOf = ({ nx, ny }, value) => Float32Array.from({ length: nx * ny }, (_, at) => value(at % nx, (at / nx) | 0))
const rampCube = (header = HEADER, beams = header.spectral.channels.map(() => BEAM)) => {
  const planes = beams.map((_, channel) => planeOf(header.geometry, (x, y) => ramp(x, y, channel)))
  return cubeOf({ header, beams, planes })
}
const withCell = (nx, ny, cell, channels, changes) => ({
  ...headerOf(nx, ny, channels, changes),
  geometry: { nx, ny, cellX: cell * ARCSEC, cellY: cell * ARCSEC },
})
const onlyOutline = defineTask({
  name: 'unwanted',
  describe: (header) => ({ header }),
  run: () => expect.unreachable('the template was computed'),
})
const closeTo = (values) => Array.from(values, (value) => (Number.isNaN(value) ? value : expect.closeTo(value, 4)))

function sample(pixels, geometry, places, method) {
  return scoped(() => {
    const sampling = { method, extrapolates: true }
    const into = floats(places.length)
    const found = samplingPlaces(geometry, { nx: places.length, ny: 1 }, (at) => places[at], sampling)
    samplePlane(filled(floats, pixels), geometry, found, method, into)
    return [...into]
  })
}

// CASA's answers for these columns, at every half pixel from -1.25.
test.each([
  ['nearest', [NaN, NaN, 1, 1, 2, 2, 7, 7, 3, 3, 9, 9, 4, 4, 5, 5, 8, 8, 2, 2, 6, 6, NaN, NaN]],
  [
    'linear',
    [
      NaN,
      0.25,
      0.75,
      1.25,
      1.75,
      3.25,
      5.75,
      6,
      4,
      4.5,
      7.5,
      7.75,
      5.25,
      4.25,
      4.75,
      5.75,
      7.25,
      6.5,
      3.5,
      3,
      5,
      7,
      9,
      NaN,
    ],
  ],
  ['cubic', [NaN, 0.25, 0.75, 1.25, 1.75, 3.17969, 6.28906, 6.39844, 3.50781, 4.05469, 8.03906, 8.38281, 5.08594]],
])('%s interpolation treats the edges as CASA does', (method, expected) => {
  const geometry = { nx: 10, ny: 6 }
  const pixels = planeOf(geometry, (x) => [1, 2, 7, 3, 9, 4, 5, 8, 2, 6][x])
  const places = expected.map((_, at) => [at / 2 - 1.25, 2.25])
  expect(sample(pixels, geometry, places, method)).toEqual(closeTo(expected))
})

test.each([
  ['a small field', 0.1, 'SIN', 0.06],
  ['a field that passes the rim of the sky', 900, 'SIN', 1.4],
  ['a map of the whole sky, across its seam', 2000, 'CAR', 1.4],
])('places along the rows of %s are those of each pixel', (_, cell, projection, mostCalls) => {
  const grid = withCell(640, 400, cell, [], { projection })
  const exact = pixelMapping(grid, { ...grid, centre: { ...grid.centre, ra: -1 + 90 * cell * ARCSEC, dec: -0.2 } })
  for (const y of [0, 200, 399]) {
    let calls = 0
    const found = scoped(() => {
      const positions = doubles(2 * 640)
      findRow((x) => ++calls && exact(x, y), 0, y, positions, true)
      return [...positions]
    })
    const wanted = Array.from({ length: 640 }, (_, x) => exact(x, y)).flat()
    const errors = wanted.map((place, at) => (Object.is(place, found[at]) ? 0 : Math.abs(place - found[at])))
    expect(Math.max(...errors)).toBeLessThan(2e-7)
    expect(calls / 640).toBeLessThan(mostCalls)
  }
})

test.each([0, 1e-15, 1e-13, 1e-11])('a pixel that is turned by %f radians shares all of its flux', (turn) => {
  const [from, to] = [
    { nx: 1, ny: 1 },
    { nx: 3, ny: 3 },
  ]
  const shares = scoped(() => {
    const into = floats(9).fill(0)
    const corners = pixelCorners(from, (x, y) => [x + 0.75 - turn * y, y + 0.6 + turn * x])
    shareByArea(Float32Array.of(1), from, corners, into, to)
    return [...into]
  })
  expect(shares).toEqual([0.1, 0.3, 0, 0.15, 0.45, 0, 0, 0, 0].map((share) => expect.closeTo(share, 6)))
})

test('cubic interpolation is exact for a quadric, and blank only where a blank has weight', () => {
  const quadric = (x, y) => x * x - 0.7 * x * y + 0.3 * y * y
  const pixels = planeOf(HEADER.geometry, (x, y) => (x === 8 && y === 6 ? NaN : quadric(x, y)))
  const good = [
    [2.3, 4.9],
    [1.1, 1.2],
    [7, 5.5],
    [5.9, 6.1],
  ]
  expect(sample(pixels, HEADER.geometry, [...good, [6.1, 4.1]], 'cubic')).toEqual(
    closeTo([...good.map(([x, y]) => quadric(x, y)), NaN]),
  )
})

test('cubic channels lie on the natural spline through the whole spectrum', () => {
  const spectrum = Array.from({ length: 40 }, (_, at) => ((at * 37) % 11) - 5)
  const bends = spectrum.map(() => 0)
  for (let pass = 0; pass < 60; pass++) {
    for (let at = 1; at < 39; at++) {
      bends[at] = (6 * (spectrum[at - 1] - 2 * spectrum[at] + spectrum[at + 1]) - bends[at - 1] - bends[at + 1]) / 4
    }
  }
  for (const position of [0.3, 1.6, 19.25, 38.9]) {
    const [at, t] = [Math.floor(position), position % 1]
    const part = (index, weight) => weight * spectrum[index] + ((weight ** 3 - weight) * bends[index]) / 6
    const sum = interpolationShares(position, 39, 'cubic').reduce(
      (all, { index, share }) => all + share * spectrum[index],
      0,
    )
    expect(sum).toBeCloseTo(part(at, 1 - t) + part(at + 1, t), 5)
  }
})

test('a beam keeps its place on the sky in another frame', () => {
  const from = headerOf(41, 41, [])
  const to = gridInFrame(from, 'GALACTIC', 'linear')
  const [x, y] = pixelMapping(from, to)(20 - 10 * Math.sin(BEAM.angle), 20 + 10 * Math.cos(BEAM.angle))
  const [{ angle }] = turnBeams([BEAM], from, to)
  expect(Math.tan(angle)).toBeCloseTo((to.referencePixel[0] - x) / (y - to.referencePixel[1]), 5)
  expect(Math.abs(angle - BEAM.angle)).toBeGreaterThan(0.5)
})

test('a template gives only its header, and channels are matched by velocity', async () => {
  const { run, folder, computed } = project()
  const channels = radioChannels(4, -2.3, 0.4).map(({ frequency, width }) => ({
    frequency: frequency / 2,
    width: width / 2,
  }))
  const spectral = { ...HEADER.spectral, channels, restFrequency: REST / 2 }
  const template = onlyOutline(withCell(8, 6, 0.05, [], { spectral }))
  const cube = rampCube()
  const [regridded, cubic] = ['linear', 'cubic'].map((interpolation) => imregrid(cube, { template, interpolation }))
  const cards = { CRVAL1: 360 - 180 / Math.PI, CRVAL2: -36 / Math.PI, CDELT1: -1e-5, CDELT2: 1e-5 }
  writeImage(join(folder, 'map.fits'), { shape: { x: 5, y: 4 }, cards })
  const { values } = await run({
    regridded,
    pixels: [regridded, cubic].map((image) => pixelsOf(image)),
    files: ['map.fits', param('template', 'map.fits')].map((path) => imregrid(cube, { template: path })),
    cleaned: imregrid(cube, {
      template: tclean(readVis(TINY), { ...CUBE, field: 'Disk' }).image,
      axes: [0, 1],
      replicate: true,
    }),
    galactic: imregrid(cube, { template: ' galactic' }),
  })
  const expected = [NaN, 0.2, 1, 1.8].map((channel) =>
    closeTo(planeOf({ nx: 8, ny: 6 }, (x, y) => ramp(6 + (x - 4) / 2, 5 + (y - 3) / 2, channel))),
  )
  for (const planes of values.pixels) expect(planes.map((plane) => [...plane])).toEqual(expected)
  expect(values.regridded.header.spectral.restFrequency).toBe(REST)
  expect(values.regridded.beams).toEqual([null, BEAM, BEAM, BEAM])
  expect(values.files[0].header).toMatchObject({ geometry: { nx: 5, ny: 4 }, spectral: HEADER.spectral })
  expect(values.files[1]).toEqual(values.files[0])
  expect(values.cleaned.header.geometry.nx).toBe(48)
  expect(values.galactic.header.centre.frame).toBe('GALACTIC')
  expect(new Set(computed)).toEqual(new Set(['cube', 'imregrid']))
})

test('an interpolation that is named scales a model by the areas, and warns of what it loses', async () => {
  const template = onlyOutline(withCell(4, 4, 0.2, radioChannels(3, -2, 1)))
  const model = imregrid(rampCube({ ...HEADER, unit: 'Jy/pixel' }), { template, interpolation: 'linear' })
  const { values, warnings } = await project().run(pixelsOf(model))
  expect(values[1][2 * 4 + 2]).toBeCloseTo(4 * ramp(6, 5, 2), 4)
  expect(warnings).toEqual(
    [/Jy\/pixel.* not of single pixels/, /2 times as wide/].map((text) => expect.stringMatching(text)),
  )
})

test.each([
  [0.037, undefined],
  [0.1, [0.8, 0.6, -0.6, 0.8]],
  [0.11, [-1, 0, 0, 1]],
  [0.27, [0.6, -0.8, 0.8, 0.6]],
])('a model on pixels of %s arcsec keeps the flux of a point, and a flat sky flat', async (cell, rotation) => {
  const header = headerOf(40, 40, radioChannels(2), { unit: 'Jy/pixel' })
  const planes = [(x, y) => 2 * Number(x === 21 && y === 19), () => 1].map((sky) => planeOf(header.geometry, sky))
  const grid = withCell(9, 9, cell, radioChannels(2), { referencePixel: [3.3, 4.4], ...(rotation && { rotation }) })
  const { values, warnings } = await project().run(
    pixelsOf(imregrid(cubeOf({ header, planes }), { template: onlyOutline(grid) })),
  )
  const [point, flat] = values
  const sum = (weight) => point.reduce((all, flux, at) => all + flux * weight(at % 9, Math.floor(at / 9)), 0)
  const [x, y] = pixelMapping(header, grid)(21, 19)
  expect(sum(() => 1)).toBeCloseTo(2, 5)
  expect(Math.hypot(sum((at) => at) / 2 - x, sum((_, at) => at) / 2 - y)).toBeLessThan(0.35)
  expect([...flat]).toEqual(closeTo(flat.map(() => (cell / 0.1) ** 2)))
  expect(warnings).toEqual([])
})

test.each([1.3, 2, -2.5, 4])(
  'channels %s times as wide count every old one once, and leave a line in place',
  async (ratio) => {
    const header = headerOf(61, 1, radioChannels(60))
    // The pixel x has a spike in the channel x, and the last has a line.
    const sky = (x, at) => (x < 60 ? Number(x === at) : Math.exp(-(((at - 30.3) / 3) ** 2) / 2))
    const planes = header.spectral.channels.map((_, at) => planeOf(header.geometry, (x) => sky(x, at)))
    const first = ratio > 0 ? 5.2 : 54.2
    const channels = radioChannels(Math.floor(50 / Math.abs(ratio)), -2 + 0.5 * first, 0.5 * ratio)
    const template = onlyOutline(headerOf(61, 1, channels))
    const { values, warnings } = await project().run(pixelsOf(imregrid(cubeOf({ header, planes }), { template })))
    const sum = (x, weight = () => 1) =>
      values.reduce((all, plane, at) => all + plane[x] * Math.abs(ratio) * weight(first + at * ratio), 0)
    // A spike is spread over 7 channels each way, all of which must lie among the new ones.
    for (let x = 13; x < 44; x++) expect(sum(x)).toBeCloseTo(1, 5)
    expect(sum(60, (place) => place) / sum(60)).toBeCloseTo(30.3, 2)
    expect(warnings).toEqual([])
  },
)

test.each([
  [HEADER, /only 1 of the new pixels across.*imsmooth first, to a beam of 1 ?arcsec/],
  [{ ...HEADER, unit: 'Jy' }, /'Jy', does not say whether it is per beam/],
])('pixels that could not hold the flux are refused (%#)', async (header, message) => {
  const template = onlyOutline(withCell(4, 4, 0.5, radioChannels(6)))
  await expect(project().run(imregrid(rampCube(header), { template }))).rejects.toThrow(message)
})

test('planes with different beams are not mixed', async () => {
  const cube = rampCube(
    HEADER,
    HEADER.spectral.channels.map((_, at) => ({ ...BEAM, angle: at / 10 })),
  )
  const template = onlyOutline(headerOf(12, 10, radioChannels(3, -1.8)))
  await expect(project().run(imregrid(cube, { template }))).rejects.toThrow(/different beams.*commonbeam/)
})

test.each([
  [{ header: { ...HEADER, centre: { ...HEADER.centre, ra: 2 } } }, {}, /do not overlap/],
  [{ header: headerOf(12, 10, radioChannels(3, 40)) }, {}, /none of the new ones/],
  [{ header: { ...HEADER, spectral: { ...HEADER.spectral, restFrequency: undefined } } }, {}, /asvelocity: false/],
  [{ header: HEADER }, { axes: [0, 1], shape: { nx: 4, ny: 4, channels: 2 } }, /image's 6 channels/],
  [{ frame: 'J2000' }, { shape: { nx: 4, ny: 4 } }, /no use for shape/],
])('what cannot be regridded is refused from the headers (%#)', (template, settings, message) => {
  expect(() => planRegrid(HEADER, template, { ...SETTINGS, ...settings })).toThrow(message)
})
