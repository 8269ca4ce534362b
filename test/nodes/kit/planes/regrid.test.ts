import fc from 'fast-check'
import { expect, test } from 'vitest'
import { readPlane } from '../../../../nodes/kit/planes/pixels.ts'
import { regridImage } from '../../../../nodes/kit/planes/regrid.ts'
import { depositFlux } from '../../../../src/image/regrid-sky.ts'
import { channelShares } from '../../../../src/image/regrid-spectral.ts'
import { scoped } from '../../../../src/kernels/heap.ts'
import { frameConversion } from '../../../../src/sky/map-frames.ts'
import { PROJECTION_NAMES, toDirection, toPixel } from '../../../../src/sky/projection.ts'
import { directionOf, unitVector } from '../../../../src/sky/vectors.ts'

const DEGREE = Math.PI / 180
const square = (side, cell) => ({ nx: side, ny: side, cellX: cell, cellY: cell })
const axis = (first, width, count, frame = 'LSRK') => ({
  frame,
  veltype: 'radio',
  channels: Array.from({ length: count }, (_, index) => ({ frequency: first + index * width, width })),
})
const HEADER = {
  geometry: { nx: 21, ny: 17, cellX: 1e-6, cellY: 1.2e-6 },
  centre: { frame: 'J2000', ra: 1.4, dec: -0.6 },
  referencePixel: [10, 8],
  spectral: axis(1e11, 1e6, 3),
  stokes: 'I',
  unit: 'K',
  observation: { time: 0, site: [0, 0, 0] },
}

/** Linear in x, y and channel, so that linear interpolation is exact. */
const ramp = (x, y, channel) => 1 + 0.5 * x - 0.25 * y + 10 * channel
const rampPixels = (channel) =>
  Float32Array.from({ length: 21 * 17 }, (_, at) => ramp(at % 21, Math.floor(at / 21), channel))
const IMAGE = { header: HEADER, planes: [0, 1, 2].map((channel) => ({ kind: 'pixels', pixels: rampPixels(channel) })) }

const work = {
  readInto(pixels, into) {
    into.set(pixels)
    return into
  },
}
const pixelsOf = ({ planes, header }, index) => scoped(() => [...readPlane(work, planes[index], header.geometry)])

test('each projection finds again the pixel that it placed', () => {
  const angle = fc.double({ min: -1.5, max: 1.5, noNaN: true })
  const property = fc.property(fc.constantFrom(...PROJECTION_NAMES), angle, angle, (projection, dec, turn) => {
    const rotation = [-Math.cos(turn), Math.sin(turn), Math.sin(turn), Math.cos(turn)]
    const grid = {
      ...HEADER,
      geometry: square(21, 0.02),
      centre: { ...HEADER.centre, dec },
      projection,
      rotation,
      slant: [0.1, 0.3],
    }
    expect(toPixel(grid, toDirection(grid, 1, 15))).toEqual([expect.closeTo(1, 9), expect.closeTo(15, 9)])
  })
  fc.assert(property, { seed: 2 })
})

test('the galactic pole is where its definition in B1950 puts it', () => {
  const pole = unitVector({ ra: 192.25 * DEGREE, dec: 27.4 * DEGREE })
  expect(directionOf(frameConversion('B1950', 'GALACTIC')(pole), '').dec / DEGREE).toBeCloseTo(90, 3)
})

// astropy's answers, for its frames FK5, ICRS, FK4 and Galactic.
test.each([
  ['J2000', 'B1950', [1.4, -0.6], [1.3920967250476646, -0.6008452612103331]],
  ['J2000', 'B1950', [4, 0.9], [3.9934527106007884, 0.9031870315402905]],
  ['J2000', 'GALACTIC', [1.4, -0.6], [4.155317531908116, -0.5707755181311516]],
  ['J2000', 'GALACTIC', [4, 0.9], [1.4797601996497987, 0.9321597967494195]],
  ['ICRS', 'B1950', [1.3999999299397987, -0.5999999124244743], [1.3920967250476646, -0.6008452612103331]],
  ['ICRS', 'GALACTIC', [4.0000000105209566, 0.8999999558227405], [1.4797601996497987, 0.9321597967494195]],
  ['B1950', 'GALACTIC', [3.9934527106007884, 0.9031870315402905], [1.4797601996497987, 0.9321597967494195]],
])('%s and %s convert as in astropy, to 0.01 mas, at %o', (from, to, ...places) => {
  const [given, found] = places.map(([ra, dec]) => unitVector({ ra, dec }))
  const apart = (a, b) => (Math.hypot(...a.map((part, axis) => part - b[axis])) / DEGREE) * 3.6e6
  expect(apart(frameConversion(from, to)(given), found)).toBeLessThan(0.01)
  expect(apart(frameConversion(to, from)(found), given)).toBeLessThan(0.01)
})

