// A plot as the bytes of a file. The drawing libraries are loaded only here, and only when a plot is not in the cache.
import { GraphError } from '../../graph/core/errors.ts'
import type { Artifact } from '../../graph/core/stage.ts'
import { defineTask } from '../../graph/define-task.ts'
import { compilingQuickly } from '../../graph/threads/v8-flags.ts'
import { DRAWING_BYTES, isPlot, type Plot } from './plot-task.ts'

export type PictureFormat = 'png' | 'svg'

export const render = defineTask({
  name: 'exportpng.draw',
  version: 4,
  reportRow: 'draw',
  forecast: (_, forecaster) => forecaster.holdMemory('drawing', 'Drawing a plot', DRAWING_BYTES, 'leave the plot out'),
  async run({ plot, format }: { plot: Plot; format: PictureFormat }, _, { work }): Promise<Artifact> {
    if (!isPlot(plot)) throw new GraphError('exportpng takes an image or a plot.')
    const svg = (await import('../../src/plots/draw.ts')).drawFigure(work.load(plot.figure))
    if (format === 'svg') return work.keep(Buffer.from(svg))
    const rasterise = await (await import('../../src/plots/png.ts')).rasteriser()
    return work.keep(compilingQuickly(() => rasterise(svg)))
  },
})
