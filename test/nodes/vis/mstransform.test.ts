import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { cvel, hanningsmooth, mstransform, readVis, simulate, split } from '../../../app/library.ts'
import { MAX_SAMPLES } from '../../../nodes/kit/blocks/view.ts'
import { byteArray, filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { blankDetails } from '../../../src/vis/details.ts'
import { joinChannels } from '../../../src/vis/transform/join-channels.ts'
import { joinChunks } from '../../../src/vis/transform/join-chunks.ts'
import { hanning, resample } from '../../../src/vis/transform/resample.ts'
import { readRows } from '../../support/rows.ts'
import { project, TINY } from '../pipeline/support.ts'

const channelsAt = (centres, width = 1) => ({
  frequencies: Float64Array.from(centres),
  widths: Float64Array.from(centres, () => width),
})

/** `cell` gives the value, flag and weight of a row, channel and correlation. The imaginary part is minus the value. */
function chunkOf(rows, channels, correlations, cell) {
  const cells = Array.from({ length: rows * channels * correlations }, (_, at) =>
    cell(Math.floor(at / channels / correlations), Math.floor(at / correlations) % channels, at % correlations),
  )
  const details = blankDetails(rows)
  details.antenna2.set([...details.antenna2.keys()])
  const column = (make, pick) => filled(make, cells.flatMap(pick))
  return {
    ...{ rows, channels, correlations, details, hasSpectrum: true },
    data: column(floats, ([value]) => [value, -value]),
    flags: column(byteArray, ([, flag]) => Number(flag)),
    weights: column(floats, ([, , weight]) => weight),
  }
}

const plain = ({ data, flags, weights }) => ({
  values: [...data].filter((_, at) => at % 2 === 0),
  imaginary: [...data].filter((_, at) => at % 2 === 1),
  flags: [...flags],
  weights: [...weights],
})

const closeTo = (values) => values.map((value) => expect.closeTo(value, 3))

describe('the kernels', () => {
  const shapes = [fc.integer({ min: 1, max: 4 }), fc.integer({ min: 4, max: 11 }), fc.integer({ min: 1, max: 5 })]
  const ragged = (row, channel, hand) => [
    ((channel * 7 + row * 3 + hand) % 11) - 5,
    (channel + 2 * row + hand) % 5 === 0,
    1 + ((channel + hand) % 3),
  ]

  test('interpolate linearly, each row with its own frame factor, whichever way the channels run', () => {
    const check = (rows, channels, correlations, isFalling) => {
      const place = (channel) => (isFalling ? channels - 1 - channel : channel)
      const old = channelsAt(Array.from({ length: channels }, (_, channel) => 100 + place(channel)))
      const centres = [99.2, 100.4, 101.7, 102.1, 105.6]
      const factors = Array.from({ length: rows }, (_, row) => 1 + row * 0.0013)
      const resampling = { grid: channelsAt(centres), old, method: 'linear', points: 1 }
      const runs = Float64Array.from(factors.flatMap((factor) => [factor, 1]))
      const found = scoped(() => plain(resample(chunkOf(rows, channels, correlations, ragged), resampling, runs, [])))
      let at = 0
      for (const [row, factor] of factors.entries()) {
        for (const centre of centres) {
          for (let hand = 0; hand < correlations; hand++, at++) {
            const x = place(centre / factor - 100)
            const [a, b] = [Math.floor(x), Math.ceil(x)].map((channel) => ragged(row, channel, hand))
            const mix = (item) => a[item] + (x - Math.floor(x)) * (b[item] - a[item])
            const isOutside = x < 0 || x > channels - 1
            expect(found.flags[at]).toBe(Number(isOutside || a[1] || b[1]))
            if (isOutside) continue
            const cell = [found.values[at], found.imaginary[at], found.weights[at]]
            const variance = (Math.ceil(x) - x) ** 2 / a[2] + (x - Math.floor(x)) ** 2 / b[2]
            expect(cell).toEqual(closeTo([mix(0), -mix(0), 1 / variance]))
          }
        }
      }
    }
    fc.assert(fc.property(...shapes, fc.boolean(), check), { seed: 6, numRuns: 30 })
  })

  test('smooth with 1/4, 1/2, 1/4, spread flags, and give each value the weight of its variance', () => {
    const check = (rows, channels, correlations) => {
      const found = scoped(() => plain(hanning(chunkOf(rows, channels, correlations, ragged), [[0, channels]], [])))
      for (const [at, flag] of found.flags.entries()) {
        const [row, channel] = [Math.floor(at / channels / correlations), Math.floor(at / correlations) % channels]
        const [a, b, c] = [-1, 0, 1].map((offset) => ragged(row, channel + offset, at % correlations))
        const isEnd = channel === 0 || channel === channels - 1
        expect(flag).toBe(Number(isEnd || a[1] || b[1] || c[1]))
        if (isEnd) continue
        const expected = [a[0] / 4 + b[0] / 2 + c[0] / 4, 16 / (1 / a[2] + 4 / b[2] + 1 / c[2])]
        expect([found.values[at], found.weights[at]]).toEqual(closeTo(expected))
      }
    }
    fc.assert(fc.property(...shapes, check), { seed: 6, numRuns: 30 })
  })

  const lookUp = (old, centres, method, cell) => {
    const resampling = { grid: channelsAt(centres), old: channelsAt(old), method, points: 1 }
    return scoped(() => plain(resample(chunkOf(1, old.length, 1, cell), resampling, Float64Array.of(1, 1), [])))
  }

  test('give a cubic back exactly, and let no flagged value into an unflagged one', () => {
    const cubic = (x) => x * x * x - 4 * x
    const found = lookUp([1, 2, 3, 4, 5, 6], [1.5, 3.25, 4.5], 'cubic', (_, at) => [cubic(at + 1), at === 5, 1])
    expect(found.values).toEqual(closeTo([1.5, 3.25, 4.5].map(cubic)))
    expect(found.flags).toEqual([0, 0, 1])
  })

  test('flag the channels in a gap between windows', () => {
    expect(lookUp([1, 2, 6, 7], [1.5, 2, 3, 4, 5, 6], 'linear', () => [1, 0, 1]).flags).toEqual([0, 0, 1, 1, 1, 0])
  })

  test('average windows where they overlap, and take the other where one is flagged', () => {
    const { shares, frequencies } = joinChannels([channelsAt([5, 4, 3]), channelsAt([1, 2, 3, 4])])
    expect([...frequencies]).toEqual([1, 2, 3, 4, 5])
    const found = scoped(() => {
      const falling = chunkOf(1, 3, 1, (_, channel) => [10 + channel, channel === 1, 4])
      return plain(joinChunks([falling, chunkOf(2, 4, 1, (_, channel) => [channel, 0, 2])], [0, 1], shares, [[], []]))
    })
    expect(found.values).toEqual([0, 1, 7, 3, 10, 0, 1, 2, 3, 0])
    expect(found.weights).toEqual(closeTo([2, 2, 8 / 3, 2, 4, 2, 2, 2, 2, 0]))
    expect(found.flags).toEqual([0, 0, 0, 0, 0, 0, 0, 0, 0, 1])
  })
})

describe('the tasks', () => {
  const tiny = readVis(TINY)
  const VELOCITY = { mode: 'velocity', restfreq: '230.538GHz', start: '-4km/s', width: '1.5km/s', nchan: 9 }
  const setsOf = async (targets) => {
    const entries = Object.entries(targets).map(([name, vis]) => [name, readRows(vis)])
    const { values } = await project().compute(Object.fromEntries(entries))
    return Object.fromEntries(Object.entries(values).map(([name, [set]]) => [name, set]))
  }

  test('regridding to the same channels changes nothing', async () => {
    const { same, old } = await setsOf({ same: mstransform(tiny, { regridms: true }), old: split(tiny) })
    expect(same.rows).toEqual(old.rows)
  })

  test("combining two executions gives CASA's 38 channels, and every row", async () => {
    const { joined, old } = await setsOf({ joined: mstransform(tiny, { combinespws: true }), old: split(tiny) })
    expect(joined.meta.windows.map(({ frequencies }) => frequencies.length)).toEqual([38])
    expect(joined.meta.descriptions).toEqual([{ window: 0, polarization: 0 }])
    expect(joined.rows.map(({ time }) => time)).toEqual(old.rows.map(({ time }) => time).sort())
  })

  test('cvel lays out the velocities asked for, in the order of the old channels, and drops flagged rows', async () => {
    const { regridded, old } = await setsOf({ regridded: cvel(tiny, { ...VELOCITY, outframe: 'lsrk' }), old: tiny })
    const [{ frame, frequencies }] = regridded.meta.windows
    const velocities = [...frequencies].map((frequency) => 299_792.458 * (1 - frequency / 230.538e9))
    expect(frame).toBe('LSRK')
    expect(velocities).toEqual(closeTo([8, 6.5, 5, 3.5, 2, 0.5, -1, -2.5, -4]))
    expect(regridded.rows.length).toBe(old.rows.filter(({ flagged, flags }) => !flagged && flags.includes(0)).length)
  })

  test('hanningsmooth keeps the ids, and smooths only the windows of smooth_spw', async () => {
    const { some, one, old } = await setsOf({
      some: hanningsmooth(tiny, { smooth_spw: 1 }),
      one: hanningsmooth(tiny, { spw: '1' }),
      old: tiny,
    })
    const of = ({ rows }, id) => rows.filter(({ window }) => window === id)
    expect(of(some, 0)).toEqual(of(old, 0))
    expect(one.rows).toEqual(of(some, 1))
    expect(one.rows[0].weights[0] / of(old, 1)[0].weights[0]).toBeCloseTo(8 / 3, 5)
  })

  test("windows far apart are joined a few rows at a time, also where all the rows are one antenna's", async () => {
    const vis = simulate({ line: false, antennas: 30, scans: 1, integrations: 1, windows: 4, nchan: 8 })
    const { joined, old } = await setsOf({
      joined: mstransform(vis, { datacolumn: 'data', antenna: '0', combinespws: true }),
      old: split(vis, { datacolumn: 'data', antenna: '0', spw: '0' }),
    })
    const rowSamples = 4 * joined.rows[0].flags.length
    expect(joined.rows.length * rowSamples).toBeGreaterThan(2 * MAX_SAMPLES)
    expect(joined.sources.length).toBeGreaterThan(2)
    const starts = ({ rows }) => rows.map(({ antenna2, data }) => [antenna2, ...data.slice(0, 32)])
    expect(starts(joined)).toEqual(starts(old))
  })

  test.each([
    [{ regridms: true, mode: 'velocity' }, /needs a rest frequency/],
    [{ regridms: true, start: '3km/s' }, /start is a velocity, but mode = 'channel'/],
    [{ regridms: true, ...VELOCITY, start: '900km/s' }, /spw 0 cannot be regridded.*outside the selected data/],
    [{ regridms: true, interpolation: 'fftshift' }, /interpolation.*fftshift/],
    [{ regridms: true, phasecenter: 40 }, /no field 40/],
    [{ chanaverage: true }, /chanbin above 1/],
    [{ timeaverage: true }, /timebin above zero/],
    [{ outframe: 'LSRK', width: 2 }, /width, outframe would do nothing. Set regridms: true/],
    [{ chanbin: 2 }, /Set chanaverage: true/],
    [{ nspw: 2 }, /nspw/],
  ])('refuses %j', async (options, message) => {
    await expect(setsOf({ vis: mstransform(tiny, options) })).rejects.toThrow(message)
  })
})
