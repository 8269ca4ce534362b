import { expect, test } from 'vitest'
import { exportfits, immoments, impv, pvPixels } from '../../../app/library.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { slicePlane, stripBetween } from '../../../src/image/slice.ts'
import { filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { toDirection, toPixel } from '../../../src/sky/projection.ts'
import { readFits } from '../../support/fits.ts'
import { ARCSEC } from './sky.ts'
import { cubeOf, headerOf, project, radioChannels } from './support.ts'

const HEADER = headerOf(30, 26, radioChannels(4))
const BEAM = { major: 0.8 * ARCSEC, minor: 0.5 * ARCSEC, angle: 0.3 }
const ramp = (x, y, channel) => 1 + 0.5 * x - 0.25 * y + 10 * channel
const planeOf = (value) => Float32Array.from({ length: 30 * 26 }, (_, at) => value(at % 30, (at / 30) | 0))
const planes = [0, 1, 2, 3].map((channel) => planeOf((x, y) => ramp(x, y, channel)))
const cube = cubeOf({ header: HEADER, beams: planes.map(() => BEAM), planes })
const pixelsOf = defineTask({ name: 'diagram', run: (diagram, _, context) => pvPixels(context, diagram) })
const ENDS = { start: [6, 5], end: [18, 21] }

test('a diagram holds the spectra along its line, and is exported with offset and spectral axes', async () => {
  const diagram = impv(cube, { ...ENDS, width: '0.25arcsec', chans: '1~3' })
  const written = ([x, y]) => {
    const { ra, dec } = toDirection(HEADER, x, y)
    return [`${ra}rad`, `${dec}rad`]
  }
  const others = [
    { start: written(ENDS.start), end: `ICRS ${written(ENDS.end).join(' ')}` },
    { center: '12pix, 13pix', length: '2arcsec', pa: `${Math.atan2(12, -16)}rad` },
  ].map((line) => pixelsOf(impv(cube, { ...line, chans: '1~3' })))
  const files = [false, true].map((velocity) => exportfits(diagram, { fitsimage: `${velocity}.fits`, velocity }))
  const { values } = await project().run({ diagram, others, files })

  const expected = [1, 2, 3].flatMap((channel) =>
    Array.from({ length: 21 }, (_, at) => expect.closeTo(ramp(6 + 0.6 * at, 5 + 0.8 * at, channel), 4)),
  )
  const [frequency, velocity] = values.files.map(readFits)
  for (const pixels of [frequency.pixels, ...values.others]) expect([...pixels]).toEqual(expected)
  expect(frequency.shape).toEqual([21, 3, 1])
  expect(frequency.header).toMatchObject({ CTYPE1: 'OFFSET', CRVAL1: 0, CRPIX1: 11, CUNIT1: 'arcsec', CTYPE2: 'FREQ' })
  expect(frequency.header.CDELT1).toBeCloseTo(0.1, 8)
  expect(frequency.beams[0].major).toBeCloseTo(0.8, 8)
  expect(velocity.header).toMatchObject({ CTYPE2: 'VRAD', CRVAL2: expect.closeTo(-1500, 3) })
  const { path } = values.diagram.header
  expect(toPixel(HEADER, path.centre)).toEqual([expect.closeTo(12, 6), expect.closeTo(13, 6)])
  expect([path.angle, path.width / ARCSEC]).toEqual([expect.closeTo(Math.atan2(12, -16), 5), expect.closeTo(0.3, 8)])
})

test('offset 0 lies at the center, even between pixels', async () => {
  const diagram = impv(cube, { center: [12.4, 13.3], length: 11, pa: '-110deg', chans: '0' })
  const { values } = await project().run({ diagram, pixels: pixelsOf(diagram) })
  const { count, reference } = values.diagram.header.offset
  const [x, y] = [Math.sin((-110 * Math.PI) / 180), -Math.cos((-110 * Math.PI) / 180)]
  const expected = Array.from({ length: count }, (_, at) =>
    ramp(12.4 + (at - reference) * x, 13.3 + (at - reference) * y, 0),
  )
  expect([...values.pixels]).toEqual(expected.map((value) => expect.closeTo(value, 4)))
})

test.each([
  { start: [4.2, 10.4], end: [21.7, 10.4] },
  { start: [23.3, 4.6], end: [5.1, 19.2] },
  { start: [5, 20], end: [24, 7] },
])('the samples lie on the line from $start to $end, and offset 0 halfway', async ({ start, end }) => {
  const diagram = impv(cube, { start, end, chans: '0' })
  const { values } = await project().run({ diagram, pixels: pixelsOf(diagram) })
  const { count, reference } = values.diagram.header.offset
  const length = Math.hypot(end[0] - start[0], end[1] - start[1])
  const [first, last] = [ramp(...start, 0), ramp(...end, 0)]
  const expected = Array.from({ length: count }, (_, at) => first + ((last - first) * at) / length)
  expect([...values.pixels]).toEqual(expected.map((value) => expect.closeTo(value, 4)))
  expect([count, reference]).toEqual([Math.round(length) + 1, expect.closeTo(length / 2, 9)])
})

test('a source between pixels keeps its peak, and neither a mask nor a model rings', async () => {
  const source = planeOf((x, y) => 2 ** (-((x - 14.5) ** 2 + (y - 12.5) ** 2) / 4))
  const [mask, model] = [1, 3].map((level) => planeOf((x) => level * Number(x === 14)))
  const along = (unit, plane, interpolation = 'auto') => {
    const image = cubeOf({ header: { ...HEADER, unit }, planes: planes.map(() => plane) })
    return pixelsOf(impv(image, { center: [14.5, 12.5], length: 10, pa: '70deg', interpolation }))
  }
  const { values } = await project().run({
    peaks: [along('K', source), along('K', source, 'cubic')],
    sharp: [along('K', mask), along('Jy/pixel', model)],
  })
  expect(values.peaks.map((pixels) => Math.max(...pixels))).toEqual([expect.closeTo(1, 2), expect.closeTo(0.985, 3)])
  expect(values.sharp.map((pixels) => Math.min(...pixels))).toEqual([0, 0])
})

test('the mean across a slice leaves out blanks', () => {
  const pixels = planeOf((x, y) => (x === 7 || (x === 6 && y === 11) ? NaN : y * y))
  const strip = stripBetween([5, 10], [8, 10], 3, HEADER.geometry)
  const means = scoped(() => [...slicePlane(filled(floats, pixels), HEADER.geometry, strip, 'lagrange')])
  expect(means).toEqual([302 / 3, 90.5, NaN, 302 / 3].map(Math.fround))
})

test('the width is square to the slice on the sky when the pixels are oblong', () => {
  const { along, across } = stripBetween([3, 4], [20, 15], 3, { cellX: 2, cellY: 5 })
  expect(4 * along[0] * across[0] + 25 * along[1] * across[1]).toBeCloseTo(0, 12)
  expect(Math.hypot(2 * across[0], 5 * across[1])).toBeCloseTo(2, 12)
})

test.each([
  [() => immoments(impv(cube, ENDS))[0], /immoments takes an image, and was given a position-velocity diagram/],
  [() => impv(cube, { ...ENDS, end: [18, 40] }), /\[6, 5\] to \[18, 40\], and leaves the image/],
  [() => impv(cube, { ...ENDS, width: 21 }), /width of 21 pixels leaves the image/],
  [() => impv(cube, { ...ENDS, width: 2 }), /odd number/],
  [() => impv(cube, { ...ENDS, pa: '3deg' }), /no use for pa/],
  [() => impv(cube, { mode: 'length', center: [9, 9] }), /needs length and pa/],
])('a mistake shows before the cube is made (%#)', async (declare, message) => {
  const { run, computed } = project()
  await expect(run(declare())).rejects.toThrow(message)
  expect(computed).toEqual([])
})
