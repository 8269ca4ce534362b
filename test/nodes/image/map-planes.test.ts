import { join } from 'node:path'
import { expect, test } from 'vitest'
import * as r from '../../../app/library.ts'
import { registry } from '../../../graph/registry.ts'
import { SPEED_OF_LIGHT } from '../../../src/sky/spectral/axis.ts'
import { report, writeFiles } from '../../app/cli/command.ts'
import { writeImage } from '../../support/image-file.ts'
import { ARCSEC, beamOf } from './sky.ts'
import { cubeOf, headerOf, pixelsOf, project, REST, radioChannels } from './support.ts'

const { coordinatesOf, defineNode, mapPlanes } = r

/** Planes of 3 x 2 pixels. Pixel i holds i plus the plane's level, and the first channel is number `first` of a grid. */
const cube = (levels, { first = 0, ...changes } = {}) =>
  cubeOf({
    header: headerOf(3, 2, radioChannels(first + levels.length).slice(first), changes),
    beams: levels.map(() => beamOf(0.5, 0.4, 30)),
    planes: levels.map((level) => Float32Array.from({ length: 6 }, (_, at) => level + at)),
  })

/** `planes` gives how many planes a run computed, and its value. */
function counting() {
  const { run, folder } = project()
  const planes = async (target, options) => {
    const { stages, values } = await run(target, options)
    return [stages['mapPlanes planes']?.computed ?? 0, values]
  }
  return { run, folder, planes }
}

const firstPixel = (pixels) => pixels[0]

test('a function that gives pixels makes an image, with the old coordinates and beams', async () => {
  const source = cube([0, 10])
  const doubled = mapPlanes(source, (pixels) => pixels.map((value) => 2 * value), { unit: 'K' })
  const [before, after, pixels] = (await project().run([source, doubled, pixelsOf(doubled)])).values
  expect([after.header, after.beams]).toEqual([{ ...before.header, unit: 'K' }, before.beams])
  expect([...pixels[1]]).toEqual([20, 22, 24, 26, 28, 30])
})

test('any other function gives a list, and its parameters may be handles', async () => {
  const source = cube([0, 10])
  const parameters = { scale: r.imstat(source).max, shift: r.param('shift', 1) }
  const list = mapPlanes(
    source,
    (pixels, { channel }, { scale, shift }) => ({ channel, is: pixels[0] * scale + shift }),
    { parameters },
  )
  expect((await project().run(list)).values).toEqual([
    { channel: 0, is: 1 },
    { channel: 1, is: 151 },
  ])
})

test('only the planes that are changed or added are computed, at either end', async () => {
  const { planes } = counting()
  const first = (levels, at) => planes(mapPlanes(cube(levels, { first: at }), firstPixel))
  expect(await first([1, 2, 3], 2)).toEqual([3, [1, 2, 3]])
  expect(await first([1, 2, 3], 2)).toEqual([0, [1, 2, 3]])
  expect(await first([1, 7, 3], 2)).toEqual([1, [1, 7, 3]])
  expect(await first([1, 7, 3, 4, 5], 2)).toEqual([2, [1, 7, 3, 4, 5]])
  expect(await first([9, 1, 7, 3, 4, 5], 1)).toEqual([1, [9, 1, 7, 3, 4, 5]])
})

test("a result that used the plane's number is not reused under another number", async () => {
  const { planes } = counting()
  const numbered = (levels, first) => planes(mapPlanes(cube(levels, { first }), (_, plane) => plane.channel))
  expect(await numbered([1, 2], 1)).toEqual([2, [0, 1]])
  expect(await numbered([1, 2, 3], 1)).toEqual([1, [0, 1, 2]])
  expect(await numbered([0, 1, 2], 0)).toEqual([3, [0, 1, 2]])
})

