import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { readVis, split } from '../../../app/library.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { byteArray, filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { binChunk, binWindow, channelBins } from '../../../src/vis/average/channels.ts'
import { TimeBins } from '../../../src/vis/average/time-bins.ts'
import { TimeSums } from '../../../src/vis/average/time-sums.ts'
import { settle } from '../../../src/vis/average/weights.ts'
import { blankDetails } from '../../../src/vis/details.ts'
import { readRows } from '../../support/rows.ts'
import { project, TINY } from '../pipeline/support.ts'

const sum = (values) => values.reduce((a, b) => a + b, 0)
const range = (length) => Array.from({ length }, (_, index) => index)

function expectClose(actual, expected) {
  expect(actual.length).toBe(expected.length)
  const scale = expected.reduce((most, value) => Math.max(most, Math.abs(value)), 1e-30)
  const worst = expected.reduce((most, value, index) => Math.max(most, Math.abs(value - actual[index])), 0)
  expect(worst / scale).toBeLessThan(1e-5)
}

/** The obvious mean of samples `{ real, imaginary, weight, flag }`. */
function meanOf(samples) {
  const flag = Number(samples.every((sample) => sample.flag))
  const used = samples.filter((sample) => sample.flag === flag)
  const weight = sum(used.map((sample) => sample.weight))
  const part = (name) => sum(used.map((sample) => sample.weight * sample[name])) / weight
  return { real: part('real'), imaginary: part('imaginary'), weight, flag }
}

const samplesOf = ({ data, flags, weights }) =>
  range(flags.length).map((cell) => ({
    real: data[2 * cell],
    imaginary: data[2 * cell + 1],
    flag: flags[cell],
    weight: weights[cell % weights.length],
  }))

const overTime = (rows) => rows[0].map((_, cell) => meanOf(rows.map((row) => row[cell])))

const overChannels = (row, hands, width) =>
  range(Math.floor(row.length / hands / width)).flatMap((bin) =>
    range(hands).map((hand) => meanOf(range(width).map((step) => row[(bin * width + step) * hands + hand]))),
  )

function rowWeightsOf(row, hands) {
  return range(hands).map((hand) => {
    const own = row.filter((_, cell) => cell % hands === hand)
    const used = own.some(({ flag }) => !flag) ? own.filter(({ flag }) => !flag) : own
    return sum(used.map(({ weight }) => weight)) / used.length
  })
}

/** An average has a weight for each channel if its input had, or if flags leave their weights unequal. */
function expectRows({ data, flags, weights }, rows, hands, hadSpectrum) {
  const isUneven = (row) => {
    const means = rowWeightsOf(row, hands)
    return row.some(({ flag, weight }, cell) => !flag && Math.abs(weight / means[cell % hands] - 1) > 1e-6)
  }
  const hasSpectrum = hadSpectrum || rows.some(isUneven)
  expect([...flags]).toEqual(rows.flat().map(({ flag }) => flag))
  expectClose(
    data,
    rows.flat().flatMap(({ real, imaginary }) => [real, imaginary]),
  )
  expectClose(
    weights,
    rows.flatMap((row) => (hasSpectrum ? row.map(({ weight }) => weight) : rowWeightsOf(row, hands))),
  )
}

function chunkOf(rows, correlations, hasSpectrum, details = {}) {
  const parts = rows.flat().flatMap(({ real, imaginary }) => [real, imaginary])
  const flags = rows.flat().map(({ flag }) => flag)
  const weights = rows.flatMap((row) => (hasSpectrum ? row : row.slice(0, correlations)).map(({ weight }) => weight))
  return {
    rows: rows.length,
    channels: rows[0].length / correlations,
    correlations,
    details: { ...blankDetails(rows.length), ...details },
    data: filled(floats, parts),
    flags: filled(byteArray, flags),
    weights: filled(floats, weights),
    hasSpectrum,
  }
}

