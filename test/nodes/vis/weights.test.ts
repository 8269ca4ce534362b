import { describe, expect, test } from 'vitest'
import { initweights, readVis, split, statwt } from '../../../app/library.ts'
import { byteArray, filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { blankDetails } from '../../../src/vis/details.ts'
import { channelEdges, timeBins } from '../../../src/vis/weights/bins.ts'
import { groupByBaseline, tallyChunk, variancesOf } from '../../../src/vis/weights/scatter.ts'
import { readRows } from '../../support/rows.ts'
import { project, TINY } from '../pipeline/support.ts'

const { compute } = project({ threads: 1 })
const vis = readVis(TINY)

async function rowsOf(...targets) {
  const { values } = await compute(targets.map((target) => readRows(...[target].flat())))
  return values.map(([{ rows }]) => rows)
}

const weightsOf = (rows) => rows.map(({ weights }) => weights)
const mean = (values) => values.reduce((a, b) => a + b) / values.length

function expectNear(found, wanted) {
  expect(found.length).toBe(wanted.length)
  expect(found.filter((value, index) => !(Math.abs(value - wanted[index]) <= 1e-6 * wanted[index]))).toEqual([])
}

/** The variance of a unit exposure, from the usable samples of some rows. */
function slowVariance(rows, cells) {
  const samples = rows.flatMap(({ data, flags, flagged, exposure }) =>
    cells.filter((cell) => !flags[cell] && !flagged).map((cell) => [data[2 * cell], data[2 * cell + 1], exposure]),
  )
  if (samples.length < 2) return 0
  const [re, im] = [0, 1].map(
    (part) => mean(samples.map((one) => one[part] * one[2])) / mean(samples.map((one) => one[2])),
  )
  return mean(samples.map(([x, y, exposure]) => exposure * ((x - re) ** 2 + (y - im) ** 2))) / 2
}

const slowWeight = (row, rows, cells) => (slowVariance(rows, cells) ? row.exposure / slowVariance(rows, cells) : 0)
const cellsWhere = (isWanted) => [...Array(48).keys()].filter((cell) => isWanted(cell >> 1, cell & 1))
const fellows = (rows, row) =>
  rows.filter((other) => ['window', 'antenna1', 'antenna2'].every((id) => other[id] === row[id]))

describe('bins', () => {
  test('time stamps fall into bins as in CASA', () => {
    const times = [0, 10, 20, 30, 40]
    const spelt = (size, slides) =>
      timeBins(times, size, slides)
        .map((extent) => extent.join(''))
        .join(' ')
    expect(spelt({ count: 2 }, false)).toBe('02 02 24 24 35')
    expect(spelt({ count: 9 }, false)).toBe('05 05 05 05 05')
    expect(spelt({ count: 2 }, true)).toBe('02 13 24 35 35')
    expect(spelt({ count: 3 }, true)).toBe('03 03 14 25 25')
    expect(spelt({ width: 20 }, false)).toBe('02 02 24 24 45')
    expect(spelt({ width: 20 }, true)).toBe('02 03 14 25 35')
  })

  test('channels are binned by count or width, whichever way they run', () => {
    const falling = Float64Array.of(50, 40, 30, 20, 10)
    expect(channelEdges(falling, undefined)).toEqual([0, 5])
    expect(channelEdges(falling, { count: 2 })).toEqual([0, 2, 4, 5])
    expect(channelEdges(falling, { width: 20 })).toEqual([0, 3, 5])
  })
})

describe('the variance', () => {
  const varianceOf = (rows) =>
    scoped(() => {
      const details = blankDetails(rows.length)
      details.exposure.set(rows.map(({ exposure }) => exposure))
      const [data, flags] = [
        filled(
          floats,
          rows.flatMap((row) => row.data),
        ),
        filled(
          byteArray,
          rows.flatMap((row) => row.flags),
        ),
      ]
      const chunk = { rows: rows.length, channels: 3, correlations: 1, details, data, flags }
      const cells = { edges: [0, 3], channels: [[0, 2]], hands: 1 }
      return variancesOf(tallyChunk(chunk, groupByBaseline(chunk, [0, rows.length]), cells), 2)[0]
    })
  const row = (exposure, data, flags = [0, 0, 0]) => ({ exposure, data, flags })

  test('is accurate under a bright source, with unequal exposures', () => {
    const rows = [row(2, [1, 2, 3, 5, 0, 1]), row(7, [4, 4, 0, 2, 9, 9], [0, 0, 1])]
    const bright = rows.map((one) => ({ ...one, data: one.data.map((value) => value + 8e6) }))
    expectNear([varianceOf(bright)], [slowVariance(rows, [0, 1, 2])])
  })

  test('is exactly zero for constant data', () => {
    expect(varianceOf([row(0.3, Array(6).fill(0.1)), row(0.7, Array(6).fill(0.1))])).toBe(0)
  })

  test('leaves out samples that are not finite', () => {
    expect(varianceOf([row(1, [Number.NaN, 0, 1, 0, 3, 0]), row(1, [0, Infinity, 1, 0, 3, 0])])).toBe(0.5)
  })
})

describe('statwt', () => {
  test('weighs each selected row by its line-free channels, and leaves SIGMA and other rows alone', async () => {
    const weighted = statwt(vis, { field: 'Disk', fitspw: '*:6~17', excludechans: true })
    const [before, after, raw, rawAfter] = await rowsOf(
      [vis, 'corrected'],
      [weighted, 'corrected'],
      [vis, 'raw'],
      [weighted, 'raw'],
    )
    const cells = [0, 1].map((own) => cellsWhere((channel, hand) => hand === own && (channel < 6 || channel > 17)))
    const wanted = before.flatMap((row) =>
      row.field === 1 ? cells.map((own) => slowWeight(row, [row], own)) : row.weights,
    )
    expectNear(weightsOf(after).flat(), wanted)
    expect(weightsOf(rawAfter)).toEqual(weightsOf(raw))
  })

  test('pools a baseline across blocks, by channel bin, and flags what is outside wtrange', async () => {
    const options = { timebin: '1e7s', combine: 'scan,field,state,corr', chanbin: 10, wtrange: [0, 100] }
    const weighted = statwt(vis, options)
    const [before, after] = await rowsOf([vis, 'corrected'], [weighted, 'corrected'])
    const bins = [0, 1, 2].map((bin) => cellsWhere((channel) => Math.floor(channel / 10) === bin))
    const wanted = before.flatMap((row) =>
      bins.flatMap((cells) => Array(cells.length).fill(slowWeight(row, fellows(before, row), cells))),
    )
    expectNear(weightsOf(after).flat(), wanted)
    const flags = before.flatMap((row) => row.flags)
    const newFlags = after.flatMap((row) => row.flags)
    expect(newFlags).toEqual(flags.map((flag, at) => +(flag || wanted[at] === 0 || wanted[at] > 100)))
    expect(newFlags).not.toEqual(flags)
    const counted = wanted.filter((_, at) => !flags[at])
    const { values, stages } = await compute(weighted.summary)
    const centre = mean(counted)
    const variance = (mean(counted.map((weight) => (weight - centre) ** 2)) * counted.length) / (counted.length - 1)
    expectNear([values.mean, values.variance], [centre, variance])
    expect(stages.statwt?.computed ?? 0).toBe(0)
  })

  test('slides a bin over neighbouring time stamps', async () => {
    const weighted = statwt(vis, { timebin: 3, slidetimebin: true, combine: ['scan', 'field', 'state'] })
    const [before, after] = await rowsOf([vis, 'corrected'], [weighted, 'corrected'])
    const wanted = before.flatMap((row) => {
      const own = fellows(before, row).sort((a, b) => a.time - b.time)
      const first = Math.min(Math.max(own.indexOf(row) - 1, 0), own.length - 3)
      return [0, 1].map((wantedHand) =>
        slowWeight(
          row,
          own.slice(first, first + 3),
          cellsWhere((_, hand) => hand === wantedHand),
        ),
      )
    })
    expectNear(weightsOf(after).flat(), wanted)
  })

  test("gives DATA's scatter to a split of DATA, and not to one of CORRECTED_DATA", async () => {
    const weighted = statwt(vis, { datacolumn: 'data' })
    const splits = [vis, weighted].flatMap((one) => [split(one, { datacolumn: 'data' }), split(one)])
    const [data, corrected, newData, newCorrected] = await rowsOf(...splits)
    const wanted = data.flatMap((row) =>
      [0, 1].map((own) =>
        slowWeight(
          row,
          [row],
          cellsWhere((_, hand) => hand === own),
        ),
      ),
    )
    expectNear(weightsOf(newData).flat(), wanted)
    expect(weightsOf(newCorrected)).toEqual(weightsOf(corrected))
  })

  test('beside CORRECTED_DATA, channel bins of DATA reach a split as their median', async () => {
    const [binned] = await rowsOf(split(statwt(vis, { datacolumn: 'data', chanbin: 8 }), { datacolumn: 'data' }))
    function median(row, own) {
      const cells = cellsWhere((_, hand) => hand === own)
      const bins = [0, 1, 2].map((bin) => slowWeight(row, [row], cells.slice(8 * bin, 8 * bin + 8)))
      const sorted = cells.flatMap((cell) => (row.flags[cell] ? [] : [bins[cell >> 4]])).sort((a, b) => a - b)
      return sorted.length === 0 ? 0 : (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2
    }
    expectNear(
      weightsOf(binned).flat(),
      binned.flatMap((row) => [median(row, 0), median(row, 1)]),
    )
  })

  test('flags bins with fewer samples than minsamp, unless it only previews, and reads nothing again for it', async () => {
    await compute(statwt(vis, { spw: '0' }).summary)
    const strict = { spw: '0', minsamp: 25 }
    const { values, stages } = await compute(
      [statwt(vis, strict), statwt(vis, { ...strict, preview: true }), vis].map((one) => readRows(one)),
    )
    const [[{ rows }], previewed, before] = values
    expect(
      new Set(rows.filter(({ window }) => window === 0).flatMap(({ flags, flagged }) => [...flags, flagged])),
    ).toEqual(new Set([1]))
    expect(previewed).toEqual(before)
    expect(stages.statwt.computed).toBe(0)
  })

  test.each([
    [{ statalg: 'chauvenet' }, /statalg.*only statalg = 'classic'/],
    [{ combine: 'spw' }, /cannot combine 'spw'/],
    [{ timebin: 1.5 }, /timebin.*whole number of time stamps/],
    [{ chanbin: '0MHz' }, /chanbin.*above zero/],
    [{ wtrange: [1] }, /two different weights/],
    [{ spw: '0:2~5' }, /whole windows/],
    [{ fitspw: '0', excludechans: true }, /no channel of spw 0/],
    [{ datacolumn: 'residual' }, /no MODEL_DATA/],
  ])('refuses %j', async (options, message) => {
    await expect(compute(statwt(vis, options).summary)).rejects.toThrow(message)
  })
})

describe('initweights', () => {
  test('nyq gives twice the bandwidth times the exposure, whichever column is split', async () => {
    const nominal = initweights(vis)
    for (const rows of await rowsOf(split(nominal), split(nominal, { datacolumn: 'data' }))) {
      expectNear(
        weightsOf(rows).flat(),
        rows.flatMap(({ exposure }) => Array(2).fill(2 * 976_562.5 * exposure)),
      )
    }
  })

  test("sigma gives CORRECTED_DATA the weights of DATA's SIGMA", async () => {
    const [raw, before, after] = await rowsOf(
      [vis, 'raw'],
      [vis, 'corrected'],
      [initweights(vis, { wtmode: 'sigma' }), 'corrected'],
    )
    expect(weightsOf(before)).not.toEqual(weightsOf(raw))
    expect(after).toEqual(before.map((row, index) => ({ ...row, weights: raw[index].weights })))
  })

  test('a spectrum is added, set anew and dropped', async () => {
    const spread = initweights(vis, { wtmode: 'weight', dowtsp: true })
    const [ones, dropped] = ['ones', 'delwtsp'].map((wtmode) => initweights(spread, { wtmode }))
    const [before, ...after] = (await rowsOf(vis, spread, ones, dropped)).map(weightsOf)
    expect(after).toEqual([
      before.map((pair) => Array(24).fill(pair).flat()),
      before.map(() => Array(48).fill(1)),
      before,
    ])
  })

  test.each([
    [{ wtmode: 'tsys' }, /Tsys tables/],
    [{ tsystable: 'cal.tsys' }, /tsystable.*Tsys tables/],
    [{ wtmode: 'weight' }, /needs dowtsp = true/],
  ])('refuses %j', async (options, message) => {
    await expect(compute(readRows(initweights(vis, options)))).rejects.toThrow(message)
  })
})
