import { describe, expect, test } from 'vitest'
import { cvel, hanningsmooth, mstransform, split } from '../../../app/library.ts'
import { siteOf } from '../../../src/sky/sites.ts'
import { frameFactor } from '../../../src/sky/spectral/doppler.ts'
import { spanBetween, spanGains } from '../../../src/vis/transform/integrate.ts'
import { sincGains } from '../../src/sky/spectral/sinc-gains.ts'
import { readRows } from '../../support/rows.ts'
import { project } from '../pipeline/support.ts'
import { lineMean, madeSpectra, ORIGIN, WIDTH } from './made-spectra.ts'

const { compute } = project({ threads: 1 })
const LINE = { centre: 23.3, sigma: 1 }
const FLUX = Math.sqrt(2 * Math.PI)
const sum = (values) => values.reduce((a, b) => a + b, 0)
const spectra = (plan = {}) => madeSpectra({ line: LINE, windows: [{}], ...plan })
const gridOf = (start, width) => ({
  mode: 'frequency',
  start: `${ORIGIN + start * WIDTH}Hz`,
  width: `${width * WIDTH}Hz`,
  nchan: Math.floor(36 / width),
})

/** For each channel with unflagged samples: where it is, their mean signal, and their weight times their squared noise. */
async function measure(vis, isWanted = () => true) {
  const { values, warnings } = await compute(readRows(vis))
  const [{ meta, rows }] = values
  const [{ frequencies, widths }] = meta.windows
  const all = [...frequencies].map((frequency, channel) => {
    const samples = rows
      .filter(isWanted)
      .flatMap(({ data, flags, weights }) =>
        [2 * channel, 2 * channel + 1]
          .filter((cell) => !flags[cell])
          .map((cell) => [data[2 * cell], weights[cell % weights.length] * data[2 * cell + 1] ** 2]),
      )
    const [value, scatter] = [0, 1].map((part) => sum(samples.map((sample) => sample[part])) / samples.length)
    const [at, width] = [(frequency - ORIGIN) / WIDTH, Math.abs(widths[channel]) / WIDTH]
    return { at, width, value, scatter, count: samples.length }
  })
  const channels = all.filter(({ count }) => count > 0)
  const flux = sum(channels.map(({ value, width }) => value * width))
  return {
    channels,
    warnings: warnings.join(),
    flux: flux / FLUX,
    centroid: sum(channels.map(({ value, width, at }) => value * width * at)) / flux,
    error: Math.max(
      ...channels.map(({ at, width, value }) => Math.abs(value - lineMean(LINE, at - width / 2, at + width / 2))),
    ),
    scatter: sum(channels.map(({ scatter, count }) => scatter * count)) / sum(channels.map(({ count }) => count)),
  }
}

/** The weights are one over the variance: overall, and in each channel as far as its samples can tell. */
function expectTrueWeights({ scatter, channels }, tolerance = 0.045) {
  expect(Math.abs(scatter - 1)).toBeLessThan(tolerance)
  for (const own of channels) expect(Math.abs(own.scatter - 1)).toBeLessThan(4.5 * Math.sqrt(2 / own.count))
}

function expectTrueLine(found) {
  expect(found.error).toBeLessThan(0.006)
  expect(found.flux).toBeCloseTo(1, 3)
}

