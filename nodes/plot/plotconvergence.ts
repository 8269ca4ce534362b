import { type Handle, type Lazy, partOr } from '../../graph/core/handle.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Written } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import { convergenceFigure } from '../../src/plots/convergence-figure.ts'
import type { Summary } from '../tclean/summary.ts'
import type { Cube } from '../tclean/tclean.ts'
import { PLOT_ROW, type Plot, plotOf, refusedPlotParameters, titleParameters } from './plot.ts'

const task = defineTask({
  name: 'plotconvergence',
  reportRow: PLOT_ROW,
  parameters: titleParameters,
  refused: refusedPlotParameters,
  run(summary: Summary, options, { work }): Plot {
    if (!summary?.stopDescription)
      throw new ParameterError('plotconvergence takes the result of tclean, or its .summary.')
    const title = `${summary.iterdone} iterations, stopped by: ${summary.stopDescription}`
    return plotOf(
      work,
      convergenceFigure(
        summary.planes.map(({ progress }) => progress),
        title,
      ),
      options,
    )
  },
})

/** Plots a clean's peak residual after each cycle, and for a cube, where each plane began and ended. */
export function plotconvergence(
  clean: Cube | Lazy<Summary>,
  options: Written<typeof titleParameters> = {},
): Handle<Plot> {
  return task(partOr(clean, 'summary') as Lazy<Summary>, options)
}
