import { type Lazy, partOr } from '../../graph/core/handle.ts'
import { ParameterError } from '../../src/errors.ts'
import type { Summary } from '../../src/imaging/clean/summary.ts'
import { convergenceFigure } from '../../src/plots/convergence-figure.ts'
import type { Cube } from '../tclean/tclean.ts'
import { plotTask, titleParameters } from './plot-task.ts'

/** Plots a clean's peak residual after each cycle, and for a cube, where each plane began and ended. */
export const plotconvergence = plotTask({
  name: 'plotconvergence',
  input: 'clean',
  parameters: titleParameters,
  declare: (clean: Cube | Lazy<Summary>) => partOr(clean, 'summary'),
  figure(summary: Summary) {
    if (!summary?.stopDescription)
      throw new ParameterError('plotconvergence takes the result of tclean, or its .summary.')
    const progress = summary.planes.map((plane) => plane.progress)
    return convergenceFigure(progress, `${summary.iterdone} iterations, stopped by: ${summary.stopDescription}`)
  },
})
