import { expect, test } from 'vitest'
import { convertDirection, lineOfSight } from '../../../src/sky/frames.ts'
import { parseDirection } from '../../../src/sky/parse-direction.ts'
import { toDirection, toPixel } from '../../../src/sky/projection.ts'
import { phaseRotation } from '../../../src/sky/rotation.ts'
import { siteOf } from '../../../src/sky/sites.ts'
import { add, apply, localAxes, norm, unitVector } from '../../../src/sky/vectors.ts'
import { ARCSEC, DEGREE } from '../../../src/units/quantity.ts'
import { casaAnswers } from '../../support/frames.ts'

const arcsecApart = (a, b) => norm(add(unitVector(a), unitVector(b), -1)) / ARCSEC

test('every spelling of a direction gives the same doubles', () => {
  const expected = parseDirection('J2000 52.875deg -0.51deg')
  expect(expected.ra).toBeCloseTo(52.875 * DEGREE, 14)
  expect(expected.dec).toBeCloseTo(-0.51 * DEGREE, 14)
  for (const text of [
    'J2000 03:31:30.000 -00.30.36.00',
    '3h31m30 -0d30m36s',
    ' j2000  03h31.5m,  −000.30.36 ',
    'J2000 52d52m30 -0°30′36″',
    'J2000 52.875 deg -0.51 deg',
  ])
    expect(parseDirection(text), text).toEqual(expected)
  expect(parseDirection('ICRS 1.5rad +0.25rad')).toEqual({ frame: 'ICRS', ra: 1.5, dec: 0.25 })
})

test.each([
  ['J2000 03:31:24.5 -27:50:42.6', "write '-27d50m42.6s'"],
  ['J2000 03:31:24.5', 'two angles'],
  ['J2000 03:31:24,5 -27.50.42', 'two angles'],
  ['J2000 52.8 -27.8', 'no unit'],
  ['J2000 03:61:00 -27.50.42', 'below 60'],
  ['J2000 52:51:00 -27.50.42', 'beyond 24 hours'],
  ['J2000 3h -97deg', 'beyond 90 degrees'],
  ['AZEL 3deg 4deg', 'not one of J2000, ICRS, B1950'],
])('the direction %j is refused', (text, reason) => {
  expect(() => parseDirection(text)).toThrow(reason)
})

test('J2000 and ICRS are converted as in CASA', () => {
  const cases = casaAnswers('sky').filter(({ given, found }) => ![given.frame, found.frame].includes('B1950'))
  expect(cases).toHaveLength(8)
  for (const { given, found } of cases)
    expect(arcsecApart(convertDirection(given, found.frame), found)).toBeLessThan(1e-6)
})

test('B1950 gives a line of sight within an arcsecond, and is refused for positions', () => {
  const cases = casaAnswers('sky').filter(({ given }) => given.frame === 'B1950')
  expect(cases).toHaveLength(8)
  for (const { given, found } of cases) {
    expect(norm(add(lineOfSight(given), lineOfSight(found), -1))).toBeLessThan(ARCSEC)
    expect(() => convertDirection(given, found.frame)).toThrow('B1950 cannot be converted')
  }
})

test('an unknown frame converts only to itself', () => {
  const direction = { frame: 'AZEL', ra: 1, dec: 1 }
  expect(convertDirection(direction, 'AZEL')).toBe(direction)
  expect(() => convertDirection(direction, 'J2000')).toThrow('AZEL cannot be converted to J2000')
})

const centre = { frame: 'ICRS', ra: 6.28, dec: -0.9 }
const header = { geometry: { nx: 100, ny: 80, cellX: ARCSEC, cellY: 2 * ARCSEC }, centre, referencePixel: [50, 40] }

test('east is to the left and north is up', () => {
  expect(toPixel(header, centre)).toEqual([50, 40])
  expect(toPixel(header, { ...centre, ra: centre.ra + (10 * ARCSEC) / Math.cos(centre.dec) })[0]).toBeCloseTo(40, 6)
  expect(toPixel(header, { ...centre, dec: centre.dec + 10 * ARCSEC })[1]).toBeCloseTo(45, 6)
  expect(toPixel(header, { ...centre, ra: centre.ra - Math.PI, dec: 0.9 })).toEqual([Number.NaN, Number.NaN])
})

test('a pixel comes back through the sky and another frame', () => {
  const [x, y] = toPixel(header, convertDirection(toDirection(header, -9000.25, 3000.5), 'J2000'))
  expect(x).toBeCloseTo(-9000.25, 6)
  expect(y).toBeCloseTo(3000.5, 6)
})

test('a rotated baseline is the same baseline seen from the new centre', () => {
  const [baseline, to] = [[300, -700, 120], { frame: 'ICRS', ra: 0.01, dec: -0.88 }]
  const matrix = phaseRotation(centre, to)
  const rotated = apply([matrix.slice(0, 3), matrix.slice(3, 6), matrix.slice(6)], apply(localAxes(centre), baseline))
  expect(norm(add(rotated, apply(localAxes(to), baseline), -1))).toBeLessThan(1e-10)
  expect(phaseRotation(centre, { ...centre })).toBeUndefined()
})

test('the site is that of the telescope, else of the first antenna that is on the Earth', () => {
  const antennas = [{ position: [0, 0, 0] }, { position: [6_378_000, 0, 0] }]
  expect(siteOf({ observations: [{ telescope: 'alma ' }], antennas })[0]).toBeCloseTo(2_225_142, 0)
  expect(siteOf({ observations: [{ telescope: 'New' }], antennas })).toEqual([6_378_000, 0, 0])
  expect(siteOf({ observations: [], antennas: [] })).toEqual([0, 0, 0])
})
