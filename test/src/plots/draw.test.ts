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

test.each([
  [{ kind: 'dots', points: [[5, 5]] }, false],
  [{ kind: 'dots', points: [[5, 9.99]] }, true],
  [
    {
      kind: 'paths',
      paths: [
        [
          [0, 0],
          [Number.NaN, Number.NaN],
          [10, 10],
        ],
      ],
    },
    false,
  ],
  [
    {
      kind: 'paths',
      paths: [
        [
          [0, 0],
          [-1, 10],
        ],
      ],
    },
    true,
  ],
  [{ kind: 'bands', spans: [[8, 11]] }, true],
  [{ kind: 'raster', nx: 4, step: 3, levels: new Uint8Array(12) }, true],
])('a panel is clipped only if its data reach beyond it: %j', (layer, isClipped) => {
  const axis = { label: '', range: [10, 0] }
  const panels = [{ x: axis, y: axis, layers: [{ colour: '#000000', ...layer }] }]
  const svg = drawFigure({ title: '', panels, columns: 1, size: [200, 200], isShared: true })
  expect(svg.match(/overflow="visible"/g).length).toBe(isClipped ? 1 : 2)
})
