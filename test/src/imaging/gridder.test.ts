import { describe, expect, test } from 'vitest'
import { Gridder, halfWindow, wholeImage } from '../../../src/imaging/gridding/gridder.ts'
import { applyFactors, densityFactors, dropUnresolvable } from '../../../src/imaging/gridding/weighting.ts'
import { doubles, filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { directSum, largest, largestGap, randomOf } from './support.ts'

function scatter(count, reach, seed) {
  const random = randomOf(seed)
  return Array.from({ length: count }, (_, index) => ({
    u: reach * (2 * random.uniform() - 1),
    v: reach * (2 * random.uniform() - 1),
    re: Math.fround(random.normal()),
    im: Math.fround(random.normal()),
    weight: index % 7 === 3 ? 0 : Math.fround(0.5 + random.uniform()),
  }))
}

function forKernels(list) {
  const segments = []
  for (let firstRow = 0; firstRow < list.length; firstRow += 5000) {
    segments.push({ firstRow, count: Math.min(5000, list.length - firstRow), frequency: 4, channelFrequency: 4 })
  }
  return {
    uv: filled(
      doubles,
      list.flatMap(({ u, v }) => [u / 4, v / 4]),
    ),
    weights: filled(
      floats,
      list.map(({ weight }) => weight),
    ),
    segments,
  }
}

const extentOf = (list) => ({ u: largest(list.map(({ u }) => u)), v: largest(list.map(({ v }) => v)), w: 0 })

function grid(list, geometry, window, epsilon, isComplex) {
  return scoped(() => {
    const gridder = new Gridder(geometry, window, extentOf(list), epsilon, isComplex, list.length)
    gridder.add(
      forKernels(list),
      isComplex
        ? filled(
            floats,
            list.flatMap(({ u, re, im }) => [re, u < 0 ? -im : im]),
          )
        : undefined,
    )
    const pixels = floats(window.width * window.height)
    gridder.finish(1 / list.reduce((sum, { weight }) => sum + weight, 0), pixels)
    return pixels.slice()
  })
}

describe.each([
  [64, 64, 1e-4, 0.2, 500],
  [37, 50, 1e-4, 0.499, 300],
  [8, 9, 1e-4, 0.4, 40],
  [150, 45, 1e-5, 0.3, 400],
  [96, 96, 1e-3, 0.3, 400],
  [60, 60, 1e-2, 0.3, 400],
  [128, 128, 1e-4, 0.35, 1],
  [81, 81, 1e-4, 0.45, 2],
  [16, 16, 1e-4, 0.1, 400_000],
])('an image of %i x %i at epsilon %f, reaching %f turns a pixel with %i samples', (nx, ny, epsilon, reach, count) => {
  const geometry = { nx, ny, cellX: 1e-6, cellY: 0.8e-6 }
  const list = scatter(count, reach / 1e-6, nx)

  test('of pure noise is within epsilon of the direct sum at every pixel', () => {
    const truth = directSum(list, geometry, wholeImage(geometry))
    expect(largestGap(grid(list, geometry, wholeImage(geometry), epsilon, true), truth)).toBeLessThan(
      epsilon * largest(truth),
    )
  })

  test('has a wide PSF within epsilon of the direct sum', () => {
    const window = halfWindow(nx - 1, ny - 1)
    const truth = directSum(
      list.map((sample) => ({ ...sample, re: 1, im: 0 })),
      geometry,
      window,
    )
    expect(largestGap(grid(list, geometry, window, epsilon, false), truth)).toBeLessThan(epsilon)
  })
})

test.each([
  ['uniform', undefined, false],
  ['briggs', 0.5, false],
  ['briggs', -1, true],
  ['uniform', undefined, true],
])('%s weights (robust %s, shared %s) follow their formula', (scheme, robust, isShared) => {
  const geometry = { nx: 40, ny: 30, cellX: 1e-6, cellY: 1e-6 }
  const list = scatter(3000, 0.3e6, 5)
  const bin = isShared ? Math.floor : Math.round
  const cellOf = (u, v) => `${bin(u * 40e-6) + 0},${bin(v * 30e-6) + 0}`
  const density = new Map()
  for (const { u, v, weight } of list)
    for (const cell of [cellOf(u, v), cellOf(-u, -v)]) density.set(cell, (density.get(cell) ?? 0) + weight)
  const all = [...density.values()]
  const f2 = ((5 * 10 ** -robust) ** 2 * all.reduce((a, b) => a + b)) / all.reduce((a, b) => a + b * b, 0)
  const truth = list.map(
    ({ u, v, weight }) =>
      weight && weight / (scheme === 'uniform' ? density.get(cellOf(u, v)) : 1 + f2 * density.get(cellOf(u, v))),
  )
  scoped(() => {
    const samples = forKernels(list)
    applyFactors(
      samples,
      densityFactors((visit) => visit(samples), geometry, extentOf(list), { scheme, robust }, isShared),
      geometry,
    )
    expect(largestGap(samples.weights, truth)).toBeLessThan(1e-6 * largest(truth))
  })
})

test('samples too fine for the pixels are dropped and counted', () => {
  const list = scatter(500, 0.8e6, 9)
  const isFine = ({ u, v }) => Math.max(Math.abs(u), Math.abs(v)) >= 0.5e6
  scoped(() => {
    const samples = forKernels(list)
    const dropped = dropUnresolvable(samples, { nx: 32, ny: 32, cellX: 1e-6, cellY: 1e-6 }, extentOf(list))
    expect(dropped).toBe(list.filter((sample) => sample.weight > 0 && isFine(sample)).length)
    expect([...samples.weights]).toEqual(list.map((sample) => (isFine(sample) ? 0 : sample.weight)))
  })
})

test('samples that are spread over several grids, in batches, give the direct sum', () => {
  const [geometry, list, repeats] = [{ nx: 12, ny: 10, cellX: 1, cellY: 1 }, scatter(20_000, 0.3, 9), 110]
  const window = wholeImage(geometry)
  const truth = directSum(list, geometry, window)
  scoped(() => {
    const gridder = new Gridder(geometry, window, extentOf(list), 1e-5, true, repeats * list.length)
    // The kernel takes the conjugate where u is negative.
    const values = filled(
      floats,
      list.flatMap(({ u, re, im }) => [re, u < 0 ? -im : im]),
    )
    const [samples, pixels] = [forKernels(list), floats(120)]
    for (let turn = 0; turn < repeats; turn++) gridder.add(samples, values)
    gridder.finish(1 / (repeats * list.reduce((sum, { weight }) => sum + weight, 0)), pixels)
    expect(largestGap(pixels, truth)).toBeLessThan(2e-5 * largest(truth))
  })
})
