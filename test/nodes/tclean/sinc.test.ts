import { describe, expect, test } from 'vitest'
import { exportfits, tclean } from '../../../app/library.ts'
import { regridChunk } from '../../../src/imaging/regrid/regrid-chunk.ts'
import { expandTable, SampleTableBuilder, segmentsOf } from '../../../src/imaging/regrid/sample-table.ts'
import { sampleCount } from '../../../src/imaging/regrid/taps.ts'
import { byteArray, doubles, filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { forEachPiece } from '../../../src/sky/spectral/pieces.ts'
import { randomOf } from '../../src/imaging/support.ts'
import { sincGains } from '../../src/sky/spectral/sinc-gains.ts'
import { readFits } from '../../support/fits.ts'
import { project } from '../pipeline/support.ts'
import { frequencyOf, pointWith } from './point-spectrum.ts'

const SIDE = 64
const upTo = (count, make = (at) => at) => Array.from({ length: count }, (_, at) => make(at))
const sum = (values) => values.reduce((total, value) => total + value, 0)
const lineAt = (centre, sigma) => upTo(64, (channel) => Math.exp(-0.5 * ((channel - centre) / sigma) ** 2))
const place = project()

/** Planes from `start` in steps of `width`, both in channels. */
async function cubeOf(plan, start, width, nchan, more = {}) {
  const axis = { start: `${frequencyOf(start)}Hz`, width: `${width}MHz`, nchan }
  const cube = tclean(pointWith(plan), { specmode: 'cube', imsize: SIDE, cell: '0.1arcsec', ...axis, ...more })
  const files = ['dirty', 'sumwt'].map((name) => exportfits(cube[name], { fitsimage: `${name}.fits` }))
  const { values, warnings } = await place.compute(files)
  const [pixels, weights] = values.map((file) => [...readFits(file).pixels])
  const spectrum = upTo(nchan, (plane) => pixels[(plane * SIDE + SIDE / 2) * SIDE + SIDE / 2])
  return { pixels, spectrum, weights, warnings, noise: Math.sqrt(sum(pixels.map((x) => x * x)) / pixels.length) }
}

describe("a cube's planes, by default,", () => {
  test.each([0, 0.25, 0.5])('keep the peak of a line of sigma 1 that lies %f off a channel', async (offset) => {
    const { spectrum } = await cubeOf({ spectrum: lineAt(30 + offset, 1) }, 29 + offset, 1, 3)
    for (const [at, value] of [0.6065, 1, 0.6065].entries()) expect(spectrum[at]).toBeCloseTo(value, 2)
  })

  test.each([0.6, 1.3, -1.9, 2.02, 3.5])('keep its flux and centroid at a width of %f', async (width) => {
    const [nchan, start] = [Math.floor(40 / Math.abs(width)), width > 0 ? 10.3 : 50.3]
    const { spectrum, warnings } = await cubeOf({ spectrum: lineAt(30.4, 2) }, start, width, nchan)
    expect((Math.abs(width) * sum(spectrum)) / (2 * Math.sqrt(2 * Math.PI))).toBeCloseTo(1, 3)
    expect(sum(spectrum.map((value, at) => value * (start + at * width))) / sum(spectrum)).toBeCloseTo(30.4, 2)
    expect(warnings).toEqual([])
  })

  test('have noise that falls as the root of their width, and weights that say so', async () => {
    const plan = { spectrum: upTo(160, () => 0), noise: 1 }
    const native = await cubeOf(plan, 10, 1, 140)
    for (const width of [1.2, 1.5, 1.9, 2.02, 2.9]) {
      const { noise, weights } = await cubeOf(plan, 10.5, width, Math.floor(140 / width))
      expect(Math.abs((noise * Math.sqrt(width)) / native.noise - 1)).toBeLessThan(0.05)
      expect(weights[3] / native.weights[3]).toBeCloseTo(width, 4)
    }
  })

  test('take nothing from flagged channels or from beyond the band', async () => {
    const plan = { spectrum: upTo(24, () => 1), flagged: [8, 15, 16] }
    const { spectrum } = await cubeOf(plan, -0.7, 1, 26)
    const blank = [0, 9, 16, 17, 25]
    for (const [at, value] of spectrum.entries()) expect(value).toEqual(blank.includes(at) ? NaN : expect.closeTo(1, 3))
    for (const value of (await cubeOf(plan, 1.3, 4, 6)).spectrum) expect(value).toBeCloseTo(1, 3)
  })

  test('do not depend on how many there are', async () => {
    const plan = { spectrum: lineAt(30, 1), noise: 0.1 }
    const [one, three] = [await cubeOf(plan, 30.4, 1, 1), await cubeOf(plan, 30.4, 1, 3)]
    expect(one.pixels).toEqual(three.pixels.slice(0, SIDE * SIDE))
  })
})

test("'linear' stays CASA's, which lowers a line", async () => {
  const { spectrum } = await cubeOf({ spectrum: lineAt(30, 1) }, 29.5, 1, 2, { interpolation: 'linear' })
  expect(spectrum[0]).toBeCloseTo((1 + Math.exp(-0.5)) / 2, 3)
})

test.each([
  ['linear', 1.9, /'linear' takes one point for every 1.9 channels of spw 0/],
  ['cubic', 2.9, /'cubic' takes one point for every 1.[45] channels/],
  ['linear', 2.02, /^$/],
  ['nearest', 1.9, /^$/],
])('%s at a width of %f says whether it leaves data out', async (interpolation, width, message) => {
  const { warnings } = await cubeOf({ spectrum: lineAt(30, 1) }, 29.5, width, 2, { interpolation })
  expect(warnings.join()).toMatch(message)
})

test('a coarse window that would wash out a finer one is refused', async () => {
  const sets = [pointWith({ spectrum: lineAt(30, 1) }), pointWith({ spectrum: [0, 0, 0, 0], step: 16e6 })]
  const axis = { specmode: 'cube', imsize: SIDE, cell: '0.1arcsec', start: '230.016GHz', nchan: 2 }
  await expect(place.compute(tclean(sets, { ...axis, width: '1MHz' }).sumwt)).rejects.toThrow(
    /channels of 16 ?MHz, which would wash out .* Leave it out with spw/,
  )
  expect((await place.compute(tclean(sets, { ...axis, width: '16MHz' }).sumwt)).warnings).toEqual([])
})

test.each([
  [2, [0, 1], false, 0, 1.1],
  [2, [0, 1], false, 0.03, 0.7],
  [4, [0, 3], true, 0, 1],
  [1, [0, 0], true, 0.1, -3.3],
])(
  'with %i correlations, hands %j, channel weights %s, %f flagged and a width of %f, the kernel gives the gains',
  (correlations, hands, hasSpectrum, flagged, width) =>
    scoped(() => {
      const random = randomOf(correlations)
      const [rows, channels] = [21, 30]
      const cells = rows * channels * correlations
      const frequencies = Float64Array.from(upTo(channels, (at) => frequencyOf(width > 0 ? at : channels - 1 - at)))
      const band = { frequencies, widths: frequencies.map(() => 1e6) }
      const aim = { band, runs: Float64Array.of(1, 13, 1 + 2e-6, 8), hands }
      const [antenna1, antenna2] = [0, 1].map((id) => upTo(rows, () => id))
      const details = { uvw: upTo(3 * rows, () => random.normal()), antenna1, antenna2, flagged: [] }
      const flags = filled(
        byteArray,
        upTo(cells, () => Number(random.uniform() < flagged)),
      )
      const data = filled(
        floats,
        upTo(2 * cells, (at) => (flags[at >> 1] ? NaN : random.normal())),
      )
      const weights = filled(
        floats,
        upTo(hasSpectrum ? cells : rows * correlations, () => 1 + random.uniform()),
      )
      const chunk = { rows, channels, correlations, details, data, flags, weights, hasSpectrum }
      const mean = (of) => (of(hands[0]) + of(hands[1])) / 2

      for (const centre of [0.2, 3.6, 14.3, 28.4]) {
        const rule = { take: 'sinc', frequency: frequencyOf(centre), width: 1e6 * width }
        const count = sampleCount(aim, rule)
        const [values, own, uv, rowWeights] = [floats(2 * count), floats(count), doubles(2 * rows), floats(rows)]
        const into = { rules: [rule], cursors: [0], nearestWeights: false, values, weights: [own], uv, rowWeights }
        const { weightSets } = regridChunk(chunk, aim, into)
        const table = new SampleTableBuilder()
        table.add(segmentsOf(aim, rule, 0), rowWeights, weightSets > 0 ? own : undefined)
        const samples = expandTable(table.finish(), uv, rowWeights, count)

        const check = ({ low, high, share }, row, sample) => {
          const cellOf = (channel) => (row * channels + channel) * correlations
          const isGood = (channel) => !flags.subarray(cellOf(channel), cellOf(channel + 1)).includes(1)
          // The piece is the sum of what it takes from each stretch of unflagged channels.
          const gains = upTo(channels, () => 0)
          for (let first = 0, end = 0; first < channels; first = ++end) {
            while (end < channels && isGood(end)) end++
            const [from, to] = [Math.max(low, first), Math.min(high, end)]
            const part = to > from && sincGains(from, to, first, end)
            for (const [at, gain] of part ? part.gains.entries() : []) gains[part.first + at] += gain * (to - from)
          }
          if (sum(gains) < 0.5) return expect(samples.weights[sample]).toBe(0)
          const over = (of) => sum(gains.map((gain, channel) => (gain ? of(gain, cellOf(channel)) : 0)))
          const [re, im] = [0, 1].map((part) =>
            over((gain, cell) => gain * mean((hand) => data[2 * (cell + hand) + part])),
          )
          const weightAt = (cell) => mean((hand) => weights[(hasSpectrum ? cell : row * correlations) + hand])
          const variance = over((gain, cell) => gain ** 2 / weightAt(cell)) / over((gain) => gain ** 2)
          expect(values[2 * sample]).toBeCloseTo(re / sum(gains), 3)
          expect(values[2 * sample + 1] * Math.sign(uv[2 * row])).toBeCloseTo(im / sum(gains), 3)
          expect(samples.weights[sample]).toBeCloseTo(share / variance, 3)
        }
        let sample = 0
        for (const [run, top] of [0, 13].entries()) {
          forEachPiece(band, aim.runs[2 * run], rule, (piece) => {
            for (let row = top; row < top + aim.runs[2 * run + 1]; row++) check(piece, row, sample++)
          })
        }
        expect(sample).toBe(count)
        expect(count).toBeGreaterThan(0)
      }
    }),
)
