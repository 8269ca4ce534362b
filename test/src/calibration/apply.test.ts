import { expect, test } from 'vitest'
import { applyFactors, factorsOf } from '../../../src/calibration/apply.ts'
import { handsOfCorrelations } from '../../../src/calibration/apply-match.ts'
import { isCombined } from '../../../src/calibration/apply-windows.ts'
import { gainsAt, historyOf } from '../../../src/calibration/interpolate.ts'
import { parseInterpolation } from '../../../src/calibration/interpolate-mode.ts'
import { byteArray, filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { blankDetails } from '../../../src/vis/details.ts'
import { divided, madeGain } from '../../support/made-table.ts'

const polar = (time, ...gains) => ({
  time,
  gains: Float32Array.from(gains.flatMap(([size, phase]) => [size * Math.cos(phase), size * Math.sin(phase)])),
  flags: Uint8Array.from(gains, ([, , failed]) => failed ?? 0),
})

test('amplitude and unwrapped phase are interpolated apart, and a failure spoils both sides of it', () => {
  const solutions = [polar(100, [1, 3]), polar(110, [2, -3]), polar(120, [5, 0, 1]), polar(130, [4, 1])]
  const track = historyOf(solutions, [0], [0, 0], 1)
  const at = (time, inTime = 'linear', phaseScale = 1) => {
    const { amplitudes, phases, flags } = gainsAt([{ track, inTime, phaseScale, weighs: true }], time)
    return [amplitudes[0], phases[0], flags[0]]
  }
  const near = (...values) => values.map((value) => expect.closeTo(value, 5))
  expect(at(105)).toEqual(near(1.5, Math.PI, 0))
  expect(at(105, 'linear', 1.1)).toEqual(near(1.5, 1.1 * Math.PI, 0))
  expect(at(0)).toEqual(near(1, 3, 0))
  expect(at(110)).toEqual(near(2, 2 * Math.PI - 3, 0))
  expect([at(111), at(129), at(116, 'nearest')]).toEqual(Array(3).fill([1, 0, 1]))
  expect([at(114, 'nearest')[0], at(999)[0]]).toEqual(near(2, 4))
})

test.each([['YY'], ['RR,LL'], ['XX,XY,YY'], ['XX,XY,YX,YY']])(
  'the kernels divide %s as plain arithmetic does',
  (text) => {
    const names = text.split(',')
    const [rows, channels, correlations] = [5, 3, names.length]
    const details = blankDetails(rows)
    details.antenna1.set([0, 0, 1, 2, 2])
    details.antenna2.set([1, 2, 2, 2, 0])
    const gains = [0, 1, 2].flatMap((antenna) => [0, 1].map((hand) => madeGain(1, 0, antenna, hand)))
    const solution = { time: 0, gains: gains.flatMap((g) => [g.real, g.imaginary]), flags: gains.map((g) => +g.failed) }
    const terms = [
      { track: historyOf([solution], [0, 1, 2], [0, 1], 2), inTime: 'linear', phaseScale: 1, weighs: true },
    ]
    const cells = rows * channels * correlations
    const values = Array.from({ length: 2 * cells }, (_, index) => Math.cos(index))
    scoped(() => {
      const chunk = { rows, channels, correlations, details, hasSpectrum: true }
      const arrays = { data: filled(floats, values), weights: floats(cells).fill(3), flags: byteArray(cells).fill(0) }
      const factors = factorsOf(details, terms, handsOfCorrelations(names, []))
      const result = applyFactors({ ...chunk, ...arrays }, factors, { data: true, weights: true, flags: true })
      for (let cell = 0; cell < cells; cell++) {
        const row = Math.floor(cell / channels / correlations)
        const pair = [details.antenna1[row], details.antenna2[row]].map(
          (antenna, end) => gains[2 * antenna + +'YL'.includes(names[cell % correlations][end])],
        )
        const used = pair.map((gain) => (gain.failed ? { real: 1, imaginary: 0 } : gain))
        const { value, power } = divided(values[2 * cell], values[2 * cell + 1], ...used)
        expect([...result.data.subarray(2 * cell, 2 * cell + 2)]).toEqual(value.map((part) => expect.closeTo(part, 4)))
        expect(result.weights[cell] / power).toBeCloseTo(3, 5)
        expect(result.flags[cell]).toBe(+pair.some(({ failed }) => failed))
      }
      expect([...arrays.flags, ...new Set(arrays.weights)]).toEqual([...Array(cells).fill(0), 3])
    })
  },
)

test("a table of CASA's shows that it was combined by its window's frequency", () => {
  const window = (frequency) => ({ frequencies: Float64Array.of(frequency), widths: Float64Array.of(2e9) })
  const data = [window(230e9), window(232e9)]
  const solutions = [10, 20].map((time) => ({ window: 0, time }))
  expect(isCombined({ solutions, windows: [window(231e9), data[1]] }, data)).toBe(true)
  expect(isCombined({ solutions, windows: data }, data)).toBe(false)
})

test("interp takes CASA's spellings", () => {
  expect(parseInterpolation('nearestPDperobs,linear')).toEqual({
    inTime: 'nearest',
    isDelay: true,
    perObservation: true,
    perScan: false,
  })
  expect(parseInterpolation(',spline')).toEqual(parseInterpolation('linear'))
})