describe('by default', () => {
  test.each([0.4, 1, 1.3, 1.9, 2, 2.7, 5])(
    'channels %f wide hold the mean of the line, and weights follow the noise',
    async (width) => {
      for (const window of [{}, { first: 47, step: -1 }]) {
        const found = await measure(cvel(spectra({ windows: [window] }), gridOf(6.5, width)))
        expectTrueLine(found)
        expectTrueWeights(found, 0.06)
        // Channels much wider than the line cannot tell where in them it is.
        if (width <= 2) expect(found.centroid).toBeCloseTo(LINE.centre, 1)
        if (width <= 1.3) expect(found.centroid).toBeCloseTo(LINE.centre, 3)
      }
    },
  )

  test('a flag spoils only the channels that overlap it, and their neighbours keep the flux and true weights', async () => {
    const found = await measure(cvel(spectra({ flagged: [15, 29], isUneven: true }), gridOf(6.5, 1)))
    const lost = Array.from({ length: 36 }, (_, at) => 6.5 + at).filter(
      (at) => !found.channels.some((own) => own.at === at),
    )
    expect(lost).toEqual([14.5, 15.5, 28.5, 29.5])
    expectTrueLine(found)
    expectTrueWeights(found)
    const ragged = await measure(cvel(spectra({ scattered: 0.1 }), gridOf(6.5, 1)))
    expect(sum(ragged.channels.map(({ count }) => count)) / (36 * 552)).toBeCloseTo(0.81, 1)
    expect(ragged.error).toBeLessThan(0.05)
    expectTrueWeights(ragged)
  })

  test('a channel that juts out of the band, or into a gap, is flagged', async () => {
    const { channels } = await measure(cvel(spectra(), { spw: '0:0~9;20~47', ...gridOf(-0.5, 2) }))
    expect(channels.map(({ at }) => at)).toEqual([1.5, 3.5, 5.5, 7.5, 21.5, 23.5, 25.5, 27.5, 29.5, 31.5, 33.5])
  })

  test('a window that would fill no new channel is refused, and narrower channels keep it', async () => {
    const vis = spectra({ windows: [{ channels: 1 }, { first: 3.5, channels: 1 }, { first: 7, channels: 1 }] })
    await expect(measure(mstransform(vis, { combinespws: true }))).rejects.toThrow(/fill no whole new channel/)
    const { channels } = await measure(cvel(vis, { ...gridOf(-0.25, 0.5), nchan: 16 }))
    expect(channels.map(({ at }) => at)).toEqual([-0.25, 0.25, 3.25, 3.75, 6.75, 7.25])
    const inStep = await measure(mstransform(vis, { spw: '0,2', combinespws: true }))
    expect(inStep.channels.map(({ at }) => at)).toEqual([0, 7])
  })

  test.each([
    ['executions', [{}, { first: 3.5, scan: 1 }]],
    ['executions with other widths', [{}, { first: 44.2, step: -0.5, channels: 80, scan: 1 }]],
    ['windows that meet under the line', [{ channels: 24 }, { first: 47, step: -1, channels: 24 }]],
  ])('combining %s interpolates once', async (_, windows) => {
    const vis = spectra({ windows })
    const last = ({ scan }) => scan === (windows[1].scan ?? 0)
    for (const combined of [cvel(vis, gridOf(6.5, 1)), mstransform(vis, { combinespws: true })]) {
      const found = await measure(combined, last)
      expectTrueLine(found)
      expect(found.centroid).toBeCloseTo(LINE.centre, 3)
      expectTrueWeights(found)
    }
    const binned = await measure(mstransform(vis, { combinespws: true, chanaverage: true, chanbin: 2 }), last)
    expectTrueLine(binned)
    expectTrueWeights(binned)
  })

  test('a new frame moves a line by the Doppler factor alone', async () => {
    const vis = spectra({ frame: 'TOPO' })
    const [{ meta, rows }] = (await compute(readRows(vis))).values
    const factor = frameFactor('TOPO', 'LSRK', rows[0].time, siteOf(meta), meta.fields[0].direction)
    const centre = ((ORIGIN + LINE.centre * WIDTH) * factor - ORIGIN) / WIDTH
    const found = await measure(cvel(vis, { outframe: 'LSRK', ...gridOf(Math.round(centre) - 17, 1.2) }))
    expect(Math.abs(centre - LINE.centre)).toBeGreaterThan(5)
    expect(found.centroid).toBeCloseTo(centre, 3)
    expectTrueWeights(found)
  })

  test('each window gets a grid for the time at which it was observed', async () => {
    const halfYear = 157_000
    const vis = spectra({ frame: 'TOPO', windows: [{}, { scan: halfYear }] })
    const [{ rows }] = (await compute(readRows(mstransform(vis, { regridms: true, outframe: 'LSRK' })))).values
    expect(new Set(rows.map(({ scan }) => scan)).size).toBe(2)
    for (const { data, flags } of rows) {
      expect(flags.includes(1)).toBe(false)
      expect(sum(data.filter((_, at) => at % 4 === 0)) / FLUX).toBeCloseTo(1, 3)
    }
  })

  test('a time stamp that is too large for one block is combined in pieces, with every row once', async () => {
    const vis = spectra({ windows: [{ channels: 30 }, { first: 25.5, channels: 30 }] })
    const grid = { ...gridOf(6.5, 1), nchan: 1000 }
    const { values } = await compute(readRows(split(cvel(vis, grid), { spw: '0:0~35' })))
    expect(values[0].sources.length).toBeGreaterThan(1)
    expect(new Set(values[0].rows.map(({ antenna1, antenna2 }) => `${antenna1} ${antenna2}`)).size).toBe(276)
    expect(values[0].rows.map(({ flags }) => flags.includes(1))).toEqual(Array(276).fill(false))
  })

  test('the table of gains gives those of the sinc', () => {
    for (const [low, high] of [
      [20.25, 21.25],
      [1.5, 4.125],
      [38.5, 38.75],
      [3, 5],
      [4, 4.5],
    ]) {
      const [ours, exact] = [spanGains(spanBetween(low, high), 0, 40), sincGains(low, high, 0, 40)]
      const dense = ({ first, gains }) => Array.from({ length: 40 }, (_, channel) => gains[channel - first] ?? 0)
      expect(dense(ours)).toEqual(dense(exact).map((gain) => expect.closeTo(gain, 9)))
    }
  })
})