test('an equal grid passes through, and a single plane serves every channel', () => {
  const rounded = { ...HEADER, centre: { ...HEADER.centre, ra: 1.4 + 1e-13 } }
  for (const [index, plane] of regridImage(IMAGE, rounded).planes.entries()) expect(plane).toBe(IMAGE.planes[index])
  const map = { header: { ...HEADER, spectral: axis(5e9, 1, 1, 'TOPO') }, planes: [IMAGE.planes[1]] }
  expect(regridImage(map, HEADER).planes).toEqual(new Array(3).fill(IMAGE.planes[1]))
})

test.each(['J2000', 'ICRS', 'B1950', 'GALACTIC'])('a ramp is read where each pixel in %s lies', (frame) => {
  const centre = directionOf(frameConversion('J2000', frame)(unitVector(HEADER.centre)), frame)
  const onto = {
    ...HEADER,
    geometry: square(30, 0.83e-6),
    referencePixel: [14.3, 15.1],
    centre,
    projection: 'TAN',
    spectral: axis(1e11 + 1.25e6, -1e6, 3),
  }
  for (const [method, place] of Object.entries({ linear: (at) => at, nearest: Math.round })) {
    const image = regridImage(IMAGE, onto, method)
    const right = Array.from({ length: 900 }, (_, at) => {
      const [x, y] = toPixel(HEADER, toDirection(onto, at % 30, Math.floor(at / 30))).map(place)
      return x >= 0 && x <= 20 && y >= 0 && y <= 16 ? expect.closeTo(ramp(x, y, place(1.25)), 4) : Number.NaN
    })
    expect(right.filter((value) => !Number.isNaN(value)).length).toBeGreaterThan(400)
    expect(pixelsOf(image, 0)).toEqual(right)
    expect(pixelsOf(image, 2).every(Number.isNaN)).toBe(true)
  }
})

test('a blank spreads only to the pixels that it has a part in', () => {
  const pixels = rampPixels(0).fill(Number.NaN, 8 * 21 + 10, 8 * 21 + 11)
  const image = { ...IMAGE, planes: IMAGE.planes.with(0, { kind: 'pixels', pixels }) }
  const blanks = (referencePixel) =>
    pixelsOf(
      regridImage(image, { ...HEADER, geometry: { ...HEADER.geometry, nx: 7, ny: 7 }, referencePixel }),
      0,
    ).filter(Number.isNaN).length
  expect([blanks([3, 3]), blanks([3.5, 3]), blanks([3.5, 3.5])]).toEqual([1, 2, 4])
})

test('channels are matched across spectral frames, or refused', () => {
  const [unshifted] = regridImage(IMAGE, { ...HEADER, spectral: axis(1e11 + 1e6, 1e6, 1, 'BARY') }).planes
  // This direction is near the Sun's antapex, where the two frames differ by some 19 km/s, or 6 MHz.
  expect(unshifted).toEqual({ kind: 'constant', value: Number.NaN })
  expect(regridImage(IMAGE, { ...HEADER, spectral: axis(1e11 - 5.5e6, 1e6, 1, 'BARY') }).planes[0].kind).toBe('blended')
  expect(() => regridImage(IMAGE, { ...HEADER, spectral: axis(1e11, 1e6, 1, 'TOPO') })).toThrow(
    /date of its observation/,
  )
})

test('depositing keeps the flux and its centre, on finer and on coarser pixels', () => {
  const pixels = new Float32Array(21 * 17).fill(3, 9 * 21 + 12, 9 * 21 + 13)
  const property = fc.property(fc.double({ min: 0.2e-6, max: 4e-6, noNaN: true }), (cell) => {
    const to = { ...HEADER, geometry: square(40, cell), referencePixel: [19.3, 20.6] }
    const fluxes = scoped(() => [...depositFlux(pixels, HEADER, to)])
    const mean = (of) => fluxes.reduce((sum, flux, at) => sum + flux * of(at), 0) / 3
    const [x, y] = toPixel(to, toDirection(HEADER, 12, 9))
    expect([mean(() => 1), mean((at) => at % 40), mean((at) => Math.floor(at / 40))]).toEqual([
      expect.closeTo(1, 5),
      expect.closeTo(x, 2),
      expect.closeTo(y, 2),
    ])
  })
  fc.assert(property, { seed: 3, numRuns: 30 })
})

test('a wider channel takes the mean of those that it covers', () => {
  const [shares] = channelShares(HEADER, { ...HEADER, spectral: axis(1e11 + 1e6, -2e6, 1) })
  expect(shares.map(({ share }) => share)).toEqual([0.25, 0.5, 0.25])
})
