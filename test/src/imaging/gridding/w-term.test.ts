import { expect, test } from 'vitest'
import { depthsOf } from '../../../../src/imaging/gridding/facet.ts'
import { imageWithW, layersOf } from '../../../../src/imaging/gridding/w-gridder.ts'
import { depthOfLayer, layersFor, peakLoss, shareOfLayer } from '../../../../src/imaging/gridding/w-layers.ts'
import { rmsOfW } from '../../../../src/imaging/gridding/w-loss.ts'
import { addModelImageWithW, addModelWithW, forEachBatch } from '../../../../src/imaging/gridding/w-major-cycle.ts'
import { wholeBox } from '../../../../src/imaging/mosaic/layout.ts'
import { offsetOf, rotationToBox } from '../../../../src/imaging/mosaic/patch.ts'
import { pointsOf } from '../../../../src/imaging/predict/points.ts'
import { doubles, filled, floats, scoped, zeroed } from '../../../../src/kernels/heap.ts'
import { largest, largestGap, randomOf } from '../support.ts'

const LIGHT = 299_792_458
const FREQUENCIES = [LIGHT, 0.8 * LIGHT]
const [ROWS, PARTS, EPSILON] = [30, 2, 1e-4]

/** Rows in metres, aimed at the image's centre, whose w term reaches `phase` radians in the facet. */
function observation(facet, phase, seed) {
  const [random, { cellX, cellY }] = [randomOf(seed), facet.geometry]
  const spread = (reach) => reach * (2 * random.uniform() - 1)
  const maxW = phase / (2 * Math.PI * -depthsOf(facet.box, facet.geometry)[0])
  const parts = Array.from({ length: PARTS }, () => {
    const uvw = Array.from({ length: ROWS }, () => [spread(0.2 / cellX), spread(0.2 / cellY), spread(maxW)])
    // The first row is flagged, and lies far outside the grid.
    uvw[0][0] = 1e4 / cellX
    const samples = FREQUENCIES.flatMap((frequency) =>
      uvw.map((row, at) => ({
        row,
        frequency,
        weight: at && Math.fround(1 + spread(0.5)),
        value: [spread(1), spread(1)],
      })),
    )
    return { uvw, samples }
  })
  return { parts, samples: parts.flatMap(({ samples }) => samples) }
}

/** A sample's phase for a pixel of the facet, less that for its middle, worked out on the sphere. */
function phaseAt({ geometry, box }, { row: [u, v, w], frequency }, pixel) {
  const path = (l, m) => u * l + v * m + w * Math.sqrt(1 - l * l - m * m)
  const [x, y] = [box.firstX + (pixel % box.width), box.firstY + Math.floor(pixel / box.width)]
  const own = path(((geometry.nx >> 1) - x) * geometry.cellX, (y - (geometry.ny >> 1)) * geometry.cellY)
  return (2 * Math.PI * frequency * (own - path(...offsetOf(box, geometry)))) / LIGHT
}

function directImage(facet, samples, valueAt) {
  const values = samples.map(valueAt)
  return Float64Array.from({ length: facet.box.width * facet.box.height }, (_, pixel) =>
    samples.reduce((sum, sample, at) => {
      const phase = phaseAt(facet, sample, pixel)
      return sum + sample.weight * (values[at][0] * Math.cos(phase) + values[at][1] * Math.sin(phase))
    }, 0),
  )
}

const directValue = (facet, { pixels, fluxes }, sample) =>
  [Math.cos, Math.sin].map((part) =>
    fluxes.reduce((sum, flux, at) => sum + flux * part(phaseAt(facet, sample, pixels[at])), 0),
  )

/** The facet as the gridder takes it. `fold` gives the samples' values, conjugated where u is negative. */
function prepared({ box, geometry }, { parts }, valueAt = ({ value }) => value) {
  const rotation = rotationToBox(box, geometry)
  const aim = (row) => [0, 3, 6].map((at) => row.reduce((sum, part, axis) => sum + part * rotation[at + axis], 0))
  const used = parts.flatMap(({ uvw }) => uvw.slice(1).map(aim))
  const [u, v, w] = [0, 1, 2].map((axis) => largest(used.map((row) => row[axis])))
  const fold = (samples) =>
    samples.flatMap((sample) => [valueAt(sample)[0], Math.sign(aim(sample.row)[0]) * valueAt(sample)[1]])
  const seconds = (uvw, first, end) =>
    filled(
      doubles,
      uvw.flatMap((row) => aim(row).slice(first, end)).map((metres) => metres / LIGHT),
    )
  const read = ({ uvw, samples }) => ({
    uv: seconds(uvw, 0, 2),
    w: seconds(uvw, 2, 3),
    weights: filled(
      floats,
      samples.map(({ weight }) => weight),
    ),
    values: filled(floats, fold(samples)),
    segments: FREQUENCIES.map((frequency) => ({ firstRow: 0, count: ROWS, frequency })),
  })
  const forEachPart = (visit) => {
    for (const part of parts) scoped(() => visit(read(part)))
  }
  return {
    box,
    fold,
    samples: { geometry, extent: { u, v, w }, epsilon: EPSILON, count: 2 * ROWS * PARTS, forEachPart },
  }
}

