import { expect, test } from 'vitest'
import { Gridder, wholeImage } from '../../../../src/imaging/gridding/gridder.ts'
import { chooseDesign } from '../../../../src/imaging/gridding/spread-kernel.ts'
import { handsOf, predictBlock } from '../../../../src/imaging/predict/block.ts'
import {
  EPSILON,
  gridDegridder,
  isSumQuicker,
  layOutGrid,
  sumDegridder,
  transformModel,
} from '../../../../src/imaging/predict/degridder.ts'
import { pointsOf } from '../../../../src/imaging/predict/points.ts'
import { forEachShare } from '../../../../src/imaging/predict/spectrum.ts'
import { doubles, filled, floats, scoped } from '../../../../src/kernels/heap.ts'

const LIGHT = 299_792_458
const CELL = 1e-6
const band = { frequencies: Float64Array.of(LIGHT, 0.99 * LIGHT, 0.9 * LIGHT), widths: Float64Array.of(1, 1, 1) }
const placement = { middle: [0, 0, 0], alongX: [-CELL, 0, 0], alongY: [0, CELL, 0] }

function random(seed) {
  let state = seed
  return () => {
    state = (state * 48_271) % 2_147_483_647
    return (2 * state) / 2_147_483_647 - 1
  }
}

/** The first rows lie at the origin and at the very ends of the reach. */
function baselines(rows, reach, next) {
  const uvw = Float64Array.from({ length: 3 * rows }, () => (next() * reach) / CELL)
  uvw.set([0, 0, 0, 1, 1, 0, -1, 1, 0, 1, -1, 0, 0, -1, 0].map((part) => (part * reach) / CELL))
  return uvw
}

function predicted(way, image, size, uvw, reach) {
  return scoped(() => {
    const [points, layout] = [pointsOf(image), layOutGrid(size, [reach, reach])]
    const degridder =
      way === 'sum' ? sumDegridder(points, size) : gridDegridder(transformModel(points, size, layout), layout)
    const planes = { spectrum: { kind: 'taylor', terms: 1, reference: LIGHT }, degridderOf: () => degridder }
    return [...predictBlock(uvw, { band, runs: Float64Array.of(1, uvw.length / 3) }, [1, 0], [{ placement, planes }])]
  })
}

function directSum(image, { width, height }, uvw) {
  return Array.from({ length: uvw.length / 3 }, (_, row) =>
    [...band.frequencies].flatMap((frequency) => {
      const sum = [0, 0]
      for (const [pixel, flux] of image.entries()) {
        if (!flux) continue
        const [east, north] = [(width >> 1) - (pixel % width), Math.floor(pixel / width) - (height >> 1)]
        const phase = (2 * Math.PI * CELL * frequency * (uvw[3 * row] * east + uvw[3 * row + 1] * north)) / LIGHT
        sum[0] += flux * Math.cos(phase)
        sum[1] += flux * Math.sin(phase)
      }
      return sum
    }),
  ).flat()
}

const worst = (ours, theirs) => Math.max(...theirs.map((value, at) => Math.abs(ours[at] - value)))

test('the kernel has the six cells that the degridder reads', () => {
  expect(chooseDesign(EPSILON).support).toBe(6)
})

const SHAPES = [
  [1, 1, 0.3],
  [2, 7, 0.5],
  [33, 20, 0.11],
  [64, 64, 0.5],
  [45, 128, 1.7],
  [900, 3, 0.01],
]

test.each(SHAPES)('points over %i x %i pixels, to %f turns a pixel, match a direct sum', (width, height, reach) => {
  const next = random(width)
  const [size, uvw] = [{ width, height }, baselines(150, reach, next)]
  const corner = new Float32Array(width * height)
  corner[0] = 1
  const many = corner.map((_, pixel) => (pixel % 37 === 0 ? next() : 0))
  for (const image of [corner, many]) {
    const [expected, flux] = [directSum(image, size, uvw), image.reduce((sum, one) => sum + Math.abs(one), 0)]
    expect(worst(predicted('grid', image, size, uvw, reach), expected)).toBeLessThan(EPSILON * flux)
    expect(worst(predicted('sum', image, size, uvw, reach), expected)).toBeLessThan(1e-6 * flux)
  }
})

