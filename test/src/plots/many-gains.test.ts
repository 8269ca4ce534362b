import { expect, test } from 'vitest'
import { drawFigure } from '../../../src/plots/draw.ts'
import { gainFigure } from '../../../src/plots/gain-figure.ts'
import { forEachPoint } from '../../../src/plots/scatter.ts'

test('a plot of many gains shows each of them, without an element for each', () => {
  const antennas = [0, 1, 2, 3].map((id) => ({ name: `A${id}`, station: '', position: [0, 0, 0], diameter: 12 }))
  const solutions = Array.from({ length: 3000 }, (_, at) => ({
    ...{ time: 5e9 + at, window: 0, snr: new Float32Array(4) },
    gains: Float32Array.from({ length: 8 }, (_, part) => (part % 2 ? 0 : at + part / 2)),
    flags: Uint8Array.of(0, 0, 0, at % 2),
  }))
  const layout = { quantity: 'real', antennas: [0, 1, 2, 3], isByAntenna: true, plotrange: [], columns: 0 }
  const figure = gainFigure({ type: 'T', antennas, solutions }, 'table', layout)
  const points = []
  forEachPoint(figure.panels[3].layers.find(({ kind }) => kind === 'cloud').cloud, (x, y) => points.push([x, y]))
  expect(points).toEqual(Array.from({ length: 1500 }, (_, at) => [5e9 + 2 * at, 2 * at + 3]))
  expect(figure.legend.at(-1).label).toBe('failed or absent: 1500 of 12000')
  expect(figure.panels[3].layers.at(-1).points.length).toBeGreaterThan(100)
  expect(drawFigure(figure).match(/<(circle|path)/g).length).toBeLessThan(1000)
})
