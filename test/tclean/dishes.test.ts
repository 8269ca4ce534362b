import { expect, test } from 'vitest'
import { dishOf, primaryBeamPixels } from '../../src/image/primary-beam.ts'
import { evlaPolynomial } from '../../src/image/primary-beam-evla.ts'
import { scoped } from '../../src/kernels/heap.ts'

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
