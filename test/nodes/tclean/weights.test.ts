import { describe, expect, test } from 'vitest'
import { readVis, tclean } from '../../../app/library.ts'
import { decodeParameter } from '../../../graph/parameters/parameters.ts'
import { weightParameters } from '../../../nodes/tclean/weight-parameters.ts'
import { applyRadial, applyTaper } from '../../../src/imaging/gridding/taper.ts'
import { applyDilutedFactors, applyFactors, densityFactors } from '../../../src/imaging/gridding/weighting.ts'
import { doubles, filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { ARCSEC } from '../../../src/units/quantity.ts'
import { randomOf } from '../../src/imaging/support.ts'
import { CUBE, project, TINY } from '../pipeline/support.ts'

const GEOMETRY = { nx: 60, ny: 50, cellX: 1e-6, cellY: 1e-6 }
const EXTENT = { u: 0.3e6, v: 0.3e6, w: 0 }
const random = randomOf(3)
const ROWS = Array.from({ length: 403 }, () => [0, 1].map(() => 0.06e6 * (2 * random.uniform() - 1)))
// Segments of awkward lengths, so that a kernel that overruns one would spoil the next.
const SEGMENTS = [
  { firstRow: 0, count: 403, frequency: 4, channelFrequency: 4 },
  { firstRow: 7, count: 1, frequency: 2, channelFrequency: 2 },
  { firstRow: 100, count: 302, frequency: 5, channelFrequency: 5 },
]
const LIST = SEGMENTS.flatMap(({ firstRow, count, frequency }) =>
  ROWS.slice(firstRow, firstRow + count).map(([u, v], index) => ({
    u: u * frequency,
    v: v * frequency,
    weight: index % 9 === 4 ? 0 : Math.fround(0.5 + random.uniform()),
  })),
)

/** `factorOf` says slowly what `apply` should multiply each weight by. */
function expectFactors(apply, factorOf, tolerance = 2e-6) {
  scoped(() => {
    const weights = LIST.map(({ weight }) => weight)
    const samples = { uv: filled(doubles, ROWS.flat()), weights: filled(floats, weights), segments: SEGMENTS }
    apply(samples)
    const errors = LIST.map((sample, index) =>
      sample.weight
        ? Math.abs(samples.weights[index] / (sample.weight * factorOf(sample)) - 1)
        : samples.weights[index],
    )
    expect(Math.max(...errors)).toBeLessThan(tolerance)
  })
}

function slowDensity(isShared, reach) {
  const bin = isShared ? Math.floor : Math.round
  const name = (u, v, x = 0, y = 0) => `${bin(u * 60e-6) + x},${bin(v * 50e-6) + y}`
  const cells = new Map()
  for (const { u, v, weight } of LIST) {
    for (let x = -reach; x <= reach; x++) {
      for (let y = -reach; y <= reach; y++) {
        for (const cell of [name(u, v, x, y), name(-u, -v, x, y)]) cells.set(cell, (cells.get(cell) ?? 0) + weight)
      }
    }
  }
  const all = [...cells.values()]
  const f2 = (25 * all.reduce((a, b) => a + b)) / all.reduce((a, b) => a + b * b, 0)
  return { f2, at: ({ u, v }) => cells.get(name(u, v)) }
}

const factorsOf = (samples, scheme, isShared) =>
  densityFactors((visit) => visit(samples), GEOMETRY, EXTENT, scheme, isShared)

describe('weights follow their formula', () => {
  test('with an elliptical taper', () => {
    const [major, minor, angle] = [5e-6, 2e-6, 0.6]
    const along = ({ u, v }) => major * (u * Math.sin(angle) + v * Math.cos(angle))
    const across = ({ u, v }) => minor * (v * Math.sin(angle) - u * Math.cos(angle))
    expectFactors(
      (samples) => applyTaper(samples, { major, minor, angle }),
      (sample) => Math.exp((-(Math.PI ** 2) * (along(sample) ** 2 + across(sample) ** 2)) / (4 * Math.LN2)),
    )
  })

  test('by radius', () => expectFactors(applyRadial, ({ u, v }) => Math.hypot(u, v)))

  test.each([
    [{ scheme: 'uniform', reach: 3 }, true, (density) => 1 / density],
    [{ scheme: 'briggs', robust: 0, reach: 2 }, false, (density, f2) => 1 / (1 + f2 * density)],
    [{ scheme: 'briggsabs', floor: 3, gain: 0.7 }, false, (density) => 1 / (3 + 0.7 * density)],
  ])('as %o', (scheme, isShared, formula) => {
    const { f2, at } = slowDensity(isShared, scheme.reach ?? 0)
    expectFactors(
      (samples) => applyFactors(samples, factorsOf(samples, scheme, isShared), GEOMETRY),
      (sample) => formula(at(sample), f2),
    )
  })

  test('with a density diluted by bandwidth', () => {
    const { f2, at } = slowDensity(false, 0)
    expectFactors(
      (samples) =>
        applyDilutedFactors(samples, factorsOf(samples, { scheme: 'briggs', robust: 0 }, false), GEOMETRY, 0.1),
      (sample) => {
        const n = 0.1 * Math.hypot(sample.u * 60e-6, sample.v * 50e-6)
        return 1 / (1 + (f2 * at(sample)) / (n >= 1 ? n + 0.5 : (4 - n) / (4 - 2 * n)))
      },
    )
  })
})

describe('uvtaper', () => {
  const decode = (given) => decodeParameter('tclean', 'uvtaper', weightParameters.uvtaper, given)

  test.each([
    [[[], '', [''], ' ', '0arcsec', '[]']],
    [
      [
        '0.2arcsec',
        ['200mas'],
        ' 0.2 arcsec ',
        '0.2"',
        ['0.2arcsec', '0.2arcsec', '0.0deg'],
        ['.2as', '.2as', '40deg'],
      ],
    ],
    [['300klambda', ['300000'], [3e5], '0.3Mlambda', '300 kλ']],
    [
      [
        ['2arcsec', '1arcsec', '30deg'],
        ['2arcsec', '1arcsec', '210deg'],
        ['1arcsec', '2arcsec', '−60deg'],
        '2arcsec,1arcsec,30deg',
        '2 arcsec 1 arcsec 30 deg',
        "['2arcsec', '1arcsec', '30deg']",
      ],
    ],
  ])('%j all mean the same', (spellings) => {
    for (const spelling of spellings) expect(decode(spelling)).toEqual(decode(spellings[0]))
  })

  test.each([
    ['0,5arcsec', /comma/],
    ['-1arcsec', /negative/],
    ['0klambda', /no data/],
    ['100m', /unit of a length/],
    [['1arcsec', '100klambda'], /both/],
    [['2arcsec', '1arcsec', 30], /no unit/],
    [['1arcsec', '1arcsec', '0deg', '0deg'], /one width/],
  ])('%j is refused', (given, message) => expect(() => decode(given)).toThrow(message))
})

describe('on the tiny set', () => {
  const { compute } = project()
  const summaryOf = (options) => tclean(readVis(TINY), { ...CUBE, field: 'Disk', nchan: 2, ...options }).summary

  test('a taper widens the beam along its angle, alike in either unit, and reuses a shared density', async () => {
    const briggs = { weighting: 'briggs', perchanweightdensity: false }
    const plain = (await compute({ summary: summaryOf(briggs) })).values.summary.planes[0]
    const half = (arcsec) => `${(2 * Math.LN2) / (Math.PI * arcsec * ARCSEC)}lambda`
    const { values, stages } = await compute({
      sky: summaryOf({ ...briggs, uvtaper: ['3arcsec', '0.5arcsec', '40deg'] }),
      uv: summaryOf({ ...briggs, uvtaper: [half(3), half(0.5), '40deg'] }),
    })
    const [sky, uv] = [values.sky.planes[0], values.uv.planes[0]]
    expect(sky.beam.major).toBeGreaterThan(1.5 * plain.beam.major)
    expect(Math.abs(sky.beam.pa - 40)).toBeLessThan(15)
    expect(uv.beam.major).toBeCloseTo(sky.beam.major, 4)
    expect(uv.sumwt / sky.sumwt).toBeCloseTo(1, 5)
    expect(stages.density.computed).toBe(0)
  })

  test.each([
    [{ uvtaper: 0.5 }, /uvtaper leaves no weight/],
    [{ weighting: 'briggsbwtaper', perchanweightdensity: false }, /briggsbwtaper' is only for a cube/],
    [{ weighting: 'briggs', npixels: 4, perchanweightdensity: false }, /npixels = 4/],
    [{ weighting: 'briggsabs', robust: 0, noise: '0Jy' }, /cannot both be 0/],
  ])('%j is refused', (options, message) => expect(compute(summaryOf(options))).rejects.toThrow(message))
})
