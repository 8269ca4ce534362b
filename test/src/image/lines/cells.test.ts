import { expect, it } from 'vitest'
import { fillCells, layOutCells } from '../../../../src/image/lines/continuum-cells.ts'
import { fitContinuum, measureNoise } from '../../../../src/image/lines/continuum-noise.ts'
import { quantile } from '../../../../src/image/noise/quantile.ts'
import { filled, floats, scoped } from '../../../../src/kernels/heap.ts'
import { Random } from '../../../../src/vis/simulate/random.ts'

const layoutOf = (nx, ny, across) =>
  layOutCells({ nx, ny, cellX: 1, cellY: 1 }, { major: across, minor: across, angle: 0 })

it.each([
  [37, 21, 3, 1],
  [35, 50, 6, 2],
])('bins and halves %i by %i pixels as plain sums do', (nx, ny, across, bin) =>
  scoped(() => {
    const layout = layoutOf(nx, ny, across)
    const pixels = Array.from({ length: nx * ny }, (_, at) => (at === 5 * nx + 9 ? Number.NaN : 1 + ((at * at) % 17)))
    const cells = floats(layout.count)
    expect([layout.bin, Boolean(fillCells(cells, filled(floats, pixels), layout))]).toEqual([bin, true])
    let from = { values: pixels, nx, ny }
    for (const [index, level] of layout.levels.entries()) {
      const [step, lead, taps] = index > 0 ? [2, 1, [0.25, 0.5, 0.25]] : [bin, 0, Array(bin).fill(1 / bin)]
      const at = (x, y) => (x < 0 || y < 0 || x >= from.nx || y >= from.ny ? 0 : from.values[y * from.nx + x])
      const values = Array.from({ length: level.nx * level.ny }, (_, cell) => {
        const [x, y] = [step * (cell % level.nx) - lead, step * Math.floor(cell / level.nx) - lead]
        return taps.flatMap((a, dy) => taps.map((b, dx) => a * b * at(x + dx, y + dy))).reduce((a, b) => a + b)
      })
      expect([...cells.subarray(level.start, level.start + values.length)]).toEqual(values)
      from = { ...level, values }
    }
  }),
)

it('recovers a known continuum and noise, about a blank', () =>
  scoped(() => {
    const [layout, random] = [layoutOf(31, 33, 1), new Random(3)]
    const positions = Float64Array.from({ length: 100 }, (_, channel) => channel / 49.5 - 1)
    const planes = Array.from(positions, (position, channel) => {
      const pixels = Array.from({ length: 31 * 33 }, (_, at) => at / 100 + 2 * position + 0.1 * random.normal())
      if (channel < 30) pixels[1022] = Number.NaN
      const cells = floats(layout.count)
      fillCells(cells, filled(floats, pixels), layout)
      return cells
    })
    const cube = { layout, positions, read: (channel) => planes[channel] }
    const fit = { level: floats(layout.count), slope: floats(layout.count) }
    fitContinuum(
      fit,
      cube,
      positions.map(() => 1),
    )
    for (const cell of [0, 501, 1022]) {
      expect(fit.level[cell]).toBeCloseTo(cell / 100, 1)
      expect(fit.slope[cell]).toBeCloseTo(2, 0.8)
    }
    const { ofChannel, ofCell, correlations } = measureNoise(
      floats(layout.count),
      cube,
      fit,
      new Uint8Array(100).fill(1),
    )
    expect(ofChannel[50] * ofCell[501]).toBeCloseTo(0.1, 2)
    expect(Math.max(...correlations)).toBeLessThan(0.03)
  }))

it('gives the quantiles that sorting gives, with ties and blanks', () => {
  for (const length of [1, 2, 3, 10, 501]) {
    const values = Array.from({ length }, (_, at) => (at * at * 7) % 23)
    const sorted = values.toSorted((a, b) => a - b)
    for (const share of [0, 0.2, 0.5, 0.999])
      expect(quantile([Number.NaN, ...values], share)).toBe(sorted[Math.floor(share * length)])
  }
  expect(quantile([Number.NaN], 0.5)).toBeNaN()
})
