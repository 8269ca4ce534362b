import { expect, test } from 'vitest'
import { dishOf, primaryBeamPixels } from '../../../src/image/primary-beam.ts'
import { evlaPolynomial } from '../../../src/image/primary-beam-evla.ts'
import { scoped } from '../../../src/kernels/heap.ts'

const ARCMIN = Math.PI / 10_800

function levelsOf(dish, frequency, arcminutes) {
  const geometry = { nx: 64, ny: 1, cellX: arcminutes * ARCMIN, cellY: ARCMIN }
  return scoped(() => [...primaryBeamPixels({ dish, frequency, pointing: [0, 0], limit: 0 }, geometry)])
}

// From the .pb of CASA 6.7.6: the telescope, Hz, the cell in arcminutes, and the levels 10, 20 and 30 pixels out.
test.each([
  ['VLA', 1400171768, 0.71428571, [0.8779, 0.5521, 0.2294]],
  ['VLA', 3000350359, 0.33333333, [0.8684, 0.5564, 0.2411]],
  ['VLA', 22002471120, 0.04545455, [0.8779, 0.5521, 0.2294]],
  ['EVLA', 330052336, 3.03030303, [0.9062, 0.6706, 0.4033]],
  ['EVLA', 3100361521, 0.32258065, [0.8612, 0.5311, 0.2078]],
  ['EVLA', 6160000000, 0.16393443, [0.8627, 0.5336, 0.21]],
  ['EVLA', 6288000000, 0.16393443, [0.8533, 0.5092, 0.1854]],
  ['EVLA', 10051137273, 0.09950249, [0.8669, 0.5451, 0.2203]],
  ['EVLA', 15001689787, 0.06666667, [0.867, 0.5478, 0.2281]],
  ['EVLA', 22202493444, 0.04504505, [0.8638, 0.5392, 0.2209]],
  ['EVLA', 45005038357, 0.02222222, [0.8623, 0.5327, 0.2081]],
])("the beam of the %s at %d Hz is CASA's", (telescope, frequency, cell, expected) => {
  const levels = levelsOf(dishOf(telescope, 25, frequency), frequency, cell)
  for (const [index, level] of expected.entries()) expect(levels[10 * (index + 1)]).toBeCloseTo(level, 3)
})

// From the same: the telescope, its dishes' size, Hz, the cell in arcsec, and the levels 10, 20, 30 and 40 pixels out.
test.each([
  ['SMA', 6, 230e9, 1.12, [0.8783, 0.5881, 0.2882, 0.0941]],
  ['IRAMPDB', 15, 100e9, 1.03, [0.8636, 0.5262, 0.2043, 0.0334]],
  ['BIMA', 6.1, 100e9, 2.54, [0.8736, 0.5823, 0.2961, 0.1149]],
  ['ATCA', 22, 1.4e9, 50.2, [0.8584, 0.5236, 0.1995, 0.0415]],
  ['ATCA', 22, 2.2e9, 32.0, [0.8698, 0.5604, 0.25, 0.0759]],
  ['ATCA', 22, 5.5e9, 12.8, [0.8559, 0.5328, 0.2217, 0.0481]],
  ['ATCA', 22, 6.9e9, 10.2, [0.8595, 0.5434, 0.235, 0.0556]],
  ['ATCA', 22, 9e9, 7.81, [0.864, 0.557, 0.2527, 0.066]],
  ['ATCA', 22, 20e9, 3.52, [0.866, 0.5399, 0.2196, 0.0525]],
  ['ATCA', 22, 90e9, 0.781, [0.853, 0.5437, 0.21, 0.058]],
  ['ATA', 6.1, 1.4e9, 181.0, [0.8714, 0.5406, 0.2178, 0.0396]],
  ['NGVLA', 18, 30e9, 2.86, [0.8558, 0.5218, 0.2027, 0.0333]],
])("the beam of the %s (%d m) at %d Hz is CASA's", (telescope, diameter, frequency, cell, expected) => {
  const levels = levelsOf(dishOf(telescope, diameter, frequency), frequency, cell / 60)
  for (const [index, level] of expected.entries()) expect(levels[10 * (index + 1)]).toBeCloseTo(level, 3)
})

test.each([
  ['MeerKAT', 1.5e9, 57.5],
  ['WSRT', 1.42e9, 35],
])('the beam of %s at %d Hz has its published width of %d arcmin', (telescope, frequency, width) => {
  const levels = levelsOf(dishOf(telescope, 0, frequency), frequency, width / 20)
  expect(levels[0]).toBeCloseTo(1, 6)
  expect(levels[10]).toBeCloseTo(0.5, 2)
})

test("a plane's EVLA beam follows from its own frequency, not from the cube's first", () => {
  expect(levelsOf(dishOf('EVLA', 25, 4.7e9), 7.9e9, 0.1)).toEqual(levelsOf(dishOf('evla ', 25, 7.9e9), 7.9e9, 0.1))
})

test('a fit of its own band is preferred to a nearer one of the next', () => {
  expect(evlaPolynomial(2.01e9)).toEqual(evlaPolynomial(2.052e9))
  expect(evlaPolynomial(2.001e9)).toEqual(evlaPolynomial(2e9))
})

test('every EVLA beam falls steadily to a tenth, and has its half power near 21 arcmin GHz', () => {
  for (let frequency = 1e9; frequency < 50e9; frequency += 60e6) {
    const levels = levelsOf(dishOf('EVLA', 25, frequency), frequency, 1e9 / frequency)
    expect(levels.slice(1, 35).every((level, index) => level < levels[index])).toBe(true)
    expect(Math.abs(levels[21] - 0.5)).toBeLessThan(0.04)
    expect(levels[60]).toBeNaN()
  }
})
