import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { mstransform, plotms, readVis, split, uvcontsub } from '../../../app/library.ts'
import { Scatter } from '../../../src/plots/scatter.ts'
import { readRows } from '../../support/rows.ts'
import { project, TINY } from '../pipeline/support.ts'
import { figureOf, layersOf, pointsIn } from './support.ts'

const { compute } = project()
const find = async (target) => (await compute(target)).values
const vis = split(readVis(TINY), { field: 'Disk', spw: '0:2~9', datacolumn: 'data' })
const pointsOf = async (options, data = vis) => {
  const { panels } = await find(figureOf(plotms(data, options)))
  return pointsIn(...layersOf(panels[0], 'cloud').map(({ cloud }) => cloud))
}

/** Weighted means by the plainest route. `keysOf` gives a sample's groups, each with the sign of its baseline. */
async function means(keysOf) {
  const [{ rows }] = await find(readRows(vis))
  const sums = new Map()
  for (const row of rows.filter(({ flagged }) => !flagged)) {
    for (const [at, flag] of row.flags.entries()) {
      const [weight, real, imag] = [row.weights[at % row.weights.length], row.data[2 * at], row.data[2 * at + 1]]
      for (const [key, sign] of flag ? [] : keysOf(row, at >> 1)) {
        const terms = [1, real, sign * imag, Math.hypot(real, imag), at >> 1, Math.hypot(row.uvw[0], row.uvw[1])]
        const old = sums.get(`${key} ${at & 1}`)
        sums.set(
          `${key} ${at & 1}`,
          terms.map((term, part) => weight * term + (old?.[part] ?? 0)),
        )
      }
    }
  }
  return [...sums.values()].map((sum) => sum.slice(1).map((part) => part / sum[0]))
}

const sorted = (values) => values.toSorted((a, b) => a - b)
const expectClose = (found, wanted, within = 1e-5) => {
  expect(found.length).toBe(wanted.length)
  expect(Math.max(...sorted(found).map((value, at) => Math.abs(value - sorted(wanted)[at])))).toBeLessThan(within)
}
const ALL_TIME = { avgtime: '1e8', avgscan: true }