test('the degridder is the adjoint of the gridder', () => {
  const [next, rows, geometry] = [random(5), 400, { nx: 48, ny: 35, cellX: CELL, cellY: CELL }]
  const uvw = baselines(rows, 0.4, next)
  const image = Float32Array.from({ length: 48 * 35 }, next)
  const values = Array.from({ length: 2 * rows }, () => Math.fround(next()))
  const model = predicted('grid', image, { width: 48, height: 35 }, uvw, 0.4)
  const inData = values.reduce((sum, value, at) => sum + value * model[6 * (at >> 1) + (at % 2)], 0)
  const inImage = scoped(() => {
    const uv = doubles(2 * rows).fill(0)
    for (let at = 0; at < uv.length; at++) uv[at] = uvw[3 * (at >> 1) + (at % 2)] / LIGHT + 0
    const folded = values.map((value, at) => (at % 2 && uv[at - 1] < 0 ? -value : value))
    const gridder = new Gridder(geometry, wholeImage(geometry), { u: 0.4 / CELL, v: 0.4 / CELL }, EPSILON, true, rows)
    const segments = [{ firstRow: 0, count: rows, frequency: LIGHT, channelFrequency: LIGHT }]
    gridder.add({ uv, segments, weights: floats(rows).fill(1) }, filled(floats, folded))
    const dirty = floats(image.length)
    gridder.finish(1, dirty)
    return image.reduce((sum, flux, pixel) => sum + flux * dirty[pixel], 0)
  })
  expect(Math.abs(inData)).toBeGreaterThan(50)
  expect(Math.abs(inImage / inData - 1)).toBeLessThan(EPSILON)
})

test.each(['grid', 'sum'])('by the %s, a row with no finite place gets zeros', (way) => {
  const uvw = Float64Array.of(Number.NaN, 0, 0, 0, Infinity, 0, 0, 0, 0)
  const values = predicted(way, Float32Array.of(1, 2, 3, 4), { width: 2, height: 2 }, uvw, 0.1)
  expect(values.slice(0, 12).map(Math.abs)).toEqual(Array(12).fill(0))
  expect(values[12]).toBeCloseTo(10, 3)
})

test('few points or few samples are summed, and many are degridded', () => {
  const layout = layOutGrid({ width: 500, height: 500 }, [0.2, 0.2])
  expect([isSumQuicker(3, 1e8, 1, layout), isSumQuicker(200, 100, 1, layout)]).toEqual([true, true])
  expect(isSumQuicker(200, 1e6, 1, layout)).toBe(false)
})

test("a cube's planes count by how much of a channel they cover", () => {
  const shares = (frequency, width, kind = 'linear', sense = 1) => {
    const channels = [0, 1, 2, 3].map((plane) => ({ frequency: 115 + sense * (10 * plane - 15), width: 10 * sense }))
    const found = {}
    forEachShare({ kind, channels }, frequency, width, (plane, gain) => Object.assign(found, { [plane]: gain }))
    return found
  }
  expect(shares(112.5, 10)).toEqual({ 1: 0.75, 2: 0.25 })
  expect(shares(112.5, 10, 'linear', -1)).toEqual({ 2: 0.75, 1: 0.25 })
  expect([shares(112.5, 10, 'nearest'), shares(112.5, 2)]).toEqual([{ 1: 1 }, { 1: 1 }])
  expect([shares(97, 10), shares(94, 10), shares(136, 10)]).toEqual([{ 0: 1 }, {}, {}])
  expect(shares(135, 40)).toEqual({ 2: 0.25, 3: 0.25 })
})

test('Stokes parameters become correlations', () => {
  expect(handsOf(['XX', 'XY', 'YX', 'YY'], [10, 1, 2, 3])).toEqual([11, 0, 2, 3, 2, -3, 9, 0])
  expect(handsOf(['RR', 'RL', 'LR', 'LL'], [10, 1, 2, 3])).toEqual([13, 0, 1, 2, 1, -2, 7, 0])
  expect(() => handsOf(['RX'], [1, 0, 0, 0])).toThrow(/no model for the correlation RX/)
})
