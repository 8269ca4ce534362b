import fc from 'fast-check'
import { expect, test } from 'vitest'
import { ParameterError } from '../../../src/errors.ts'
import { ARCSEC, DEGREE, formatQuantity, parseQuantity } from '../../../src/units/quantity.ts'

test.each([
  [
    'flux',
    0.005,
    ['5mJy', '0.005Jy', ' 5 mJy ', '5mJy/beam', '5 mjy / Beam', '5000uJy', '5000µJy', '5000μJy', '5e-3Jy'],
  ],
  ['angle', 0.12 * ARCSEC, ['120mas', '.12arcsec', '0.002arcmin', '0.12"', '+0.12\u00a0Arcsec']],
  ['frequency', 230_538_000_000, ['230538MHz', '230.538GHz', '230.538ghz', '2.30538E11Hz', '230538mhz']],
  ['velocity', -350, ['-0.35km/s', '−0.35 km/s', '–350m/s', '\ufeff-350.m/s\r\n']],
  ['time', 90, ['90s', '1.5min', '0.025h']],
  ['length', 1200, ['1.2km', '1200m']],
  ['wavelengths', 2e5, ['200klambda', '0.2Mlambda', '200kλ']],
])('every spelling of a %s gives the same double', (kind, value, spellings) => {
  for (const written of spellings) expect(parseQuantity(written, [kind]), written).toEqual({ kind, value })
})

test('a number alone takes the unit on offer', () => {
  for (const written of [0.005, '0.005']) expect(parseQuantity(written, ['flux'], 'Jy').value).toBe(0.005)
  expect(parseQuantity(1e-7, ['flux'], 'Jy').value).toBe(1e-7)
  expect(parseQuantity('-0km/s', ['velocity']).value).toBe(0)
  expect(parseQuantity('2deg', ['angle']).value).toBeCloseTo(2 * DEGREE, 15)
})

test('a change of unit never changes the last bit', () => {
  const sameAngle = fc.property(fc.integer({ min: 1, max: 1e9 }), (count) => {
    const values = [`${count}e-4deg`, `${count * 6}e-3arcmin`, `${count * 36}e-2arcsec`, `${count * 360}mas`]
    expect(new Set(values.map((written) => parseQuantity(written, ['angle']).value)).size).toBe(1)
  })
  fc.assert(sameAngle, { seed: 1 })
})

test.each([
  ['0,5mJy', /comma/],
  ['5MJy', /means mega; for milli, write 'mJy'/],
  ['5', /no unit/],
  ['', /empty/],
  ['mJy', /start with a number/],
  [Number.NaN, /start with a number/],
  ['5km/s', /unit of a velocity/],
  ['5mJu', /not known/],
  ['1 000mJy', /more than one number/],
  ['1.2.3Jy', /more than one number/],
  ['1e999Jy', /too large/],
])('the flux density %j is refused with a reason and an example', (written, reason) => {
  for (const expected of [ParameterError, reason, "such as '5mJy'"])
    expect(() => parseQuantity(written, ['flux'])).toThrow(expected)
})

test('millihertz is not taken for megahertz', () => {
  expect(() => parseQuantity('5mHz', ['frequency'])).toThrow(/write 'MHz'/)
})

test('messages use a unit that fits the size', () => {
  expect(formatQuantity(0.005, 'flux')).toBe('5mJy')
  expect(formatQuantity(230.538e9, 'frequency')).toBe('230.538GHz')
  expect(formatQuantity(-350, 'velocity')).toBe('-0.35km/s')
  expect(formatQuantity(0.12 * ARCSEC, 'angle')).toBe('0.12arcsec')
})