const upTo = (max) => fc.integer({ min: 1, max })
const sample = fc.record({ real: upTo(99), imaginary: upTo(99), weight: upTo(9), flag: fc.nat(1) })
const exactly = (item, length) => fc.array(item, { minLength: length, maxLength: length })
const cubes = fc
  .record({ hands: upTo(4), channels: upTo(11), count: upTo(7), hasSpectrum: fc.boolean() })
  .chain(({ hands, channels, count, hasSpectrum }) =>
    exactly(exactly(sample, hands * channels), count).map((rows) => ({
      hands,
      channels,
      hasSpectrum,
      rows: rows.map((row) =>
        row.map((one, cell) => ({ ...one, weight: row[hasSpectrum ? cell : cell % hands].weight })),
      ),
    })),
  )

describe('the kernels', () => {
  test('average channels as the obvious sums do, for any shape', () => {
    const property = fc.property(cubes, upTo(11), ({ hands, channels, hasSpectrum, rows }, wanted) =>
      scoped(() => {
        const width = Math.min(wanted, channels)
        const binned = binChunk(
          chunkOf(rows, hands, hasSpectrum),
          { width, runs: [[0, Math.floor(channels / width)]] },
          [],
        )
        const expected = rows.map((row) => overChannels(row, hands, width))
        expectRows(binned, expected, hands, hasSpectrum)
      }),
    )
    fc.assert(property, { seed: 1 })
  })

  test('average times as the obvious sums do, for any shape', () => {
    const property = fc.property(cubes, upTo(3), ({ hands, channels, hasSpectrum, rows }, wanted) =>
      scoped(() => {
        const bins = Math.min(wanted, rows.length)
        const sums = new TimeSums(bins, { channels, correlations: hands })
        for (const [index, row] of rows.entries())
          sums.add(chunkOf([row], hands, hasSpectrum), Int32Array.of(index % bins))
        const expected = range(bins).map((bin) => overTime(rows.filter((_, index) => index % bins === bin)))
        expectRows(settle(sums.finish()), expected, hands, hasSpectrum)
      }),
    )
    fc.assert(property, { seed: 2 })
  })

  test('leave out a NaN that is flagged or has no weight, and a row with FLAG_ROW', () => {
    const one = (real, weight, flag) => ({ real, imaginary: 0, weight, flag })
    const samples = [one(NaN, 1, 1), one(3, 2, 0), one(NaN, 0, 0), one(NaN, NaN, 1)]
    scoped(() => {
      expect([...binChunk(chunkOf([samples], 1, true), { width: 4, runs: [[0, 1]] }, []).data]).toEqual([3, 0])
      const sums = new TimeSums(1, { channels: 1, correlations: 1 })
      const rows = [...samples, one(50, 1, 0)].map((cell) => [cell])
      sums.add(chunkOf(rows, 1, false, { flagged: Uint8Array.of(0, 0, 0, 0, 1) }), new Int32Array(5))
      const { data, details } = sums.finish().chunk
      expect([...data, ...details.flagged, ...details.uvw]).toEqual([3, 0, 0, 0, 0, 0])
    })
  })

  test("give CASA's time, interval, exposure, centroid and uvw", () => {
    const rows = range(3).map((step) =>
      [1, 10].map((weight) => ({ real: 0, imaginary: 0, weight: weight + step, flag: Number(step === 0) })),
    )
    const time = Float64Array.of(0, 10, 20)
    const small = {
      time,
      centroid: time,
      interval: Float64Array.of(9, 8.9, 8.8),
      exposure: Float64Array.of(8, 8.01, 8.02),
      uvw: Float64Array.of(0, 0, 0, 100, 0, 0, 200, 0, 0),
    }
    scoped(() => {
      const sums = new TimeSums(1, { channels: 1, correlations: 2 })
      sums.add(chunkOf(rows, 2, false, small), new Int32Array(3))
      const { details, weights } = settle(sums.finish())
      const found = ['time', 'interval', 'exposure', 'centroid', 'uvw'].map((name) => details[name][0])
      expectClose([...found, ...weights], [10, 28.9, 16.03, 15.35714, 153.571429, 5, 23])
    })
  })
})

