import { defineTask } from '../../../graph/define-task.ts'
import { forEachPoint } from '../../../src/plots/scatter.ts'

/** A plot's figure, as plain data. */
export const figureOf = defineTask({
  name: 'figureOf',
  cached: false,
  run: ({ figure }, _, { work }) => work.load(figure),
})

export function pointsIn(...clouds) {
  const points = []
  for (const cloud of clouds) forEachPoint(cloud, (x, y) => points.push([x, y]))
  return points.sort((a, b) => a[0] - b[0] || a[1] - b[1])
}

export const layersOf = (panel, kind) => panel.layers.filter((layer) => layer.kind === kind)
