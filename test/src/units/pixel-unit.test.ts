import { expect, test } from 'vitest'
import {
  fitsUnit,
  multiplyUnits,
  normalizeUnit,
  requireUnitArea,
  unitArea,
  unitRatio,
} from '../../../src/units/pixel-unit.ts'

const SPELLINGS: Readonly<Record<string, readonly string[]>> = {
  'Jy/beam': ['JY/BEAM ', 'Jy beam-1', 'beam-1 Jy', 'Jy / beam', 'JY/BM', 'Jy beam^{-1}', 'Jy.beam**(-1)', '[Jy/Beam]'],
  'mJy/beam': ['mjy/beam', 'mJY/BEAM', '10**-3 Jy/beam', '1e-3 Jy beam-1', '10-3 Jy/beam', '0.001 Jy / beam'],
  'uJy/beam': ['µJy/beam', 'microJy/beam'],
  'Jy/pixel': ['JY/PIXEL', 'Jy / pix', 'Jy pixel-1'],
  'Jy/beam.km/s': [
    'Jy/beam km/s',
    'JY/BEAM.KM/S',
    'beam-1 Jy km s-1',
    'Jy km / (beam s)',
    'km.s-1.Jy/beam',
    '(Jy/beam)*(km/s)',
    'Jy/beam kms^-1',
    'Jy / (beam km s)',
    'Jy beam-1 km-1 s-1',
  ],
  'Jy/beam.m/s': ['JY/B*M/S'],
  'Jy/beam.Hz': ['JY/B*HZ', 'Hz Jy / beam'],
  K: ['K (Tmb)', 'K (Ta*)', 'KELVIN', 'K [T_MB]'],
  'K.km/s': ['K km s-1', 'K (Tmb).km/s', 'K*KM/S', 'km K / s'],
  'K.s/km': ['K/(km/s)'],
  'MJy/sr': ['MJY/SR', 'MJy sr-1'],
  'Jy/arcsec2': ['Jy/arcsec^2', 'Jy arcsec-2'],
  'rad/m2': ['RAD/M/M'],
  's-1': ['1 / s'],
  'MJY/beam': ['MJY/BEAM'],
  'SP INDEX': [],
  'Jy/beam/km/s': [],
  '2.5 Jy/beam': [],
  'Jy/(beam': [],
  '': [' '],
}

test.each(Object.entries(SPELLINGS))("'%s' is read from each of its spellings, and from its BUNIT", (unit, others) => {
  for (const text of [unit, fitsUnit(unit), ...others]) expect(normalizeUnit(text), text).toBe(unit)
})

test.each([
  ['Jy/beam', 'Jy/beam'],
  ['Jy/beam km/s', 'km.s-1.Jy/beam'],
  ['MJy/sr.Hz', 'Hz.MJy/sr'],
  ['K km/s', 'K.km/s'],
  ['erg/s/cm2', 'erg.s-1.cm-2'],
])('the BUNIT of %s is %s, which divides by its last word alone', (unit, written) => {
  expect(fitsUnit(unit)).toBe(written)
})

test('units multiply and convert', () => {
  expect(multiplyUnits('JY/BEAM', 'km/s')).toBe('Jy/beam.km/s')
  expect(multiplyUnits('Jy/beam km/s', 'Jy/beam', -1)).toBe('km/s')
  expect(unitRatio('mJy/beam km/s', 'JY/B*M/S')).toBe(1)
  expect(unitRatio('MJy/sr', 'Jy/arcsec2')).toBeCloseTo(2.350443e-5, 10)
  expect(unitRatio('Jy/beam', 'Jy/pixel')).toBeUndefined()
  expect(unitRatio('MJY/BEAM', 'Jy/beam')).toBeUndefined()
})

test('a unit says which area it refers to, or is refused', () => {
  const units = ['beam-1 Jy km s-1', 'JY/PIX', 'K (Tmb)', 'MJy/sr', 'km/s', '']
  expect(units.map(unitArea)).toEqual(['beam', 'pixel', 'none', 'none', 'none', 'none'])
  for (const unit of ['Jy', 'Jy/bean', 'Jy2/beam2', 'Jy/(beam']) {
    expect(() => requireUnitArea('imsmooth', unit)).toThrow(`imsmooth: the image's unit, '${unit}'`)
  }
})