describe('plotms', () => {
  test("averages each antenna's baselines, turned to start from it", async () => {
    const wanted = await means((row, channel) =>
      row.antenna1 === row.antenna2
        ? []
        : [
            [`${row.antenna1} ${channel}`, 1],
            [`${row.antenna2} ${channel}`, -1],
          ],
    )
    const found = await pointsOf({ xaxis: 'channel', yaxis: 'phase', avgantenna: true, ...ALL_TIME })
    expectClose(
      found.map(([, y]) => y),
      wanted.map(([real, imag]) => (Math.atan2(imag, real) * 180) / Math.PI),
      1e-3,
    )
  })

  test('averages amplitudes with scalar, over all baselines and in bins of channels', async () => {
    const wanted = await means((row, channel) =>
      row.antenna1 === row.antenna2 ? [] : [[`${row.scan} ${channel >> 2}`, 1]],
    )
    const found = await pointsOf({ xaxis: 'chan', avgbaseline: true, avgtime: 1e8, avgchannel: '4', scalar: true })
    expectClose(
      found.map(([, y]) => y),
      wanted.map((mean) => mean[2]),
    )
    expect([...new Set(found.map(([x]) => x))]).toEqual([1.5, 5.5])
  })

  test('puts each baseline at its mean distance', async () => {
    const wanted = await means((row) => [[`${row.antenna1} ${row.antenna2}`, 1]])
    const found = await pointsOf({ xaxis: 'uvdist', avgchannel: 99, ...ALL_TIME })
    expectClose(
      found.map(([, y]) => y),
      wanted.map(([real, imag]) => Math.hypot(real, imag)),
    )
    expectClose(
      found.map(([x]) => x),
      wanted.map((mean) => mean[4]),
      1,
    )
  })

  test('gives velocities in the frame that mstransform gives', async () => {
    const moved = mstransform(vis, { regridms: true, outframe: 'LSRK', datacolumn: 'data' })
    const options = { xaxis: 'velocity', restfreq: '230.538GHz', avgbaseline: true, ...ALL_TIME }
    const ends = async (...given) =>
      (await pointsOf(...given)).map(([x]) => x).filter((_, at, all) => at === 0 || at === all.length - 1)
    const [own, converted, theirs] = [
      await ends(options),
      await ends({ ...options, freqframe: 'LSRK' }),
      await ends(options, moved),
    ]
    expect(Math.abs(own[0] - theirs[0])).toBeGreaterThan(5)
    expectClose(converted, theirs, 0.2)
  })

  test('draws both halves of the uv plane', async () => {
    const points = await pointsOf({ xaxis: 'u', yaxis: 'v', correlation: 'XX' })
    expect(points).toEqual(points.map(([u, v]) => [-u, -v]).reverse())
  })

  test('has a panel for each window, shades the fitted channels, and reads nothing for a new title', async () => {
    const line = uvcontsub(split(readVis(TINY), { field: 'Disk' }), { fitspw: '0:2~5;18~21,1:3~6;17~20' })
    const options = { xaxis: 'channel', iteraxis: 'spw', coloraxis: 'corr', ...ALL_TIME }
    const { panels, legend } = await find(figureOf(plotms(line, options)))
    expect(panels.map((panel) => [panel.name, layersOf(panel, 'bands')[0].spans.flat()])).toEqual([
      ['spw 0', [1.5, 5.5, 17.5, 21.5]],
      ['spw 1', [2.5, 6.5, 16.5, 20.5]],
    ])
    expect(legend.map(({ label }) => label)).toEqual(['XX', 'YY', 'fitted channels'])
    const { stages, inputBytes } = await compute(plotms(line, { ...options, title: 'CO' }))
    expect([stages.plot.computed, stages.plotms.computed, inputBytes]).toEqual([1, 0, 0])
  })

  test.each([
    [{ xaxis: 'azimuth' }, /xaxis = 'azimuth' is not valid/],
    [{ avgscan: true }, /need avgtime/],
    [{ avgchannel: '2.5' }, /whole number of channels/],
    [{ fitspw: '0:1~2' }, /xaxis is 'time'/],
    [{ plotfile: 'a.png' }, /exportpng/],
    [{ plotrange: [0, 0, 1e6, 2e6] }, /no point to draw/],
  ])('refuses %j', (options, message) => expect(compute(plotms(vis, options))).rejects.toThrow(message))
})

test('a scatter keeps every point to within a cell, however its range grows', () => {
  const box = Float64Array.of(-1e300, 1e300, -1e300, 1e300)
  const numbers = fc.tuple(
    fc.constantFrom(0, -3, 5e9),
    fc.constantFrom(1e-3, 1, 1e4),
    fc.integer({ min: 9000, max: 40_000 }),
  )
  fc.assert(
    fc.property(numbers, ([start, step, count]) => {
      const xs = Float64Array.from({ length: count }, (_, at) => start + step * at)
      const scatter = new Scatter()
      scatter.add(
        xs,
        xs.map((_, at) => (at === 77 ? 9 : -at / count)),
        count,
        box,
      )
      const cloud = scatter.finish()
      const points = pointsIn(cloud).map(([x, y]) => [(x - start) / step / count, y])
      expect([cloud.count, cloud.y[1]]).toEqual([count, 9])
      expect(points.filter(([x, y]) => Math.abs(x + y) > 0.02).map(([, y]) => Math.round(y))).toEqual([9])
      expect(Math.max(...points.slice(1).map(([x], at) => x - points[at][0]))).toBeLessThan(1 / 900)
    }),
    { seed: 1, numRuns: 15 },
  )
})
