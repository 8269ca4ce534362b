import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { exportfits, simulate, tclean } from '../../../app/library.ts'
import { chauvenetLimit, medianOf, noiseOf } from '../../../src/image/noise.ts'
import { grow, prune, runsBeyond } from '../../../src/imaging/automask/regions.ts'
import { presetFor } from '../../../src/imaging/automask/settings.ts'
import { stampOf, widen } from '../../../src/imaging/automask/widen.ts'
import { paintRuns, runsOf } from '../../../src/imaging/clean/mask.ts'
import { filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { readFits } from '../../support/fits.ts'
import { project } from '../pipeline/support.ts'

const RUNS = { seed: 7, numRuns: 60 }

function randomValues(count, seed) {
  let state = seed + 1
  const next = () => {
    state = (state * 48271) % 2147483647
    return state / 2147483647
  }
  return Float32Array.from({ length: count }, () => Math.sqrt(-2 * Math.log(next())) * Math.cos(2 * Math.PI * next()))
}

function sortedMedian(values) {
  const sorted = Float32Array.from(values).sort()
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2
}

describe('the noise', () => {
  test('the median is that of a sort, with ties and with values in order', () => {
    const shapes = [(v) => v, (v) => v.map(Math.round), (v) => v.sort(), (v) => v.fill(2), (v) => v.map(Math.sign)]
    const property = fc.property(
      fc.integer({ min: 1, max: 20_000 }),
      fc.nat(1e6),
      fc.constantFrom(...shapes),
      (count, seed, shape) => {
        const values = shape(randomValues(count, seed))
        expect(scoped(() => medianOf(filled(floats, values))) + 0).toBe(sortedMedian(values) + 0)
      },
    )
    fc.assert(property, RUNS)
  })

  test('only the finite pixels of the area count', () => {
    const pixels = randomValues(5000, 3).fill(NaN, 20, 50).fill(Infinity, 60, 63)
    const counted = [...pixels.subarray(3, 1001), ...pixels.subarray(2000, 4002)].filter(Number.isFinite)
    const median = sortedMedian(counted)
    const noise = scoped(() => noiseOf(filled(floats, pixels), Int32Array.of(3, 1001, 2000, 4002)))
    expect(noise.median).toBe(median)
    expect(noise.sigma).toBeCloseTo(1.4826 * sortedMedian(counted.map((value) => Math.abs(value - median))), 6)
    expect(scoped(() => noiseOf(filled(floats, pixels), Int32Array.of(20, 50)))).toBeUndefined()
  })

  test("Chauvenet's criterion leaves a bright source out", () => {
    expect([10, 100, 1000].map((count) => chauvenetLimit(count).toFixed(2))).toEqual(['1.96', '2.81', '3.48'])
    const pixels = randomValues(20_000, 5)
    for (let at = 0; at < 1000; at++) pixels[at] = 50 + at
    const [clipped, whole] = [true, false].map((is) => scoped(() => noiseOf(filled(floats, pixels), undefined, is)))
    expect(clipped.median).toBeCloseTo(sortedMedian(pixels.subarray(1000)), 2)
    expect(whole.median - clipped.median).toBeGreaterThan(0.05)
  })
})

describe('the steps, against slow versions', () => {
  const side = fc.integer({ min: 1, max: 21 })
  const planes = fc.tuple(side, side, fc.nat(1e6), fc.constantFrom(-3, -0.3, 0.3, 1.5)).map(([nx, ny, seed, level]) => {
    const pixels = randomValues(nx * ny, seed)
    const above = Uint8Array.from(pixels, (value) => value > level)
    const other = Uint8Array.from(randomValues(nx * ny, seed + 1), (value) => value > -1.2)
    return { geometry: { nx, ny, cellX: 1, cellY: 1.25 }, pixels, level, above, other }
  })
  const neighbours = (at, { nx, ny }) =>
    [at % nx > 0 && at - 1, at % nx < nx - 1 && at + 1, at >= nx && at - nx, at < nx * (ny - 1) && at + nx].filter(
      (other) => other !== false,
    )

  test('thresholding', () => {
    const property = fc.property(planes, fc.constantFrom(1, -1), ({ pixels, level, other }, sign) => {
      const expected = other.map((allowed, at) => allowed && sign * pixels[at] > sign * level)
      expect(scoped(() => runsBeyond(filled(floats, pixels), runsOf(other), level, sign))).toEqual(runsOf(expected))
    })
    fc.assert(property, RUNS)
  })

  test('pruning', () => {
    const property = fc.property(planes, fc.nat(12), ({ geometry, above }, least) => {
      const expected = above.map((isIn, start) => {
        const region = new Set(isIn ? [start] : [])
        for (const at of region) {
          if (region.size < least) for (const next of neighbours(at, geometry)) if (above[next]) region.add(next)
        }
        return isIn && region.size >= least
      })
      expect(prune(runsOf(above), geometry, least)).toEqual(runsOf(expected))
    })
    fc.assert(property, RUNS)
  })

  test('growing', () => {
    const property = fc.property(planes, fc.nat(9), ({ geometry, pixels, level, above, other }, steps) => {
      const seeds = above.map((_, at) => at % 37 < 2)
      const open = above.map((isAbove, at) => isAbove & other[at])
      let expected = seeds.map((seed, at) => seed & open[at])
      for (let step = 0; step < steps; step++) {
        expected = expected.map((isIn, at, all) => isIn || (open[at] && neighbours(at, geometry).some((n) => all[n])))
      }
      const grown = scoped(() => grow(runsOf(seeds), filled(floats, pixels), geometry, runsOf(other), level, steps))
      expect(grown).toEqual(runsOf(expected))
    })
    fc.assert(property, RUNS)
  })

  test('smoothing and cutting', () => {
    const widths = fc.constantFrom(0.5, 2, 5, 40)
    const property = fc.property(planes, widths, fc.constantFrom(0.01, 0.3, 0.9), ({ geometry, above }, major, cut) => {
      const { nx, cellY } = geometry
      const beam = { major, minor: 0.6 * major, angle: 0.7 }
      const [sine, cosine] = [Math.sin(beam.angle), Math.cos(beam.angle)]
      const smoothed = Array.from(above, (_, at) =>
        above.reduce((sum, isIn, from) => {
          const [east, north] = [(from % nx) - (at % nx), cellY * (Math.floor(at / nx) - Math.floor(from / nx))]
          const [along, across] = [east * sine + north * cosine, east * cosine - north * sine]
          return isIn ? sum + 16 ** -((along / beam.major) ** 2 + (across / beam.minor) ** 2) : sum
        }, 0),
      )
      const level = cut * Math.max(...smoothed)
      const runs = scoped(() => widen(runsOf(above), geometry, stampOf(beam, geometry), cut))
      const found = paintRuns(runs, new Uint8Array(above.length))
      expect(runs).toEqual(runsOf(found))
      const wrong = smoothed.filter((value, at) => value > level !== found[at] > 0)
      expect(wrong.filter((value) => !(Math.abs(value / level - 1) < 1e-4))).toEqual([])
    })
    fc.assert(property, { ...RUNS, numRuns: 30 })
  })
})

test("the pipeline's preset follows the dishes and the baselines", () => {
  const arrays = [
    [[12], 299],
    [[12], 300],
    [[12], 401],
    [[7], 30],
    [[7, 12], 200],
    [[25], 200],
    [[], 0],
  ]
  expect(arrays.map(([diameters, baseline]) => presetFor({ diameters, baseline }))).toEqual([
    ...['12m-short', '12m-medium', '12m-long', '7m', '12m+7m'],
    ...[undefined, undefined],
  ])
})

describe('a clean with automatic masks', () => {
  const vis = simulate({ antennas: 20, scans: 10, nchan: 7, width: '4km/s', continuum: '0Jy', radius: '1.5arcsec' })
  const USUAL = {
    specmode: 'cube',
    imsize: 64,
    cell: '0.2arcsec',
    weighting: 'briggs',
    niter: 100_000,
    threshold: '30mJy',
    usemask: 'auto-multithresh',
    sidelobethreshold: 1.5,
  }
  async function clean(place, changes, more) {
    const cube = tclean(vis, { ...USUAL, ...changes })
    const files = ['mask', 'model', 'pb'].map((name) => exportfits(cube[name], { fitsimage: `${name}.fits` }))
    const result = await place.compute({ files, summary: cube.summary }, more)
    const [mask, model, pb] = result.values.files.map((file) => readFits(file).pixels)
    return { ...result, mask, model, pb, summary: result.values.summary }
  }
  const area = (mask) => mask.reduce((sum, value) => sum + value, 0)
  const warm = project()

  test('cleans only within them, and dismisses planes of noise without a wide PSF', async () => {
    const { mask, model, summary, stages } = await clean(warm)
    const stops = summary.planes.map(({ stop }) => stop)
    expect([stops[0], stops[3], stops[6]]).toEqual(['mask', 'threshold', 'mask'])
    expect(stages.widepsf.computed).toBe(stops.filter((stop) => stop !== 'mask').length)
    expect(mask[(3 * 64 + 32) * 64 + 32]).toBe(1)
    expect(area(mask)).toBeLessThan(0.2 * mask.length)
    expect(summary.modelflux).toBeGreaterThan(1)
    expect(model.filter((flux, at) => flux !== 0 && mask[at] === 0)).toHaveLength(0)
  })

  test('reuses the early cycles for a new threshold, and gives the bits of a cold run', async () => {
    const deeper = await clean(warm, { threshold: '20mJy' })
    expect(deeper.stages.automask.reused).toBeGreaterThan(7)
    expect(deeper.stages.minor.reused).toBeGreaterThan(0)
    expect(deeper.stages.widepsf.computed).toBe(0)
    const cold = await clean(project(), { threshold: '20mJy' }, { threads: 1 })
    expect([deeper.mask, deeper.model, deeper.summary]).toEqual([cold.mask, cold.model, cold.summary])
  })

  test("says which preset it took, and lets the user's values override it", async () => {
    const { notes, mask } = await clean(warm, { automask: 'pipeline', negativethreshold: 0, verbose: true })
    const note = notes.find((text) => text.includes('preset'))
    expect(note).toMatch(/preset '12m-short'.*sidelobethreshold 1.5, noisethreshold 4.25, negativethreshold 0,/)
    expect(notes.join('\n')).toMatch(/plane 3: noise .*Jy, mask \d+ pixels/)
    const spelt = { noisethreshold: 4.25, growiterations: 50, minpercentchange: 1, fastnoise: false }
    expect((await clean(warm, spelt)).mask).toEqual(mask)
  })

  test('keeps within pbmask, and says so if it finds nothing', async () => {
    const [usual, narrow] = [await clean(warm), await clean(warm, { pbmask: 0.99 })]
    const leastBeam = ({ mask, pb }) => Math.min(...pb.filter((_, at) => mask[at]))
    expect(leastBeam(usual)).toBeLessThan(0.99)
    expect(leastBeam(narrow)).toBeGreaterThan(0.99)
    expect(leastBeam(narrow)).toBeLessThan(0.991)
    const none = await clean(warm, { noisethreshold: 1000 })
    expect([area(none.mask), none.summary.stopcode]).toEqual([0, 7])
    expect(none.warnings.join()).toMatch(/mask is empty in every plane.*noisethreshold/)
  })

  test("starts from the user's mask", async () => {
    const { mask, summary } = await clean(warm, { mask: 'box[[2pix, 2pix], [5pix, 5pix]]' })
    expect(area(mask.subarray(0, 4096))).toBe(16)
    expect([mask[(3 * 64 + 3) * 64 + 3], mask[(3 * 64 + 32) * 64 + 32]]).toEqual([1, 1])
    expect(summary.planes[0].stop).toBe('threshold')
  })

  test('refuses a preset without usemask, and a setting of the wrong kind', async () => {
    await expect(clean(warm, { usemask: 'user', automask: '7m' })).rejects.toThrow(/needs usemask/)
    await expect(clean(warm, { cutthreshold: 2 })).rejects.toThrow(/cutthreshold = 2.*from 0 to 1/)
    await expect(clean(warm, { dogrowprune: 'yes' })).rejects.toThrow(/dogrowprune.*true or false/)
  })
})