describe('bins', () => {
  const windowOf = (channels, sign = 1) => ({
    frequencies: Float64Array.from(channels, (channel) => 1000 + sign * channel),
    widths: Float64Array.from(channels, () => sign),
  })

  test('of channels start again after a gap, and shrink to fit', () => {
    const window = windowOf([0, 1, 2, 10, 11, 12, 13], -1)
    const centres = (width) => [...binWindow(window, channelBins(window, width)).frequencies]
    expect([2, 5, 7].map(centres)).toEqual([[999.5, 989.5, 987.5], [988.5], [993]])
  })

  test("of channels have CASA's effective bandwidth", () => {
    const window = { ...windowOf(range(8)), bandwidths: new Float64Array(8).fill(2.5) }
    expect([...binWindow(window, channelBins(window, 4)).bandwidths]).toEqual([5.5, 5.5])
  })

  test('of time open at the first row of each baseline, in whatever order the rows come', () => {
    const rows = (time, antenna2) => ({ time, antenna1: time.map(() => 0), antenna2 })
    const bins = new TimeBins([rows([20, 20, 30], [1, 2, 2]), rows([0, 10, 10], [1, 1, 2])], 20)
    expect(
      range(bins.count).map((bin) => `${bins.firstTime(bin)}~${2 * bins.middle(bin) - bins.firstTime(bin)}`),
    ).toEqual(['0~10', '10~20', '20~20', '30~30'])
    expect(bins.targets.map((own) => own.join())).toEqual(['2,1,3', '0,0,1'])
  })

  test('of time are divided into bounded blocks, between times if that can be', () => {
    const bins = new TimeBins([{ time: [0, 0, 1, 1, 2, 2, 2, 2], antenna1: range(8), antenna2: range(8) }], 1)
    expect(bins.divide(Int32Array.from(range(8)), 3).map(String)).toEqual(['0,1', '2,3', '4,5,6', '7'])
  })
})