test('other code, captured values, parameters, coordinates or version compute every plane', async () => {
  const { planes } = counting()
  const scaled = (factor) => (pixels) => factor * pixels[0]
  const source = cube([1, 2])
  expect(await planes(mapPlanes(source, scaled(2)))).toEqual([2, [2, 4]])
  expect(await planes(mapPlanes(source, scaled(3)))).toEqual([2, [3, 6]])
  expect(await planes(mapPlanes(source, scaled(2)))).toEqual([0, [2, 4]])
  for (const other of [
    mapPlanes(source, firstPixel),
    mapPlanes(source, scaled(2), { version: 2 }),
    mapPlanes(source, scaled(2), { parameters: { $odd: 1 } }),
    mapPlanes(source, scaled(2), { parameters: { $odd: 2 } }),
    mapPlanes(cube([1, 2], { unit: 'K' }), scaled(2)),
    mapPlanes(cube([1, 2], { referencePixel: [0, 0] }), scaled(2)),
    mapPlanes(cube([1, 2], { first: 5 }), scaled(2)),
  ])
    expect((await planes(other))[0]).toBe(2)
})

test.each([
  ['a variable', (total = 0) => [(pixels) => (total += pixels[0])]],
  [
    'an array, through a helper',
    (sums = [0], add = (to, value) => to.fill(to[0] + value)[0]) => [(pixels) => add(sums, pixels[0])],
  ],
  ['its parameters', () => [(pixels, _, own) => (own.total += pixels[0]), { parameters: { total: 0 } }]],
])('a function that carries a sum from plane to plane in %s is right, and is not cached', async (_, make) => {
  const { run } = project()
  await run(mapPlanes(cube([1, 2, 3]), ...make()))
  const { values, notes } = await run(mapPlanes(cube([5, 2, 3]), ...make()))
  expect([values, notes]).toEqual([[5, 7, 10], [expect.stringContaining('mapPlanes is not cached, because')]])
})

test('with cached: false it makes an image and files nothing', async () => {
  const { planes } = counting()
  expect(await planes(r.imstat(mapPlanes(cube([1, 2]), (pixels) => pixels, { cached: false })).max)).toEqual([0, 7])
})

test('the planes before a failure are kept', async () => {
  const { planes } = counting()
  const positive = (pixels) => {
    if (pixels[0] < 0) throw new Error('below zero')
    return pixels[0]
  }
  await expect(planes(mapPlanes(cube([1, 2, -3, 4]), positive))).rejects.toThrow(
    'mapPlanes, on channel 2, failed: below zero',
  )
  expect(await planes(mapPlanes(cube([1, 2, 3, 4]), positive))).toEqual([2, [1, 2, 3, 4]])
})

test('a node can map over planes, with values that it has worked out', async () => {
  const { planes } = counting()
  const relative = defineNode({
    name: 'relative',
    async run(image, _, context) {
      const { velocity } = coordinatesOf(image).channels[0]
      return (await context.need(mapPlanes(image, (_, plane) => plane.velocity - velocity))).map(Math.round)
    },
  })
  expect(await planes(relative(cube([1, 2, 3])))).toEqual([3, [0, expect.any(Number), 1]])
  expect((await planes(relative(cube([1, 2, 3, 4]))))[0]).toBe(1)
})

test('pixels that the cache has lost are made again', async () => {
  const { folder } = project()
  const options = { folder, cache: join(folder, 'cache'), threads: 1 }
  const doubled = mapPlanes(cube([1, 2]), (pixels) => pixels.map((value) => 2 * value))
  await r.run(doubled, options)
  await r.cacheGc({ cache: options.cache, maxSize: '1B' })
  expect((await r.run(r.imstat(doubled).sum, options)).values).toBe(96)
})

test('of thousands of planes, only a new one is computed', async () => {
  const { planes } = counting()
  const levels = Array.from({ length: 3000 }, (_, at) => at)
  expect(await planes(mapPlanes(cube(levels), firstPixel))).toEqual([3000, levels])
  expect((await planes(mapPlanes(cube([...levels, 0]), firstPixel)))[0]).toBe(1)
})