const wholeFacet = (geometry) => ({ geometry, box: wholeBox(geometry) })
const totalWeight = (samples) => samples.reduce((sum, { weight }) => sum + weight, 0)
const geometryOf = (nx, ny, cell) => ({ nx, ny, cellX: cell, cellY: 1.2 * cell })

const CASES = [
  ['a slight w term', wholeFacet(geometryOf(24, 24, 1e-5)), 1e-5],
  ['that of a long ALMA baseline', wholeFacet(geometryOf(33, 20, 1e-5)), 2],
  ['a field of many degrees', wholeFacet(geometryOf(30, 37, 1e-2)), 60],
  [
    "a mosaic's patch",
    { geometry: geometryOf(90, 70, 1e-3), box: { firstX: 55, firstY: 3, width: 31, height: 26 } },
    1.5,
  ],
]

test.each(CASES)('with %s, the dirty image and the PSF match a direct sum', (_, facet, phase) => {
  const data = observation(facet, phase, 1)
  for (const valueAt of [({ value }) => value, () => [1, 0]]) {
    const image = scoped(() => imageWithW(prepared(facet, data, valueAt), { scale: 1 }).slice())
    const expected = directImage(facet, data.samples, valueAt)
    expect(largestGap(image, expected)).toBeLessThan(EPSILON * largest(expected))
  }
})

/** Few points are summed, and many are degridded. */
function models({ box: { width, height } }) {
  const random = randomOf(2)
  const where = (holds) =>
    pointsOf(Float32Array.from({ length: width * height }, (_, at) => (holds(at) ? random.uniform() : 0)))
  return [where((at) => at === 0), where((at) => at % 211 === 5), where((at) => at % width > 3 && at > 2 * width)]
}

test.each(CASES)("with %s, a model's visibilities match a direct sum, in one batch or several", (_, facet, phase) => {
  const data = observation(facet, phase, 3)
  for (const [index, points] of models(facet).entries()) {
    const ready = prepared(facet, data, (sample) => (sample.weight ? directValue(facet, points, sample) : [0, 0]))
    const batches = []
    forEachBatch(ready, index === 1 ? 1 : Infinity, (batch) => {
      const values = []
      addModelWithW(batch, { points })
      batch.samples.forEachPart((part) => values.push(...part.values))
      batches.push(values)
    })
    const expected = ready.fold(data.samples)
    expect(batches.length).toBe(index === 1 ? PARTS : 1)
    expect(largestGap(expected, batches.flat())).toBeLessThan(3 * EPSILON * largest(expected))
  }
})

test.each(CASES)('with %s, a major cycle in two Taylor terms matches a direct sum', (_, facet, phase) => {
  const data = observation(facet, phase, 4)
  const [, first, second] = models(facet)
  const slope = { power: 1, reference: 0.85 * LIGHT }
  for (const term of [undefined, slope]) {
    const image = scoped(() => {
      const pixels = zeroed(floats(facet.box.width * facet.box.height))
      addModelImageWithW(pixels, prepared(facet, data), [{ points: first }, { points: second, term: slope }], -1, term)
      return pixels.slice()
    })
    const expected = directImage(facet, data.samples, (sample) => {
      const [flat, sloped] = [first, second].map((model) => directValue(facet, model, sample))
      const gain = sample.frequency / slope.reference - 1
      return flat.map((part, at) => -(part + gain * sloped[at]) * (term ? gain : 1))
    })
    expect(largestGap(image, expected)).toBeLessThan(3 * EPSILON * largest(expected))
  }
})

test.each([0.01, 1, 7, 300])('layers give a phase of %f rad to the accuracy that was asked for', (phase) => {
  const layers = layersFor([-1e-7, 2e-8], phase / (2 * Math.PI * 1e-7), EPSILON)
  const each = Array.from({ length: layers.count }, (_, layer) => [
    shareOfLayer(layers, layer),
    depthOfLayer(layers, layer),
  ])
  for (const depth of [-1e-7, -3.3e-8, each[0][1], 2e-8]) {
    for (const part of [Math.cos, Math.sin]) {
      const sum = each.reduce((total, [shareAt, own]) => total + shareAt(depth) * part(phase * own * 1e7), 0)
      expect(Math.abs(sum - part(phase * depth * 1e7))).toBeLessThan(EPSILON)
    }
  }
})

test('a small w term takes few layers, and a huge one is refused', () => {
  const count = ([, facet, phase]) => layersOf(prepared(facet, observation(facet, phase, 1))).count
  expect(CASES.slice(0, 2).map(count)).toEqual([1, 6])
  expect(() => layersFor([-1e-3, 0], 1e6, EPSILON)).toThrow(/6283 rad .* too much to correct/)
})

test('the weighted rms of w tells how much of its peak a source would lose', () => {
  const facet = CASES[1][1]
  const data = observation(facet, 0.2, 5)
  const [depth] = depthsOf(facet.box, facet.geometry)
  const kept = data.samples.reduce(
    (sum, { row, frequency, weight }) => sum + weight * Math.cos((2 * Math.PI * row[2] * depth * frequency) / LIGHT),
    0,
  )
  expect(peakLoss(rmsOfW(prepared(facet, data)), depth) / (1 - kept / totalWeight(data.samples))).toBeCloseTo(1, 2)
})
