import { expect, test } from 'vitest'
import { findContinuum, imnoise, makemask } from '../../../../app/library.ts'
import { pixelsOf, project } from '../../../nodes/image/support.ts'
import {
  corrected,
  disk,
  hanning,
  imageOf,
  interpolated,
  MOSAIC,
  mixed,
  noisePlanes,
  POINTING,
  rms,
  SIDE,
  withSky,
} from './support.ts'

const white = noisePlanes(66, 3)
const CENTRE = (SIDE * (SIDE + 1)) / 2

test.each([
  ['a cube of one pointing', POINTING, 16],
  ['a cube of a mosaic', MOSAIC, 16],
  ['a single plane', POINTING, 1],
])('a mask in sigma follows the noise outwards in %s, whose primary beam is not known', async (_, levels, count) => {
  const cube = imageOf(corrected(white.slice(0, count), levels))
  const { values } = await project().run(pixelsOf(makemask(cube, { threshold: '2sigma' })))
  // The level that passes as many pixels of a Gaussian, to first order about 2 sigma.
  const levelWithin = (low, high) => {
    const zone = values.flatMap((plane) => [...plane.filter((_, at) => levels[at] > low && levels[at] <= high)])
    return 2 - Math.log(zone.filter(Boolean).length / zone.length / 0.02275) / 2.37
  }
  for (const level of [levelWithin(0.2, 0.35), levelWithin(0.6, 2)]) expect(Math.abs(level / 2 - 1)).toBeLessThan(0.1)
})

test('a faint source in the middle of a corrected cube is masked, and the rim is not', async () => {
  const cube = imageOf(withSky(corrected(white.slice(0, 8), POINTING), (x, y) => (x * x + y * y < 4 ? 9 : 0)))
  const { values } = await project().run(pixelsOf(makemask(cube, { threshold: '5sigma' })))
  expect(values.map((plane) => plane[CENTRE])).toEqual(new Array(8).fill(1))
  expect(values.flatMap((plane) => [...plane.filter((_, at) => POINTING[at] < 0.9)]).filter(Boolean)).toEqual([])
})

test('bright emission does not pass for noise that varies', async () => {
  const bright = disk(20, 15, 20)
  const cube = imageOf(withSky(white.slice(0, 6), (x, y, channel) => bright(x, y, 8 * channel)))
  const { values } = await project().run(
    [makemask(cube, { threshold: '4sigma' }), makemask(cube, { threshold: 4 })].map((mask) => pixelsOf(mask)),
  )
  const [inSigma, fixed] = values.map((planes) => planes[3].filter(Boolean).length)
  expect(inSigma / fixed).toBeGreaterThan(0.75)
})

test.each([
  ['Hanning smoothing', () => hanning(white)],
  ['planes a quarter of a channel wide', () => interpolated(white.slice(0, 17), 0.25)],
  ['Hanning smoothing and planes half a channel wide', () => interpolated(hanning(white.slice(0, 35)), 0.5)],
  ['a boxcar of 7 channels', () => mixed(white, 60, (to, from) => Number(from >= to && from < to + 7) / 7)],
  ['a negative correlation', () => mixed(white, 64, (to, from) => [-0.1, 1, -0.1][from - to] ?? 0)],
  ['primary-beam correction and smoothing', () => corrected(hanning(white), POINTING)],
])('findContinuum finds no line in noise after %s, and finds one of 10 sigma', async (_, make) => {
  const noise = make()
  const sigma = Math.sqrt(
    noise.reduce((total, plane) => total + plane[CENTRE] ** 2 + plane[CENTRE + 5] ** 2, 0) / (2 * noise.length),
  )
  const cubes = [noise, withSky(noise, disk(10 * sigma, 2, 30))]
  const { values } = await project().run(cubes.map((planes) => findContinuum(imageOf(planes))))
  const [empty, withLine] = values.map(({ spectra }) => spectra[0].free)
  expect(empty.filter(Boolean).length).toBe(noise.length)
  expect(withLine[30]).toBe(false)
  expect(withLine.filter(Boolean).length).toBeGreaterThan(noise.length / 2)
})

test('ripples that are wider than the beam do not pass for noise that varies, nor hide its rise', async () => {
  const widened = (plane) => plane.map((_, at) => plane[Math.floor(at / SIDE / 7) * SIDE + Math.floor((at % SIDE) / 7)])
  const rippled = [0, 1, 2, 3, 4, 5, 6, 7].map((at) =>
    mixed([white[at], widened(white[8 + at])], 1, (_, from) => 0.5 + from / 2),
  )
  const noiseOf = (planes) => pixelsOf(imnoise(imageOf(planes)))
  const targets = { even: rippled.map(noiseOf), rising: rippled.map((planes) => noiseOf(corrected(planes, POINTING))) }
  const { values } = await project().run(targets)
  expect(values.even.map(([map]) => new Set(map).size)).toEqual(rippled.map(() => 1))
  for (const [map] of values.rising) {
    expect(rms(map.map((sigma, at) => (sigma * POINTING[at]) / Math.hypot(0.5, 1) - 1))).toBeLessThan(0.2)
  }
})