test.each([
  [() => mapPlanes(firstPixel), 'mapPlanes takes an image and then a function'],
  [() => mapPlanes(cube([1]), firstPixel, { units: 'K' }), 'has no parameter units. Did you mean unit?'],
  [() => mapPlanes(cube([1]), firstPixel, { name: '' }), 'mapPlanes needs a name'],
  [() => mapPlanes('a.fits', firstPixel), "takes an image, and was given the text 'a.fits'"],
  [() => mapPlanes(cube([1]), () => {}), 'returned, for channel 0, nothing'],
  [() => mapPlanes(cube([1]), async () => 1), 'The function cannot be async'],
  [() => mapPlanes(cube([1]), (pixels) => pixels.slice(1)), '5 pixels, and a plane has 3 x 2'],
  [() => mapPlanes(cube([1]), () => new Map()), 'an object of the class Map'],
  [() => mapPlanes(cube([1]), () => [r.param('a', 1)]), 'a handle'],
  [() => mapPlanes(cube([1, 0]), (pixels) => (pixels[0] ? pixels : null)), 'only one of the channels 0 and 1'],
  [() => mapPlanes(cube([1]), firstPixel, { unit: 'K' }), 'has a unit, but gives no image'],
  [() => mapPlanes(cube([1]), (_, plane) => plane.toPixel('11h', '2d')), 'toPixel takes two numbers'],
  [() => coordinatesOf(cube([1])), 'coordinatesOf was given a handle. Call it inside defineNode'],
])('bad use is refused (%#)', async (declare, message) => {
  await expect((async () => project().run(declare()))()).rejects.toThrow(message)
})

test('coordinates are in degrees, arcsec, Hz and km/s', async () => {
  const coordinates = coordinatesOf((await project().run(cube([1, 2]))).values)
  expect(coordinates).toMatchObject({
    nx: 3,
    ny: 2,
    frame: 'ICRS',
    unit: 'Jy/beam',
    cell: [expect.closeTo(0.1), expect.closeTo(0.1)],
  })
  const [ra, dec] = [360 - 180 / Math.PI, -36 / Math.PI]
  expect(coordinates.toSky(1, 1)).toEqual({ ra: expect.closeTo(ra, 10), dec: expect.closeTo(dec, 10) })
  // Ten pixels to the left and twenty up are one arcsec east and two north.
  const place = { ra: ra + 1 / 3600 / Math.cos(0.2), dec: dec + 2 / 3600 }
  expect(coordinates.toSky(-9, 21)).toEqual({ ra: expect.closeTo(place.ra, 8), dec: expect.closeTo(place.dec, 8) })
  expect(coordinates.toPixel(place.ra, place.dec)).toEqual({ x: expect.closeTo(-9, 3), y: expect.closeTo(21, 3) })
  expect(coordinates.channels[1]).toEqual({
    frequency: expect.closeTo(REST * (1 + 1500 / SPEED_OF_LIGHT), 1),
    velocity: expect.closeTo(-1.5, 6),
    width: expect.closeTo(0.5, 4),
    beam: {
      major: expect.closeTo(0.5),
      minor: expect.closeTo(0.4),
      pa: expect.closeTo(30),
      pixels: expect.closeTo(1.1331 * 20),
    },
  })
})

test('what an image cannot tell is NaN, or no beam', () => {
  const header = headerOf(1, 1, radioChannels(1), { geometry: { nx: 1, ny: 1, cellX: ARCSEC, cellY: ARCSEC } })
  const restless = { ...header, spectral: { ...header.spectral, restFrequency: undefined } }
  expect(coordinatesOf({ header: restless }).channels).toMatchObject([{ velocity: Number.NaN, beam: null }])
  expect(coordinatesOf({ header: { ...header, absent: ['spectral'] } }).channels).toMatchObject([
    { frequency: Number.NaN, velocity: Number.NaN, width: Number.NaN },
  ])
})

test("a node is still cached if it captures any of the library's tasks, or the functions for images", async () => {
  const names = [
    ...new Set([...registry.keys(), 'coordinatesOf', 'makeImage', 'mapPlanes', 'planePixels', 'pvPixels']),
  ].filter((name) => name in r)
  const folder = writeFiles({
    'graph.ts': `import { defineNode, ${names} } from 'recube'
      const image = readImage('a.fits')
      const peak = defineNode({ name: 'peak', run: (image) => imstat(mapPlanes(image, (pixels) => pixels)).max })
      export default [peak(image), defineNode({ name: 'all', run: () => [${names}].length })()]`,
  })
  writeImage(join(folder, 'a.fits'), { cards: { BMAJ: 1e-3, BMIN: 1e-3, BPA: 0 } })
  const cold = await report(folder, 'graph.ts')
  expect([cold.error, cold.notes.filter((note) => note.includes('not cached'))]).toEqual([undefined, []])
  const warm = await report(folder, 'graph.ts')
  expect([warm.stages.peak.reused, Object.values(warm.stages).filter(({ computed }) => computed > 0)]).toEqual([1, []])
})
