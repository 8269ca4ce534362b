// How a task's result is shown: the plot that exportpng draws of it, and the table that exportcsv writes.

import type { Handle, Lazy } from '../../graph/core/handle.ts'
import type { Context, Eventually } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Column } from '../../src/image/table.ts'
import type { PlotFigure } from '../../src/plots/figure.ts'
import { figureTask, labelAndRangeParameters, type Plot } from '../plot/plot-task.ts'
import type { Image } from './planes/image.ts'

export interface ResultTable {
  readonly tableColumns: readonly Column[]
}

interface Presented {
  /** `look` holds the parameters of exportpng that are not about the file. */
  plot?(look: object): Handle<Plot>
  /** An image to draw, in place of a plot. */
  readonly image?: Lazy<Image>
  readonly table?: Handle<ResultTable>
}

const presented = new WeakMap<object, Presented>()

/** Empty for anything but the result of a task that has a presentation. */
export const presentationOf = (result: unknown): Presented => presented.get(Object(result)) ?? {}

function record<Result extends object>(result: Result, more: Presented): Result {
  presented.set(result, { ...presentationOf(result), ...more })
  return result
}

interface Presentation<Value> {
  /** Unique among presentations. */
  readonly name: string
  /** Raise it whenever the figure for some value changes. */
  readonly version?: number
  table?(value: Value, context: Context): readonly Column[]
  figure?(value: Value, context: Context): Eventually<PlotFigure>
}

/**
 * Gives the function that a task passes its result through. `result` is what the user holds, and is given back. `from`
 * is what the table and the figure are made from, if that is not the result itself.
 */
export function presentation<Value>({
  name,
  version,
  table,
  figure,
}: Presentation<Value>): <Result extends object>(result: Result, from?: Lazy<Value>) => Result {
  const tableOf =
    table &&
    defineTask({
      name: `exportcsv.${name}`,
      internal: true,
      cached: false,
      run: (value: Value, _, context): ResultTable => ({ tableColumns: table(value, context) }),
    })
  const plotOf =
    figure &&
    figureTask({
      name: `exportpng.${name}`,
      version,
      input: 'result',
      parameters: labelAndRangeParameters,
      figure: (value: Value, _, context) => figure(value, context),
    })
  return (result, from = result as Lazy<Value>) =>
    record(result, {
      ...(tableOf && { table: tableOf(from) }),
      ...(plotOf && { plot: (look: object) => plotOf(from, look) }),
    })
}

/** Makes exportpng draw an image for this result, with the parameters of imview. */
export const drawnAs = <Result extends object>(result: Result, image: Lazy<Image>): Result => record(result, { image })
