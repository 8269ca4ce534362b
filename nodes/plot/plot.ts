// What all the plots share: their value, and the parameters that dress them.
import * as Schema from 'effect/Schema'
import { type Handle, isHandle, originOf } from '../../graph/core/handle.ts'
import { isRecord } from '../../graph/core/keys.ts'
import type { Saved, Work } from '../../graph/core/stage.ts'
import type { AnyTask } from '../../graph/define-task.ts'
import { parameter, parsed } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import { type Dressing, dressed, type Figure, MAX_PANELS } from '../../src/plots/figure.ts'
import { only, wholeNumber } from '../kit/schemas.ts'

/** The value of a plot's handle. `exportpng` saves it. */
export interface Plot {
  readonly figure: Saved<Figure>
}

export const isPlot = (value: unknown): value is Plot => isRecord(value) && isRecord(value.figure)

/** The row of the closing table that counts every plot. */
export const PLOT_ROW = 'plot'

/** Measured: the drawing libraries, and the pixels of a picture. */
export const DRAWING_BYTES = 60e6

export function isPlotHandle(value: unknown): value is Handle<Plot> {
  const origin = isHandle(value) ? originOf(value) : undefined
  return origin?.kind === 'task' && (origin.task as AnyTask).reportRow === PLOT_ROW
}

const Text = Schema.String.annotate({ description: 'text' })

const PlotRange = parsed(
  'four numbers, as in [0, 0, -180, 180]',
  Schema.Array(Schema.Number),
  (ends): readonly number[] => {
    if ((ends.length === 0 || ends.length === 4) && ends.every(Number.isFinite)) return ends
    throw new Error('Give [xmin, xmax, ymin, ymax]. Two equal numbers leave an axis to the data.')
  },
)

export const titleParameters = {
  /** Default: one that names the data. */
  title: parameter(Text, ''),
  /** Default: the quantity and its unit. */
  xlabel: parameter(Text, ''),
  /** Default: the quantity and its unit. */
  ylabel: parameter(Text, ''),
  showgui: only([false], 'A plot opens no window. Save it with exportpng, or use recube view.'),
}

export const dressingParameters = {
  ...titleParameters,
  /** `[xmin, xmax, ymin, ymax]`, in the axes' units. Two equal numbers leave an axis to the data. Default: both. */
  plotrange: parameter(PlotRange, []),
}

export const gridParameters = {
  /** How many panels stand side by side. Default: 0, which suits their number. */
  gridcols: parameter(wholeNumber(0, 20), 0),
}

const SAVE = "Save a plot with exportpng(plot, { file: 'plot.png' })."
const ONE_PAGE = 'All the panels go on one page. Arrange them with gridcols.'

export const refusedPlotParameters: Readonly<Record<string, string>> = {
  plotfile: SAVE,
  figfile: SAVE,
  out: SAVE,
  gridrows: ONE_PAGE,
}

export function requireFewPanels(task: string, count: number, remedy: string): void {
  if (count > MAX_PANELS)
    throw new ParameterError(`${task} would draw ${count} panels, and the most is ${MAX_PANELS}. ${remedy}`)
}

export function plotOf(work: Work, figure: Figure, dressing: Omit<Dressing, 'plotrange'> & Partial<Dressing>): Plot {
  return { figure: work.save(dressed(figure, { plotrange: [], ...dressing })) }
}