describe('split', () => {
  const { compute } = project()
  const rowsOf = async (options, column) =>
    (await compute({ rows: readRows(split(readVis(TINY), options), column) })).values.rows[0]
  const keyOf = ({ window, field, antenna1, antenna2 }) => [window, field, antenna1, antenna2].join()

  test('averages every scan of a baseline and then its channels, with a width for each window', async () => {
    const input = await rowsOf({ field: 'Disk', spw: '0,1' })
    const { meta, rows } = await rowsOf({ field: 'Disk', spw: '0,1', timebin: '1d', combine: 'Scan', width: [5, 1000] })
    expect(meta.windows.map(({ frequencies }) => frequencies.length)).toEqual([4, 1])
    expect(rows.map(keyOf).sort()).toEqual([...new Set(input.rows.map(keyOf))].sort())
    for (const row of rows) {
      const own = input.rows.filter((other) => keyOf(other) === keyOf(row))
      expect(own.length).toBeGreaterThan(1)
      const last = own.findLast(({ flags }) => flags.includes(0)) ?? own.at(-1)
      expect([row.scan, row.time]).toEqual([own[0].scan, (own[0].time + last.time) / 2])
      expectRows(row, [overChannels(overTime(own.map(samplesOf)), 2, [5, 24][row.window])], 2, row.window === 0)
    }
  })

  test('numbers windows, and gives them their widths, in the order typed', async () => {
    const { meta, rows } = await rowsOf({ spw: '1,0:0~15', width: [2, 8] })
    expect(meta.windows.map(({ from, frequencies }) => `${from[0][1]}: ${frequencies.length}`)).toEqual([
      '1: 12',
      '0: 2',
    ])
    expect(rows.every(({ window, flags }) => flags.length === [24, 4][window])).toBe(true)
  })

  test('stops a time bin at a scan unless it is combined', async () => {
    expect((await rowsOf({ timebin: '1d' })).rows.length).toBe((await rowsOf({})).rows.length)
  })

  test('averages each column of several as it would alone', async () => {
    const options = { timebin: '1d', combine: 'scan', width: 3 }
    const column = async (name, ...given) => (await rowsOf(...given)).rows.map((row) => row[name])
    const all = { ...options, datacolumn: 'all' }
    expect(await column('data', all, 'data')).toEqual(await column('data', { ...options, datacolumn: 'data' }))
    expect(await column('data', all, 'corrected')).toEqual(await column('data', options))
    expect(await column('weights', all, 'data')).toEqual(await column('weights', options))
  })

  test('gives MODEL_DATA alone the weights of SIGMA, and weights of 1 in an average', async () => {
    const addModel = defineTask({
      name: 'addModel',
      describe({ sets: [set] }, _, { work }) {
        const withModel = ({ sources, ...block }) => ({ ...block, sources: { ...sources, model: sources.corrected } })
        const blocks = work.save(work.load(set.blocks).map(withModel))
        return { sets: [{ ...set, blocks, columns: [...set.columns, 'model'] }] }
      },
    })
    const firstRow = async (options) => {
      const rows = readRows(split(addModel(readVis(TINY)), { field: 'Disk', spw: '0:8~11', ...options }))
      return (await compute({ rows })).values.rows[0].rows.find(({ flags }) => !flags.includes(1))
    }
    const [model, data, corrected] = [
      await firstRow({ datacolumn: 'model' }),
      await firstRow({ datacolumn: 'data' }),
      await firstRow({}),
    ]
    expect(model).toEqual({ ...data, data: corrected.data })
    expect((await firstRow({ datacolumn: 'model', width: 4 })).weights).toEqual([4, 4])
  })

  test('drops the wholly flagged rows with keepflags false', async () => {
    const { rows } = await rowsOf({})
    const unflagged = rows.filter(({ flagged, flags }) => !flagged && flags.includes(0))
    expect(unflagged.length).toBeLessThan(rows.length)
    expect((await rowsOf({ keepflags: false })).rows).toEqual(unflagged)
  })

  test('numbers the antennas from 0 when both ends of every baseline are named', async () => {
    const { meta, rows } = await rowsOf({ antenna: '2,5,7&' })
    expect(meta.antennas.map(({ from }) => from[0][1])).toEqual([2, 5, 7])
    expect(new Set(rows.map(({ antenna1, antenna2 }) => `${antenna1}&${antenna2}`))).toEqual(
      new Set(['0&1', '0&2', '1&2']),
    )
  })

  test('keeps an average, and makes again only the window whose width changes', async () => {
    const own = project()
    const averaged = async (width) =>
      (await own.compute({ rows: readRows(split(readVis(TINY), { field: 'Disk', spw: '0,1', width })) })).stages.average
    const { computed } = await averaged(4)
    expect(await averaged('4, 4')).toMatchObject({ computed: 0, reused: computed })
    expect(await averaged([4, 6])).toMatchObject({ computed: computed / 2, reused: computed / 2 })
  })

  test.each([
    [{ width: 0 }, /width.*at least 1/s],
    [{ spw: '0', width: [2, 3] }, /2 items, but the selection has 1 window of tiny.ms/],
    [{ timebin: '-3s' }, /timebin.*zero or more/s],
    [{ timebin: '30m/s' }, /timebin.*time/s],
    [{ combine: 'spw' }, /cannot cross 'spw'/],
    [{ datacolumn: 'FLOAT_DATA' }, /single-dish/],
    [{ datacolumn: 'lag_data' }, /LAG_DATA/],
    [{ datacolumn: 'data,model,corrected' }, /has no MODEL_DATA/],
  ])('refuses %j', async (options, message) => {
    await expect(rowsOf(options)).rejects.toThrow(message)
  })
})
