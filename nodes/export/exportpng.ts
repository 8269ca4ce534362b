import * as Schema from 'effect/Schema'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import type { Artifact } from '../../graph/core/stage.ts'
import { defineTask } from '../../graph/define-task.ts'
import { parameter, parsed, type Written } from '../../graph/parameters/parameters.ts'
import { publicTask } from '../../graph/registry.ts'
import { overwriteParameter, writerTask } from '../kit/exports/export-task.ts'
import { PICTURE_FILE, pictureContents } from '../kit/exports/formats.ts'
import type { PvDiagram } from '../kit/planes/diagram.ts'
import type { Image } from '../kit/planes/image.ts'
import { presentationOf } from '../kit/presentation.ts'
import { imagePlot } from '../plot/imview.ts'
import { figureTask, isPlotHandle, labelAndRangeParameters, type Plot, refusedByPlot } from '../plot/plot-task.ts'
import { type PictureFormat, render } from '../plot/render.ts'

const PictureFile = parsed("a file's name that ends in .png or .svg", Schema.String, (path) => {
  if (/\.(png|svg)$/i.test(path) && !path.includes('\0')) return path
  throw new Error('End it in .png or .svg.')
})

const picturePlot = imagePlot('exportpng.picture')

const parameters = {
  /** The file to write, from the graph file's folder. Its ending, `.png` or `.svg`, gives the format. Required. */
  file: parameter(PictureFile),
  ...overwriteParameter,
}

const write = writerTask<Artifact, typeof parameters>({
  name: 'exportpng.file',
  format: PICTURE_FILE,
  input: 'drawn',
  parameters,
  refused: Object.fromEntries(
    Object.keys({ ...picturePlot.parameters, ...labelAndRangeParameters }).map((name) => [
      name,
      'Give it to the task that makes the plot.',
    ]),
  ),
  contents: (drawn, _, { work }) => pictureContents(work, drawn),
})

const formatOf = defineTask({
  name: 'exportpng.format',
  internal: true,
  cached: false,
  describe: (file: string): PictureFormat => (/\.svg$/i.test(file) ? 'svg' : 'png'),
})

const picture = figureTask({
  ...picturePlot,
  refused: { ...picturePlot.refused, plotrange: 'Cut an image out first, with imsubimage.' },
})

const allParameters = { ...parameters, ...picturePlot.parameters, ...labelAndRangeParameters }

/** Saves a plot, a measurement, or an image with the parameters of `imview`, as PNG or SVG. The handle's value is the file's absolute path. */
export const exportpng = publicTask(
  {
    name: 'exportpng',
    inputs: ['plot'],
    parameters: allParameters,
    refused: refusedByPlot(picturePlot),
  },
  (subject: Lazy<Plot | Image | PvDiagram> | object, settings: Written<typeof allParameters>): Handle<string> => {
    const { file, overwrite, ...look } = { ...settings }
    const isDrawn = isPlotHandle(subject)
    const { plot: ownPlot, image = subject as Lazy<Image> } = presentationOf(subject)
    const plot = isDrawn ? subject : (ownPlot?.(look) ?? picture(image, look))
    return write(render({ plot, format: formatOf(file ?? '') }), isDrawn ? settings : { file, overwrite })
  },
)
