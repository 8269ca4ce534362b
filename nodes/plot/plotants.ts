import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { defineTask } from '../../graph/define-task.ts'
import { parameter, type Written } from '../../graph/parameters/parameters.ts'
import { DataError } from '../../src/errors.ts'
import { grouped } from '../../src/lists.ts'
import { antennaFigure } from '../../src/plots/antenna-figure.ts'
import { listingOf } from '../../src/vis/look/listing.ts'
import { selectedSets } from '../kit/blocks/observed.ts'
import { refusedVisParameters, selectionParameters } from '../kit/blocks/selection.ts'
import type { Vis } from '../kit/blocks/vis.ts'
import { Flag, only } from '../kit/schemas.ts'
import { dressingParameters, PLOT_ROW, type Plot, plotOf, refusedPlotParameters } from './plot.ts'

const parameters = {
  /** Whether each name has its id beside it. Default: false. */
  antindex: parameter(Flag, false),
  antenna: selectionParameters.antenna,
  observation: selectionParameters.observation,
  logpos: only([false], 'To see the core, give plotrange.'),
  checkbaselines: only([true], 'Only antennas that have data are drawn.'),
  ...dressingParameters,
}

const task = defineTask({
  name: 'plotants',
  reportRow: PLOT_ROW,
  parameters,
  refused: { ...refusedVisParameters, ...refusedPlotParameters, exclude: "Give antenna: '!DV03'." },
  run(vis: Vis, { antenna, observation, ...options }, context): Plot {
    const listings = selectedSets(vis, 'plotants', { antenna, observation }, context).map(listingOf)
    const all = listings.flatMap(({ antennas }) => antennas).filter(({ position }) => position.some(Boolean))
    const names = listings.map(({ name }) => name).join(', ')
    if (all.length === 0) throw new DataError(`plotants: ${names} gives no positions for its antennas.`)
    // An antenna that stood on one pad in several executions is drawn once.
    const antennas = grouped(all, ({ name, station }) => `${name} ${station}`).map(([first]) => first)
    return plotOf(context.work, antennaFigure(antennas, `Antennas of ${names}`, options.antindex), options)
  },
})

/** Plots where the antennas that have data stand. */
export function plotants(vis: Lazy<Vis>, options: Written<typeof parameters> = {}): Handle<Plot> {
  return task(vis, options)
}
