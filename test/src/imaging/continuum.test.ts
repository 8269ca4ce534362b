import { expect, test } from 'vitest'
import { byteArray, filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { applyFit, fitBases, fitContinuum } from '../../../src/vis/contsub/fit.ts'
import { randomOf } from './support.ts'

const CHANNELS = 41
const RANGES = [
  [0, 11],
  [27, 39],
]
const frequencies = Float64Array.from({ length: CHANNELS }, (_, channel) => 691e9 - 15_258.789 * channel)
const isFitted = (channel) => RANGES.some(([first, last]) => channel >= first && channel <= last)

/** Weighted least squares in powers of the channel's place, by Gauss-Jordan elimination. */
function plainFit(points, order) {
  const terms = Math.min(order + 1, points.length)
  const powers = (channel) => Array.from({ length: terms }, (_, power) => (channel / 20 - 1) ** power)
  const rows = powers(0).map((_, i) =>
    [...powers(0).keys(), terms].map((j) =>
      points.reduce(
        (sum, { channel, value, weight }) => sum + weight * powers(channel)[i] * (powers(channel)[j] ?? value),
        0,
      ),
    ),
  )
  for (let i = 0; i < terms; i++) {
    rows[i] = rows[i].map((entry) => entry / rows[i][i])
    for (let j = 0; j < terms; j++) if (j !== i) rows[j] = rows[j].map((entry, k) => entry - rows[j][i] * rows[i][k])
  }
  return (channel) => powers(channel).reduce((sum, power, i) => sum + power * rows[i][terms], 0)
}

test.each([
  [1, 1, false],
  [2, 0, false],
  [2, 1, true],
  [2, 4, false],
  [3, 2, false],
  [4, 3, true],
  [4, 2, false],
])(
  'with %i correlations, order %i and channel weights %s, each spectrum gets its least-squares fit',
  (correlations, order, hasSpectrum) =>
    scoped(() => {
      const random = randomOf(order)
      const cells = CHANNELS * correlations
      // Rows: clean, ragged, two usable channels, none, a NaN, and clean again.
      const flagOf = [
        () => false,
        () => random.uniform() < 0.3,
        (channel) => channel !== 3 && channel !== 30,
        isFitted,
        () => false,
        () => false,
      ]
      const rows = flagOf.length
      const flags = filled(
        byteArray,
        flagOf.flatMap((isFlagged) =>
          Array.from({ length: cells }, (_, cell) => Number(isFlagged(Math.floor(cell / correlations)))),
        ),
      )
      const data = filled(
        floats,
        Array.from({ length: 2 * rows * cells }, (_, at) => (flags[at >> 1] ? 1e4 : 3 + random.normal())),
      )
      data[2 * (4 * cells + 5 * correlations)] = Number.NaN
      const weights = filled(
        floats,
        Array.from({ length: hasSpectrum ? rows * cells : rows * correlations }, () => 0.2 + random.uniform()),
      )
      const chunk = { rows, channels: CHANNELS, correlations, data, flags, weights, hasSpectrum }
      const [basis] = fitBases([{ frequencies, channels: RANGES }], order)
      const { coefficients, outcomes } = fitContinuum(chunk, basis)
      const [line, continuum] = ['line', 'continuum'].map((part) => applyFit(chunk, basis, coefficients, part))

      for (let spectrum = 0; spectrum < rows * correlations; spectrum++) {
        const cellOf = (channel) =>
          (Math.floor(spectrum / correlations) * CHANNELS + channel) * correlations + (spectrum % correlations)
        const usable = [...frequencies.keys()].filter(
          (channel) => isFitted(channel) && !flags[cellOf(channel)] && !Number.isNaN(data[2 * cellOf(channel)]),
        )
        expect(outcomes[spectrum]).toBe(Math.min(order + 1, usable.length))
        for (const part of [0, 1]) {
          const points = usable.map((channel) => ({
            channel,
            value: data[2 * cellOf(channel) + part],
            weight: hasSpectrum ? weights[cellOf(channel)] : 1,
          }))
          const fit = plainFit(points, order)
          for (const channel of frequencies.keys()) {
            const at = 2 * cellOf(channel) + part
            expect(line.flags[at >> 1]).toBe(usable.length === 0 ? 1 : flags[at >> 1])
            if (line.flags[at >> 1] || Number.isNaN(data[at])) continue
            expect(Math.abs(continuum.data[at] - fit(channel))).toBeLessThan(1e-5)
            expect(Math.abs(line.data[at] - (data[at] - fit(channel)))).toBeLessThan(1e-5)
          }
        }
      }
    }),
)

test('a polynomial of order 20 is removed to rounding, at a high frequency and in narrow channels', () =>
  scoped(() => {
    const values = [...frequencies.keys()].flatMap((channel) => [Math.cos(20 * Math.acos(channel / 20 - 1)), 1])
    const chunk = {
      rows: 1,
      channels: CHANNELS,
      correlations: 1,
      data: filled(floats, values),
      flags: filled(byteArray, new Uint8Array(CHANNELS)),
      hasSpectrum: false,
    }
    const [basis] = fitBases([{ frequencies, channels: [[0, CHANNELS - 1]] }], 20)
    expect(
      Math.max(...applyFit(chunk, basis, fitContinuum(chunk, basis).coefficients, 'line').data.map(Math.abs)),
    ).toBeLessThan(1e-6)
  }))
