import { writeFileSync } from 'node:fs'
import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import type { Handle, Lazy } from '../../graph/handle.ts'
import { parameter, parsed, type Written } from '../../graph/parameters.ts'
import type { Artifact } from '../../graph/stage.ts'
import { type Context, defineTask } from '../../graph/task.ts'
import { preciousIn } from '../../src/look/listfile.ts'
import type { Image } from '../image/image.ts'
import type { PvDiagram } from '../image/impv-diagram.ts'
import { imagePlotter } from '../plots/imview.ts'
import { parameters as pictureParameters } from '../plots/imview-parameters.ts'
import { isPlotHandle, type Plot } from '../plots/plot.ts'
import { type PictureFormat, render } from '../plots/render.ts'
import { Flag } from '../schemas.ts'
import { marked, recipeOfMarked } from './picture-mark.ts'
import { type Format, findTarget, publish, type Target } from './target.ts'

const PictureFile = parsed("a file's name that ends in .png or .svg", Schema.String, (path) => {
  if (/\.(png|svg)$/i.test(path) && !path.includes('\0')) return path
  throw new Error('End it in .png or .svg.')
})

const parameters = {
  /** Counts from the graph file's folder. Its ending, `.png` or `.svg`, gives the format. */
  file: parameter(PictureFile),
  /** Whether to replace a file that recube did not write. Default: false. */
  overwrite: parameter(Flag, false),
}

export const markedFormat = (task: string, parameter: string): Format => ({
  task,
  parameter,
  recipeOf: recipeOfMarked,
  precious: preciousIn,
})

/** Makes the target hold a picture or a page, with its mark, and gives its path. */
export function publishMarked(
  format: Format,
  target: Target,
  plain: Buffer,
  context: Context,
): Effect.Effect<string, unknown> {
  const { bytes, recipe } = marked(plain)
  return publish(format, target, { recipe, write: (draft) => Effect.sync(() => writeFileSync(draft, bytes)) }, context)
}

const PICTURE = markedFormat('exportpng', 'file')

const place = defineTask({
  name: 'exportpng.target',
  unspoken: true,
  parameters,
  refused: Object.fromEntries(
    Object.keys(pictureParameters).map((name) => [name, 'Give it to the task that makes the plot.']),
  ),
  cached: false,
  light: true,
  run: (_: null, { file, overwrite }, context) => findTarget(PICTURE, file, overwrite, context),
})

const formatOf = defineTask({
  name: 'exportpng.format',
  unspoken: true,
  cached: false,
  light: true,
  run: ({ path }: Target): PictureFormat => (/\.svg$/i.test(path) ? 'svg' : 'png'),
})

const write = defineTask({
  name: 'exportpng.file',
  label: 'exportpng',
  counted: 'export',
  cached: false,
  run: ({ drawn, target }: { drawn: Artifact; target: Target }, _, context) =>
    publishMarked(PICTURE, target, context.work.readInto(drawn, Buffer.alloc(drawn.size)), context),
})

const picture = imagePlotter('exportpng')

/** Saves a plot, or an image with the parameters of `imview`, as PNG or SVG. The handle's value is the file's absolute path. */
export function exportpng(
  subject: Lazy<Plot | Image | PvDiagram>,
  settings: Written<typeof parameters & typeof pictureParameters>,
): Handle<string> {
  const { file, overwrite, ...look } = { ...settings }
  const isDrawn = isPlotHandle(subject)
  const target = place(null, isDrawn ? settings : { file, overwrite })
  const plot = isDrawn ? subject : picture(subject as Lazy<Image>, look)
  return write({ drawn: render({ plot, format: formatOf(target) }), target })
}
