import { expect, test } from 'vitest'
import { predict } from '../../../app/library.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { toDirection } from '../../../src/sky/projection.ts'
import { apply, localAxes, unitVector } from '../../../src/sky/vectors.ts'
import { largest, largestGap, randomOf } from '../../src/imaging/support.ts'
import { readRows } from '../../support/rows.ts'
import { project } from '../pipeline/support.ts'
import { ARCSEC, directionOf, FREQUENCIES, mosaicOf } from '../tclean/mosaic-sky.ts'

const { compute } = project({ threads: 1 })
const SIZE = 64
const observed = (height, sources = []) => mosaicOf({ pointings: [[0, 0]], sources, height })

const gridOf = (changes) => ({
  geometry: { nx: SIZE, ny: SIZE, cellX: 0.5 * ARCSEC, cellY: 0.5 * ARCSEC },
  centre: directionOf([0, 0]),
  referencePixel: [32, 32],
  ...changes,
})

/** Takes `points` as `[x, y, flux]`. */
const modelOf = defineTask({
  name: 'test.model',
  describe({ grid, points }, _, { work }) {
    const pixels = new Float32Array(SIZE * SIZE)
    for (const [x, y, flux] of points) pixels[y * SIZE + x] = flux
    const spectral = { frame: 'LSRK', channels: [{ frequency: FREQUENCIES[0], width: 1e9 }] }
    const header = { ...grid, spectral, stokes: 'I', unit: 'Jy/pixel', observation: { telescope: 'ALMA', time: 0 } }
    return { header, planes: [{ kind: 'pixels', pixels: work.keep(pixels) }] }
  },
})

/** The worst error, as a share of the largest value. */
async function predictionError(height, grid, points, more) {
  const vis = predict(observed(height), { image: modelOf({ grid, points }), ...more })
  const { values, notes } = await compute(readRows(vis, 'model'))
  const cosines = points.map(([x, y]) => apply(localAxes(directionOf([0, 0])), unitVector(toDirection(grid, x, y))))
  const expected = values[0].rows.flatMap(({ uvw: [u, v, w] }) =>
    FREQUENCIES.flatMap((frequency) => {
      const phases = cosines.map(([l, m, n]) => (2 * Math.PI * frequency * (u * l + v * m + w * (n - 1))) / 299_792_458)
      const value = [Math.cos, Math.sin].map((part) =>
        phases.reduce((sum, phase, at) => sum + points[at][2] * part(phase), 0),
      )
      return [...value, ...value]
    }),
  )
  const found = values[0].rows.flatMap(({ data }) => data)
  return { error: largestGap(found, expected) / largest(expected), isNoted: /corrects the w term/.test(notes.join()) }
}

const FEW = [
  [1, 2, 1],
  [60, 40, 0.5],
  [30, 33, 2],
]
const random = randomOf(1)
const MANY = Array.from({ length: 40 * 50 }, (_, at) => [
  20 + (at % 40),
  3 + Math.floor(at / 40),
  Math.fround(random.normal()),
])

test.each([
  ['one point', {}, FEW.slice(0, 1)],
  ['a few points', {}, FEW],
  ['many points', {}, MANY],
  ['an image away from the phase centre', { centre: directionOf([9, -14]) }, MANY],
  [
    'a turned TAN image about a far pixel',
    { projection: 'TAN', referencePixel: [-40, 90], rotation: [0.8, -0.6, 0.6, 0.8] },
    FEW,
  ],
])('%s is predicted with the w term', async (_, changes, points) => {
  const { error, isNoted } = await predictionError(5e4, gridOf(changes), points)
  expect(error).toBeLessThan(3e-4)
  expect(isNoted).toBe(true)
})

test('a w term too small to matter is left out, unless it is forced', async () => {
  const flat = await predictionError(2000, gridOf(), FEW)
  expect([flat.error > 0.005, flat.error < 0.1, flat.isNoted]).toEqual([true, true, false])
  const forced = await predictionError(2000, gridOf(), FEW, { gridder: 'wproject' })
  expect([forced.error < 1e-4, forced.isNoted]).toEqual([true, true])
})

test('a model that is too wide for its projection is refused', async () => {
  const grid = gridOf({ projection: 'TAN', geometry: { nx: SIZE, ny: SIZE, cellX: 1e-3, cellY: 1e-3 } })
  await expect(predictionError(0, grid, FEW)).rejects.toThrow(/too wide to be predicted in its projection, TAN/)
})