describe.each(['linear', 'cubic'])("CASA's %s", (interpolation) => {
  test.each([1, 2, 2.7, 4])('does not move a line in channels %f wide, and weights follow the noise', async (width) => {
    const line = { centre: 23.3, sigma: Math.max(1, width) }
    for (const window of [{}, { first: 47, step: -1 }]) {
      const found = await measure(cvel(spectra({ line, windows: [window] }), { ...gridOf(6.4, width), interpolation }))
      expect(found.centroid).toBeCloseTo(line.centre, 2)
      expect(found.flux / line.sigma).toBeCloseTo(1, 2)
      expectTrueWeights(found, 0.06)
      expect(found.warnings).toBe('')
    }
  })

  test('warns when it leaves data out', async () => {
    const { warnings } = await measure(cvel(spectra(), { ...gridOf(6.5, 1.9), interpolation }))
    expect(warnings).toMatch(/1.90 of spw 0 wide.*leaves data out/)
  })

  test('keeps the centre of a line and true weights when it combines executions', async () => {
    const vis = spectra({ windows: [{}, { first: 1.4, scan: 1 }] })
    const found = await measure(cvel(vis, { ...gridOf(6.5, 1), interpolation }), ({ scan }) => scan === 1)
    expect(found.centroid).toBeCloseTo(LINE.centre, 3)
    expectTrueWeights(found)
  })
})

test.each([
  ['smoothing', hanningsmooth(spectra({ isUneven: true }))],
  ['smoothing twice', hanningsmooth(hanningsmooth(spectra()))],
  ['smoothing and regridding', cvel(spectra(), { hanning: true, ...gridOf(6.5, 1.3) })],
  ['smoothing, and later regridding', cvel(hanningsmooth(spectra()), gridOf(6.5, 2))],
  ['smoothing, and later averaging', split(hanningsmooth(spectra()), { spw: '0:1~46', width: 2 })],
  ['narrowing, and later averaging', split(cvel(spectra(), gridOf(6.5, 0.25)), { width: 4 })],
  ['averaging with a ragged end', mstransform(spectra(), { spw: '0:0~44', chanaverage: true, chanbin: 2 })],
  [
    'averaging and regridding',
    mstransform(spectra(), { chanaverage: true, chanbin: 2, regridms: true, ...gridOf(6, 2) }),
  ],
])('%s keeps the flux and centre of a line, and weights follow the noise', async (_, vis) => {
  const found = await measure(vis)
  expect(found.flux).toBeCloseTo(1, 3)
  expect(Math.abs(found.centroid - LINE.centre)).toBeLessThan(0.02)
  expectTrueWeights(found)
})

test('a bin that is partly flagged weighs as much as what is left of it', async () => {
  const vis = spectra({ flagged: [0, 1, 2], scattered: 0.2 })
  expectTrueWeights(await measure(mstransform(vis, { chanaverage: true, chanbin: 4 })))
})

test('smoothing does not reach across a gap', async () => {
  const { channels } = await measure(hanningsmooth(spectra(), { spw: '0:0~3;22~25' }))
  expect(channels.map(({ at }) => at)).toEqual([1, 2, 23, 24])
})
