// What all the plots share: their value, the parameters that label them, and the making of their tasks.

import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import { type Handle, isHandle, type Lazy, originOf } from '../../graph/core/handle.ts'
import { isRecord } from '../../graph/core/keys.ts'
import type { Saved } from '../../graph/core/stage.ts'
import { asEffect, type Context, type Eventually } from '../../graph/core/task.ts'
import { type AnyTask, defineTask } from '../../graph/define-task.ts'
import { type Decoded, type Parameters, parameter, parsed, type Written } from '../../graph/parameters/parameters.ts'
import { only, wholeNumber } from '../../graph/parameters/schemas.ts'
import { publicTask } from '../../graph/registry.ts'
import { type PlotFigure, type PlotLabels, withLabels } from '../../src/plots/figure.ts'

/** The value of a plot's handle. `exportpng` saves it. */
export interface Plot {
  readonly figure: Saved<PlotFigure>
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
  /** The title. Default: one that names the data. */
  title: parameter(Text, ''),
  /** The label of the x axis. Default: the quantity and its unit. */
  xlabel: parameter(Text, ''),
  /** The label of the y axis. Default: the quantity and its unit. */
  ylabel: parameter(Text, ''),
  showgui: only([false], 'A plot opens no window. Save it with exportpng, or use recube view.'),
}

export const labelAndRangeParameters = {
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

export interface PlotDefinition<Given, Input, Table extends Parameters> {
  readonly name: string
  /** Raise it whenever the figure for some input changes. */
  readonly version?: number
  /** What the manual calls the thing that is plotted. */
  readonly input: string
  /** They hold `titleParameters` or `labelAndRangeParameters`, which are applied to the figure. */
  readonly parameters: Table
  readonly refused?: Readonly<Record<string, string>>
  readonly forecast?: AnyTask['forecast']
  /** Turns what the user passed into the task's input, when the graph is declared. */
  declare?(given: Given): unknown
  /** Refuses what the input's description already shows to be wrong. */
  check?(input: Input, options: Decoded<Table>, context: Context): void
  figure(input: Input, options: Decoded<Table>, context: Context): Eventually<PlotFigure>
}

type PlotFunction<Given, Table extends Parameters> = (given: Given, options?: Written<Table>) => Handle<Plot>

/** The names that a plot refuses, with those that all plots do. */
export const refusedByPlot = ({ refused }: { refused?: Readonly<Record<string, string>> }): Record<string, string> => ({
  plotfile: SAVE,
  figfile: SAVE,
  out: SAVE,
  gridrows: ONE_PAGE,
  ...refused,
})

/** A plot that a graph can call. */
export function plotTask<Input, Table extends Parameters, Given = Lazy<Input>>(
  definition: PlotDefinition<Given, Input, Table>,
): PlotFunction<Given, Table> {
  const { name, input, parameters } = definition
  return publicTask({ name, inputs: [input], parameters, refused: refusedByPlot(definition) }, figureTask(definition))
}

/** A plot that is part of another task, and so is not in the registry. */
export function figureTask<Given, Input, Table extends Parameters>(
  definition: PlotDefinition<Given, Input, Table>,
): PlotFunction<Given, Table> {
  const { name, version, parameters, forecast, declare, check, figure } = definition
  const task = defineTask<Input, Table, Plot>({
    name,
    version,
    reportRow: PLOT_ROW,
    parameters,
    refused: refusedByPlot(definition),
    forecast,
    describe: check,
    run: Effect.fnUntraced(function* (input, options, context) {
      const plain = yield* asEffect(() => figure(input, options, context))
      return { figure: context.work.save(withLabels(plain, { plotrange: [], ...options } as unknown as PlotLabels)) }
    }),
  })
  return (given, options) => task((declare ? declare(given) : given) as Lazy<Input>, options)
}
