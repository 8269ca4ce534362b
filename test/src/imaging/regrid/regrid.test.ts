import { expect, test } from 'vitest'
import { packPsf, unpackPsf } from '../../../../src/imaging/clean/packed-psf.ts'
import { newSymmetricKernel } from '../../../../src/imaging/fourier/convolve.ts'
import { regridChunk } from '../../../../src/imaging/regrid/regrid-chunk.ts'
import { expandTable, SampleTableBuilder, segmentsOf } from '../../../../src/imaging/regrid/sample-table.ts'
import { forEachTap, sampleCount } from '../../../../src/imaging/regrid/taps.ts'
import { byteArray, doubles, filled, floats, scoped } from '../../../../src/kernels/heap.ts'
import { largest, randomOf } from '../support.ts'

const C = 299_792_458
const bandOf = (frequencies) => ({
  frequencies: Float64Array.from(frequencies),
  widths: new Float64Array(frequencies.length).fill(1e6),
})
const RISING = Array.from({ length: 11 }, (_, channel) => 100e9 + 1e6 * channel)

/** Each sample as the place along the band that it is interpolated to. */
function placesOf(frequencies, take, centre, width) {
  const places = []
  forEachTap(
    bandOf(frequencies),
    1,
    { take, frequency: 100e9 + 1e6 * centre, width: 1e6 * width },
    (near, far, fraction) => {
      places.push(Number((near + (far - near) * fraction).toFixed(6)))
    },
  )
  return places
}

test('planes take the channels that CASA gives them', () => {
  expect(placesOf(RISING, 'linear', 3.25, 0.5)).toEqual([3.25])
  expect(placesOf(RISING, 'linear', 3.75, 1.9)).toEqual([3.75])
  expect(placesOf(RISING, 'linear', 4, -2.4)).toEqual([3.4, 4.6])
  expect(placesOf(RISING, 'linear', 4.5, 2)).toEqual([4, 5])
  expect(placesOf(RISING, 'linear', 10.1, 1)).toEqual([])
  expect(placesOf(RISING.toReversed(), 'linear', 3.25, 1)).toEqual([6.75])
  expect(placesOf(RISING.toSpliced(4, 2), 'linear', 4.5, 1)).toEqual([])
  // A channel on the edge between two planes goes to the later one alone.
  expect([2, 4].map((centre) => placesOf(RISING, 'nearest', centre, 2))).toEqual([
    [1, 2],
    [3, 4],
  ])
  expect([4, 2].map((centre) => placesOf(RISING, 'nearest', centre, -2))).toEqual([
    [4, 5],
    [2, 3],
  ])
})

test.each([
  [2, [0, 1], false, 0],
  [4, [0, 3], true, 3e-5],
  [4, [0, 1], false, 0.4],
  [1, [0, 0], true, 0],
])(
  'with %i correlations, hands %j, channel weights %s and a turn of %f, samples follow their formula',
  (correlations, hands, hasSpectrum, angle) =>
    scoped(() => {
      const random = randomOf(correlations)
      const [rows, channels] = [21, RISING.length]
      const cells = rows * channels * correlations
      const some = (count, make) => Array.from({ length: count }, (_, index) => make(index))
      const details = {
        uvw: Float64Array.from(some(3 * rows, () => 200 * random.normal())),
        antenna1: Int32Array.from(some(rows, (row) => Number(row === 4))),
        antenna2: new Int32Array(rows).fill(1),
        flagged: Uint8Array.from(some(rows, (row) => Number(row === 9))),
      }
      const data = filled(
        floats,
        some(2 * cells, () => random.normal()),
      )
      const flags = filled(
        byteArray,
        some(cells, (cell) => Number(cell > cells / 2 && random.uniform() < 0.05)),
      )
      const weights = filled(
        floats,
        some(hasSpectrum ? cells : rows * correlations, () => 1 + random.uniform()),
      )
      const rotation = angle
        ? [Math.cos(angle), 0, -Math.sin(angle), 0, 1, 0, Math.sin(angle), 0, Math.cos(angle)]
        : undefined
      const aim = { band: bandOf(RISING), runs: Float64Array.of(1, 13, 1 + 2e-6, 8), hands, rotation }
      const rule = { take: 'linear', frequency: 100.0043e9, width: 3.2e6 }
      const count = sampleCount(aim, rule)
      const into = {
        rules: [rule],
        cursors: [0],
        nearestWeights: false,
        values: floats(2 * count),
        weights: [floats(count)],
        uv: doubles(2 * rows),
        rowWeights: floats(rows),
      }
      regridChunk({ rows, channels, correlations, details, data, flags, weights, hasSpectrum }, aim, into)
      const table = new SampleTableBuilder()
      table.add(segmentsOf(aim, rule, 0), into.rowWeights, into.weights[0])
      const samples = expandTable(table.finish(), into.uv, into.rowWeights, count)

      const mean = (of) => (of(hands[0]) + of(hands[1])) / 2
      const pairs = samples.segments.flatMap(({ firstRow, count: length, frequency }) =>
        some(length, (offset) => [firstRow + offset, frequency]),
      )
      expect(pairs.length).toBe(3 * rows)
      for (const [sample, [row, frequency]] of pairs.entries()) {
        const place = (frequency / (row < 13 ? 1 : 1 + 2e-6) - 100e9) / 1e6
        const ends = [Math.floor(place), Math.floor(place) + 1].map(
          (channel) => (row * channels + channel) * correlations,
        )
        const between = (of) => of(ends[0]) * (1 - (place % 1)) + of(ends[1]) * (place % 1)
        const isFlagged =
          row === 4 || row === 9 || ends.some((cell) => flags.subarray(cell, cell + correlations).includes(1))
        const weight = between((cell) => mean((hand) => weights[(hasSpectrum ? cell : row * correlations) + hand]))
        expect(samples.weights[sample]).toBeCloseTo(isFlagged ? 0 : weight, 5)
        if (isFlagged) continue
        const [x, , z] = details.uvw.subarray(3 * row)
        const u = x * Math.cos(angle) - z * Math.sin(angle)
        const phase = (2 * Math.PI * (z - x * Math.sin(angle) - z * Math.cos(angle)) * frequency) / C
        const [re, im] = [0, 1].map((part) => between((cell) => mean((hand) => data[2 * (cell + hand) + part])))
        expect(into.uv[2 * row] * C).toBeCloseTo(u, 9)
        expect(into.values[2 * sample]).toBeCloseTo(re * Math.cos(phase) - im * Math.sin(phase), 5)
        expect(into.values[2 * sample + 1] * Math.sign(u)).toBeCloseTo(re * Math.sin(phase) + im * Math.cos(phase), 5)
      }
    }),
)

test.each([3, 4, 40])('a packed PSF of half width %i is within half a step of each row', (halfX) =>
  scoped(() => {
    const random = randomOf(halfX)
    const [psf, back] = [newSymmetricKernel(halfX, 5), newSymmetricKernel(halfX, 5)]
    const width = 2 * halfX + 1
    psf.pixels.set(
      psf.pixels.map((_, index) => (index >= 5 * width ? 0 : random.normal() / 10 ** Math.floor(index / width))),
    )
    unpackPsf(packPsf(psf), back)
    for (const [index, value] of psf.pixels.entries()) {
      const row = psf.pixels.subarray(index - (index % width)).subarray(0, width)
      expect(Math.abs(back.pixels[index] - value)).toBeLessThanOrEqual(1.55e-5 * largest(row))
    }
  }),
)
